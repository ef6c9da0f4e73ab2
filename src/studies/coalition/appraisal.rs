//! The properties of a matching under both notions of preference, in words and as JSON.

use serde_json::{Map, Value, json};

use super::{Account, Preference, Properties, Verdict, Witness};
use crate::report::outcome::Table;

/// Each property's key in JSON and its name for people.
const PROPERTIES: [(&str, &str); 5] = [
    ("valid", "valid"),
    ("individually_rational", "individually rational"),
    ("nash_stable", "Nash stable"),
    ("core_stable", "core stable"),
    ("pareto_optimal", "Pareto-optimal"),
];
const COLUMNS: [&str; 3] = ["property", "by utility", "by activity and company apart"];
/// A witness in words names no more individuals than this.
const MOST_NAMED: usize = 4;

pub(crate) struct Appraisal<'a> {
    account: Account<'a>,
    /// By utility, and by activity and company apart; each in the order of [`PROPERTIES`].
    verdicts: [[Verdict; 5]; 2],
}

impl<'a> Appraisal<'a> {
    pub(crate) fn new(account: Account<'a>) -> Self {
        let verdicts = [Preference::Utility, Preference::Separate].map(|preference| {
            let all = Properties::of(account.problem, account.matching, preference);
            [
                all.valid,
                all.individually_rational,
                all.nash_stable,
                all.core_stable,
                all.pareto_optimal,
            ]
        });
        Self { account, verdicts }
    }

    /// A line a property, under a header.
    pub(crate) fn rows(&self) -> Vec<[String; 3]> {
        let row = |(index, (_, name)): (usize, (&str, &str))| {
            let [by_utility, apart] =
                self.verdicts.each_ref().map(|all| self.in_words(&all[index]));
            [name.to_owned(), by_utility, apart]
        };
        [COLUMNS.map(String::from)]
            .into_iter()
            .chain(PROPERTIES.into_iter().enumerate().map(row))
            .collect()
    }

    pub(crate) fn table(&self) -> Table {
        let rows = self.rows().into_iter().skip(1).map(|row| row.map(Into::into).into()).collect();
        Table { title: Some("Properties".to_owned()), rows, ..Table::new("", &COLUMNS) }
    }

    pub(crate) fn json(&self) -> Value {
        let [by_utility, apart] = self.verdicts.each_ref().map(|all| {
            let entries = PROPERTIES
                .iter()
                .zip(all)
                .map(|((key, _), verdict)| ((*key).to_owned(), self.as_json(verdict)));
            entries.collect::<Map<_, _>>()
        });
        json!({ "by_utility": by_utility, "apart": apart })
    }

    fn as_json(&self, verdict: &Verdict) -> Value {
        let account = self.account;
        let witness = match verdict {
            Verdict::Holds => return json!({ "verdict": "yes" }),
            Verdict::NotChecked => return json!({ "verdict": "not checked" }),
            Verdict::Fails(Witness::Overfull(activity)) => {
                json!({ "activity": account.activity(Some(*activity)) })
            }
            Verdict::Fails(Witness::Move(individual, choice)) => {
                json!({ "individuals": account.names(&[*individual]), "activity": account.activity(*choice) })
            }
            Verdict::Fails(Witness::Coalition(activity, group)) => {
                json!({ "individuals": account.names(group), "activity": account.activity(Some(*activity)) })
            }
            Verdict::Fails(Witness::Dominated(matching)) => {
                json!({ "assignment": Account { matching, ..account }.assignment() })
            }
        };
        json!({ "verdict": "no", "witness": witness })
    }

    fn in_words(&self, verdict: &Verdict) -> String {
        let account = self.account;
        let name = |individual: usize| &account.problem.individuals[individual].name;
        let place = |choice| account.activity(choice).unwrap_or("home");
        match verdict {
            Verdict::Holds => "yes".to_owned(),
            Verdict::NotChecked => "not checked: too large".to_owned(),
            Verdict::Fails(Witness::Overfull(activity)) => {
                format!("no: {} is over capacity", place(Some(*activity)))
            }
            Verdict::Fails(Witness::Move(individual, None)) => {
                format!("no: {} would stay at home", name(*individual))
            }
            Verdict::Fails(Witness::Move(individual, choice)) => {
                format!("no: {} is drawn to {}", name(*individual), place(*choice))
            }
            Verdict::Fails(Witness::Coalition(activity, group)) => {
                let members = abridged(group.iter().map(|&member| name(member).clone()).collect());
                format!("no: {members} would rather have {} to themselves", place(Some(*activity)))
            }
            Verdict::Fails(Witness::Dominated(better)) => {
                let changed =
                    (0..better.0.len()).filter(|&one| better.0[one] != account.matching.0[one]);
                let moves = changed.map(|one| format!("{} to {}", name(one), place(better.0[one])));
                format!("no: move {}", abridged(moves.collect()))
            }
        }
    }
}

fn abridged(items: Vec<String>) -> String {
    match items.len() {
        0..=MOST_NAMED => items.join(", "),
        count => format!("{} and {} more", items[..MOST_NAMED].join(", "), count - MOST_NAMED),
    }
}
