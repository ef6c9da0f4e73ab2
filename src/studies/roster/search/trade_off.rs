//! What fairness costs in specialty and in distance: the fairest roster under caps on the other two.

use super::anneal::{Schedule, anneal};
use super::model::Model;
use super::moves::Neighbourhood;
use super::settings::{Resources, Search};
use super::stage::{Aim, Candidate};
use super::state::State;
use super::threads::Threads;
use crate::studies::roster::objective::Objective::{self, Fairness, Km, Specialty};
use crate::studies::roster::problem::{Problem, Roster};

/// The caps, as shares of the way from an objective's least value to that of the fairest roster.
const KM_CAPS: [f64; 3] = [0.15, 0.5, f64::INFINITY];
const MISMATCH_CAPS: [f64; 5] = [0.0, 0.15, 0.35, 0.6, f64::INFINITY];

/// Each search has this many times fewer moves than a restart.
const BRIEFER: u64 = 8;

/// Valid rosters of which none beats another on all three objectives. `roster` is a valid one.
pub(crate) fn trade_off(
    problem: &Problem,
    settings: &Search,
    roster: &Roster,
    resources: Resources<'_>,
) -> Vec<Roster> {
    const THREE: [Objective; 3] = [Fairness, Specialty, Km];
    let model = &Model::new(problem, settings.wasted, None);
    let moves = settings.moves(problem) / BRIEFER;
    let schedule = Schedule { neighbourhood: Neighbourhood::Exchanges, moves, trespass: true };
    let grid = KM_CAPS.len() * MISMATCH_CAPS.len();
    let pool = Threads::new(resources, THREE.len() + grid);

    let given = Candidate::of(&State::keeping(model, roster));
    let alone = |objective| Aim::new(objective, Vec::new(), &THREE);
    let mut found = pool.each(THREE.len(), "roster extremes", |index, budget, random| {
        anneal(model, &given, &alone(THREE[index]), schedule, budget, random)
    });
    let cap = |objective, share: f64| {
        let [least, fairest] =
            [objective, Fairness].map(|it| alone(it).best(&found).values[objective]);
        share.is_finite().then_some((objective, least + share * (fairest - least)))
    };
    let capped = pool.each(grid, "roster trade-off", |index, budget, random| {
        let mismatches = cap(Specialty, MISMATCH_CAPS[index / KM_CAPS.len()]);
        let bounds = mismatches.into_iter().chain(cap(Km, KM_CAPS[index % KM_CAPS.len()]));
        let aim = Aim::new(Fairness, bounds.collect(), &THREE);
        anneal(model, aim.best(&found), &aim, schedule, budget, random)
    });
    found.extend(capped);
    found.insert(0, given);

    let covers = |one: &Candidate, other: &Candidate| {
        THREE.iter().all(|&objective| one.values[objective] <= other.values[objective])
    };
    let mut front: Vec<Candidate> = Vec::new();
    for candidate in found {
        if !front.iter().any(|kept| covers(kept, &candidate)) {
            front.retain(|kept| !covers(&candidate, kept));
            front.push(candidate);
        }
    }
    front.into_iter().map(|candidate| candidate.roster).collect()
}
