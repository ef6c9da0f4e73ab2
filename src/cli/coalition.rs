//! `flotille coalition`.

use std::path::PathBuf;

use serde_json::Value;

use super::effort::Effort;
use super::output::Output;
use super::paper::{Paper, draw};
use super::terminal;
use crate::report::outcome::Attachment;
use crate::studies::coalition::{
    Account, Appraisal, Matching, Method, Objective, Options, Problem, Reading, Scale, Solution,
    paper, solve, to_text,
};
use crate::{InputError, Result};

/// The terminal lists this many members of a group; the files list all.
const MEMBERS_SHOWN: usize = 12;
/// A random problem is stored with its result up to this size, at which it takes 25 MB.
const MOST_INDIVIDUALS_STORED: usize = 1000;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Share people among activities, by what and whom they like
    #[command(after_help = "Examples:\n  flotille coalition club --nobody-worse-off\n  \
                            flotille new club      # tables to edit for a problem of your own\n  \
                            flotille coalition --random 100x10 --method approximate")]
    Coalition(Arguments),
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file in the authors' format, a folder of tables, or the bundled example `club`
    #[arg(value_name = "FILE", required_unless_present_any = ["random", "paper_figures"])]
    input: Option<PathBuf>,
    /// Take one of the paper's random problems instead, drawn from the seed
    #[arg(long, value_name = "INDIVIDUALSxACTIVITIES", value_parser = size)]
    #[arg(conflicts_with_all = ["input", "paper_figures"])]
    random: Option<(usize, usize)>,
    /// The worst and the best rating of the tables [default: -1..1, or 1..5 if all ratings fit that alone]
    #[arg(long, value_name = "WORST..BEST", allow_hyphen_values = true, conflicts_with_all = ["random", "paper_figures"])]
    scale: Option<Scale>,
    /// How to search
    #[arg(long, value_enum, ignore_case = true, default_value_t, help_heading = "Search")]
    method: Method,
    /// What to make as great as possible
    #[arg(long, value_enum, ignore_case = true, default_value_t, conflicts_with = "paper_figures")]
    objective: Objective,
    /// Leave nobody with less utility than at home
    #[arg(long, conflicts_with = "paper_figures")]
    nobody_worse_off: bool,
    /// Judge this table, with the columns `individual` and `activity`, instead of searching
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["method", "objective", "nobody_worse_off", "paper_figures"])]
    matching: Option<PathBuf>,
    #[command(flatten)]
    paper: Paper,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(Command::Coalition(arguments): Command) -> Result<()> {
    let (output, seed) = (&arguments.output, arguments.effort.seed);
    if let Some(problems) = arguments.paper.problems() {
        return draw("coalition-figures", output, |progress| {
            paper::figures(problems, seed, progress)
        });
    }
    let Reading { value: problem, mut warnings, .. } = match arguments.random {
        Some((individuals, activities)) => {
            let value = Problem::random(individuals, activities, seed);
            Reading::of(value.map_err(|error| error.at("--random"))?)
        }
        None => {
            let path = arguments.input.as_ref().expect("otherwise a file is required");
            Problem::open_on(path, arguments.scale)?
        }
    };
    let folder = output.folder("coalition")?;
    let solution = find_matching(&problem, &arguments, &mut warnings)?;

    let account = Account { problem: &problem, matching: &solution.matching };
    let appraisal = Appraisal::new(account);
    let finding = account.finding(solution.optimal);
    let mut outcome = account.outcome();
    outcome.findings.push(finding.clone());
    outcome.warnings = warnings;
    outcome.tables.push(appraisal.table());
    if folder.is_some() && arguments.random.is_some_and(|size| size.0 <= MOST_INDIVIDUALS_STORED) {
        outcome.attachments.push(Attachment {
            name: "problem.txt".into(),
            content: to_text(&problem).into_bytes(),
        });
    }
    let mut json = account.json();
    json.insert("optimal".into(), solution.optimal.into());
    json.insert("timed_out".into(), solution.timed_out.into());
    json.insert("properties".into(), appraisal.json());
    let (groups, properties) =
        (terminal::table(&account.rows(MEMBERS_SHOWN)), terminal::table(&appraisal.rows()));
    output.deliver(
        folder,
        &outcome,
        &Value::Object(json),
        &format!("{finding}\n{groups}\n{properties}"),
    )
}

/// The user's own matching, or else that of the chosen method.
fn find_matching(
    problem: &Problem,
    arguments: &Arguments,
    warnings: &mut Vec<String>,
) -> Result<Solution, InputError> {
    let &Arguments { method, objective, nobody_worse_off, ref effort, .. } = arguments;
    if let Some(path) = &arguments.matching {
        let given = Matching::open(path, problem)?;
        warnings.extend(given.warnings);
        return Ok(Solution {
            matching: given.value,
            optimal: false,
            unfinished: false,
            timed_out: false,
        });
    }
    let (seed, time_limit) = (effort.seed, effort.time_limit());
    let options =
        Options { method, objective, nobody_worse_off, seed, effort: effort.factor, time_limit };
    let solution = solve(problem, &options).map_err(|error| error.at("--method"))?;
    if solution.timed_out {
        warnings.push(Effort::CUT_SHORT.into());
    } else if solution.unfinished {
        warnings.push(Effort::UNFINISHED.into());
    }
    Ok(solution)
}

fn size(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once(['x', 'X', ',']).and_then(|(m, n)| m.parse().ok().zip(n.parse().ok()));
    numbers.ok_or("give the individuals and the activities, as in 100x10")
}
