//! The protocol under loss, duplication and reordering.

use super::Scenario;
use super::referee::Referee;
use crate::engine::{Random, Runtime};
use crate::studies::Run;
use crate::studies::coalition::group::Subgroups;
use crate::studies::coalition::tests::awkward_problem;
use crate::studies::coalition::{Method, Objective, Problem, solve};
use crate::units::Seconds;

fn negotiate(scenario: &Scenario, problem: &Problem, seed: u64) -> Referee {
    scenario.engine(problem.clone().into(), Run::plain(seed)).unwrap().finish().unwrap().0
}

/// Up to half of all messages lost, up to half doubled, and delays of up to 20 times the latency.
fn stormy(seed: u64, runtime: Runtime) -> Scenario {
    let mut random = Random::new(seed, "storm", 0);
    let mut scenario = Scenario { runtime, ..Scenario::default() };
    scenario.radio.loss = [0.0, 0.2, 0.5, 0.5][random.below(4)];
    scenario.radio.duplication = [0.0, 0.2, 0.5][random.below(3)];
    scenario.radio.jitter_s = Seconds::from_millis([0, 100, 2000][random.below(3)]);
    scenario.negotiation.subgroups = [Subgroups::OneOut, Subgroups::All][random.below(2)];
    scenario.negotiation.objective =
        [Objective::Utilitarian, Objective::Egalitarian][random.below(2)];
    scenario.negotiation.retry_s = random.chance(0.3).then_some(Seconds::from_millis(150));
    scenario
}

fn agents_agree_in_any_weather(runtime: Runtime, cases: u64) {
    let mut withdrawals = 0;
    for seed in 0..cases {
        let problem = awkward_problem(1 + seed as usize % 14, 1 + seed as usize % 3, seed);
        let referee = negotiate(&stormy(seed, runtime), &problem, seed);
        let (agreed_at, matching) = referee.agreement.as_ref().expect("the agents finish");
        assert_eq!((referee.overfills, referee.disagreements()), (0, 0), "seed {seed}");
        assert!(referee.history.iter().all(|(time, _)| time <= agreed_at), "seed {seed}");
        let mut groups = matching.groups(&problem).into_iter().zip(&problem.activities);
        assert!(groups.all(|(group, activity)| group.len() <= activity.capacity), "seed {seed}");
        withdrawals += referee.withdrawals;
    }
    assert!(withdrawals > cases / 2, "too few members were displaced to prove anything");
}

#[test]
fn agents_on_lockstep_finish_within_capacity_and_of_one_mind() {
    agents_agree_in_any_weather(Runtime::Lockstep, 2000);
}

#[test]
fn agents_on_live_finish_within_capacity_and_of_one_mind() {
    agents_agree_in_any_weather(Runtime::Live, 80);
}

#[test]
fn with_one_activity_and_a_clear_link_the_agents_do_as_the_central_algorithm() {
    for seed in 0..50 {
        let problem = awkward_problem(12, 1, seed);
        let referee = negotiate(&Scenario::default(), &problem, seed);
        assert_eq!(referee.beliefs, solve(&problem, &Method::Approximate.into()).unwrap().matching);
    }
}

#[test]
fn without_receipts_a_little_loss_stalls_the_negotiation() {
    let problem = Problem::random(100, 10, 1).unwrap();
    let mut scenario = Scenario::default();
    scenario.negotiation.receipts = false;
    assert!(negotiate(&scenario, &problem, 1).agreement.is_some());
    scenario.radio.loss = 0.1;
    let referee = negotiate(&scenario, &problem, 1);
    assert!(referee.agreement.is_none() && referee.disagreements() > 0);
}
