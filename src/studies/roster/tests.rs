//! The checker against hand calculations, and the search against the checker and against trying all.

use proptest::prelude::*;

use super::check::{Scores, assess};
use super::diagnose::causes;
use super::problem::{Day, Distances, Label, Mission, PlaceId, Roster, Skills, Worker, WorkerId};
use super::rules::hours;
use super::search::{Gaps, search};
use super::*;
use crate::engine::Random;

fn worker(row: usize, quota_h: f64) -> Worker {
    let (id, skills, specialty) = (row.to_string(), Skills::new("LSF"), Label::new("music"));
    Worker {
        name: id.clone(),
        id,
        skills,
        specialty,
        quota: hours(quota_h),
        days_off: Vec::new(),
        row,
    }
}

/// Missions on Monday, each at its own place, with every trip 25 km and so half an hour.
pub(super) fn monday(quotas_h: &[f64], times_h: &[(f64, f64)]) -> Problem {
    let mission = |(row, &(start, end)): (usize, &(f64, f64))| Mission {
        id: row.to_string(),
        name: String::new(),
        address: String::new(),
        day: Day::new(0),
        start: hours(start),
        end: hours(end),
        skill: Skills::new("LSF"),
        pinned: None,
        specialty: Label::new("music"),
        place: PlaceId::new(row + 1),
        row,
    };
    let workers = quotas_h.iter().enumerate().map(|(row, &quota)| worker(row, quota)).collect();
    let distances = Distances::from_fn(times_h.len() + 1, |_, _| 25_000.0);
    Problem::new(
        workers,
        times_h.iter().enumerate().map(mission).collect(),
        distances,
        Rules::default(),
    )
}

/// Seven missions on two days for three workers, with every rule close to binding, and distances that
/// are neither symmetric nor shortest.
fn small_week(seed: u64) -> Problem {
    let random = &mut Random::new(seed, "test week", 0);
    let Problem { mut workers, mut missions, .. } = monday(&[35.0, 24.0, 24.0], &[(0.0, 0.0); 7]);
    for mission in &mut missions {
        let start = [7.0, 8.0, 9.5, 10.5, 13.0, 14.0, 15.5, 17.0][random.below(8)];
        (mission.start, mission.end) =
            (hours(start), hours(start + 1.0 + 0.5 * random.below(4) as f64));
        mission.day = Day::new(random.below(2));
        mission.skill = Skills::new(if random.chance(0.2) { "LPC" } else { "LSF" });
        mission.specialty = Label::new(["music", "cooking"][random.below(2)]);
    }
    workers[0].specialty = Label::new("cooking");
    workers[..2].iter_mut().for_each(|worker| worker.skills = Skills::new("LSF + LPC"));
    let metres: Vec<f64> = (0..64).map(|_| 2500.0 * random.below(9) as f64).collect();
    let distances = Distances::from_fn(8, |from, to| metres[8 * from.index() + to.index()]);
    let rules = Rules {
        full_time_day_h: 4.0,
        part_time_day_h: 3.0,
        weekly_overtime_h: 1.5,
        span_h: 10.0,
        ..Rules::default()
    };
    Problem::new(workers, missions, distances, rules)
}

/// The same people around the clock on three days, with night visits, a rest, pins and a day off.
pub(super) fn night_week(seed: u64) -> Problem {
    let random = &mut Random::new(seed, "test nights", 0);
    let Problem { mut workers, mut missions, distances, .. } = small_week(seed);
    for mission in &mut missions {
        let start = [0.0, 1.5, 3.0, 6.0, 11.0, 13.5, 19.0, 21.0, 22.5, 23.5][random.below(10)];
        let length = [0.5, 1.0, 1.5, 2.0, 4.0][random.below(5)];
        (mission.start, mission.end) = (hours(start), hours(start + length));
        mission.day = Day::new(1 + random.below(3));
        mission.pinned = random.chance(0.1).then(|| random.below(2).to_string());
    }
    workers[2].days_off.push(Day::new(2 + random.below(4)));
    let (lunch_from_h, lunch_until_h) =
        [(12.0, 14.0), (1.0, 6.0)][usize::from(random.chance(0.25))];
    let rest_h = [0.0, 2.0, 11.0, 11.0][random.below(4)];
    let rules =
        Rules { rest_h, lunch_from_h, lunch_until_h, part_time_day_h: 4.0, ..Rules::default() };
    Problem::new(workers, missions, distances, rules)
}

