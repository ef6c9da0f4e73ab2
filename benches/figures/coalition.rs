//! Coalitions: the paper's random problems, and the authors' collected one.

use flotille::studies::coalition::{Method, Options, Problem, solve};

use crate::support::{process, reference, show, timed};

const PROBLEMS: u32 = 100;

pub fn measure() {
    let problems: Vec<Problem> = (0..PROBLEMS).map(|seed| random(100, 10, seed)).collect();
    for method in [Method::Approximate, Method::Selective, Method::HillClimbing] {
        let (solutions, time) =
            timed(|| problems.iter().map(|one| solve(one, &method.into())).collect::<Vec<_>>());
        let welfares = solutions
            .iter()
            .flatten()
            .zip(&problems)
            .map(|(found, one)| found.matching.welfare(one));
        let remark = format!("mean welfare {:.4}", welfares.sum::<f64>() / f64::from(PROBLEMS));
        show(&format!("{method:?}, 100 x 10, mean"), time / PROBLEMS, &remark);
    }
    against_the_baselines();
    for method in ["approximate", "auto"] {
        let (answer, time) =
            process(&["coalition", "--random", "5000x100", "--method", method, "--no-files"]);
        show(
            &format!("{method}, 5000 x 100, whole process"),
            time,
            &format!("welfare {:.6}", answer["welfare"].as_f64().unwrap_or_default()),
        );
    }
    if let Some(file) = reference("benchmarks/asia/senioreva.txt") {
        let (answer, time) = process(&["coalition", &file, "--no-files"]);
        show("auto, senioreva, whole process", time, &format!("welfare {}", answer["welfare"]));
    }
    let (answer, time) = process(&["run", "coalition", "--no-files"]);
    show(
        "the bundled negotiation, whole process",
        time,
        &format!("{} messages", answer["messages_sent"]),
    );
}

fn random(individuals: usize, activities: usize, seed: u32) -> Problem {
    Problem::random(individuals, activities, seed.into()).expect("the size is within the limits")
}

/// How often the default is below algorithm 1 or one of five hill climbs.
fn against_the_baselines() {
    let sizes = [(8, 2), (20, 2), (30, 5), (60, 3), (100, 10), (300, 20)];
    let problems: Vec<Problem> =
        sizes.iter().flat_map(|&(m, n)| (0..5).map(move |seed| random(m, n, seed))).collect();
    let is_beaten = |problem: &&Problem| {
        let welfare = |method: Method, seed| {
            let mut options = Options::from(method);
            options.seed = seed;
            solve(problem, &options).map_or(0.0, |solution| solution.matching.welfare(problem))
        };
        let rivals = [(Method::Approximate, 1), (Method::Selective, 1)]
            .into_iter()
            .chain((1..=5).map(|seed| (Method::HillClimbing, seed)));
        let default = welfare(Method::Auto, 1);
        rivals.map(|(method, seed)| welfare(method, seed)).any(|rival| rival > default)
    };
    let (beaten, time) = timed(|| problems.iter().filter(is_beaten).count());
    show(
        "auto and its rivals, 8 x 2 to 300 x 20",
        time,
        &format!("beaten on {beaten} of {}", problems.len()),
    );
}
