//! The dispatcher's matching by pick-up time, redone only where something has changed.
//!
//! The cost of a pair is the *instant* of its pick-up. While a taxi drives to its own request that
//! stays the same, and for every other request it can only get later, so the mere passing of time
//! leaves the matching best. Partners are looked for from near to far, on a grid, and the straight
//! line at top speed rules most of them out without a look at the streets.

use std::sync::Arc;

use super::board::Board;
use super::dispatcher::Record;
use crate::assignment::{Costs, Matching, Side};
use crate::network::Lists;
use crate::studies::taxi::cost::TIE_BITS;
use crate::studies::taxi::request::{Request, RequestId};
use crate::studies::taxi::rules::Rules;
use crate::studies::taxi::vehicle::Itinerary;
use crate::units::{Point, Seconds};

/// The mean number of members in a cell of a grid.
const CELL_LOAD: f64 = 4.0;

/// A taxi and when it can set off, or a request and its deadline.
#[derive(Clone, Copy)]
struct Pin {
    point: Point,
    time: Seconds,
    member: usize,
}

pub(super) struct Market {
    rules: Arc<Rules>,
    matching: Matching,
    /// By agent, for those who take part.
    taxis: Vec<Option<Pin>>,
    /// The south-west and north-east corners of the map.
    corners: [Point; 2],
}

impl Market {
    pub(super) fn new(rules: Arc<Rules>) -> Self {
        let streets = rules.city.streets();
        let corners = streets.bounds().map(|corner| streets.projection().point(corner));
        Self { rules, matching: Matching::default(), taxis: Vec::new(), corners }
    }

    pub(super) fn place_request(&mut self, request: RequestId, is_open: bool) {
        if is_open {
            self.matching.insert(Side::Tasks, request.index())
        } else {
            self.matching.remove(Side::Tasks, request.index())
        }
    }

    /// Says where a taxi is, if it takes part. Unless it `keeps_place`, it is matched afresh.
    pub(super) fn place_taxi(
        &mut self,
        taxi: usize,
        itinerary: Option<&Itinerary>,
        start: Seconds,
        keeps_place: bool,
    ) {
        if self.taxis.len() <= taxi {
            self.taxis.resize(taxi + 1, None);
        }
        self.taxis[taxi] = itinerary.map(|itinerary| {
            let from = if self.rules.fleet.seats == 1 {
                itinerary.free_spot(&self.rules, start)
            } else {
                itinerary.anchor(start)
            };
            Pin { point: self.rules.city.streets().point(from.node), time: from.at, member: taxi }
        });
        if itinerary.is_none() {
            self.matching.remove(Side::Agents, taxi);
        } else if !(keeps_place && self.matching.contains(Side::Agents, taxi)) {
            self.matching.insert(Side::Agents, taxi);
        }
    }

    pub(super) fn request_of(&self, taxi: usize) -> Option<RequestId> {
        self.matching.partner(Side::Agents, taxi).map(RequestId::new)
    }

    /// Makes the matching best for taxis that set off at `start`, and returns those it may have changed.
    pub(super) fn update(
        &mut self,
        board: &Board,
        records: &[Option<Record>],
        start: Seconds,
    ) -> impl Iterator<Item = usize> {
        if !self.matching.is_settled() {
            let rules = &*self.rules;
            let requests: Vec<_> =
                board.open().iter().map(|request| pin_of(rules, request)).collect();
            self.matching.update(&Prices {
                rules,
                board,
                records,
                start,
                last_deadline: requests
                    .iter()
                    .map(|request| request.time)
                    .max()
                    .unwrap_or_default(),
                taxi_pins: &self.taxis,
                taxis: Grid::new(self.corners, self.taxis.iter().flatten().copied()),
                requests: Grid::new(self.corners, requests.iter().copied()),
            });
        }
        #[cfg(test)]
        self.assert_equals_plain_matching(board, records, start);
        self.matching.take_changes()
    }

    /// Every run in a test also solves each tick from scratch, and compares.
    #[cfg(test)]
    fn assert_equals_plain_matching(
        &self,
        board: &Board,
        records: &[Option<Record>],
        start: Seconds,
    ) {
        use crate::assignment::{Bid, solve};
        let cost =
            |taxi: usize, request| cost(&self.rules, records[taxi].as_ref()?, request, start);
        let taxis: Vec<_> = self.taxis.iter().flatten().map(|pin| pin.member).collect();
        let bids_of = |&taxi: &usize| -> Vec<_> {
            let bid =
                |request| Some(Bid::new(Request::id(request).index(), cost(taxi, request)? as u64));
            board.open().iter().filter_map(bid).collect()
        };
        let score = |choices: Vec<Option<usize>>| {
            let costs = taxis.iter().zip(choices).filter_map(|(&taxi, choice)| {
                Some(
                    cost(taxi, board.get(RequestId::new(choice?)).unwrap())
                        .expect("a pair is possible"),
                )
            });
            costs.fold((0, 0), |(count, sum), cost| (count + 1, sum + cost))
        };
        let kept = taxis.iter().map(|&taxi| self.matching.partner(Side::Agents, taxi)).collect();
        let (kept, best) =
            (score(kept), score(solve(&taxis.iter().map(bids_of).collect::<Vec<_>>())));
        // Where speeds change by the hour, rounding can move a pick-up by a millisecond.
        assert!(kept.0 == best.0 && kept.1 - best.1 <= best.0 << TIE_BITS, "{kept:?} for {best:?}");
    }
}

