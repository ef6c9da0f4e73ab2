//! `batch`: at each tick, the best set of groups of requests, one group for each taxi.
//!
//! After Alonso-Mora, Samaranayake, Wallar, Frazzoli and Rus (PNAS 114, 2017). Each request gets a
//! [shortlist](shortlists) of taxis, each taxi its feasible [groups], and those are [packed](packing).
//!
//! First, no request that was accepted is dropped. Then the [rewards] less the costs are greatest. The
//! cost is the time for which taxis are kept from later requests, and a share of the parties' delays.

mod groups;
pub(crate) mod packing;
mod rewards;
mod shortlists;

use rustc_hash::FxHashMap;

use self::groups::Groups;
use self::packing::{Bidder, Packing};
use self::rewards::Rewards;
use self::shortlists::Fleet;
use super::bits::bits;
use crate::assignment::{self, Bid};
use crate::engine::AgentId;
use crate::studies::taxi::{
    Centre, Dispatch, KnownTaxi, Plan, Request, RequestId, Sequencer, Stop, StopKind,
};
use crate::units::Seconds;

/// What keeping an accepted request is worth beside serving it, in milliseconds.
const ACCEPTED: i64 = 1 << 40;

/// What a second of one party's delay costs, in seconds of a taxi's time.
const DELAY_WEIGHT: f64 = 0.4;

/// The shortlist of a request that has a taxi is drawn up again when it is this old.
const SHORTLIST_AGE: Seconds = Seconds::new(90);

pub(crate) struct Batch {
    effort: usize,
    rewards: Rewards,
    sequencer: Sequencer,
    waiting: FxHashMap<RequestId, Waiting>,
}

/// What is kept of an open request.
#[derive(Default)]
struct Waiting {
    is_accepted: bool,
    shortlist: Vec<AgentId>,
    /// When that was drawn up.
    listed: Seconds,
}

impl Batch {
    pub(crate) fn new(effort: usize, ride_weight: f64) -> Self {
        let sequencer = Sequencer::new(DELAY_WEIGHT);
        Self {
            effort,
            rewards: Rewards::new(ride_weight),
            sequencer,
            waiting: FxHashMap::default(),
        }
    }

