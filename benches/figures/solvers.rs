//! How far the distributed solvers end from the optimum, without loss and on the default budget.

use flotille::assignment::{Bid, Budget, Method, negotiate, solve};
use rand::rngs::ChaCha8Rng;
use rand::{Rng, SeedableRng};

const PROBLEMS: u32 = 300;

pub fn measure() {
    for (agents, tasks) in [(5, 5), (8, 16), (16, 12)] {
        println!("  {agents} agents, {tasks} tasks");
        let problems: Vec<_> = (0..PROBLEMS).map(|seed| problem(agents, tasks, seed)).collect();
        for method in [Method::MaxSum, Method::BinaryMaxSum, Method::Dpop, Method::Dsa, Method::Mgm]
        {
            show_gap(method, &problems);
        }
    }
}

/// Each agent can do each task with a chance of one half, at a cost from 1 to 1,000.
fn problem(agents: usize, tasks: usize, seed: u32) -> Vec<Vec<Bid>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed.into());
    let mut bid = |task| {
        let draw = random.next_u64() % 2000;
        (draw < 1000).then(|| Bid::new(task, draw + 1))
    };
    (0..agents).map(|_| (0..tasks).filter_map(&mut bid).collect()).collect()
}

/// The tasks done, and their cost.
fn score(bids: &[Vec<Bid>], choices: &[Option<usize>]) -> (f64, f64) {
    let chosen = bids
        .iter()
        .zip(choices)
        .filter_map(|(bids, &choice)| bids.iter().find(|bid| Some(bid.task()) == choice));
    chosen.fold((0.0, 0.0), |(done, cost), bid| (done + 1.0, cost + bid.cost() as f64))
}

fn show_gap(method: Method, problems: &[Vec<Vec<Bid>>]) {
    let (mut optimal, mut messages, mut found, mut best) = (0, 0, (0.0, 0.0), (0.0, 0.0));
    for (seed, bids) in (0..).zip(problems) {
        let negotiation = negotiate(bids, method, Budget::default(), seed);
        let (own, optimum) = (score(bids, &negotiation.choices), score(bids, &solve(bids)));
        (optimal, messages) =
            (optimal + u32::from(own == optimum), messages + negotiation.messages);
        (found, best) =
            ((found.0 + own.0, found.1 + own.1), (best.0 + optimum.0, best.1 + optimum.1));
    }
    println!(
        "    {:<14} optimal {:>3.0}%  tasks {:+.1}%  cost per task {:+.1}%  messages {}",
        format!("{method:?}"),
        100.0 * f64::from(optimal) / f64::from(PROBLEMS),
        100.0 * (found.0 / best.0 - 1.0),
        100.0 * (found.1 / found.0 / (best.1 / best.0) - 1.0),
        messages / u64::from(PROBLEMS),
    );
}