fn any_week(seed: u64, has_nights: bool) -> Problem {
    if has_nights { night_week(seed) } else { small_week(seed) }
}

fn all_valid_rosters(problem: &Problem, wasted: Wasted) -> Vec<(Roster, Scores)> {
    let (workers, missions) = (problem.workers.len(), problem.missions.len() as u32);
    let valid = |number: usize| {
        let digit = |place| Some(WorkerId::new(number / workers.pow(place) % workers));
        let roster: Roster = (0..missions).map(digit).collect();
        let assessment = assess(problem, &roster, wasted);
        assessment.breaches.is_empty().then_some((roster, assessment.scores))
    };
    (0..workers.pow(missions)).filter_map(valid).collect()
}

fn value(scores: &Scores, objective: Objective) -> f64 {
    match objective {
        Objective::Fairness => scores.f_employees,
        Objective::Specialty => scores.f_students,
        Objective::Cost => scores.f_sessad,
        Objective::Km | Objective::Changes => scores.km,
    }
}

fn brief() -> Search {
    Search { restarts: 4, effort: 0.1, ..Search::default() }
}

fn resources(threads: usize) -> Resources<'static> {
    Resources { threads, ..Resources::on_all_cores(1, &|_| {}) }
}

fn broken_rules(quota_h: f64, times_h: &[(f64, f64)]) -> Vec<&'static str> {
    let roster = vec![Some(WorkerId::new(0)); times_h.len()];
    let assessment = assess(&monday(&[quota_h], times_h), &roster, Wasted::Idle);
    assessment.breaches.iter().map(|breach| breach.rule).collect()
}

#[test]
fn each_rule_holds_up_to_its_limit_and_breaks_just_past_it() {
    type Times = fn(f64) -> Vec<(f64, f64)>;
    let cases: [(_, _, Times); _] = [
        ("overlap_or_travel", 35.0, |past| vec![(8.0, 9.0 + past), (9.5, 10.0)]),
        ("lunch", 35.0, |past| vec![(9.0, 12.0 + past), (13.5, 15.0)]),
        ("lunch", 35.0, |past| vec![(9.0, 12.5 + past)]),
        ("lunch", 35.0, |past| vec![(13.5 - past, 15.0)]),
        ("daily_hours", 35.0, |past| vec![(8.0, 12.0), (14.0, 18.5 + past)]),
        ("daily_hours", 24.0, |past| vec![(8.0, 12.0), (14.0, 16.5 + past)]),
        ("span", 35.0, |past| vec![(8.0, 9.0), (18.0, 19.0 + past)]),
    ];
    for (rule, quota_h, times_h) in cases {
        assert_eq!(broken_rules(quota_h, &times_h(0.0)), [""; 0], "{rule}");
        assert_eq!(broken_rules(quota_h, &times_h(0.01)), [rule]);
    }
}

#[test]
fn the_rules_hold_across_midnight() {
    // Hours from Monday's midnight; each trip takes half an hour.
    let broken = |rest_h: f64, times_h: &[(f64, f64)]| {
        let mut problem = monday(&[35.0], times_h);
        problem.rules.rest_h = rest_h;
        for mission in &mut problem.missions {
            mission.day = Day::new((mission.start.as_f64() / 86_400.0) as usize);
            let dawn = problem::midnight(mission.day);
            (mission.start, mission.end) = (mission.start - dawn, mission.end - dawn);
        }
        let found = assess(&problem, &vec![Some(WorkerId::new(0)); times_h.len()], Wasted::Idle);
        (Vec::from_iter(found.breaches.iter().map(|it| it.rule)), found.scores.km)
    };
    // With time to go by the centre there are four trips, and without it three.
    assert_eq!(broken(0.0, &[(22.0, 23.5), (24.5, 26.0)]), (vec![], 100.0));
    assert_eq!(broken(0.0, &[(22.0, 23.5), (24.0, 26.0)]), (vec![], 75.0));
    assert_eq!(broken(0.0, &[(22.0, 23.6), (24.0, 26.0)]).0, ["overlap_or_travel"]);
    assert_eq!(broken(0.0, &[(22.0, 30.0), (29.0, 29.5)]).0, ["overlap_or_travel"]);
    assert_eq!(broken(0.0, &[(15.0, 16.0), (23.0, 23.5), (24.0, 26.1)]).0, ["span"]);
    assert_eq!(broken(0.0, &[(29.0, 30.0), (46.0, 47.0)]).0, ["span"]);
    assert_eq!(broken(0.0, &[(23.5, 36.6)]).0, ["lunch", "span", "daily_hours"]);
    // Back at 20:30, and off again at 07:30.
    assert_eq!(broken(11.0, &[(19.0, 20.0), (32.0, 33.0)]), (vec![], 100.0));
    assert_eq!(broken(11.0, &[(19.0, 20.01), (32.0, 33.0)]).0, ["rest"]);
    // Two nights' rounds, of which Tuesday has the end of one and the start of the other.
    let rounds = [(22.0, 23.0), (25.0, 26.0), (46.0, 47.0), (49.0, 50.0)];
    assert_eq!(broken(11.0, &rounds), (vec![], 150.0));
}

