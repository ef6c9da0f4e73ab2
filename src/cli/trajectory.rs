//! `flotille trajectory`.

use std::path::{Path, PathBuf};

use super::effort::Effort;
use super::output::Output;
use super::paper::{Paper, draw};
use super::terminal;
use crate::input::bundled;
use crate::studies::crowd::{Itinerary, Method, Options, ProblemFile, paper, solve};
use crate::{InputError, Result};

const EXAMPLE: &str = "errands";

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find the most useful tasks to do on the way, and their order
    #[command(after_help = "Examples:\n  flotille trajectory errands\n  \
                            flotille new errands      # to edit for a problem of your own\n  \
                            flotille trajectory r101.txt --format optw --decimals 1 --json")]
    Trajectory(Arguments),
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A TOML problem, a benchmark instance, or the bundled example `errands`
    #[arg(value_name = "FILE", required_unless_present = "paper_figures")]
    input: Option<PathBuf>,
    /// How to search
    #[arg(long, value_enum, ignore_case = true, default_value_t, help_heading = "Search")]
    method: Method,
    /// How the problem is written
    #[arg(
        long,
        value_enum,
        ignore_case = true,
        default_value = "toml",
        conflicts_with = "paper_figures"
    )]
    format: Format,
    /// With `optw`: round distances down to this many decimals [default: 1 if all coordinates are whole, else 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=3))]
    #[arg(conflicts_with = "paper_figures")]
    decimals: Option<u32>,
    #[command(flatten)]
    paper: Paper,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// flotille's own
    Toml,
    /// That of the public benchmarks
    Optw,
}

pub(super) fn run(Command::Trajectory(arguments): Command) -> Result<()> {
    let Arguments { method, effort, output, .. } = &arguments;
    if let Some(problems) = arguments.paper.problems() {
        return draw("trajectory-figures", output, |progress| {
            paper::figures(problems, effort.seed, progress)
        });
    }
    let path = arguments.input.as_ref().expect("without the figures, a file is required");
    let file = open(path, arguments.format, arguments.decimals)?;
    let folder = output.folder("trajectory")?;
    let (seed, time_limit) = (effort.seed, effort.time_limit());
    let options = Options { method: *method, seed, effort: effort.factor, time_limit };
    let solution = solve(&file.problem, &options)?;

    let itinerary = Itinerary { file: &file, solution: &solution };
    let mut outcome = itinerary.outcome();
    if solution.timed_out {
        outcome.warnings.push(Effort::CUT_SHORT.into());
    } else if matches!(method, Method::Exact | Method::DepthFirst) && !solution.optimal {
        outcome.warnings.push(Effort::UNFINISHED.into());
    }
    let text = format!("{}\n{}", itinerary.finding(), terminal::table(&itinerary.rows()));
    output.deliver(folder, &outcome, &itinerary.json(), &text)
}

fn open(path: &Path, format: Format, decimals: Option<u32>) -> Result<ProblemFile, InputError> {
    match format {
        Format::Optw => ProblemFile::open_optw(path, decimals),
        Format::Toml
            if decimals.is_some() || path.extension().is_some_and(|ending| ending == "txt") =>
        {
            let remedy = "add `--format optw` for a benchmark; end a TOML problem's name in .toml";
            Err(InputError::new("this looks like a benchmark instance", remedy).in_file(path))
        }
        Format::Toml if path == EXAMPLE && !path.is_file() => {
            ProblemFile::open(&bundled::path(&format!("scenarios/{EXAMPLE}/{EXAMPLE}.toml")))
        }
        Format::Toml => ProblemFile::open(path),
    }
}
