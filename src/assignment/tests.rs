//! The solvers against enumeration and against another library's Hungarian method.

use std::cmp::Reverse;

use pathfinding::matrix::Matrix;
use pathfinding::prelude::kuhn_munkres;
use proptest::prelude::*;

use super::solver::play_round;
use super::*;
use crate::engine::Random;

/// Rows are agents, columns tasks.
type Grid = Vec<Vec<Option<u64>>>;

/// Tasks done, and their cost: the greater the better.
type Score = (usize, Reverse<u64>);

const METHODS: [Method; 5] =
    [Method::MaxSum, Method::BinaryMaxSum, Method::Dpop, Method::Dsa, Method::Mgm];

fn grids(most: usize, highest_cost: u64) -> impl Strategy<Value = Grid> {
    (1..=most, 1..=most, 0.2..0.99).prop_flat_map(move |(agents, tasks, density)| {
        prop::collection::vec(
            prop::collection::vec(prop::option::weighted(density, 0..=highest_cost), tasks),
            agents,
        )
    })
}

fn bids(grid: &Grid) -> Vec<Vec<Bid>> {
    let row = |row: &Vec<Option<u64>>| {
        (0..row.len()).filter_map(|task| Some(Bid::new(task, row[task]?))).collect()
    };
    grid.iter().map(row).collect()
}

/// Panics if a task is taken twice, or by an agent that cannot do it.
fn score(grid: &Grid, choices: &[Option<usize>]) -> Score {
    let taken: Vec<_> = choices.iter().flatten().collect();
    assert!((1..taken.len()).all(|index| !taken[..index].contains(&taken[index])), "{choices:?}");
    let cost =
        choices.iter().zip(grid).filter_map(|(&choice, row)| Some(row[choice?].unwrap())).sum();
    (taken.len(), Reverse(cost))
}

/// The score of every assignment, the best first.
fn enumerate(grid: &Grid) -> Vec<Score> {
    let mut partial = vec![Vec::new()];
    for row in grid {
        let extend = |choices: &Vec<Option<usize>>| {
            let free = (0..row.len())
                .filter(|&task| row[task].is_some() && !choices.contains(&Some(task)));
            free.map(Some)
                .chain([None])
                .map(|choice| [&choices[..], &[choice]].concat())
                .collect::<Vec<_>>()
        };
        partial = partial.iter().flat_map(extend).collect();
    }
    let mut scores: Vec<_> = partial.iter().map(|choices| score(grid, choices)).collect();
    scores.sort_by_key(|&score| Reverse(score));
    scores
}

fn hungarian(grid: &Grid) -> Score {
    const BONUS: i64 = 1 << 30;
    let side = grid.len().max(grid[0].len());
    let cost = |(agent, task): (usize, usize)| -> Option<u64> { *grid.get(agent)?.get(task)? };
    let (_, tasks) = kuhn_munkres(&Matrix::from_fn(side, side, |cell| {
        cost(cell).map_or(0, |cost| BONUS - cost as i64)
    }));
    score(
        grid,
        &(0..grid.len())
            .map(|agent| cost((agent, tasks[agent])).map(|_| tasks[agent]))
            .collect::<Vec<_>>(),
    )
}

fn solvers(grid: &Grid, method: Method) -> Vec<Solver> {
    bids(grid)
        .iter()
        .enumerate()
        .map(|(me, bids)| Solver::new(method, Budget::default(), 1, me, bids, None))
        .collect()
}

/// Offers a grid in rings ten units of cost wide, with loose floors.
struct Rings<'a>(&'a Grid);

