//! One taxi's part of the replay: its place at each frame, and the frames at which the rest changed.

use crate::network::Streets;
use crate::studies::taxi::model::RequestId;
use crate::studies::taxi::world::ActivitySpan;
use crate::units::Seconds;

/// The frame, the target or -1, the requests learnt and those forgotten.
type Change = (usize, i64, Vec<RequestId>, Vec<RequestId>);

#[derive(Default)]
pub(crate) struct Track {
    pub(crate) places: Vec<[i32; 2]>,
    /// Frames, and the number of the activity that each begins.
    pub(crate) activities: Vec<(usize, usize)>,
    pub(crate) changes: Vec<Change>,
    /// What the changes add up to.
    shown: BeliefState,
    /// What it will believe at a frame to come, unless it changes its mind again.
    upcoming: Option<(usize, BeliefState)>,
}

#[derive(Default, PartialEq)]
struct BeliefState {
    /// In order.
    requests: Vec<RequestId>,
    target: Option<RequestId>,
}

impl Track {
    /// Takes the frames of a span, which are those before `until` that it lacks.
    pub(crate) fn follow(
        &mut self,
        span: &ActivitySpan<'_>,
        until: Seconds,
        frame: Seconds,
        streets: &Streets,
    ) {
        let (first, activity) = (self.places.len(), span.activity as usize);
        let times = (first as i64..).map(|index| frame * index).take_while(|&time| time < until);
        self.places.extend(times.map(|time| super::whole_metres(span.leg.position(time, streets))));
        if self.places.len() > first && self.activities.last().is_none_or(|last| last.1 != activity)
        {
            self.activities.push((first, activity));
        }
    }

    /// Notes its beliefs for a frame, and returns how many numbers that adds to the changes.
    pub(crate) fn believe(
        &mut self,
        frame: usize,
        mut requests: Vec<RequestId>,
        target: Option<RequestId>,
    ) -> usize {
        let known = self.changes.len();
        if self.upcoming.as_ref().is_some_and(|upcoming| upcoming.0 < frame) {
            self.finish();
        }
        requests.sort_unstable();
        self.upcoming = Some((frame, BeliefState { requests, target }));
        numbers_in(&self.changes[known..])
    }

    /// Turns what is upcoming into a change.
    pub(crate) fn finish(&mut self) {
        let Some((frame, mind)) = self.upcoming.take().filter(|upcoming| upcoming.1 != self.shown)
        else {
            return;
        };
        let only_in = |one: &BeliefState, other: &BeliefState| {
            one.requests
                .iter()
                .copied()
                .filter(|id| other.requests.binary_search(id).is_err())
                .collect()
        };
        let target = mind.target.map_or(-1, |id| id.index() as i64);
        self.changes.push((
            frame,
            target,
            only_in(&mind, &self.shown),
            only_in(&self.shown, &mind),
        ));
        self.shown = mind;
    }

    /// Drops its changes, and returns how many numbers they held.
    pub(crate) fn forget_beliefs(&mut self) -> usize {
        numbers_in(&std::mem::take(&mut self.changes))
    }
}

/// The frame, the target and the brackets take about as much room as three ids.
fn numbers_in(changes: &[Change]) -> usize {
    changes.iter().map(|(_, _, learnt, forgotten)| 3 + learnt.len() + forgotten.len()).sum()
}
