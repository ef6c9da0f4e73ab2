//! The paper's algorithm 1: individuals apply to the activities that they like, from the best
//! down, and each activity keeps its best subgroup.

use crate::studies::coalition::group::{Applicant, Group, Rule, wishes};
use crate::studies::coalition::ties::Ties;
use crate::studies::coalition::{Matching, Problem};

/// Those without an activity apply in rounds, in the order of their ranks.
pub(crate) fn select(problem: &Problem, rule: Rule, ties: &Ties) -> Matching {
    let everybody = 0..problem.individuals.len();
    let mut wishes: Vec<_> = everybody.map(|one| wishes(problem, ties, one)).collect();
    let mut groups: Vec<_> =
        problem.activities.iter().map(|activity| Group::new(activity.capacity, rule)).collect();
    let mut matching = Matching::all_at_home(problem);
    let mut free = ties.order();
    while !free.is_empty() {
        for individual in std::mem::take(&mut free) {
            let Some(activity) = wishes[individual].pop() else { continue };
            matching.0[individual] = Some(activity);
            let applicant = Applicant::new(problem, ties, individual, activity);
            for left_out in groups[activity].consider(applicant) {
                matching.0[left_out] = None;
                free.push(left_out);
            }
        }
        free.sort_unstable_by_key(|&individual| ties.individuals[individual]);
    }
    matching
}
