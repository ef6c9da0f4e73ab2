//! The authors' text format: `m:`, `n:`, `activities:` and `individuals:`, then a line
//! `who: what value` for each rating. Lines that start with `//` are comments.

use std::path::Path;

use super::draft::Draft;
use crate::InputError;
use crate::input::{quoted, read_text};
use crate::studies::coalition::Problem;
use crate::studies::coalition::ratings::BEST;

const ORDER: &str = "start with the lines `m:`, `n:`, `activities:` and `individuals:`; \
                     for tables, name the folder that holds them";

pub(super) fn read(path: &Path) -> Result<Draft, InputError> {
    let text = read_text(path)?;
    let mut draft = Draft::default();
    draft.begin_file(path);
    // The counts of individuals and of activities that the file announces, with their lines.
    let mut announced = [None, None];
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if !line.is_empty() && !line.starts_with("//") {
            read_line(&mut draft, &mut announced, line, number)
                .map_err(|error| error.at(format!("line {number}")))?;
        }
    }
    let (individuals, activities) = draft.size();
    for (announced, (found, things)) in
        announced.into_iter().zip([(individuals, "individuals"), (activities, "activities")])
    {
        if let Some((count, line)) = announced.filter(|&(count, _)| count != found) {
            let cause = format!("{count} {things} are announced, but {found} are named");
            return Err(
                InputError::new(cause, "correct the count or the list").at(format!("line {line}"))
            );
        }
    }
    Ok(draft)
}

fn read_line(
    draft: &mut Draft,
    announced: &mut [Option<(usize, usize)>; 2],
    line: &str,
    number: usize,
) -> Result<(), InputError> {
    let unexpected =
        |remedy: &str| InputError::new(format!("{} does not fit here", quoted(line)), remedy);
    let (key, rest) =
        line.split_once(':').map_or(("", line), |(key, rest)| (key.trim(), rest.trim()));
    if draft.size().0 > 0 {
        let (subject, value) = (rest.split_once(char::is_whitespace))
            .and_then(|(subject, value)| {
                Some((subject, value.trim().replace(',', ".").parse().ok()?))
            })
            .filter(|_| !key.is_empty())
            .ok_or_else(|| {
                unexpected("write a rating as `who: what value`, such as `ann: chess 0.5`")
            })?;
        return draft.rate(draft.individual(key)?, draft.subject(subject)?, value, number);
    }
    match key.to_lowercase().as_str() {
        count @ ("m" | "n") => {
            let value = rest.parse().map_err(|_| unexpected("give a whole number"))?;
            announced[usize::from(count == "n")] = Some((value, number));
            Ok(())
        }
        "activities" => rest.split_inclusive(')').try_for_each(|item| read_activity(draft, item)),
        "individuals" if draft.size().1 > 0 => {
            rest.split_whitespace().try_for_each(|name| draft.add_individual(name))
        }
        _ => Err(unexpected(ORDER)),
    }
}

fn read_activity(draft: &mut Draft, item: &str) -> Result<(), InputError> {
    let parts = item.strip_suffix(')').and_then(|item| item.split_once('('));
    let parts =
        parts.and_then(|(name, capacity)| Some((name.trim(), capacity.trim().parse().ok()?)));
    match parts.filter(|(name, _)| name.split_whitespace().count() == 1) {
        Some((name, capacity)) => draft.add_activity(name, capacity),
        None => Err(InputError::new(
            format!("{} is not an activity with its capacity", quoted(item.trim())),
            "write each as one word and a whole number, such as `chess(12)`",
        )),
    }
}

/// A problem whose names are single words, with every rating spelled out.
pub(crate) fn to_text(problem: &Problem) -> String {
    let (m, n) = problem.size();
    let activities: Vec<_> =
        problem.activities.iter().map(|one| format!("{}({})", one.name, one.capacity)).collect();
    let names: Vec<_> = problem.individuals.iter().map(|one| one.name.as_str()).collect();
    let mut text = format!(
        "m: {m}\nn: {n}\nactivities: {}\nindividuals: {}\n",
        activities.join(" "),
        names.join(" ")
    );
    for (index, rater) in problem.individuals.iter().enumerate() {
        let interests =
            (0..n).map(|one| (problem.activities[one].name.as_str(), rater.interests.of(one)));
        let others = (0..m)
            .filter(|&other| other != index)
            .map(|one| (names[one], rater.affinities.of(one)));
        text.extend(interests.chain(others).map(|(subject, rating)| {
            format!("{}: {subject} {}\n", rater.name, rating as f64 / f64::from(BEST))
        }));
    }
    text
}
