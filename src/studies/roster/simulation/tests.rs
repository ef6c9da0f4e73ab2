//! Mornings that can be followed by hand, and what must hold in any week.

use std::sync::LazyLock;

use proptest::prelude::*;

use super::log::{MissionStatus, Refusal, RunLog};
use super::*;
use crate::engine::Runtime;
use crate::studies::roster::problem::{Day, WorkerId};
use crate::studies::roster::tests::{monday, night_week};
use crate::units::Seconds;

const ALLOCATORS: [Allocator; 3] = [Allocator::None, Allocator::Coordinator, Allocator::Peers];

/// Shared, so that the week is planned once.
static STUDY: LazyLock<RosterStudy> = LazyLock::new(RosterStudy::default);

fn scenario(kind: Allocator) -> Scenario {
    let mut scenario = Scenario::default();
    (scenario.allocator.kind, scenario.plan.effort, scenario.generate.spare_workers) =
        (kind, 0.002, 1);
    scenario
}

fn play(
    problem: Arc<Problem>,
    plan: &Roster,
    scenario: &Scenario,
    mishaps: Mishaps,
    seed: u64,
) -> RunLog {
    let engine = engine(problem, plan.clone(), scenario, mishaps, Run::plain(seed)).unwrap();
    engine.finish().unwrap().0.into_ledger()
}

/// Plays a Monday on which every trip takes half an hour.
fn morning(
    scenario: &Scenario,
    workers: usize,
    plan: &[(usize, f64, f64)],
    spoil: impl Fn(&mut Mishaps),
) -> RunLog {
    let times: Vec<_> = plan.iter().map(|&(_, start, end)| (start, end)).collect();
    let roster = plan.iter().map(|mission| Some(WorkerId::new(mission.0))).collect();
    let (overruns, notices) = (vec![Seconds::ZERO; plan.len()], vec![None; plan.len()]);
    let mut mishaps = Mishaps { overruns, notices, illnesses: Vec::new() };
    spoil(&mut mishaps);
    let problem = Arc::new(monday(&vec![35.0; workers], &times));
    play(problem, &roster, scenario, mishaps, 1)
}

fn first_worker_falls_ill(mishaps: &mut Mishaps) {
    mishaps.illnesses.push((WorkerId::new(0), Day::new(0), Day::new(1)));
}

/// Who did each mission, and how many minutes late.
fn visits(log: &RunLog) -> Vec<Option<(usize, i64)>> {
    let visit = |status: &MissionStatus| match status {
        MissionStatus::Covered(visit) => {
            Some((visit.worker.index(), visit.lateness.millis() / 60_000))
        }
        _ => None,
    };
    log.statuses.iter().map(visit).collect()
}

#[test]
fn an_overrun_makes_the_next_mission_late_or_past_all_patience_hands_it_over() {
    let plan = [(0, 8.0, 9.0), (0, 9.5, 10.5)];
    let second = |kind, overrun_h| {
        visits(&morning(&scenario(kind), 2, &plan, |it| it.overruns[0] = hours(overrun_h)))[1]
    };
    assert_eq!(ALLOCATORS.map(|kind| second(kind, 0.25)), [Some((0, 15)); 3]);
    // The news comes at 09:00, half an hour's drive from the centre, and bidding takes 3 minutes.
    assert_eq!(ALLOCATORS.map(|kind| second(kind, 1.0)), [None, Some((1, 0)), Some((1, 3))]);
}

#[test]
fn only_the_coordinator_moves_a_second_mission_to_make_room() {
    // Mission 1 overlaps the other two, which fit in one day.
    let plan = [(1, 8.0, 9.0), (0, 8.5, 11.0), (2, 10.0, 11.0)];
    let covered =
        |kind| visits(&morning(&scenario(kind), 3, &plan, first_worker_falls_ill))[1].is_some();
    assert_eq!(ALLOCATORS.map(covered), [false, true, false]);
}

#[test]
fn nothing_changes_hands_when_every_message_is_lost() {
    for (kind, loss) in ALLOCATORS[1..].iter().flat_map(|&kind| [(kind, 0.0), (kind, 1.0)]) {
        let mut scenario = scenario(kind);
        scenario.cellular.loss = Some(loss);
        let log = morning(&scenario, 2, &[(0, 9.0, 10.0)], first_worker_falls_ill);
        assert_eq!(visits(&log), [(loss == 0.0).then_some((1, 0))]);
    }
}

#[test]
fn a_cancellation_reaches_whoever_took_the_mission_over_unless_they_have_left() {
    for &kind in &ALLOCATORS[1..] {
        let refusals = [1.0, 0.25].map(|notice_h| {
            let spoil = |mishaps: &mut Mishaps| {
                first_worker_falls_ill(mishaps);
                mishaps.notices[0] = Some(hours(notice_h));
            };
            morning(&scenario(kind), 2, &[(0, 9.0, 10.0)], spoil).refusals
        });
        assert_eq!(refusals, [vec![], vec![Refusal::Cancelled]]);
    }
}

