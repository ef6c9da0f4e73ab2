//! A market of tasks: the paper's architecture (section 5) with tasks that come and go (section 7).
//!
//! A worker on a trip keeps asking the platform what there is to do, and keeps whichever plan is
//! best. What it hears may be late or lost, so it trusts nothing but its own watch and map for its
//! deadline, and the world gives a task to whoever starts it first.

mod claims;
mod demand;
mod details;
mod leg;
mod log;
mod planner;
mod platform;
mod scenario;
mod study;
#[cfg(test)]
mod tests;
mod worker;
mod world;

use std::sync::Arc;

use serde::Serialize;

pub(super) use self::study::CrowdStudy;
use super::{Utility, Window};
use crate::engine::{self, AgentId, Protocol};
use crate::network::NodeId;
use crate::units::Seconds;

/// The platform appears first, and the workers after it.
const PLATFORM: AgentId = AgentId::new(0);

struct Market;

impl Protocol for Market {
    type Message = Message;
    type Timer = ();
    type Percept = Percept;
    type Action = Action;
}

/// Tasks are numbered from 0 in the order in which they are posted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
struct TaskId(usize);

/// A task as the platform lists it. The trace shows its id alone.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(into = "TaskId")]
struct Posting {
    id: TaskId,
    posted: Seconds,
    node: NodeId,
    window: Window,
    duration: Seconds,
    reward: u32,
    category: usize,
}

impl From<Posting> for TaskId {
    fn from(task: Posting) -> Self {
        task.id
    }
}

/// A task that a worker can still do, with the times to it and on to the destination.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(into = "TaskId")]
struct Prospect {
    task: Posting,
    /// Where `there` is from.
    from: NodeId,
    there: Seconds,
    onward: Seconds,
}

impl From<Prospect> for TaskId {
    fn from(prospect: Prospect) -> Self {
        prospect.task.id
    }
}

/// How much a worker likes each category of task, in percent.
#[derive(Debug, Clone)]
struct Tastes(Arc<[u32]>);

impl Tastes {
    fn utility(&self, task: &Posting) -> Utility {
        Utility::whole(task.reward).percent(self.0[task.category])
    }

    fn total(&self, plan: &[Posting]) -> Utility {
        plan.iter().map(|task| self.utility(task)).sum()
    }
}

/// A journey that a worker makes anyway, from where the last one ended.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Trip {
    destination: NodeId,
    window: Window,
}

/// Where and when a worker can next change course, and where it must end up.
#[derive(Debug, Clone, Copy)]
struct TripLeft {
    node: NodeId,
    free_at: Seconds,
    trip: Trip,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Message {
    Enquiry(Enquiry),
    /// To the enquiry about this version of the plan. `lost` are its tasks that cannot be had.
    Answer {
        version: u64,
        lost: Vec<TaskId>,
        offer: Offer,
    },
    /// The central platform has given a task of the plan to somebody else.
    Reassigned(TaskId),
    /// From worker to worker.
    Claims(Vec<claims::Heard>),
}

/// A worker announces its trip and its plan, which is also its request to reserve those tasks.
#[derive(Debug, Serialize)]
struct Enquiry {
    /// Counts the changes of plan, since enquiries may overtake each other.
    version: u64,
    plan: Vec<Posting>,
    declined: Vec<TaskId>,
    #[serde(skip)]
    trip_left: TripLeft,
    #[serde(skip)]
    tastes: Tastes,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Offer {
    /// A better plan.
    Trajectory(Vec<Posting>),
    /// Further tasks within reach, from which to plan.
    Listing(Vec<Prospect>),
    Nothing,
}

impl engine::Message for Message {
    fn bytes(&self) -> usize {
        let (posting, id) = (size_of::<Posting>(), size_of::<TaskId>());
        match self {
            Self::Enquiry(asked) => {
                size_of::<TripLeft>()
                    + id * (asked.plan.len() + asked.declined.len() + asked.tastes.0.len())
            }
            Self::Answer { lost, offer, .. } => {
                // The times of a listing are the worker's own to work out, and only save doing so twice.
                let tasks = match offer {
                    Offer::Trajectory(tasks) => tasks.len(),
                    Offer::Listing(tasks) => tasks.len(),
                    Offer::Nothing => 0,
                };
                id * (1 + lost.len()) + posting * tasks
            }
            Self::Reassigned(_) => id,
            Self::Claims(all) => all.iter().map(|heard| heard.claims.bytes()).sum(),
        }
    }
}

enum Percept {
    /// For the platform: a task appears, or somebody has started it.
    Posted(Posting),
    Taken(TaskId),
    /// For a worker.
    TripBegins(Trip),
    /// It has started the task that it was heading for.
    Started,
    Finished,
    /// The task at which it stands cannot be started.
    Refused,
    TripEnds,
}

enum Action {
    /// Go to a task and start it as soon as it opens; without one, go to the destination.
    HeadFor(Option<TaskId>),
    /// Changes nothing, and is counted.
    Respond { accepted: bool },
}
