//! What happened, as the world tells it. Results, the replay and the trace all listen to this.

use serde::Serialize;

use super::protocol::Activity;
use super::request::{Request, RequestId};
use super::vehicle::Leg;
use crate::engine::{AgentId, Traffic};
use crate::units::{Metres, Seconds};

#[derive(Clone, Copy, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum Event<'a> {
    Issued {
        request: Request,
    },
    Rejected {
        request: RequestId,
        reason: &'static str,
    },
    Expired {
        request: RequestId,
    },
    PickedUp {
        request: RequestId,
        taxi: AgentId,
    },
    DroppedOff {
        request: RequestId,
        taxi: AgentId,
    },
    /// The taxi came for a party that another had taken.
    Conflict {
        request: RequestId,
        taxi: AgentId,
    },
    /// The taxi came for a party that had given up.
    TooLate {
        request: RequestId,
        taxi: AgentId,
    },
    Spell(Spell<'a>),
    BrokeDown {
        taxi: AgentId,
    },
    /// The taxi took part in a solve.
    Negotiated {
        taxi: AgentId,
        rounds: u32,
        fell_back: bool,
    },
    /// What the taxi believes from now on. Only for the replay and for tests.
    Believes {
        taxi: AgentId,
        requests: &'a [RequestId],
        target: Option<RequestId>,
        /// Each party that it means to fetch, and when.
        pickups: &'a [(RequestId, Seconds)],
    },
    /// The warm-up is over. No spell straddles this.
    WarmedUp {
        #[serde(skip)]
        traffic: Traffic,
    },
    /// The cool-down begins. No spell straddles this.
    CoolingDown {
        #[serde(skip)]
        traffic: Traffic,
    },
}

/// A stretch of one taxi's time that has just ended, in which it did one thing.
/// A taxi's spells cover the run without a gap.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Spell<'a> {
    pub(super) taxi: AgentId,
    pub(super) activity: Activity,
    /// The parties in the taxi.
    pub(super) aboard: u32,
    pub(super) since_s: Seconds,
    pub(super) length_m: Metres,
    /// The range that is left at its end, if the taxi has a battery.
    pub(super) charge_m: Option<Metres>,
    /// The leg that it followed, perhaps only in part.
    #[serde(skip)]
    pub(super) leg: &'a Leg,
}

pub(super) trait Observer {
    fn observe(&mut self, now: Seconds, event: &Event<'_>);
}

impl<O: Observer> Observer for Option<O> {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        self.iter_mut().for_each(|observer| observer.observe(now, event));
    }
}