#[test]
fn a_week_without_mishaps_goes_exactly_as_the_checker_scored_it() {
    for runtime in [Runtime::Lockstep, Runtime::Live] {
        let mut scenario = Scenario { runtime, ..scenario(Allocator::Peers) };
        (scenario.mishaps.overrun, scenario.mishaps.cancellation, scenario.mishaps.illness) =
            (0.0, 0.0, 0.0);
        (scenario.rules.full_time_day_h, scenario.rules.daily_overtime_h) = (3.0, 7.0);
        scenario.rules.weekly_overtime_h = 35.0;
        let outcome = STUDY.start(&scenario, Run::plain(1)).unwrap().finish().unwrap();
        let metric = |key| outcome.metric(key).unwrap();
        assert_eq!(["coverage", "late", "messages_sent"].map(metric), [1.0, 0.0, 0.0]);
        assert!((metric("km") - metric("planned_km")).abs() < 1e-6);
        assert!(metric("overtime_h") > 1.0);
        assert!((metric("overtime_h") - metric("planned_overtime_h")).abs() < 1e-4);
    }
}

#[test]
fn a_week_with_nights_goes_exactly_as_the_checker_scored_it() {
    for seed in 0..60 {
        let (problem, scenario) = (Arc::new(night_week(seed)), scenario(Allocator::None));
        let resources = Resources { threads: 1, ..Resources::on_all_cores(1, &|_| {}) };
        let plan = search(&problem, &scenario.plan, None, Gaps::AreAccepted, resources).roster;
        let (overruns, notices) = (vec![Seconds::ZERO; plan.len()], vec![None; plan.len()]);
        let mishaps = Mishaps { overruns, notices, illnesses: Vec::new() };
        let log = play(problem.clone(), &plan, &scenario, mishaps, 1);
        let on_time: Vec<_> = plan.iter().map(|it| it.map(|worker| (worker.index(), 0))).collect();
        assert_eq!(visits(&log), on_time, "seed {seed}");
        let weeks = Solution::checked(&problem, plan, scenario.plan.wasted).assessment.timetables;
        for ((sheet, week), worker) in log.timesheets.iter().zip(weeks).zip(&problem.workers) {
            let normal = problem.rules.normal_day(worker.quota);
            let overtime: Seconds =
                sheet.work.iter().map(|&it| (it - normal).max(Seconds::ZERO)).sum();
            assert_eq!(
                (sheet.distance.km(), overtime),
                (week.km, hours(week.overtime_h)),
                "seed {seed}"
            );
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn over_any_link_nobody_is_in_two_places_or_works_while_ill(
        seed: u64,
        kind in prop::sample::select(&ALLOCATORS[..]),
        runtime in prop::sample::select(&[Runtime::Lockstep, Runtime::Lockstep, Runtime::Live][..]),
        loss in 0.0..0.9,
    ) {
        let mut scenario = Scenario { runtime, ..scenario(kind) };
        (scenario.radio.loss, scenario.radio.duplication) = (loss, 0.2);
        scenario.radio.jitter_s = Seconds::new(100);
        (scenario.mishaps.illness, scenario.mishaps.overrun_s) = (0.15, hours(1.5));
        let source = STUDY.source(&scenario).unwrap();
        let (problem, plan) = (&source.problem, STUDY.plan(&scenario, &source).unwrap());
        let mishaps = Mishaps::draw(problem, &scenario.mishaps, seed);
        let cancelled: Vec<bool> = mishaps.notices.iter().map(Option::is_some).collect();
        let log = play(problem.clone(), &plan.roster, &scenario, mishaps, seed);

        prop_assert!(log.statuses.iter().map(|status| *status == MissionStatus::Cancelled).eq(cancelled));
        let mut visits: Vec<_> = problem.mission_ids().filter_map(|id| Some((log.visit(id)?, id))).collect();
        visits.sort_by_key(|(visit, _)| (visit.worker, visit.start));
        for (visit, id) in &visits {
            let illnesses = &log.timesheets[visit.worker].illnesses;
            prop_assert!(illnesses.iter().all(|&(from, until)| !(from..until).contains(&visit.start)));
            prop_assert!(problem.workers[visit.worker].has_skill_for(&problem.missions[*id]));
            prop_assert!(visit.lateness <= scenario.mishaps.patience_s);
        }
        for [(one, from), (next, to)] in visits.array_windows().filter(|[one, next]| one.0.worker == next.0.worker) {
            let metres = problem.distances.metres(problem.missions[*from].place, problem.missions[*to].place);
            prop_assert!((next.start - one.end).as_f64() >= metres * 3.6 / 50.0 - 1e-6);
        }
    }
}
