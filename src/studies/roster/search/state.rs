//! A roster that breaks no rule, though it may leave missions uncovered, and drafts of changes to it.
//!
//! A draft copies only the tours that it touches, into buffers that are reused, so that trying a
//! change allocates nothing and costs the same in a week of any size.

use super::load::Load;
use super::model::Model;
use super::score::Totals;
use crate::studies::roster::objective::{Objective, Values};
use crate::studies::roster::problem::{Day, MissionId, Roster, WorkerId};
use crate::units::{Metres, Seconds};

/// One worker's missions on one day, in order.
#[derive(Debug, Clone, Default)]
struct Tour {
    missions: Vec<MissionId>,
    load: Load,
}

pub(super) struct State<'a> {
    pub(super) model: &'a Model<'a>,
    roster: Roster,
    tours: Vec<[Tour; Day::COUNT]>,
    weeks: Vec<Load>,
    totals: Totals,
}

impl<'a> State<'a> {
    /// Nobody has a mission.
    pub(super) fn empty(model: &'a Model<'a>) -> Self {
        let workers = model.problem.workers.len();
        Self {
            model,
            roster: vec![None; model.problem.missions.len()],
            tours: vec![Default::default(); workers],
            weeks: vec![Load::default(); workers],
            totals: Totals::at_rest(&model.weights),
        }
    }

    /// The tours of `roster` that break no rule, and of the others the missions that fit.
    pub(super) fn keeping(model: &'a Model<'a>, roster: &Roster) -> Self {
        let (mut state, mut draft) = (Self::empty(model), Draft::default());
        let assigned =
            |mission: MissionId| Some((roster[mission]?, model.day_of(mission), mission));
        let mut assignments: Vec<_> = model.problem.mission_ids().filter_map(assigned).collect();
        assignments.sort_unstable();
        let mut add = |assignments: &[(WorkerId, Day, MissionId)]| {
            draft.clear();
            assignments.iter().for_each(|&(worker, _, it)| draft.insert(&state, worker, it));
            state.apply(&mut draft)
        };
        // A night's round may be valid only as a whole.
        for week in assignments.chunk_by(|one, next| one.0 == next.0) {
            if add(week) {
                continue;
            }
            for tour in week.chunk_by(|one, next| one.1 == next.1) {
                if !add(tour) {
                    tour.chunks(1).for_each(|single| _ = add(single));
                }
            }
        }
        state
    }

    pub(super) fn roster(&self) -> &Roster {
        &self.roster
    }

    pub(super) fn tour(&self, worker: WorkerId, day: Day) -> &[MissionId] {
        &self.tours[worker][day.index()].missions
    }

    pub(super) fn totals(&self) -> &Totals {
        &self.totals
    }

    pub(super) fn value(&self, objective: Objective) -> f64 {
        self.totals.value(&self.model.weights, objective)
    }

    pub(super) fn values(&self) -> Values {
        Values::from_fn(|objective| self.value(objective))
    }

    /// The totals that a draft would lead to, unless it breaks a rule.
    pub(super) fn appraise(&self, draft: &mut Draft) -> Option<Totals> {
        draft.weeks.clear();
        if self.model.has_nights {
            self.load_weeks(draft)?
        } else {
            self.load_days(draft)?
        }
        let (mut totals, mut longest, mut dethroned) = (self.totals, Metres::ZERO, false);
        for (worker, week) in &draft.weeks {
            if week.overtime > self.model.weekly_overtime {
                return None;
            }
            totals.replace(&self.model.weights, *worker, &self.weeks[*worker], week);
            longest = longest.max(week.distance);
            dethroned |= self.weeks[*worker].distance == self.totals.longest;
        }
        let others = if dethroned { self.longest_beside(draft) } else { self.totals.longest };
        totals.longest = longest.max(others);
        Some(totals)
    }

    /// Works out the weeks of a draft from the days that it changes, unless one breaks a rule.
    #[inline]
    fn load_days(&self, draft: &mut Draft) -> Option<()> {
        for Edit { worker, day, tour } in &mut draft.edits[..draft.length] {
            tour.load = self.model.load(*worker, &tour.missions)?;
            let change = tour.load - self.tours[*worker][day.index()].load;
            match draft.weeks.iter_mut().find(|(edited, _)| edited == worker) {
                Some((_, week)) => *week = *week + change,
                None => draft.weeks.push((*worker, self.weeks[*worker] + change)),
            }
        }
        Some(())
    }

