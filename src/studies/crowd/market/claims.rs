//! What a worker has heard of the others' plans. Claims spread from worker to worker as they meet.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Serialize, Serializer};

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

/// Somebody's claims, beside what is asked of them most, so that few are ever looked into.
#[derive(Debug, Clone)]
pub(super) struct Heard {
    worker: AgentId,
    age: (Seconds, u64),
    /// A bit for each task, which several tasks share.
    tasks: u64,
    pub(super) claims: Arc<Claims>,
}

fn bit(task: TaskId) -> u64 {
    1 << (task.0 % 64)
}

impl From<Claims> for Heard {
    fn from(claims: Claims) -> Self {
        let tasks = claims.starts_s.iter().fold(0, |bits, claim| bits | bit(claim.0));
        let (worker, age) = (claims.worker, (claims.issued_s, claims.version));
        Self { worker, age, tasks, claims: Arc::new(claims) }
    }
}

impl Serialize for Heard {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.claims.serialize(serializer)
    }
}

/// The latest claims of each worker, one's own included, in the order of the workers.
#[derive(Default)]
pub(super) struct KnownClaims(Vec<Heard>);

impl KnownClaims {
    /// Keeps the claims that are the newest of their workers, and says whether any is. They come in
    /// the order of the workers.
    pub(super) fn learn(&mut self, all: &[Heard]) -> bool {
        let Some(first) = all.first() else { return false };
        let (mut at, mut has_news) = (self.0.partition_point(|it| it.worker < first.worker), false);
        for heard in all {
            at += self.0[at..].iter().take_while(|known| known.worker < heard.worker).count();
            match self.0.get_mut(at).filter(|known| known.worker == heard.worker) {
                Some(known) if known.age >= heard.age => continue,
                Some(known) => *known = heard.clone(),
                None => self.0.insert(at, heard.clone()),
            }
            has_news = true;
        }
        has_news
    }

    pub(super) fn forget_before(&mut self, time: Seconds) {
        self.0.retain(|heard| heard.age.0 >= time);
    }

    pub(super) fn all(&self) -> Vec<Heard> {
        self.0.clone()
    }

    /// The tasks that other workers claim.
    pub(super) fn claimed(&self, own: AgentId) -> FxHashSet<TaskId> {
        let others = self.0.iter().filter(|heard| heard.worker != own);
        others.flat_map(|heard| &heard.claims.starts_s).map(|claim| claim.0).collect()
    }

    /// Whether another worker would start a task first, and so get it.
    pub(super) fn is_forestalled(&self, task: TaskId, own: AgentId) -> bool {
        let possible = self.0.iter().filter(|heard| heard.tasks & bit(task) != 0);
        let claimants = possible.filter_map(|Heard { claims, .. }| {
            Some((claims.starts_s.iter().find(|claim| claim.0 == task)?.1, claims.worker))
        });
        claimants.min().is_some_and(|(_, worker)| worker != own)
    }
}
