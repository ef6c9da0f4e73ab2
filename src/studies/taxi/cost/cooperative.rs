//! The cooperative cost: 1/κ, with κ from equations 9 to 11 of Picard, Balbo and Boissier (2018).

use super::Spot;
use crate::network::NodeId;
use crate::studies::taxi::request::Request;
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::scenario::Cost;
use crate::units::Seconds;

/// 1/κ is rounded to this many parts of one.
const PARTS: f64 = 10_000.0;

/// Up to this many of each, going through them all is quicker than sorting them. Tests must see both cases.
const FEW_WAITS: usize = if cfg!(test) { 8 } else { 64 };
const FEW_RIVALS: usize = if cfg!(test) { 2 } else { 32 };

/// Waits are compared this many at once.
const LANES: usize = 8;

/// When the other taxis could be at each origin.
#[derive(Default)]
pub(crate) struct Rivals {
    origins: Vec<NodeId>,
    taxis: usize,
    /// For each origin in turn, and sorted if there are many: each taxi's arrival and the node that it would come from.
    arrivals: Vec<(Seconds, NodeId)>,
}

impl Rivals {
    /// The taxi that asks may be among `taxis`.
    pub(crate) fn new<'a>(
        rules: &Rules,
        taxis: impl Iterator<Item = Spot> + Clone,
        requests: impl Iterator<Item = &'a Request>,
    ) -> Self {
        let count = taxis.clone().count();
        if rules.allocator.cost.value != Cost::Cooperative || count == 0 {
            return Self::default();
        }
        let mut origins = Vec::new();
        for origin in requests.map(Request::origin) {
            if let Err(place) = find(&origins, origin) {
                origins.insert(place, origin);
            }
        }
        let mut arrivals = Vec::with_capacity(origins.len() * count);
        for &origin in &origins {
            let start = arrivals.len();
            arrivals.extend(
                taxis.clone().map(|taxi| (rules.arrival(taxi.node, taxi.at, origin), taxi.node)),
            );
            if count > FEW_RIVALS {
                arrivals[start..].sort_unstable();
            }
        }
        Self { origins, taxis: count, arrivals }
    }

    /// It counts *closerFree* + *closerRiding*: those who are there no later, and not from the very same spot.
    #[inline(never)]
    fn approach(&self, rules: &Rules, from: Spot, origin: NodeId) -> Approach {
        let arrival = rules.arrival(from.node, from.at, origin);
        let mut rivals = find(&self.origins, origin)
            .map_or(&[][..], |index| &self.arrivals[index * self.taxis..][..self.taxis]);
        let mut earlier = 0;
        if rivals.len() > FEW_RIVALS {
            earlier = rivals.partition_point(|rival| rival.0 < arrival);
            rivals = &rivals[earlier..rivals.partition_point(|rival| rival.0 <= arrival)];
        }
        let is_closer = |&&(at, node): &&(Seconds, NodeId)| {
            (at < arrival) | ((at == arrival) & (node != from.node))
        };
        Approach {
            origin,
            closer: (earlier + rivals.iter().filter(is_closer).count()) as u32,
            arrival,
            offers: 0,
        }
    }
}

/// A binary search, unless there are only a few origins.
#[inline]
fn find(origins: &[NodeId], origin: NodeId) -> Result<usize, usize> {
    let found =
        if origins.len() <= 4 { origins.iter().position(|&known| known == origin) } else { None };
    found.map_or_else(|| origins.binary_search(&origin), Ok)
}

/// One taxi's way to one origin.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    origin: NodeId,
    /// The rivals who would be there no later.
    pub(super) closer: u32,
    pub(super) arrival: Seconds,
    /// The offers so far that start there.
    pub(super) offers: usize,
}

/// The last few approaches. Most requests share their origin with others.
pub(super) struct Approaches<'a> {
    rules: &'a Rules,
    rivals: &'a Rivals,
    from: Spot,
    recent: [Option<Approach>; 16],
}

impl<'a> Approaches<'a> {
    pub(super) fn new(rules: &'a Rules, rivals: &'a Rivals, from: Spot) -> Self {
        Self { rules, rivals, from, recent: [None; 16] }
    }

    #[inline(always)]
    pub(super) fn to(&mut self, origin: NodeId) -> &mut Approach {
        let slot =
            &mut self.recent[(origin.index() as u32).wrapping_mul(0x9e37_79b9) as usize >> 28];
        slot.take_if(|approach| approach.origin != origin);
        slot.get_or_insert_with(|| self.rivals.approach(self.rules, self.from, origin))
    }
}

/// How long each known request would have waited for one taxi, in milliseconds up to some weeks.
pub(super) struct Waits(Vec<i32>);

impl Waits {
    #[inline]
    pub(super) fn new(all: impl ExactSizeIterator<Item = Seconds>) -> Self {
        let mut waits = vec![i32::MIN; all.len().next_multiple_of(LANES)];
        waits.iter_mut().zip(all).for_each(|(place, wait)| *place = clipped(wait));
        if waits.len() > FEW_WAITS {
            waits.sort_unstable();
        }
        Self(waits)
    }

    #[inline]
    pub(super) fn as_long_as(&self, wait: Seconds) -> usize {
        let wait = clipped(wait);
        match self.0.len() {
            ..=FEW_WAITS => {
                self.0.iter().map(|&other| u32::from(other >= wait)).sum::<u32>() as usize
            }
            all => all - self.0.partition_point(|&other| other < wait),
        }
    }
}

fn clipped(wait: Seconds) -> i32 {
    wait.millis().min(i32::MAX.into()) as i32
}

/// 1/κ in whole parts, with a table for small counts.
pub(crate) struct Cooperative {
    alpha: f64,
    table: Vec<[u32; FEW_WAITS]>,
}

impl Cooperative {
    pub(crate) fn new(alpha: f64) -> Self {
        let row = |closer| {
            std::array::from_fn(|as_urgent| Self::work_out(alpha, closer, as_urgent) as u32)
        };
        Self { alpha, table: (0..FEW_RIVALS).map(row).collect() }
    }

    #[inline]
    pub(super) fn cost(&self, closer_taxis: usize, as_urgent: usize) -> i64 {
        match self.table.get(closer_taxis).and_then(|row| row.get(as_urgent)) {
            Some(&cost) => cost.into(),
            None => Self::work_out(self.alpha, closer_taxis, as_urgent),
        }
    }

    /// As equation 10 is printed, a request counts among those as urgent as itself.
    fn work_out(alpha: f64, closer_taxis: usize, as_urgent: usize) -> i64 {
        // The inverses of the two utilities.
        let (space, time) = ((closer_taxis + 1) as f64, (as_urgent + 1) as f64);
        (space * time / (alpha * time + (1.0 - alpha) * space) * PARTS + 0.5) as i64
    }
}