/// Among equals, the earlier deadline is served.
#[inline]
fn cost(rules: &Rules, record: &Record, request: &Request, start: Seconds) -> Option<i64> {
    let quote = record.itinerary.quote(rules, request, start)?;
    Some(((quote.pickup + quote.delay).millis() << TIE_BITS) + request.deadline.millis() / 1000)
}

fn pin_of(rules: &Rules, request: &Request) -> Pin {
    Pin {
        point: rules.city.streets().point(request.origin),
        time: request.deadline,
        member: request.id.index(),
    }
}

struct Prices<'a> {
    rules: &'a Rules,
    board: &'a Board,
    records: &'a [Option<Record>],
    start: Seconds,
    last_deadline: Seconds,
    taxi_pins: &'a [Option<Pin>],
    taxis: Grid,
    requests: Grid,
}

impl Prices<'_> {
    /// A floor on the cost of a drive this long in a straight line, unless it must miss the deadline.
    #[inline]
    fn floor(&self, departure: Seconds, metres: f64, deadline: Seconds) -> Option<i64> {
        let arrival = departure.max(self.start).millis() + (metres * self.rules.top_pace) as i64;
        (arrival <= deadline.millis()).then_some(arrival << TIE_BITS)
    }

    fn request(&self, task: usize) -> &Request {
        self.board.get(RequestId::new(task)).expect("the matching holds only open requests")
    }
}

impl Costs for Prices<'_> {
    fn cost(&self, agent: usize, task: usize) -> Option<i64> {
        cost(self.rules, self.records[agent].as_ref()?, self.request(task), self.start)
    }

    fn ring(
        &self,
        side: Side,
        member: usize,
        ring: u32,
        mut visit: impl FnMut(usize, i64),
    ) -> Option<i64> {
        let (own, others) = match side {
            Side::Agents => (self.taxi_pins[member]?, &self.requests),
            Side::Tasks => (pin_of(self.rules, self.request(member)), &self.taxis),
        };
        let floor = |other: Seconds, metres| match side {
            Side::Agents => self.floor(own.time, metres, other),
            Side::Tasks => self.floor(other, metres, own.time),
        };
        let beyond = others.ring(own.point, ring, |other| {
            if let Some(floor) =
                floor(other.time, own.point.squared_distance_to(other.point).sqrt())
            {
                visit(other.member, floor);
            }
        })?;
        floor(if side == Side::Agents { self.last_deadline } else { self.start }, beyond)
    }
}

/// Pins in square cells, row by row from the south-west.
struct Grid {
    corner: Point,
    side: f64,
    columns: i64,
    rows: i64,
    cells: Lists<Pin>,
}

impl Grid {
    fn new([corner, far]: [Point; 2], pins: impl Iterator<Item = Pin> + Clone) -> Self {
        let (width, height) = (far.x - corner.x, far.y - corner.y);
        let cells = (pins.clone().count() as f64 / CELL_LOAD).max(1.0);
        let side = (width * height / cells).sqrt().max(width.max(height) / cells) + 1.0;
        let (columns, rows) = ((width / side) as i64 + 1, (height / side) as i64 + 1);
        let empty = Self { corner, side, columns, rows, cells: Lists::new(0, [].into_iter()) };
        let entries = pins.map(|pin| {
            let (column, row) = empty.cell(pin.point);
            ((row * columns + column) as usize, pin)
        });
        Self { cells: Lists::new((columns * rows) as usize, entries), ..empty }
    }

    fn cell(&self, point: Point) -> (i64, i64) {
        let along = |offset: f64, count: i64| ((offset / self.side) as i64).min(count - 1);
        (along(point.x - self.corner.x, self.columns), along(point.y - self.corner.y, self.rows))
    }

    /// Visits the cells `ring` steps from that of `centre`, and returns how far off the rest are at least.
    fn ring(&self, centre: Point, ring: u32, mut visit: impl FnMut(&Pin)) -> Option<f64> {
        let ((column, row), ring) = (self.cell(centre), i64::from(ring));
        let (west, east, south, north) = (column - ring, column + ring, row - ring, row + ring);
        for line in south.max(0)..=north.min(self.rows - 1) {
            let mut span = |first: i64, last: i64| {
                let [first, last] = [first.max(0), last.min(self.columns - 1)]
                    .map(|column| line * self.columns + column);
                if first <= last {
                    self.cells.span(first as usize..=last as usize).iter().for_each(&mut visit);
                }
            };
            if line == south || line == north {
                span(west, east);
            } else {
                span(west, west);
                span(east, east);
            }
        }
        let (x, y) =
            ((centre.x - self.corner.x) / self.side, (centre.y - self.corner.y) / self.side);
        let gaps = [
            (west > 0, x - west as f64),
            (east + 1 < self.columns, (east + 1) as f64 - x),
            (south > 0, y - south as f64),
            (north + 1 < self.rows, (north + 1) as f64 - y),
        ];
        gaps.into_iter().filter(|gap| gap.0).map(|gap| gap.1 * self.side).reduce(f64::min)
    }
}
