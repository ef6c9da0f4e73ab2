//! A search that keeps, at each node, every label that no other dominates.

use std::iter::successors;

use super::Queue;
use crate::network::NodeId;
use crate::units::Seconds;

/// A label of a [`Fronts`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LabelId(u32);

struct Entry<L> {
    label: L,
    node: NodeId,
    parent: Option<LabelId>,
    /// The label that was settled before it at its node.
    older: Option<LabelId>,
}

/// Labels settled in the order of their keys. The caller extends them and offers the results; a
/// label's key must be no greater than that of any label which it leads to or dominates.
pub(crate) struct Fronts<L> {
    entries: Vec<Entry<L>>,
    newest: Vec<Option<LabelId>>,
    queue: Queue,
    dominates: fn(&L, &L) -> bool,
    /// How many of the labels last settled at a node a new one is compared with.
    depth: usize,
}

impl<L: Copy> Fronts<L> {
    pub(crate) fn new(node_count: usize, dominates: fn(&L, &L) -> bool) -> Self {
        Self {
            entries: Vec::new(),
            newest: vec![None; node_count],
            queue: Queue::default(),
            dominates,
            depth: usize::MAX,
        }
    }

    /// For labels of two criteria, one of which orders the keys. The last label to be settled at a
    /// node is then the best in the other, and dominates whatever an older one does.
    pub(crate) fn of_two_criteria(self) -> Self {
        Self { depth: 1, ..self }
    }

    #[inline]
    pub(crate) fn offer(&mut self, key: Seconds, node: NodeId, label: L, parent: Option<LabelId>) {
        if !self.is_dominated(node, &label) {
            self.queue.push(key, self.entries.len());
            self.entries.push(Entry { label, node, parent, older: None });
        }
    }

    /// The key of the next label; `None` once there is none.
    pub(crate) fn horizon(&self) -> Option<Seconds> {
        self.queue.peek().map(|(key, _)| key)
    }

    /// Settles the next label.
    pub(crate) fn settle(&mut self) -> Option<(LabelId, NodeId, L)> {
        let (_, index) = self.queue.pop()?;
        let (id, Entry { node, label, .. }) = (LabelId(index as u32), &self.entries[index]);
        let (node, label) = (*node, *label);
        self.entries[index].older = self.newest[node.index()].replace(id);
        while let Some((_, next)) = self.queue.peek()
            && self.is_dominated(self.entries[next].node, &self.entries[next].label)
        {
            self.queue.pop();
        }
        Some((id, node, label))
    }

    /// Whether the label is the first to have been settled at its node.
    pub(crate) fn is_first(&self, id: LabelId) -> bool {
        self.entry(id).older.is_none()
    }

    /// The label without a parent that this one descends from, and the nodes from there to here.
    pub(crate) fn trace(&self, id: LabelId) -> (L, Vec<NodeId>) {
        let mut line: Vec<_> = successors(Some(id), |&id| self.entry(id).parent).collect();
        line.reverse();
        (self.entry(line[0]).label, line.iter().map(|&id| self.entry(id).node).collect())
    }

    fn entry(&self, id: LabelId) -> &Entry<L> {
        &self.entries[id.0 as usize]
    }

    #[inline]
    fn is_dominated(&self, node: NodeId, label: &L) -> bool {
        let settled = successors(self.newest[node.index()], |&id| self.entry(id).older);
        settled.take(self.depth).any(|id| (self.dominates)(&self.entry(id).label, label))
    }
}
