//! What one member of a fleet knows beyond the open requests: where the others are, and how many
//! requests each zone has had.
//!
//! All who hear the same requests count the same, so two counts are merged by taking the greater.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::location::{Location, Parking};
use crate::engine::AgentId;
use crate::units::Seconds;

/// The seconds in which requests fade to about a third, and those that found no taxi.
const FADING_S: [f64; 2] = [3600.0, 600.0];

/// An older sighting is not passed on.
const SIGHTING_LIFE: Seconds = Seconds::new(300);

/// A count is news once it is this many times, and so many more than, the one that was last told.
const NEWS_FACTOR: f32 = 1.25;
const NEWS_STEP: f32 = 3.0;

/// Where a taxi was.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Sighting {
    pub(crate) taxi: AgentId,
    pub(crate) location: Location,
    /// If it was idle.
    pub(crate) parking: Option<Parking>,
    pub(crate) seen_s: Seconds,
}

/// The recent requests of one of the fine zones, and those of them that found no taxi.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Tally {
    pub(crate) zone: usize,
    pub(crate) counts: [f32; 2],
}

/// A part of an outlook, as it is sent.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Status {
    /// The sender's own comes first, if it is a taxi.
    pub(crate) sightings: Vec<Sighting>,
    pub(crate) tallies: Vec<Tally>,
}

impl Status {
    pub(crate) fn is_empty(&self) -> bool {
        self.sightings.is_empty() && self.tallies.is_empty()
    }

    /// A count takes two bytes.
    pub(crate) fn bytes(&self) -> usize {
        let size = |sighting: &Sighting| 12 + sighting.parking.map_or(0, |_| 4);
        self.sightings.iter().map(size).sum::<usize>() + 8 * self.tallies.len()
    }
}

#[derive(Default)]
struct Counts {
    own: [f32; 2],
    told: [f32; 2],
    faded: Seconds,
    /// When another's count was last taken over, which holds the requests up to then.
    merged: Seconds,
}

impl Counts {
    fn fade(&mut self, now: Seconds) -> &mut Self {
        let passed = (now - std::mem::replace(&mut self.faded, now)).as_f64();
        for (kind, memory) in FADING_S.into_iter().enumerate() {
            let kept = (memory / (memory + passed)) as f32;
            (self.own[kind], self.told[kind]) = (self.own[kind] * kept, self.told[kind] * kept);
        }
        self
    }

    /// By how much it has outgrown what was told. Requests that found no taxi count most.
    fn novelty(&self) -> f32 {
        let excess =
            |kind: usize| (self.own[kind] - self.told[kind] * NEWS_FACTOR - NEWS_STEP).max(0.0);
        excess(0) + 30.0 * excess(1)
    }
}

#[derive(Default)]
pub(crate) struct Outlook {
    /// Each with when it was learnt, if it then said anything new.
    sightings: FxHashMap<AgentId, (Sighting, Seconds)>,
    zones: FxHashMap<usize, Counts>,
}

impl Outlook {
    /// Counts a request (0), or one that found no taxi (1), unless a count since `happened` has it. Returns whether it did.
    pub(crate) fn count(
        &mut self,
        zone: usize,
        kind: usize,
        [happened, now]: [Seconds; 2],
    ) -> bool {
        let counts = self.zones.entry(zone).or_default().fade(now);
        let is_new = happened >= counts.merged;
        counts.own[kind] += f32::from(is_new);
        is_new
    }

    /// Takes in another's tally, and returns what it adds. One that adds nothing need not be told again.
    pub(crate) fn hear_tally(
        &mut self,
        Tally { zone, counts: heard }: Tally,
        now: Seconds,
    ) -> [f32; 2] {
        let counts = self.zones.entry(zone).or_default().fade(now);
        let added = [0, 1].map(|kind| (heard[kind] - counts.own[kind]).max(0.0));
        for kind in 0..2 {
            if heard[kind] <= counts.own[kind] * NEWS_FACTOR {
                counts.told[kind] = counts.told[kind].max(heard[kind]);
            }
            counts.own[kind] += added[kind];
        }
        if added[0] >= 1.0 || added[1] >= 1.0 {
            counts.merged = now;
        }
        added
    }

    /// Returns whether it is later than what was known.
    pub(crate) fn hear_sighting(&mut self, heard: Sighting, now: Seconds) -> bool {
        let goal = |it: &Sighting| it.parking.map(|parking| parking.location);
        let learnt = match self.sightings.get(&heard.taxi) {
            Some((known, _)) if known.seen_s >= heard.seen_s => return false,
            Some((known, learnt))
                if goal(known) == goal(&heard) && heard.seen_s < *learnt + SIGHTING_LIFE =>
            {
                *learnt
            }
            None if heard.parking.is_none() => Seconds::ZERO,
            _ => now,
        };
        self.sightings.insert(heard.taxi, (heard, learnt));
        true
    }

    /// The `most` nearest taxis whose waiting has changed `since` then, or with `None` that wait at all.
    pub(crate) fn sightings(
        &self,
        since: Option<Seconds>,
        now: Seconds,
        most: usize,
        distance: impl Fn(&Sighting) -> i64,
    ) -> Vec<Sighting> {
        let is_wanted = |&&(it, learnt): &&(Sighting, Seconds)| {
            let has_just_left = learnt > Seconds::ZERO && learnt + SIGHTING_LIFE / 2 >= now;
            let is_news =
                since.map_or(it.parking.is_some() || has_just_left, |since| learnt > since);
            is_news && it.seen_s + SIGHTING_LIFE >= now
        };
        let mut all: Vec<_> = self.sightings.values().filter(is_wanted).map(|it| it.0).collect();
        all.sort_by_cached_key(|it| (distance(it), it.taxi));
        all.truncate(most);
        all
    }

    /// The `most` counts that have grown most since they were told.
    pub(crate) fn take_tallies(&mut self, now: Seconds, most: usize) -> Vec<Tally> {
        let novelties =
            self.zones.iter_mut().map(|(&zone, counts)| (counts.fade(now).novelty(), zone));
        let mut news: Vec<_> = novelties.filter(|it| it.0 > 0.0).collect();
        news.sort_unstable_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(&other.1)));
        let tell = |&(_, zone): &(f32, usize)| {
            let counts = self.zones.entry(zone).or_default();
            counts.told = counts.own;
            Tally { zone, counts: counts.own }
        };
        news.iter().take(most).map(tell).collect()
    }
}
