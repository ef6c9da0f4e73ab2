//! The labels at one node: partial paths of which none is better than another in every respect.

use super::graph::{Node, Profit, Time};

/// Which of the tasks that a node watches a path has been through, a bit each.
pub(super) type Memory = u64;

/// A path from the origin, as far as its future depends on it.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) time: Time,
    pub(super) profit: Profit,
    pub(super) memory: Memory,
    pub(super) parent: LabelId,
}

/// A label that was settled, and so keeps its position.
#[derive(Clone, Copy, Default)]
pub(super) struct LabelId {
    node: u32,
    position: u32,
}

impl LabelId {
    pub(super) fn node(self) -> Node {
        self.node as Node
    }

    pub(super) fn label(self, fronts: &[Front]) -> &Label {
        &fronts[self.node()].labels[self.position as usize]
    }
}

/// Labels in order of time. Those that were settled come first.
#[derive(Clone, Default)]
pub(super) struct Front {
    labels: Vec<Label>,
    /// The greatest profit up to each position, which tells a scan when to give up.
    records: Vec<Profit>,
    settled: usize,
}

impl Front {
    pub(super) fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// The greatest profit of a label that is there by `time`.
    pub(super) fn record_by(&self, time: Time) -> Option<Profit> {
        self.records[..self.count_by(time)].last().copied()
    }

    /// Whether some label is there by `time`, has at least `profit`, and remembers none of `barred`.
    pub(super) fn offers(
        &self,
        time: Time,
        profit: Profit,
        barred: Memory,
        work: &mut u64,
    ) -> bool {
        let count = self.count_by(time);
        for (label, &record) in self.labels[..count].iter().zip(&self.records[..count]).rev() {
            if record < profit {
                break;
            }
            if (label.profit >= profit) & (label.memory & barred == 0) {
                return true;
            }
            *work += 2;
        }
        false
    }

    /// Adds a label unless it is dominated, and drops the unsettled ones that it dominates.
    pub(super) fn admit(&mut self, new: Label, work: &mut u64) -> bool {
        if self.offers(new.time, new.profit, !new.memory, work) {
            return false;
        }
        let position = self.count_by(new.time - 1).max(self.settled);
        let dominated = |old: &mut Label| old.profit <= new.profit && new.memory & !old.memory == 0;
        self.labels.extract_if(position.., dominated).for_each(drop);
        self.labels.insert(position, new);

        self.records.truncate(position);
        let mut record = self.records.last().copied().unwrap_or(0);
        self.records.extend(self.labels[position..].iter().map(|label| {
            record = record.max(label.profit);
            record
        }));
        *work += 3 * (self.labels.len() - position) as u64;
        true
    }

    /// Settles the next label of this front, which is that of `node`, if it is there by `time`.
    pub(super) fn settle(&mut self, node: Node, time: Time) -> Option<(LabelId, Label)> {
        let label = *self.labels.get(self.settled).filter(|label| label.time <= time)?;
        let id = LabelId { node: node as u32, position: self.settled as u32 };
        self.settled += 1;
        Some((id, label))
    }

    fn count_by(&self, time: Time) -> usize {
        self.labels.partition_point(|label| label.time <= time)
    }
}
