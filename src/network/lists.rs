//! Many short lists in one allocation: the arcs of each node, the nodes of each cell.

/// Lists numbered from 0.
#[derive(Debug, Clone)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts `entries` into `count` lists by their first part, keeping their order within a list.
    pub(crate) fn new(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; count + 1];
        entries.clone().for_each(|(list, _)| starts[list + 1] += 1);
        for list in 0..count {
            starts[list + 1] += starts[list];
        }
        let filler = entries.clone().next();
        let mut items =
            filler.map_or_else(Vec::new, |(_, item)| vec![item; starts[count] as usize]);
        let mut free = starts.clone();
        entries.for_each(|(list, item)| {
            items[free[list] as usize] = item;
            free[list] += 1;
        });
        Self { starts, items }
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn of(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }

    /// Where a list lies among the items of all.
    #[inline]
    pub(crate) fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub(crate) fn into_items(self) -> Vec<T> {
        self.items
    }

    /// Several successive lists, end to end.
    pub(crate) fn span(&self, lists: std::ops::RangeInclusive<usize>) -> &[T] {
        &self.items[self.starts[*lists.start()] as usize..self.starts[lists.end() + 1] as usize]
    }
}
