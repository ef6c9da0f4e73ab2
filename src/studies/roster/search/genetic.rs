//! The report's genetic search for a valid roster.
//!
//! A genome is a roster that may break the rules. Its penalty is the time by which it does, plus a
//! price for each uncovered mission. Crossing two genomes swaps one day.

use super::WORK_PER_MOVE;
use super::model::Model;
use crate::engine::Random;
use crate::studies::budget::Budget;
use crate::studies::roster::problem::{MissionId, Roster, uncovered};
use crate::units::Seconds;

const POPULATION: usize = 200;
const GENERATIONS: usize = 1000;
const SURVIVORS: usize = POPULATION / 2;
const PARENTS: usize = POPULATION / 4;
const NEWCOMERS: usize = POPULATION / 50;

/// After each mutation, the chance of one more.
const FURTHER_MUTATION: f64 = 0.5;

/// The search gives up after this many generations without a better genome.
const PATIENCE: usize = 150;

/// The penalty of an uncovered mission.
const UNCOVERED: Seconds = Seconds::new(30 * 60);

/// The fittest genome that descends from `ancestor`, which is valid if any was.
pub(super) fn evolve(
    model: &Model,
    ancestor: Roster,
    budget: &mut Budget,
    random: &mut Random,
) -> Roster {
    let mut tours = vec![Vec::new(); model.problem.workers.len()];
    let mut rated = |genome: Roster| (penalty(model, &genome, &mut tours), genome);
    let work = (POPULATION * ancestor.len()) as u64 * WORK_PER_MOVE / 20;
    let mut population = vec![rated(ancestor)];
    let mut stale = 0;
    for _ in 0..GENERATIONS {
        let lowest = population[0].0;
        if lowest == Seconds::ZERO || stale == PATIENCE || !budget.spend(work) {
            break;
        }
        let parents = &population[..population.len().min(PARENTS)];
        let mut next = Vec::with_capacity(POPULATION);
        while next.len() + population.len() + NEWCOMERS < POPULATION {
            let [mother, father] = [(); 2].map(|()| &parents[random.below(parents.len())].1);
            next.push(rated(child(model, mother, father, random)));
        }
        next.extend((0..NEWCOMERS).map(|_| rated(newcomer(model, random))));
        // Of equals the young survive, so that the population can drift across a plateau.
        next.append(&mut population);
        next.sort_by_key(|(penalty, _)| *penalty);
        next.truncate(SURVIVORS);
        population = next;
        stale = if population[0].0 < lowest { 0 } else { stale + 1 };
    }
    population.swap_remove(0).1
}

fn child(model: &Model, mother: &Roster, father: &Roster, random: &mut Random) -> Roster {
    let mut genome = mother.clone();
    let any_mission = |random: &mut Random| MissionId::new(random.below(mother.len()));
    let day = model.problem.span_of(model.day_of(any_mission(random)));
    genome[day.clone()].copy_from_slice(&father[day]);
    loop {
        let mission = any_mission(random);
        let able = &model.able[mission];
        genome[mission] = able.get(random.below(able.len() + 1)).copied();
        if !random.chance(FURTHER_MUTATION) {
            return genome;
        }
    }
}

fn newcomer(model: &Model, random: &mut Random) -> Roster {
    model.able.iter().map(|able| able.get(random.below(able.len())).copied()).collect()
}

/// `tours` has an empty buffer for each worker.
fn penalty(model: &Model, genome: &Roster, tours: &mut [Vec<MissionId>]) -> Seconds {
    let mut penalty = UNCOVERED * uncovered(genome).count() as i64;
    for mission in model.problem.mission_ids() {
        genome[mission].into_iter().for_each(|worker| tours[worker.index()].push(mission));
    }
    for (worker, week) in model.problem.worker_ids().zip(tours) {
        let (load, excess) = model.week_strain(worker, week);
        penalty += excess + (load.overtime - model.weekly_overtime).max(Seconds::ZERO);
        week.clear();
    }
    penalty
}