impl Costs for Rings<'_> {
    fn cost(&mut self, agent: usize, task: usize, _: u32) -> Option<i64> {
        self.0[agent][task].map(|cost| cost as i64)
    }

    fn ring(
        &mut self,
        side: Side,
        member: usize,
        ring: u32,
        mut visit: impl FnMut(usize, i64, u32),
    ) -> Option<i64> {
        for other in 0..if side == Side::Agents { self.0[0].len() } else { self.0.len() } {
            let cost =
                if side == Side::Agents { self.0[member][other] } else { self.0[other][member] };
            if cost.unwrap_or(0) / 10 == u64::from(ring) {
                visit(other, cost.unwrap_or(0) as i64 / 2, 0);
            }
        }
        (ring < 30).then_some(i64::from(ring + 1) * 10)
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn the_matching_equals_an_independent_solver(grid in prop_oneof![grids(25, 1000), grids(8, 3)]) {
        prop_assert_eq!(score(&grid, &solve(&bids(&grid))), hungarian(&grid));
    }

    #[test]
    fn the_matching_stays_best_as_members_come_and_go_and_unmatched_pairs_get_dearer(mut grid in grids(9, 100), seed: u64) {
        let (mut random, mut matching) = (Random::new(seed, "test", 0), Matching::default());
        let (agents, tasks) = (grid.len(), grid[0].len());
        let mut told = vec![None; agents];
        for _ in 0..30 {
            for _ in 0..3 {
                let (agent, task) = (random.below(agents), random.below(tasks));
                match random.below(7) {
                    0 | 1 => matching.insert(Side::Agents, agent),
                    2 | 3 => matching.insert(Side::Tasks, task),
                    4 => matching.remove(Side::Agents, agent),
                    5 => matching.remove(Side::Tasks, task),
                    _ if matching.partner(Side::Agents, agent) == Some(task) => {}
                    _ => grid[agent][task] = grid[agent][task].map(|cost| cost + 20).filter(|&cost| cost < 150),
                }
            }
            matching.update(Rings(&grid));
            for agent in matching.take_changes().collect::<Vec<_>>() {
                told[agent] = matching.partner(Side::Agents, agent);
            }
            let present = |agent, task| matching.contains(Side::Agents, agent) && matching.contains(Side::Tasks, task);
            let row = |agent: usize| (0..tasks).map(|task| grid[agent][task].filter(|_| present(agent, task))).collect();
            let rest: Grid = (0..agents).map(row).collect();
            prop_assert_eq!(score(&rest, &told), hungarian(&rest));
        }
    }

    #[test]
    fn dpop_and_max_sum_reach_the_exhaustive_optimum(grid in prop_oneof![grids(5, 1000), grids(5, 2)]) {
        for method in [Method::Dpop, Method::MaxSum] {
            let result = negotiate(&bids(&grid), method, Budget::default(), 1);
            prop_assert_eq!((score(&grid, &result.choices), result.fallbacks), (enumerate(&grid)[0], 0), "{:?}", method);
        }
    }

    #[test]
    fn binary_max_sum_reaches_a_unique_optimum_given_rounds(grid in grids(5, 20)) {
        let scores = enumerate(&grid);
        if scores.get(1) != Some(&scores[0]) {
            let result = negotiate(&bids(&grid), Method::BinaryMaxSum, Budget { rounds: 1500, ..Budget::default() }, 1);
            prop_assert_eq!(score(&grid, &result.choices), scores[0]);
        }
    }

    #[test]
    fn mgm_never_gets_worse_from_round_to_round(grid in prop_oneof![grids(8, 1000), grids(8, 2)]) {
        let (mut solvers, mut last) = (solvers(&grid, Method::Mgm), (0, Reverse(0)));
        while !solvers.iter().all(Solver::is_over) {
            play_round(&mut solvers, || true);
            let now = score(&grid, &solvers.iter().map(Solver::choice).collect::<Vec<_>>());
            prop_assert!(now >= last);
            last = now;
        }
    }

    #[test]
    fn without_loss_no_two_agents_end_on_one_task_on_any_budget(grid in grids(12, 2), rounds in 0..30u32, dpop_rows in 1..5usize) {
        for method in METHODS {
            let done = score(&grid, &negotiate(&bids(&grid), method, Budget { rounds, dpop_rows }, 1).choices).0;
            prop_assert_eq!(done > 0, hungarian(&grid).0 > 0, "{:?}", method);
        }
    }

    #[test]
    fn under_any_loss_every_solver_ends_on_one_of_its_own_bids_or_none(grid in grids(7, 50), loss in 0.0..1.0) {
        let mut random = Random::new(1, "test", 0);
        for method in METHODS {
            let mut solvers = solvers(&grid, method);
            (0..Budget::default().rounds).for_each(|_| drop(play_round(&mut solvers, || !random.chance(loss))));
            for (solver, row) in solvers.iter().zip(&grid) {
                prop_assert!(solver.is_over() && solver.choice().is_none_or(|task| row[task].is_some()));
            }
        }
    }
}

#[test]
fn equal_agents_share_out_equal_tasks() {
    let grid = vec![vec![Some(5); 6]; 6];
    for method in METHODS {
        assert_eq!(
            score(&grid, &negotiate(&bids(&grid), method, Budget::default(), 1).choices).0,
            6,
            "{method:?}"
        );
    }
}

#[test]
fn dpop_counts_each_table_that_the_bound_cuts() {
    let grid = vec![vec![Some(1), Some(2), Some(3)]; 3];
    let fallbacks = |dpop_rows| {
        negotiate(&bids(&grid), Method::Dpop, Budget { dpop_rows, ..Budget::default() }, 1)
            .fallbacks
    };
    // The leaf has 4 rows (a task or none), and its parent 7 (all sets of up to two tasks).
    assert_eq!([fallbacks(7), fallbacks(6), fallbacks(3)], [0, 1, 2]);
}
