//! What happened, as the world tells it. Results, the replay and the trace all listen to this.

use serde::Serialize;

use crate::engine::{AgentId, Traffic};
use crate::studies::taxi::model::{Activity, Leg, Refusal, Request, RequestId};
use crate::units::{Metres, Seconds};

#[derive(Clone, Copy, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum Event<'a> {
    Issued {
        request: Request,
    },
    Rejected {
        request: RequestId,
        reason: &'static str,
    },
    Expired {
        request: RequestId,
        /// If causes are looked for.
        #[serde(skip)]
        cause: Option<Cause>,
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
    /// Where there are delays: the taxi has taken the request on, and expects to pick it up then.
    Expects {
        request: RequestId,
        taxi: AgentId,
        pickup_s: Seconds,
    },
    /// Delays have made the taxi too late for a pick-up that it could have made.
    Overdue {
        request: RequestId,
        taxi: AgentId,
    },
    #[serde(rename = "spell")]
    ActivitySpan(ActivitySpan<'a>),
    /// A dispatcher's policy had a plan for the taxi that cannot be carried out.
    Refused {
        taxi: AgentId,
        reason: Refusal,
    },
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
    /// The warm-up is over. No span straddles this.
    WarmedUp {
        #[serde(skip)]
        traffic: Traffic,
    },
    /// The cool-down begins. No span straddles this.
    CoolingDown {
        #[serde(skip)]
        traffic: Traffic,
    },
}

/// Why a request expired. Of the first four, a later one outweighs an earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    OutOfReach,
    Busy,
    /// Nobody heard of it, or no idle taxi in reach did.
    Unheard,
    /// An idle taxi in reach knew of it, or its centre did.
    PassedOver,
    OrderLost,
    Late,
    Breakdown,
}

impl Cause {
    /// Each with its name in the results, and its label.
    pub(crate) const ALL: [(Self, &str, &str); 7] = [
        (Self::OutOfReach, "out_of_reach", "Out of reach"),
        (Self::Busy, "busy", "Busy or full"),
        (Self::Unheard, "unheard", "Unheard"),
        (Self::PassedOver, "passed_over", "Passed over"),
        (Self::OrderLost, "order_lost", "Order lost"),
        (Self::Late, "late", "Taxi late"),
        (Self::Breakdown, "breakdown", "Breakdown"),
    ];
}

/// A stretch of one taxi's time that has just ended, in which it did one thing.
/// A taxi's spans cover the run without a gap.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct ActivitySpan<'a> {
    pub(crate) taxi: AgentId,
    pub(crate) activity: Activity,
    /// The parties in the taxi.
    pub(crate) aboard: u32,
    pub(crate) since_s: Seconds,
    pub(crate) length_m: Metres,
    /// The range that is left at its end, if the taxi has a battery.
    pub(crate) charge_m: Option<Metres>,
    /// The leg that it followed, perhaps only in part.
    #[serde(skip)]
    pub(crate) leg: &'a Leg,
}

pub(crate) trait Observer {
    fn observe(&mut self, now: Seconds, event: &Event<'_>);
}

impl<O: Observer + ?Sized> Observer for &mut O {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        (**self).observe(now, event);
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        self.0.observe(now, event);
        self.1.observe(now, event);
    }
}

impl<O: Observer> Observer for Option<O> {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        self.iter_mut().for_each(|observer| observer.observe(now, event));
    }
}
