//! Nodes that lie far from each other.

use super::{NodeId, Streets};

impl Streets {
    /// Up to `count` nodes: those of `first`, then each time the candidate farthest from all so far.
    pub(crate) fn scatter(
        &self,
        first: &[NodeId],
        candidates: impl Iterator<Item = NodeId>,
        count: usize,
    ) -> Vec<NodeId> {
        let mut gaps: Vec<_> = candidates.map(|node| (f64::MAX, node)).collect();
        let mut chosen = Vec::new();
        while chosen.len() < count {
            let farthest = || {
                gaps.iter()
                    .filter(|gap| gap.0 > 0.0)
                    .max_by(|one, other| one.0.total_cmp(&other.0))
                    .map(|gap| gap.1)
            };
            let Some(next) = first.get(chosen.len()).copied().or_else(farthest) else { break };
            chosen.push(next);
            for (gap, node) in &mut gaps {
                *gap = gap.min(self.point(*node).squared_distance_to(self.point(next)));
            }
        }
        chosen
    }
}
