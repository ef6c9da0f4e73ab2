//! The arcs of a multimodal graph, in few bytes: a search spends its time waiting for memory.

use std::sync::Arc;

use crate::network::{Lists, Mode, NodeId};
use crate::routing::{Direction, Reading, Step};
use crate::units::{Metres, Seconds};

const MODE_BITS: u32 = 4;
/// Set in a [`Packed`] arc whose number is that of a schedule, and not a time.
const SCHEDULED: u32 = 1 << MODE_BITS;
const NUMBER_SHIFT: u32 = MODE_BITS + 1;

/// Arcs, each with the node that it leaves.
pub(super) type Draft = Vec<(NodeId, Link)>;

/// An arc, as it is laid out.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub(super) node: NodeId,
    pub(super) length: Metres,
    pub(super) mode: Option<Mode>,
    pub(super) schedule: Schedule,
}

/// When an arc can be taken.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Schedule {
    least_millis: u32,
    /// The start of the rising column of the times at which the runs enter the arc.
    enters: u32,
    /// The length of a column; 0 for an arc that can be taken at any time.
    runs: u16,
    /// How many columns further on the times are at which the runs leave it.
    leaves: u8,
}

/// Columns of times in milliseconds, a row a run. The limits on feeds keep these within 24 days.
#[derive(Debug, Default)]
pub(super) struct Columns(Vec<i32>);

/// All arcs, by the node that they leave and by the node that they enter.
#[derive(Debug, Default)]
pub(super) struct Links {
    outgoing: Side,
    incoming: Side,
    schedules: Vec<Schedule>,
    columns: Arc<Columns>,
}

/// Most searches need no lengths, which are therefore kept apart.
#[derive(Debug, Default)]
struct Side {
    arcs: Lists<Packed>,
    millimetres: Vec<u32>,
}

#[derive(Debug, Clone, Copy)]
struct Packed {
    node: NodeId,
    /// From the lowest bits up: the mode, [`SCHEDULED`], and the milliseconds or the schedule.
    code: u32,
}

fn narrow(value: i64) -> u32 {
    u32::try_from(value).unwrap_or(u32::MAX)
}

impl Link {
    /// An arc that can be taken at any time.
    pub(super) fn new(node: NodeId, time: Seconds, length: Metres, mode: Option<Mode>) -> Self {
        let schedule = Schedule { least_millis: narrow(time.millis()), ..Schedule::default() };
        Self { node, length, mode, schedule }
    }
}

impl Columns {
    /// Adds a column and gives its start, or that of `previous` if it holds the same times.
    pub(super) fn add(
        &mut self,
        times: impl Iterator<Item = Seconds>,
        previous: Option<usize>,
    ) -> usize {
        let start = self.0.len();
        self.0.extend(times.map(|time| time.millis() as i32));
        match previous.filter(|&previous| self.0[previous..start] == self.0[start..]) {
            Some(previous) => {
                self.0.truncate(start);
                previous
            }
            None => start,
        }
    }

    /// The schedule of an arc between two columns of one pattern.
    pub(super) fn schedule(&self, enters: usize, leaves: usize, runs: usize) -> Schedule {
        let duration = |run: usize| self.0[leaves + run].abs_diff(self.0[enters + run]);
        Schedule {
            least_millis: (0..runs).map(duration).min().unwrap_or(0),
            enters: u32::try_from(enters).expect("the limit on calls is lower"),
            runs: u16::try_from(runs).expect("patterns are cut to this length"),
            leaves: ((leaves - enters) / runs) as u8,
        }
    }

    /// The other end of an arc by the first run that can be caught.
    #[inline]
    fn catch(&self, schedule: Schedule, time: Seconds, direction: Direction) -> Option<Seconds> {
        let (runs, now) = (usize::from(schedule.runs), direction.clock(time).millis());
        let column =
            |after: u8| &self.0[schedule.enters as usize + usize::from(after) * runs..][..runs];
        let (enters, leaves) = (column(0), column(schedule.leaves));
        let end = match direction {
            Direction::Forward => {
                *leaves.get(enters.partition_point(|&run| i64::from(run) < now))?
            }
            Direction::Backward => {
                enters[leaves.partition_point(|&run| i64::from(run) <= now).checked_sub(1)?]
            }
        };
        Some(direction.clock(Seconds::from_millis(end.into())))
    }
}

impl Links {
    /// Packs arcs, each with the node that it leaves.
    pub(super) fn new(node_count: usize, links: &[(NodeId, Link)], columns: Arc<Columns>) -> Self {
        let mut schedules = Vec::new();
        let mut code = |link: &Link| {
            let Schedule { least_millis, runs, .. } = link.schedule;
            let mode = link.mode.map_or(SCHEDULED - 1, |mode| mode as u32);
            if runs == 0 && least_millis.leading_zeros() >= NUMBER_SHIFT {
                return least_millis << NUMBER_SHIFT | mode;
            }
            schedules.push(link.schedule);
            let number = (schedules.len() as u32 - 1).checked_mul(1 << NUMBER_SHIFT);
            number.expect("no timetable that fits in memory has more") | SCHEDULED | mode
        };
        let codes: Vec<_> = links.iter().map(|(_, link)| code(link)).collect();
        let side = |direction: Direction| {
            let ends = links.iter().map(|(from, link)| direction.order(*from, link.node));
            let arcs = ends
                .clone()
                .zip(&codes)
                .map(|((own, node), &code)| (own.index(), Packed { node, code }));
            let lengths = ends
                .zip(links)
                .map(|((own, _), (_, link))| (own.index(), narrow(link.length.millimetres())));
            Side {
                arcs: Lists::new(node_count, arcs),
                millimetres: Lists::new(node_count, lengths).into_items(),
            }
        };
        Self {
            outgoing: side(Direction::Forward),
            incoming: side(Direction::Backward),
            schedules,
            columns,
        }
    }

    #[inline]
    pub(super) fn read(
        &self,
        node: NodeId,
        time: Seconds,
        reading: Reading,
        mut visit: impl FnMut(Step),
    ) {
        let side = reading.direction.pick(&self.outgoing, &self.incoming);
        let lengths = &side.millimetres[side.arcs.range(node.index())];
        let after = |millis: u32| Some(time + Seconds::from_millis(millis.into()));
        for (&Packed { node, code }, &length) in side.arcs.of(node.index()).iter().zip(lengths) {
            let number = code >> NUMBER_SHIFT;
            let arrival = match (code & SCHEDULED != 0).then(|| self.schedules[number as usize]) {
                None => after(number),
                Some(schedule) if schedule.runs == 0 || reading.optimistic => {
                    after(schedule.least_millis)
                }
                Some(schedule) => self.columns.catch(schedule, time, reading.direction),
            };
            if let Some(time) = arrival {
                let mode = Mode::ALL.get((code % SCHEDULED) as usize).copied();
                visit(Step { node, time, length: Metres::from_millimetres(length.into()), mode });
            }
        }
    }
}

/// The arcs between the nodes that a search for one destination keeps.
#[derive(Debug)]
pub(super) struct Junctions {
    pub(super) is_kept: Vec<bool>,
    pub(super) links: Links,
}
