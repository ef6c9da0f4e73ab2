//! What a worker has heard of the others' plans. Claims spread from worker to worker as they meet.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::TaskId;
use crate::engine::AgentId;
use crate::units::Seconds;

/// The tasks that one worker means to do, each with its start. Later claims replace earlier ones.
#[derive(Debug, Serialize)]
pub(super) struct Claims {
    pub(super) worker: AgentId,
    pub(super) issued_s: Seconds,
    /// The version of the plan, which orders claims of one instant.
    pub(super) version: u64,
    pub(super) starts_s: Vec<(TaskId, Seconds)>,
}

impl Claims {
    pub(super) fn bytes(&self) -> usize {
        size_of::<(AgentId, Seconds, u64)>() + size_of_val(&self.starts_s[..])
    }
}

/// The latest claims of each worker, one's own included.
#[derive(Default)]
pub(super) struct KnownClaims(BTreeMap<AgentId, Arc<Claims>>);

impl KnownClaims {
    /// Keeps the claims if they are the newest of their worker, and says whether they are.
    pub(super) fn learn(&mut self, claims: &Arc<Claims>) -> bool {
        let age = |claims: &Claims| (claims.issued_s, claims.version);
        let is_news = self.0.get(&claims.worker).is_none_or(|known| age(known) < age(claims));
        if is_news {
            self.0.insert(claims.worker, Arc::clone(claims));
        }
        is_news
    }

    pub(super) fn forget_before(&mut self, time: Seconds) {
        self.0.retain(|_, claims| claims.issued_s >= time);
    }

    pub(super) fn all(&self) -> Vec<Arc<Claims>> {
        self.0.values().cloned().collect()
    }

    /// Whether another worker claims a task.
    pub(super) fn is_claimed(&self, task: TaskId, own: AgentId) -> bool {
        self.claimants(task).any(|(_, worker)| worker != own)
    }

    /// Whether another worker would start a task first, and so get it.
    pub(super) fn is_forestalled(&self, task: TaskId, own: AgentId) -> bool {
        self.claimants(task).min().is_some_and(|(_, worker)| worker != own)
    }

    fn claimants(&self, task: TaskId) -> impl Iterator<Item = (Seconds, AgentId)> {
        self.0.values().filter_map(move |claims| {
            Some((claims.starts_s.iter().find(|claim| claim.0 == task)?.1, claims.worker))
        })
    }
}