#[test]
fn the_search_and_the_checker_agree_on_every_roster_of_a_week_with_nights() {
    let (mut valid, mut rounds) = (0, 0);
    for seed in 0..60 {
        let problem = night_week(seed);
        let model = search::Model::new(&problem, Wasted::Idle, None);
        for (worker, subset) in
            problem.worker_ids().flat_map(|it| (0..128).map(move |set| (it, set)))
        {
            let own: Vec<_> =
                problem.mission_ids().filter(|id| subset >> id.index() & 1 == 1).collect();
            let (week, mut breaches) = check::check_week(&problem, worker, &own, Wasted::Idle);
            breaches.retain(|breach| breach.rule != "weekly_overtime");
            let (load, excess) = model.week_strain(worker, &own);
            assert_eq!(excess == hours(0.0), breaches.is_empty(), "{seed} {own:?} {breaches:?}");
            if breaches.is_empty() {
                let figures = [week.work_h, week.wasted_h, week.overtime_h].map(hours);
                assert_eq!(
                    ([load.work, load.idle, load.overtime], load.distance.km()),
                    (figures, week.km)
                );
                valid += 1;
                let is_overnight = |it: &check::Block| {
                    it.start_h >= 24.0 && matches!(it.activity, check::Activity::Mission(_))
                };
                rounds += usize::from(week.blocks.iter().any(is_overnight));
            }
        }
    }
    assert!(valid > 1000 && rounds > 100, "{valid} valid weeks, {rounds} with a night's round");
}

#[test]
fn the_scores_follow_the_formulas() {
    // One worker does both missions: 75 km, 8.5 h of work, 0.5 h of it overtime, and 1.5 h idle.
    let problem = monday(&[35.0, 15.0], &[(8.0, 12.0), (14.0, 17.0)]);
    let scores = |wasted| assess(&problem, &vec![Some(WorkerId::new(0)); 2], wasted).scores;
    let (zeta, kappa) = (100.0 / 25.0, 100.0 / 50.0);
    let expected = [
        (scores(Wasted::Idle).f_employees, (zeta * 0.75 + 10.0 * 0.25 + kappa * 37.5) / 3.0),
        (scores(Wasted::Quota).f_employees, (zeta * 5.75 + 10.0 * 0.25 + kappa * 37.5) / 3.0),
        (scores(Wasted::Idle).f_sessad, (100.0 / 45.0 * 2.0 + kappa * (37.5 + 75.0)) / 3.0),
    ];
    assert!(expected.iter().all(|(score, by_hand)| (score - by_hand).abs() < 1e-9), "{expected:?}");
}

#[test]
fn a_week_without_a_roster_is_explained_by_its_cause() {
    let cause =
        |quotas_h: &[f64], times_h: &[(f64, f64)]| causes(&monday(quotas_h, times_h)).join("\n");
    assert_eq!(
        cause(&[35.0; 2], &[(8.0, 11.0), (9.0, 11.0), (10.0, 11.0)]),
        "3 LSF missions overlap on Monday at 10:00, and 2 workers have LSF"
    );
    assert!(
        cause(&[35.0], &[(8.0, 9.0), (9.25, 10.0)]).contains("need 2 workers, and 1 worker has")
    );
    assert!(cause(&[35.0], &[(11.0, 14.0)]).contains("no time for a lunch break"));
    assert!(cause(&[24.0], &[(4.0, 11.5)]).contains("takes 8.5 h with its travel"));
    // By itself the first mission has no lunch break, but before the second it has.
    assert_eq!(cause(&[35.0], &[(12.0, 13.0), (14.5, 15.0)]), "");
    assert!(cause(&[24.0], &[(7.0, 12.0), (14.0, 18.0)]).contains("9.0 h on Monday"));
}

