//! `flotille trajectory`.

use std::path::{Path, PathBuf};

use super::effort::Effort;
use super::output::Output;
use super::terminal;
use crate::input::bundled;
use crate::studies::crowd::{Itinerary, Method, Options, ProblemFile, paper, solve};
use crate::{InputError, Result};

const EXAMPLE: &str = "errands";

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Find the most useful tasks to do on the way, and their order
    #[command(after_help = "Examples:\n  flotille trajectory errands\n  \
                            flotille trajectory r101.txt --format optw --decimals 1 --json")]
    Trajectory(Arguments),
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The problem, or the bundled example `errands`
    #[arg(required_unless_present = "paper_figures")]
    file: Option<PathBuf>,
    /// How to search
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// How the problem is written
    #[arg(long, value_enum, default_value = "toml")]
    format: Format,
    /// With `optw`: round distances down to this many decimals [default: 1 if all coordinates are whole, else 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=3))]
    decimals: Option<u32>,
    /// Draw the paper's figures 4 to 8 instead, from N random problems a point [default: 100]
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "100")]
    #[arg(conflicts_with_all = ["file", "method", "format", "decimals", "factor", "time_limit_s"])]
    #[arg(value_parser = clap::value_parser!(u16).range(2..=1000))]
    paper_figures: Option<u16>,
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
    let Some(path) = &arguments.file else {
        let problems = arguments.paper_figures.expect("without a file, the flag is required");
        return super::paper::draw("trajectory-figures", output, |progress| {
            paper::figures(problems.into(), effort.seed, progress)
        });
    };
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
