//! Trajectories: the public instances, and the paper's generator.

use std::path::Path;
use std::time::Duration;

use flotille::studies::crowd::{Method, Options, Problem, ProblemFile, Solution, solve};
use flotille::units::Seconds;

use crate::support::{median, process, reference, show, timed};

const PROBLEMS: u32 = 100;

pub fn measure() {
    for (tasks, hours) in [(200, 1), (60, 2)] {
        let problems = random(tasks, hours);
        let (proved, time) =
            timed(|| problems.iter().filter(|one| run(one, Method::Exact.into()).optimal).count());
        show(
            &format!("exact, {tasks} tasks in {hours} h, mean"),
            time / PROBLEMS,
            &format!("{proved} of {PROBLEMS} proved"),
        );
    }
    for (tasks, hours) in [(10, 1), (30, 1), (50, 1), (110, 1), (170, 1), (200, 1), (60, 2)] {
        let problems = random(tasks, hours);
        let total = |method: Method| -> f64 {
            problems.iter().map(|one| run(one, method.into()).schedule.utility.as_f64()).sum()
        };
        let (found, time) = timed(|| total(Method::LocalSearch));
        let remark = format!("{:.2}% of the optimum", 100.0 * found / total(Method::Exact));
        show(&format!("local search, {tasks} tasks in {hours} h, mean"), time / PROBLEMS, &remark);
    }
    if let Some(table) = reference("benchmarks/optw/best-known.csv") {
        public_instances(Path::new(&table));
    }
    let (answer, time) = process(&["run", "crowd", "--no-files"]);
    show(
        "the bundled market, whole process",
        time,
        &format!("{} tasks done", answer["tasks_done"]),
    );
}

fn random(tasks: usize, hours: i64) -> Vec<Problem> {
    let draw = |seed: u32| Problem::random(tasks, Seconds::new(3600 * hours), seed.into());
    (0..PROBLEMS).map(draw).collect::<Result<_, _>>().expect("the size is within the limit")
}

fn run(problem: &Problem, options: Options) -> Solution {
    solve(problem, &options).expect("the deadline can be met")
}

/// The search ends with its proof, so the time to the proof bounds the time to the optimum.
fn public_instances(table: &Path) {
    let default_on = |name: &str| {
        let file = ProblemFile::open_optw(&table.with_file_name(format!("{name}.txt")), None);
        let problem = file.expect("the instance is sound").problem;
        timed(|| run(&problem, Options::default()))
    };
    let text = std::fs::read_to_string(table).expect("the table is there");
    let (mut times, mut proved) = (Vec::<Duration>::new(), 0);
    for row in text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        let (solution, time) = default_on(row[0]);
        proved += usize::from(solution.optimal && solution.schedule.utility.to_string() == row[1]);
        times.push(time);
    }
    let (slowest, remark) =
        (times.iter().max().copied(), format!("{proved} of {} known optima proved", times.len()));
    show("public instances, optimum found and proved, median", median(times), &remark);
    show("public instances, optimum found and proved, slowest", slowest.unwrap_or_default(), "");
    for name in ["pr06", "r203", "rc203"] {
        let (Solution { schedule, optimal, .. }, time) = default_on(name);
        show(
            name,
            time,
            &format!("utility {}{}", schedule.utility, if optimal { ", proved" } else { "" }),
        );
    }
}