#[test]
fn the_roster_does_not_depend_on_the_number_of_threads() {
    let problem = Blueprint { missions: 40, workers: 5, ..Blueprint::default() }
        .week(Rules::default(), 3)
        .unwrap();
    let settings = Search { effort: 0.01, ..Search::default() };
    let [one, five] =
        [1, 5].map(|threads| solve(&problem, &settings, None, resources(threads)).unwrap().roster);
    assert_eq!(one, five);
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn the_search_finds_the_best_of_all_rosters_on_the_whole_cascade(
        seed: u64,
        order in Just(Objective::ALL[..4].to_vec()).prop_shuffle(),
        wasted in prop::sample::select(&[Wasted::Idle, Wasted::Quota][..]),
        tolerance in prop::sample::select(&[0.0, 0.0, 0.31][..]),
        has_nights: bool,
    ) {
        let problem = any_week(seed, has_nights);
        let mut best = all_valid_rosters(&problem, wasted);
        let settings = Search { order: order.clone(), wasted, tolerance, ..brief() };
        let Ok(solution) = solve(&problem, &settings, None, resources(1)) else {
            prop_assert!(best.is_empty());
            return Ok(());
        };
        prop_assert_eq!(causes(&problem), [""; 0]);
        for (stage, &objective) in order.iter().enumerate() {
            let least = best.iter().map(|it| value(&it.1, objective)).fold(f64::INFINITY, f64::min);
            let bound = least * if stage + 1 < order.len() { 1.0 + tolerance } else { 1.0 };
            best.retain(|it| value(&it.1, objective) <= bound + 1e-9);
        }
        prop_assert!(best.iter().any(|it| it.0 == solution.roster));
    }

    #[test]
    fn a_repair_changes_as_few_missions_as_any_valid_roster(seed: u64, absent in 0..3_usize, has_nights: bool) {
        let mut problem = any_week(seed, has_nights);
        let old = search(&problem, &brief(), None, Gaps::EndTheSearch, resources(1)).roster;
        problem.workers[absent].days_off.push(Day::new(has_nights.into()));
        let changes = |new: &Roster| old.iter().zip(new).filter(|(old, new)| old != new).count();
        let fewest = all_valid_rosters(&problem, Wasted::Idle).iter().map(|it| changes(&it.0)).min();
        let repaired = solve(&problem, &brief(), Some(&old), resources(1));
        prop_assert_eq!(repaired.ok().map(|solution| changes(&solution.roster)), fewest);
    }

    #[test]
    fn either_method_breaks_no_rule_even_where_it_leaves_missions_uncovered(
        seed: u64,
        method in prop::sample::select(&[Method::Exchange, Method::Report][..]),
        has_nights: bool,
    ) {
        let (problem, settings) = (any_week(seed, has_nights), Search { method, restarts: 1, ..brief() });
        let found = search(&problem, &settings, None, Gaps::AreAccepted, resources(1));
        let breaches = assess(&problem, &found.roster, Wasted::Idle).breaches;
        prop_assert!(breaches.iter().all(|breach| breach.rule == "uncovered"), "{breaches:?}");
    }

    #[test]
    fn no_cause_is_found_against_a_generated_week_and_its_roster_is_found(
        seed: u64,
        workers in 1..8_usize,
        missions_each in 1..20_usize,
    ) {
        let blueprint = Blueprint { missions: workers * missions_each, workers, ..Blueprint::default() };
        let problem = blueprint.week(Rules::default(), seed).unwrap();
        prop_assert_eq!(causes(&problem), [""; 0]);
        let settings = Search { effort: 0.0, ..Search::default() };
        prop_assert!(solve(&problem, &settings, None, resources(1)).is_ok());
    }
}
