//! `flotille alternatives`.

use serde_json::json;

use super::{Ends, Journey, show};
use crate::cli::map::folder_for_a_person;
use crate::cli::output::Output;
use crate::routing::{Alternatives, Choice, Description, Method, Selection};
use crate::{InputError, Result};

#[derive(clap::Args)]
#[group(skip)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    journey: Journey,
    /// How many routes, the best included
    #[arg(long, value_name = "K", default_value_t = 3, help_heading = "Choice")]
    count: usize,
    /// Where candidates come from
    #[arg(long, value_enum, default_value = "via", help_heading = "Choice")]
    method: Source,
    /// For iea: no step returns to one of the last N nodes. 0 is exact
    #[arg(long, value_name = "N", default_value_t = 10, help_heading = "Choice")]
    cycle_cut: usize,
    /// How routes must differ [default: all for yen, rea and iea, else overlap]
    #[arg(long, value_enum, help_heading = "Choice")]
    select: Option<Difference>,
    /// The most overlap [0.7], the fewest edits [2] or the most n-grams in common [0.5]
    #[arg(long, value_name = "N", help_heading = "Choice")]
    threshold: Option<f64>,
    /// What edits and n-grams compare
    #[arg(long, value_enum, default_value = "line", help_heading = "Choice")]
    describe: Letters,
    /// The length of n-grams
    #[arg(long, value_name = "N", default_value_t = 2, help_heading = "Choice")]
    gram: usize,
    /// How much longer a route may take, as a share [default: none for yen, rea and iea, else 0.3]
    #[arg(long, value_name = "SHARE", help_heading = "Choice")]
    max_stretch: Option<f64>,
    /// Give up after this many candidates [default: ten a route; at least 2000 but for penalty]
    #[arg(long, value_name = "N", help_heading = "Choice")]
    max_candidates: Option<usize>,
    /// Keep routes that pass a place twice
    #[arg(long, help_heading = "Choice")]
    allow_loops: bool,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Source {
    /// The best route through each node
    Via,
    /// Routes along stretches that are best from both ends
    Plateau,
    /// The best route, with those before it made slower
    Penalty,
    /// The k shortest paths without loops
    Yen,
    /// The k shortest paths by recursive enumeration
    Rea,
    /// The k shortest paths by iterative enumeration
    Iea,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Difference {
    /// By the share of their length
    Overlap,
    /// By the edit distance of their descriptions
    Edit,
    /// By the n-grams of their descriptions
    Ngram,
    /// In any way at all
    All,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Letters {
    /// The mode of each leg
    Mode,
    /// Each line, each walk, and each named street that is driven or cycled
    Line,
    /// Each square of 500 m on the way
    Area,
    /// The mode of each step from one street node, or one stop, to the next
    Arc,
}

impl Arguments {
    pub(super) fn run(&self) -> Result<()> {
        let choice = self.choice()?;
        let folder = folder_for_a_person(&self.output, "alternatives")?;
        let (planner, query) = self.journey.load()?;
        let Alternatives { routes, examined } =
            planner.alternatives(self.ends.from, self.ends.to, &query, &choice)?;

        super::warn_of_gaps(&routes[0]);

        let method = clap::ValueEnum::to_possible_value(&self.method).expect("no method is hidden");
        let (method, exact) = (method.get_name(), choice.method.is_exact());
        let nature = if exact {
            "exact: candidates come in order"
        } else {
            "heuristic: better routes may exist"
        };
        let mut notes = vec![format!("Method {method} is {nature}.")];
        if routes.len() < choice.count {
            let remedy = match examined >= choice.max_candidates {
                true => "raise --max-candidates or try another --method",
                false => "no other differs enough within the limits",
            };
            notes.push(format!(
                "Found {} of {} routes among {examined} candidates: {remedy}.",
                routes.len(),
                choice.count
            ));
        }
        let listed: Vec<_> = routes.iter().map(|route| route.to_json()).collect();
        let json = json!({ "method": method, "heuristic": !exact, "examined": examined, "routes": listed });
        let text = format!("{}\n{}", show::text(&planner, &routes), notes.join("\n"));
        let mut outcome = folder
            .as_ref()
            .map(|_| show::outcome(&planner, &self.ends.title(), &routes))
            .unwrap_or_default();
        outcome.notes = notes;
        self.output.deliver(folder, &outcome, &json, &text)
    }

    fn choice(&self) -> Result<Choice, InputError> {
        let method = match self.method {
            Source::Via => Method::Via,
            Source::Plateau => Method::Plateau,
            Source::Penalty => Method::Penalty,
            Source::Yen => Method::Yen,
            Source::Rea => Method::Rea,
            Source::Iea => Method::Iea { cycle_cut: self.cycle_cut },
        };
        let usual = Choice::new(method, self.count);
        Ok(Choice {
            selection: self.selection()?.unwrap_or(usual.selection),
            max_stretch: self.max_stretch.or(usual.max_stretch),
            max_candidates: self.max_candidates.unwrap_or(usual.max_candidates),
            allow_loops: self.allow_loops,
            ..usual
        })
    }

    fn selection(&self) -> Result<Option<Selection>, InputError> {
        let description = match self.describe {
            Letters::Mode => Description::Mode,
            Letters::Line => Description::Line,
            Letters::Area => Description::Area,
            Letters::Arc => Description::Arc,
        };
        Ok(Some(match (self.select, self.threshold) {
            (None, None) => return Ok(None),
            (Some(Difference::All), _) => Selection::All,
            (Some(Difference::Overlap) | None, most) => {
                Selection::Overlap(most.unwrap_or(Selection::USUAL_OVERLAP))
            }
            (Some(Difference::Ngram), most) => {
                Selection::Grams { description, length: self.gram, most: most.unwrap_or(0.5) }
            }
            (Some(Difference::Edit), Some(least)) if least < 0.0 || least.fract() != 0.0 => {
                return Err(
                    InputError::new("edits are counted", "give a whole number").at("--threshold")
                );
            }
            (Some(Difference::Edit), least) => {
                Selection::Edits(description, least.map_or(2, |least| least as usize))
            }
        }))
    }
}
