//! Several routes between two places: candidates from one of six methods, drawn only as they are
//! needed, and kept if they differ enough from all kept so far (algorithm 7 of Scano's thesis).

mod difference;
mod penalty;
mod via;

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashSet;

pub use self::difference::{Description, Selection};
use self::difference::{RouteSummary, select};
use super::paths::{Iea, Path, Rea, Yen};
use super::planner::Question;
use super::{Graph, Itinerary, Place, Planner, Query};
use crate::input::check_range;
use crate::limits::network::{CANDIDATES, ROUTES};
use crate::units::Seconds;
use crate::{InputError, Result};

/// Where candidate routes come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The best route through each node, quickest first.
    Via,
    /// Routes along stretches that are best both from the origin and to the destination.
    Plateau,
    /// The best route again and again, with what was used before made slower.
    Penalty,
    /// The k shortest paths without loops.
    Yen,
    /// The k shortest paths with loops, by recursive enumeration.
    Rea,
    /// The k shortest paths with loops, by iterative enumeration.
    Iea {
        /// No step returns to one of this many nodes before the last. Above 0, it is a heuristic.
        cycle_cut: usize,
    },
}

/// How alternatives are sought.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// Where candidates come from.
    pub method: Method,
    /// How many routes are wanted, the best included.
    pub count: usize,
    /// How different they must be.
    pub selection: Selection,
    /// How much longer than the best a route may take, as a share of the best.
    pub max_stretch: Option<f64>,
    /// Whether a route may pass a place twice.
    pub allow_loops: bool,
    /// How many candidates to examine before giving up.
    pub max_candidates: usize,
}

/// Routes in order of time, the best first.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Alternatives {
    /// At least one, and at most as many as were wanted.
    pub routes: Vec<Itinerary>,
    /// How many candidates were examined.
    pub examined: usize,
}

impl Method {
    /// Whether its candidates are all paths, in order of time, with none left out.
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Yen | Self::Rea | Self::Iea { cycle_cut: 0 })
    }

    fn enumerates(self) -> bool {
        matches!(self, Self::Yen | Self::Rea | Self::Iea { .. })
    }
}

impl Choice {
    const USUAL_STRETCH: f64 = 0.3;

    /// Plain k shortest paths from the methods that enumerate them. From the others, routes that
    /// share at most 70% and take at most 30% longer.
    pub fn new(method: Method, count: usize) -> Self {
        let (selection, max_stretch) = match method.enumerates() {
            true => (Selection::All, None),
            false => (Selection::Overlap(Selection::USUAL_OVERLAP), Some(Self::USUAL_STRETCH)),
        };
        let max_candidates = match method {
            Method::Penalty => count.saturating_mul(10),
            _ => count.saturating_mul(10).max(2000),
        };
        let max_candidates = max_candidates.min(CANDIDATES);
        Self { method, count, selection, max_stretch, allow_loops: false, max_candidates }
    }

    fn check(&self) -> Result<(), InputError> {
        check_range("--count", self.count, 1..=ROUTES)?;
        check_range("--max-candidates", self.max_candidates, 1..=CANDIDATES)?;
        check_range("--max-stretch", self.max_stretch.unwrap_or_default(), 0.0..=10.0)?;
        if let Selection::Grams { length, .. } = self.selection {
            check_range("--gram", length, 1..=10)?;
        }
        match self.selection {
            Selection::Overlap(most) | Selection::Grams { most, .. } => {
                check_range("--threshold", most, 0.0..=1.0)
            }
            Selection::All | Selection::Edits(..) => Ok(()),
        }
    }
}

impl Planner {
    /// The best route and others. There may be fewer than were wanted.
    pub fn alternatives(
        &self,
        from: Place,
        to: Place,
        query: &Query,
        choice: &Choice,
    ) -> Result<Alternatives> {
        choice.check()?;
        let question = self.question(from, to, query)?;
        let (graph, start, best) = (question.graph(), question.ends.time, question.best()?);
        let stretched =
            |most: f64| best.time + Seconds::from_f64((best.time - start).as_f64() * most);
        let deadline = choice.max_stretch.map_or(Seconds::MAX, stretched);
        let others = candidates(&graph, &question, choice.method, deadline.min(stretched(10.0)));

        let (mut examined, mut seen, needed_returns) =
            (0, FxHashSet::default(), question.returns(&best));
        let has_loop =
            |path: &Path| path.has_loop(&graph) || question.returns(path) > needed_returns;
        let others = others.take(choice.max_candidates).inspect(|_| examined += 1);
        let others = others.take_while(|path| path.time <= deadline || !choice.method.is_exact());
        let acceptable = std::iter::once(best).chain(others).filter_map(|path| {
            if path.time > deadline || (!choice.allow_loops && !seen.is_empty() && has_loop(&path))
            {
                return None;
            }
            let steps =
                graph.replay(&path.nodes, start).filter(|steps| query.limits().allow(steps))?;
            let route = question.itinerary(&path);
            let summary =
                || RouteSummary::of(choice.selection, &route, &steps, |node| question.base(node));
            seen.insert(fingerprint(&route))
                .then(summary)
                .map(|summary| (path.time, route, summary))
        });
        let mut kept = select(acceptable, choice.count, |kept, new| {
            kept.2.differs_from(&new.2, choice.selection)
        });
        kept.sort_by_key(|route| route.0);
        Ok(Alternatives { routes: kept.into_iter().map(|route| route.1).collect(), examined })
    }
}

fn candidates<'a>(
    graph: &'a impl Graph,
    question: &Question,
    method: Method,
    deadline: Seconds,
) -> Box<dyn Iterator<Item = Path> + 'a> {
    let ends = question.ends;
    match method {
        Method::Via => Box::new(via::Trees::grow(graph, ends, deadline).by_time()),
        Method::Plateau => Box::new(via::Trees::grow(graph, ends, deadline).by_plateau()),
        Method::Penalty => Box::new(penalty::paths(graph, ends)),
        Method::Yen => Box::new(Yen::new(graph, ends)),
        Method::Rea => Box::new(Rea::new(graph, ends)),
        Method::Iea { cycle_cut } => Box::new(Iea::new(graph, ends, cycle_cut)),
    }
}

/// Equal for routes that a traveller could not tell apart.
fn fingerprint(route: &Itinerary) -> u64 {
    let mut hasher = DefaultHasher::new();
    for leg in &route.legs {
        (leg.mode, leg.departure, leg.arrival, leg.ride.as_ref().map(|ride| &ride.trip_id))
            .hash(&mut hasher);
        leg.path
            .iter()
            .for_each(|place| [place.lat, place.lon].map(f64::to_bits).hash(&mut hasher));
    }
    hasher.finish()
}