    /// The same from all days, where one can run into the next. Tours then keep no load of their own.
    fn load_weeks(&self, draft: &mut Draft) -> Option<()> {
        let Draft { edits, length, weeks, missions } = draft;
        let edits = &edits[..*length];
        for worker in edits.iter().map(|edit| edit.worker) {
            if weeks.iter().any(|week| week.0 == worker) {
                continue;
            }
            let mut tours = self.tours[worker].each_ref();
            let own = edits.iter().filter(|edit| edit.worker == worker);
            own.for_each(|edit| tours[edit.day.index()] = &edit.tour);
            missions.clear();
            tours.iter().for_each(|tour| missions.extend_from_slice(&tour.missions));
            let (load, excess) = self.model.week_strain(worker, missions);
            weeks.push((worker, (excess == Seconds::ZERO).then_some(load)?));
        }
        Some(())
    }

    fn longest_beside(&self, draft: &Draft) -> Metres {
        let untouched = |worker: &WorkerId| draft.weeks.iter().all(|week| week.0 != *worker);
        let others = self.model.problem.worker_ids().filter(untouched);
        others.map(|worker| self.weeks[worker].distance).max().unwrap_or_default()
    }

    /// Carries out a draft that was just appraised at `totals`, and empties it.
    pub(super) fn commit(&mut self, draft: &mut Draft, totals: Totals) {
        let edits = &mut draft.edits[..draft.length];
        for Edit { worker, day, tour } in edits.iter_mut() {
            std::mem::swap(tour, &mut self.tours[*worker][day.index()]);
            tour.missions.iter().for_each(|&mission| self.roster[mission] = None);
        }
        for Edit { worker, day, .. } in edits {
            let missions = &self.tours[*worker][day.index()].missions;
            missions.iter().for_each(|&mission| self.roster[mission] = Some(*worker));
        }
        draft.weeks.iter().for_each(|&(worker, week)| self.weeks[worker] = week);
        self.totals = totals;
        draft.clear();
    }

    /// Carries out a draft if it breaks no rule, and says whether it did.
    pub(super) fn apply(&mut self, draft: &mut Draft) -> bool {
        self.appraise(draft).map(|totals| self.commit(draft, totals)).is_some()
    }
}

#[derive(Default)]
struct Edit {
    worker: WorkerId,
    day: Day,
    tour: Tour,
}

/// New versions of a few tours.
#[derive(Default)]
pub(super) struct Draft {
    /// Those past `length` are kept for their buffers.
    edits: Vec<Edit>,
    length: usize,
    /// The weeks of the workers concerned, as last appraised.
    weeks: Vec<(WorkerId, Load)>,
    /// A buffer for one worker's whole week.
    missions: Vec<MissionId>,
}

impl Draft {
    pub(super) fn clear(&mut self) {
        self.length = 0;
    }

    /// A tour, to be edited.
    pub(super) fn tour(
        &mut self,
        state: &State,
        worker: WorkerId,
        day: Day,
    ) -> &mut Vec<MissionId> {
        let slot = self.slot(state, worker, day);
        &mut self.edits[slot].tour.missions
    }

    /// The tours of two different workers on one day, to be edited.
    pub(super) fn tours(
        &mut self,
        state: &State,
        workers: [WorkerId; 2],
        day: Day,
    ) -> [&mut Vec<MissionId>; 2] {
        let slots = workers.map(|worker| self.slot(state, worker, day));
        let edits = self.edits.get_disjoint_mut(slots).expect("the workers differ");
        edits.map(|edit| &mut edit.tour.missions)
    }

    /// Adds a mission to a worker's day, at its place in time.
    pub(super) fn insert(&mut self, state: &State, worker: WorkerId, mission: MissionId) {
        let tour = self.tour(state, worker, state.model.day_of(mission));
        tour.insert(tour.partition_point(|&other| other < mission), mission);
    }

    fn slot(&mut self, state: &State, worker: WorkerId, day: Day) -> usize {
        let is_wanted = |edit: &Edit| edit.worker == worker && edit.day == day;
        if let Some(slot) = self.edits[..self.length].iter().position(is_wanted) {
            return slot;
        }
        if self.length == self.edits.len() {
            self.edits.push(Edit::default());
        }
        let edit = &mut self.edits[self.length];
        (edit.worker, edit.day) = (worker, day);
        edit.tour.missions.clear();
        edit.tour.missions.extend_from_slice(state.tour(worker, day));
        self.length += 1;
        self.length - 1
    }
}
