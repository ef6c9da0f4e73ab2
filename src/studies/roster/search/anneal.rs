//! Simulated annealing of one objective, while those before it in the cascade keep their bounds.

use super::model::Model;
use super::moves::Neighbourhood;
use super::score::Totals;
use super::settings::WORK_PER_MOVE;
use super::stage::{Aim, Candidate, Sample};
use super::state::{Draft, State};
use crate::engine::Random;
use crate::studies::budget::Budget;
use crate::studies::roster::objective::Values;

/// The first and the last temperature, as shares of the typical change in a move.
const HOT: f64 = 0.25;
const COLD: f64 = 0.012;

/// The temperature falls in this many steps.
const STEPS: u64 = 100;

/// How many moves are sampled to learn how much each objective changes in a move.
const SAMPLED_MOVES: usize = 1000;

/// How a stage anneals.
#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    pub(super) neighbourhood: Neighbourhood,
    pub(super) moves: u64,
    /// Whether the walk may pass through rosters that exceed the bounds, at a price.
    pub(super) trespass: bool,
}

/// The best roster under `aim` that a walk from `start` meets.
pub(super) fn anneal(
    model: &Model,
    start: &Candidate,
    aim: &Aim,
    schedule: Schedule,
    budget: &mut Budget,
    random: &mut Random,
) -> Candidate {
    let (mut state, mut draft) = (State::keeping(model, &start.roster), Draft::default());
    let mut best = start.clone();
    let scales = typical_changes(&state, &mut draft, schedule.neighbourhood, random);
    let mut energy =
        Energy { model, aim, scales, price: if schedule.trespass { 1.0 } else { 1e9 } };

    for step in 0..STEPS {
        let temperature = HOT * libm::pow(COLD / HOT, step as f64 / (STEPS - 1) as f64);
        let (mut current, mut trespassing) = (energy.of(state.totals()), 0);
        let moves = schedule.moves.div_ceil(STEPS);
        for _ in 0..moves {
            trespassing += u64::from(current.excess > 0.0);
            let drawn = schedule.neighbourhood.draw(&state, &mut draft, random);
            let Some(totals) = drawn.and_then(|()| state.appraise(&mut draft)) else { continue };
            let next = energy.of(&totals);
            if !accepts(next.total - current.total, temperature, random) {
                continue;
            }
            state.commit(&mut draft, totals);
            current = next;
            let may_win = next.excess == 0.0 || !aim.admits(&best.values);
            if may_win && aim.prefers(&state.values(), &best.values) {
                best.values = state.values();
                best.roster.clone_from(state.roster());
            }
        }
        if schedule.trespass {
            // The best rosters lie along the bounds, so the price keeps the walk astride them.
            let factor = if 2 * trespassing > moves { 1.3 } else { 1.0 / 1.3 };
            energy.price = (energy.price * factor).clamp(0.01, 1e4);
        }
        best.trace.push(Sample { stage: aim.objective, moves, values: state.values() });
        if !budget.spend(moves * WORK_PER_MOVE) {
            break;
        }
    }
    best.trace.push(Sample { stage: aim.objective, moves: 0, values: best.values });
    best
}

/// The Metropolis rule.
fn accepts(rise: f64, temperature: f64, random: &mut Random) -> bool {
    const HOPELESS: f64 = 15.0;
    rise <= 0.0 || rise < HOPELESS * temperature && random.unit() < libm::exp(-rise / temperature)
}

/// The mean size of each objective's changes among the neighbours, which is its unit of energy.
fn typical_changes(
    state: &State,
    draft: &mut Draft,
    neighbourhood: Neighbourhood,
    random: &mut Random,
) -> Values {
    let neighbour =
        |_| neighbourhood.draw(state, draft, random).and_then(|()| state.appraise(draft));
    let neighbours: Vec<Totals> = (0..SAMPLED_MOVES).filter_map(neighbour).collect();
    Values::from_fn(|objective| {
        let current = state.value(objective);
        let values = neighbours.iter().map(|totals| totals.value(&state.model.weights, objective));
        let changes = values.map(|value| (value - current).abs()).filter(|&change| change > 0.0);
        let (count, sum) = changes.fold((0.0, 0.0), |(count, sum), it| (count + 1.0, sum + it));
        if count > 0.0 { sum / count } else { 1.0 }
    })
}

/// What the walk descends: the objective, plus a price on what exceeds the bounds.
struct Energy<'a> {
    model: &'a Model<'a>,
    aim: &'a Aim,
    scales: Values,
    price: f64,
}

#[derive(Clone, Copy)]
struct Level {
    total: f64,
    excess: f64,
}

impl Energy<'_> {
    fn of(&self, totals: &Totals) -> Level {
        let value = |objective| totals.value(&self.model.weights, objective);
        let past = |&(held, bound): &(_, f64)| (value(held) - bound).max(0.0) / self.scales[held];
        let excess: f64 = self.aim.bounds.iter().map(past).sum();
        let objective = self.aim.objective;
        Level { total: value(objective) / self.scales[objective] + self.price * excess, excess }
    }
}
