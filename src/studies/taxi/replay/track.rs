//! One taxi's part of the replay: its place at each frame, and the frames at which the rest changed.

use crate::network::Streets;
use crate::studies::taxi::events::Spell;
use crate::studies::taxi::request::RequestId;
use crate::units::Seconds;

/// The frame, the target or -1, the requests learnt and those forgotten.
type Change = (usize, i64, Vec<RequestId>, Vec<RequestId>);

#[derive(Default)]
pub(super) struct Track {
    pub(super) places: Vec<[i32; 2]>,
    /// Frames, and the number of the activity that each begins.
    pub(super) activities: Vec<(usize, usize)>,
    pub(super) changes: Vec<Change>,
    /// What the changes add up to.
    shown: Mind,
    /// What it will believe at a frame to come, unless it changes its mind again.
    upcoming: Option<(usize, Mind)>,
}

#[derive(Default, PartialEq)]
struct Mind {
    /// In order.
    requests: Vec<RequestId>,
    target: Option<RequestId>,
}

impl Track {
    /// Takes the frames of a spell, which are those before `until` that it lacks.
    pub(super) fn follow(
        &mut self,
        spell: &Spell<'_>,
        until: Seconds,
        frame: Seconds,
        streets: &Streets,
    ) {
        let (first, activity) = (self.places.len(), spell.activity as usize);
        let times = (first as i64..).map(|index| frame * index).take_while(|&time| time < until);
        self.places
            .extend(times.map(|time| super::whole_metres(spell.leg.position(time, streets))));
        if self.places.len() > first && self.activities.last().is_none_or(|last| last.1 != activity)
        {
            self.activities.push((first, activity));
        }
    }

    /// Notes its beliefs for a frame, and returns how many numbers that adds to the changes.
    pub(super) fn believe(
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
        self.upcoming = Some((frame, Mind { requests, target }));
        numbers_in(&self.changes[known..])
    }

    /// Turns what is upcoming into a change.
    pub(super) fn finish(&mut self) {
        let Some((frame, mind)) = self.upcoming.take().filter(|upcoming| upcoming.1 != self.shown)
        else {
            return;
        };
        let only_in = |one: &Mind, other: &Mind| {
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
    pub(super) fn forget_beliefs(&mut self) -> usize {
        numbers_in(&std::mem::take(&mut self.changes))
    }
}

/// The frame, the target and the brackets take about as much room as three ids.
fn numbers_in(changes: &[Change]) -> usize {
    changes.iter().map(|(_, _, learnt, forgotten)| 3 + learnt.len() + forgotten.len()).sum()
}