    /// With one seat: the exact matching by pick-up time, among those that keep the accepted requests.
    fn match_singly(&mut self, centre: &Centre<'_>) -> Vec<Plan> {
        let (requests, taxis) = (centre.requests(), Vec::from_iter(centre.taxis()));
        let unaccepted = |request: &Request| {
            if self.waiting[&request.id()].is_accepted { 0 } else { ACCEPTED as u64 }
        };
        let bids_of = |taxi: &KnownTaxi<'_>| {
            let bid = |(task, request)| {
                let wait = taxi.pickup_time(request)? - centre.now();
                Some(Bid::new(task, wait.millis() as u64 + unaccepted(request)))
            };
            let open = if taxi.is_available() { requests } else { &[] };
            Vec::from_iter(open.iter().enumerate().filter_map(bid))
        };
        let tasks = assignment::solve(&Vec::from_iter(taxis.iter().map(bids_of)));
        taxis
            .iter()
            .zip(tasks)
            .filter_map(|(taxi, task)| taxi.plan_for(task.map(|it| &requests[it])))
            .collect()
    }

    /// By taxi of the fleet, the requests that it might serve: its own, and then the others by rank.
    fn candidates(&mut self, centre: &Centre<'_>, fleet: &mut Fleet<'_>) -> Vec<Vec<usize>> {
        let (mut ranked, now) = (vec![Vec::new(); fleet.taxis.len()], centre.now());
        for (task, request) in centre.requests().iter().enumerate() {
            let (waiting, holder) =
                (self.waiting.entry(request.id()).or_default(), centre.taxi_of(request.id()));
            if holder.is_none() || waiting.listed + SHORTLIST_AGE <= now {
                waiting.shortlist = fleet.shortlist(request, self.effort, &mut self.sequencer);
                waiting.listed = now;
            }
            let others = waiting.shortlist.iter().filter(|&&taxi| Some(taxi) != holder).zip(1..);
            for (&taxi, rank) in holder.iter().zip([0]).chain(others) {
                // A request that no taxi has yet comes before one that might change taxis.
                let rank = (rank > 0, holder.is_some(), rank);
                fleet.index_of(taxi).into_iter().for_each(|taxi| ranked[taxi].push((rank, task)));
            }
        }
        let in_order = |mut ranked: Vec<(_, usize)>| {
            ranked.sort_unstable();
            ranked.into_iter().map(|it| it.1).collect()
        };
        ranked.into_iter().map(in_order).collect()
    }

    /// What serving a request is worth, in milliseconds of a taxi's time.
    pub(crate) fn reward(&self, centre: &Centre<'_>, request: &Request) -> i64 {
        let accepted = if self.waiting[&request.id()].is_accepted { ACCEPTED } else { 0 };
        // The wait so far is past, and is no reason not to serve it.
        let waited = (centre.now() - request.earliest()).millis().max(0) as f64;
        accepted + self.rewards.of(centre, request) + (DELAY_WEIGHT * waited) as i64
    }

    fn pool(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        let (requests, mut fleet) = (centre.requests(), Fleet::new(centre));
        let candidates = self.candidates(centre, &mut fleet);
        let (mut taxis, mut bidders, mut plans) = (Vec::new(), Vec::new(), Vec::new());
        for (taxi, tasks) in fleet.taxis.iter().zip(candidates).filter(|it| !it.1.is_empty()) {
            let groups = Groups::of(taxi, tasks, requests, &mut self.sequencer);
            match groups.and_then(|groups| groups.into_bidder(self.effort)) {
                Some(bidder) => {
                    taxis.push(taxi);
                    bidders.push(bidder);
                }
                None => plans.extend(taxi.plan_for(None)),
            }
        }
        let rewards: Vec<_> = requests.iter().map(|request| self.reward(centre, request)).collect();
        // An idle taxi takes any ride rather than none.
        let idle = bidders.iter_mut().zip(&taxis).filter(|(_, taxi)| taxi.stops().is_empty());
        idle.for_each(|(bidder, _)| bidder.make_worthwhile(&rewards));
        let mut packing = Packing::new(&bidders, &rewards);
        packing.improve(self.effort, &mut || centre.random());

        for ((taxi, Bidder { tasks, .. }), group) in
            taxis.into_iter().zip(&bidders).zip(packing.chosen())
        {
            let group: Vec<_> = bits(group).map(|member| requests[tasks[member]]).collect();
            let key = |stop: &Stop| (stop.kind(), stop.request().id(), stop.location());
            let is_new = |plan: &Plan| !plan.stops.iter().map(key).eq(taxi.stops().iter().map(key));
            if !group.is_empty() || targets(taxi).next().is_some() {
                plans.extend(self.sequencer.plan(taxi, &group).filter(is_new));
            }
        }
        plans
    }
}

impl Dispatch for Batch {
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan> {
        let requests = centre.requests();
        self.waiting.retain(|id, _| requests.binary_search_by_key(id, Request::id).is_ok());
        self.rewards.watch(centre);
        for request in requests {
            let waiting = self.waiting.entry(request.id()).or_insert_with(|| {
                self.rewards.hear(centre, request);
                Waiting::default()
            });
            waiting.is_accepted |= centre.taxi_of(request.id()).is_some();
        }
        match centre.config().seats() {
            _ if requests.is_empty() => Vec::new(),
            1 => self.match_singly(centre),
            _ => self.pool(centre),
        }
    }
}

/// The requests on a taxi's list that it has not promised.
fn targets<'a>(taxi: &KnownTaxi<'a>) -> impl Iterator<Item = &'a Request> + use<'a> {
    let stops = taxi.stops().iter();
    stops.filter(|stop| stop.kind() == StopKind::PickUp && !stop.is_promised()).map(Stop::request)
}
