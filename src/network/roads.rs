//! A map of any format for one way of travelling: its nodes, its segments and its forbidden turns.
//!
//! A *lane* is a segment in one direction: twice its number along it, and one more against it.

use rustc_hash::FxHashMap;

use super::{Lists, Travel};
use crate::units::{LatLon, Metres, Seconds};

/// What a map is read for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Profile {
    pub(crate) travel: Travel,
    /// In place of the speed of every street.
    pub(crate) speed_kmh: Option<f64>,
    /// False where a timetable says when ferries go.
    pub(crate) takes_ferries: bool,
}

impl Profile {
    pub(crate) fn new(travel: Travel, speed_kmh: Option<f64>) -> Self {
        Self { travel, speed_kmh, takes_ferries: true }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Roads {
    pub(super) travel: Travel,
    /// Of the map's own nodes, which come first and in this order. The others lie along streets.
    pub(super) ids: Vec<i64>,
    pub(super) places: Vec<LatLon>,
    /// No two join the same nodes, and none joins a node to itself.
    pub(super) segments: Vec<Segment>,
    pub(super) edges: Vec<Edge>,
    /// Runs of lanes that may not be driven in turn.
    pub(super) bans: Vec<Vec<u32>>,
    /// Each barrier that is shut, in order, with a node that stands for its far side.
    pub(super) far_sides: Vec<[u32; 2]>,
    pub(super) about: About,
}

/// What there is to say of a map.
#[derive(Debug, Clone, Default)]
pub(crate) struct About {
    pub(crate) credit: &'static str,
    /// Whether its coordinates could not be put on the Earth.
    pub(crate) is_plane: bool,
    /// Ways that name nodes which the file lacks.
    pub(crate) clipped_ways: usize,
    pub(crate) restrictions: usize,
    /// Turn restrictions whose members are missing or do not meet.
    pub(crate) broken_restrictions: usize,
    /// Ways, barriers and restrictions with a rule that holds only at some times.
    pub(crate) conditional_rules: usize,
}

/// A way of OpenStreetMap, or an edge of another network.
#[derive(Debug, Clone, Default)]
pub(super) struct Edge {
    pub(super) id: i64,
    /// The ids of its ends, if it has one direction.
    pub(super) ends: Option<[i64; 2]>,
    pub(super) name: Box<str>,
}

/// A straight piece of street.
#[derive(Debug, Clone, Copy)]
pub(super) struct Segment {
    pub(super) ends: [u32; 2],
    /// Along it, and against it.
    pub(super) passages: [Option<Passage>; 2],
    pub(super) allows_stopping: bool,
}

/// What it takes to go through a lane.
#[derive(Debug, Clone, Copy)]
pub(super) struct Passage {
    pub(super) edge: u32,
    /// The lane that it was before any was cut.
    pub(super) origin: u32,
    millimetres: u32,
    millis: u32,
    /// Whether it is for access only.
    pub(super) is_local: bool,
}

impl Passage {
    /// It takes at least a millisecond.
    pub(super) fn new(edge: usize, length: Metres, time: Seconds, is_local: bool) -> Self {
        let narrow = |value: i64| u32::try_from(value).unwrap_or(u32::MAX);
        let (millimetres, millis) = (narrow(length.millimetres()), narrow(time.millis().max(1)));
        Self { edge: edge as u32, origin: 0, millimetres, millis, is_local }
    }

    pub(super) fn length(self) -> Metres {
        Metres::from_millimetres(self.millimetres.into())
    }

    pub(super) fn time(self) -> Seconds {
        Seconds::from_millis(self.millis.into())
    }

    /// The part between two shares of the way. Parts that meet add up to the whole.
    pub(super) fn part(self, from: f64, to: f64) -> Self {
        let between = |whole: u32| {
            ((f64::from(whole) * to).round() - (f64::from(whole) * from).round()).abs() as u32
        };
        Self { millimetres: between(self.millimetres), millis: between(self.millis).max(1), ..self }
    }
}

impl Roads {
    pub(super) fn new(
        travel: Travel,
        nodes: impl Iterator<Item = (i64, LatLon)>,
        about: About,
    ) -> Self {
        let ((ids, places), (segments, edges, bans, far_sides)) =
            (nodes.unzip(), Default::default());
        Self { travel, ids, places, segments, edges, bans, far_sides, about }
    }

    pub(super) fn add_node(&mut self, place: LatLon) -> u32 {
        self.places.push(place);
        self.places.len() as u32 - 1
    }

    pub(super) fn passage(&self, lane: u32) -> Option<Passage> {
        self.segments[lane as usize / 2].passages[lane as usize % 2]
    }

    /// Where a lane starts and ends.
    pub(super) fn ends(&self, lane: u32) -> [u32; 2] {
        let [first, last] = self.segments[lane as usize / 2].ends;
        if lane.is_multiple_of(2) { [first, last] } else { [last, first] }
    }

    /// The lanes that may be used.
    pub(super) fn lanes(&self) -> impl Iterator<Item = (u32, Passage)> + Clone {
        (0..2 * self.segments.len() as u32).filter_map(|lane| Some((lane, self.passage(lane)?)))
    }

    /// By node, the lanes that leave it, whether they may be used or not.
    pub(super) fn exits(&self) -> Lists<u32> {
        let lanes = 0..2 * self.segments.len() as u32;
        Lists::new(self.places.len(), lanes.map(|lane| (self.ends(lane)[0] as usize, lane)))
    }

    /// Makes one of segments that join the same nodes, with the quickest passage each way. And gives
    /// a street for access only a node of its own, to start or end at, if it has none.
    pub(super) fn finish(mut self) -> Self {
        let (mut merged, mut lanes) =
            (Vec::<Segment>::with_capacity(self.segments.len()), Vec::new());
        let exits = self.exits();
        for (index, segment) in self.segments.iter().enumerate() {
            let mut alike = exits
                .of(segment.ends[0] as usize)
                .iter()
                .filter(|&&lane| self.ends(lane)[1] == segment.ends[1]);
            let first = *alike.next().expect("it is among the exits of its end") as usize;
            if first / 2 == index {
                lanes.extend([0, 1].map(|way| 2 * merged.len() as u32 + way));
                merged.push(*segment);
                continue;
            }
            for (way, passage) in segment.passages.into_iter().enumerate() {
                let lane = lanes[first ^ way];
                let kept = &mut merged[lane as usize / 2];
                kept.allows_stopping |= segment.allows_stopping;
                let kept = &mut kept.passages[lane as usize % 2];
                *kept =
                    kept.iter().copied().chain(passage).min_by_key(|it| (it.is_local, it.millis));
                lanes.push(lane);
            }
        }
        self.segments = merged;
        self.bans.iter_mut().flatten().for_each(|lane| *lane = lanes[*lane as usize]);
        for (passage, lane) in self.segments.iter_mut().flat_map(|it| &mut it.passages).zip(0..) {
            passage.iter_mut().for_each(|passage| passage.origin = lane);
        }
        let mut is_open = vec![false; self.places.len()];
        let open = self.lanes().filter(|lane| !lane.1.is_local);
        open.flat_map(|lane| self.ends(lane.0)).for_each(|node| is_open[node as usize] = true);
        let local = self.lanes().filter(|lane| {
            lane.1.is_local && self.ends(lane.0).iter().all(|&end| is_open[end as usize])
        });
        let mut middles: Vec<_> = local.map(|lane| (lane.0 / 2, 0.5)).collect();
        middles.dedup();
        self.cut(&middles);
        self
    }

    /// Adds a node at each of these shares of a segment, which come in order.
    pub(super) fn cut(&mut self, cuts: &[(u32, f64)]) {
        let mut parts_of = FxHashMap::<u32, Vec<u32>>::default();
        for cuts in cuts.chunk_by(|one, other| one.0 == other.0) {
            let (index, whole) = (cuts[0].0, self.segments[cuts[0].0 as usize]);
            let mut marks = vec![(whole.ends[0], 0.0)];
            for &(_, share) in cuts {
                marks.push((self.add_node(self.place_along(&whole, share)), share));
            }
            marks.push((whole.ends[1], 1.0));
            let mut parts = marks.windows(2).map(|ends| Segment {
                ends: [ends[0].0, ends[1].0],
                passages: whole.passages.map(|it| it.map(|it| it.part(ends[0].1, ends[1].1))),
                ..whole
            });
            self.segments[index as usize] = parts.next().expect("there are two marks");
            let added = self.segments.len() as u32..(self.segments.len() + cuts.len()) as u32;
            self.segments.extend(parts);
            parts_of.insert(index, [index].into_iter().chain(added).collect());
        }
        for ban in self
            .bans
            .iter_mut()
            .filter(|ban| ban.iter().any(|lane| parts_of.contains_key(&(lane / 2))))
        {
            let parts = |lane: u32| {
                let mut parts = parts_of
                    .get(&(lane / 2))
                    .map_or(vec![lane], |it| it.iter().map(|part| 2 * part + lane % 2).collect());
                if lane % 2 == 1 {
                    parts.reverse();
                }
                parts
            };
            let all: Vec<_> = ban.iter().flat_map(|&lane| parts(lane)).collect();
            *ban =
                all[parts(ban[0]).len() - 1..=all.len() - parts(ban[ban.len() - 1]).len()].to_vec();
        }
    }

    pub(super) fn place_along(&self, segment: &Segment, share: f64) -> LatLon {
        let [from, to] = segment.ends.map(|end| self.places[end as usize]);
        LatLon {
            lat: from.lat + (to.lat - from.lat) * share,
            lon: from.lon + (to.lon - from.lon) * share,
        }
    }
}
