//! What became of each request and what each taxi did, between the warm-up and the cool-down.
//!
//! A request counts if it was made then, whenever it ended; anything else, if it happened then.

use crate::engine::{AgentId, Traffic};
use crate::studies::taxi::demand::Trip;
use crate::studies::taxi::events::{Event, Observer, Spell};
use crate::studies::taxi::plan::Plan;
use crate::studies::taxi::protocol::Activity;
use crate::units::{Metres, Seconds};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Pending,
    Rejected(&'static str),
    Expired,
    Served { taxi: AgentId, pickup: Seconds, dropoff: Option<Seconds> },
}

#[derive(Debug, Clone, Default)]
pub(super) struct Account {
    pub(super) loaded: Metres,
    pub(super) empty: Metres,
    /// The distance of each party aboard, summed.
    pub(super) carried: Metres,
    /// By activity.
    pub(super) time: [Seconds; Activity::ALL.len()],
    pub(super) conflicts: u64,
    pub(super) breakdowns: u64,
    pub(super) solves: u64,
    pub(super) rounds: u64,
    pub(super) fallbacks: u64,
}

pub(crate) struct Ledger<'a> {
    plan: &'a Plan<'a>,
    fates: Vec<Fate>,
    /// By taxi.
    pub(super) accounts: Vec<Account>,
    warmup_traffic: Traffic,
    /// The messages up to the cool-down, once that has begun.
    final_traffic: Option<Traffic>,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>) -> Self {
        let (fates, accounts) = (
            vec![Fate::Pending; plan.demand.trips.len()],
            vec![Account::default(); plan.taxi_count()],
        );
        Self { plan, fates, accounts, warmup_traffic: Traffic::default(), final_traffic: None }
    }

    /// The part of a whole run's messages that counts.
    pub(super) fn measured(&self, all: Traffic) -> Traffic {
        self.final_traffic.unwrap_or(all).since(self.warmup_traffic)
    }

    pub(super) fn count(&self, is: fn(Fate) -> bool) -> u64 {
        self.requests().filter(|request| is(request.2)).count() as u64
    }

    /// The requests that count, each with its id.
    pub(super) fn requests(&self) -> impl Iterator<Item = (usize, &Trip, Fate)> + Clone {
        let trips = self.plan.trips_before_cooldown();
        let first = trips.partition_point(|trip| trip.issued < self.plan.scenario.warmup_s);
        (first..trips.len()).map(|id| (id, &trips[id], self.fates[id]))
    }

    /// How much longer a finished ride took than a direct one would have.
    pub(super) fn detour(&self, trip: &Trip, fate: Fate) -> Option<Seconds> {
        let (Fate::Served { taxi, pickup, dropoff }, Ok([origin, destination])) = (fate, trip.ends)
        else {
            return None;
        };
        let direct = self
            .plan
            .fleet_of(taxi)
            .rules
            .direct_dropoff(pickup, self.plan.city.oracle.time(origin, destination));
        Some((dropoff? - direct).max(Seconds::ZERO))
    }
}

impl Observer for Ledger<'_> {
    fn observe(&mut self, now: Seconds, event: &Event<'_>) {
        match *event {
            Event::Rejected { request, reason } => {
                self.fates[request.index()] = Fate::Rejected(reason)
            }
            Event::Expired { request } => self.fates[request.index()] = Fate::Expired,
            Event::PickedUp { request, taxi } => {
                self.fates[request.index()] = Fate::Served { taxi, pickup: now, dropoff: None }
            }
            Event::DroppedOff { request, .. } => {
                if let Fate::Served { dropoff, .. } = &mut self.fates[request.index()] {
                    *dropoff = Some(now);
                }
            }
            _ if self.final_traffic.is_some() => {}
            Event::CoolingDown { traffic } => self.final_traffic = Some(traffic),
            Event::Spell(Spell { taxi, activity, aboard, since_s, length_m, .. }) => {
                let account = &mut self.accounts[taxi.index()];
                *if aboard > 0 { &mut account.loaded } else { &mut account.empty } += length_m;
                account.carried += length_m * aboard.into();
                account.time[activity as usize] += now - since_s;
            }
            Event::Conflict { taxi, .. } => self.accounts[taxi.index()].conflicts += 1,
            Event::BrokeDown { taxi } => self.accounts[taxi.index()].breakdowns += 1,
            Event::Negotiated { taxi, rounds, fell_back } => {
                let account = &mut self.accounts[taxi.index()];
                account.solves += 1;
                account.rounds += u64::from(rounds);
                account.fallbacks += u64::from(fell_back);
            }
            Event::WarmedUp { traffic } => {
                self.accounts.fill(Account::default());
                self.warmup_traffic = traffic;
            }
            Event::Issued { .. } | Event::TooLate { .. } | Event::Believes { .. } => {}
        }
    }
}
