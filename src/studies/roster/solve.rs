//! From a week to a roster that the checker has passed, or to the reason why there is none.

use super::check::{Assessment, assess};
use super::diagnose::explain;
use super::objective::Wasted;
use super::problem::{Problem, Roster, uncovered};
use super::search::{Gaps, Resources, Sample, Search, search, trade_off};
use crate::{Error, Result};

const SHORT_REST_H: f64 = 8.0;

/// A roster, with what the checker says of it.
pub(crate) struct Solution {
    pub(super) roster: Roster,
    pub(super) assessment: Assessment,
    /// The walk that found it, if one did.
    pub(super) trace: Vec<Sample>,
    pub(crate) timed_out: bool,
}

impl Solution {
    /// Checks and scores any roster.
    pub(crate) fn checked(problem: &Problem, roster: Roster, wasted: Wasted) -> Self {
        let assessment = assess(problem, &roster, wasted);
        Self { roster, assessment, trace: Vec::new(), timed_out: false }
    }

    /// A sentence on each rule that is broken.
    pub(crate) fn breaches(&self) -> Vec<&str> {
        self.assessment.breaches.iter().map(|breach| breach.message.as_str()).collect()
    }

    /// A warning if somebody hardly rests between two days, which no rule forbids unless it is set.
    pub(crate) fn doubt(&self, problem: &Problem) -> Option<String> {
        let weeks = self.assessment.timetables.iter().zip(&problem.workers);
        let rests = weeks.filter_map(|(week, worker)| Some((week.shortest_rest_h?, &worker.id)));
        let ((rest_h, day), id) = rests.min_by(|one, other| one.0.0.total_cmp(&other.0.0))?;
        (problem.rules.rest_h == 0.0 && rest_h < SHORT_REST_H).then(|| {
        let day = day.name();
        format!("Worker {id} rests only {rest_h:.1} h after {day}'s work. The rule `rest_h` sets a least rest.")
    })
    }

    /// Valid rosters that strike other balances between fairness, specialty and distance.
    pub(crate) fn alternatives(
        &self,
        problem: &Problem,
        settings: &Search,
        resources: Resources,
    ) -> Vec<Self> {
        let rosters = trade_off(problem, settings, &self.roster, resources).into_iter();
        let checked = rosters.map(|roster| Self::checked(problem, roster, settings.wasted));
        let mut valid: Vec<Self> = checked.filter(|it| it.breaches().is_empty()).collect();
        let fairness = |solution: &Self| solution.assessment.scores.f_employees;
        valid.sort_by(|one, other| fairness(one).total_cmp(&fairness(other)));
        valid
    }
}

/// The best valid roster that is found; with `previous`, the one that changes it least.
pub(crate) fn solve(
    problem: &Problem,
    settings: &Search,
    previous: Option<&Roster>,
    resources: Resources,
) -> Result<Solution> {
    let found = search(problem, settings, previous, Gaps::EndTheSearch, resources);
    if uncovered(&found.roster).next().is_some() {
        return Err(Error::NoAnswer(explain(problem, &found.roster, found.timed_out)));
    }
    let checked = Solution::checked(problem, found.roster, settings.wasted);
    if let Some(breach) = checked.breaches().first() {
        return Err(Error::Failed(format!("the checker refuses the search's roster: {breach}")));
    }
    Ok(Solution { trace: found.trace, timed_out: found.timed_out, ..checked })
}
