//! A matrix of travel times, in seconds unless its corner says otherwise, from the place of a row to
//! the place of a column.
//!
//! Without labels, both run through the origin, the tasks as listed, and the destination.

mod pairs;

use std::path::Path;

use super::settings::Settings;
use super::tasks::Entry;
use crate::InputError;
use crate::input::{Column, Directory, Quantity, Remarks, Row, Skipped, Table, Unit, quoted};
use crate::limits::crowd as limits;
use crate::units::Seconds;

pub(super) type Matrix = Vec<Vec<Seconds>>;

/// How a table says that there is no way.
const NO_WAY: [&str; 3] = ["-", "inf", "∞"];

/// Where half of the trips of a day on the clock take less than this, they may be in minutes.
const SUSPICIOUSLY_SHORT: Seconds = Seconds::new(60);

pub(super) fn read(
    settings: &Settings,
    entries: &[Entry],
    folder: &Path,
    remarks: &mut Remarks,
) -> Result<Matrix, InputError> {
    let (travel, ids) = (&settings.travel, entries.iter().map(|entry| entry.task.id.as_str()));
    let origin = travel.origin.as_deref().unwrap_or("origin");
    let destination = travel.destination.as_deref().unwrap_or("destination");
    let names: Vec<&str> = [origin].into_iter().chain(ids).chain([destination]).collect();
    let Some(file) = &travel.matrix_file else {
        return from_keys(travel.matrix_s.as_deref().unwrap_or_default(), names.len());
    };
    let known = [&[origin][..], &[destination], pairs::FROM, pairs::TO, pairs::TIME];
    let table = Table::open(&folder.join(file), &known)?;
    if let Some(columns) = pairs::columns(&table) {
        return pairs::read(&table, columns, &names, remarks);
    }
    let labels =
        table.grid().filter(|_| table.has_header()).map_or(table.column_at(0), |it| it.labels.0);
    let stated = Unit::stated(&table, table.name(labels), Quantity::Time, remarks)?;
    let unit = stated.unwrap_or(Quantity::Time.usual_unit());
    let (matrix, order) = match table.has_header() {
        true => (labelled(&table, labels, &names, unit, remarks)?, "by their labels"),
        false => (
            bare(&table, names.len(), unit)?,
            "from the origin through the tasks to the destination",
        ),
    };
    remarks.understood(table.file(), format!("{} places {order}, in {}", names.len(), unit.name()));
    let trips = || matrix.iter().flatten().filter(|&&it| it > Seconds::ZERO && it < Seconds::MAX);
    let short = trips().filter(|&&time| time < SUSPICIOUSLY_SHORT).count();
    if stated.is_none() && settings.deadline.is_clock && 2 * short > trips().count() {
        remarks.warn(
            table.file(),
            "most trips take less than a minute; they are read as seconds, \
            unless a matrix with labels has `minutes` in its corner",
        );
    }
    Ok(matrix)
}

fn from_keys(rows: &[Vec<f64>], size: usize) -> Result<Matrix, InputError> {
    let row = |(index, row): (usize, &Vec<f64>)| {
        let times = check_count(row.len(), &format!("row {}", index + 1), "times", size)
            .and_then(|()| row.iter().map(|&seconds| time(seconds)).collect());
        times.map_err(|error| error.at(format!("travel.matrix_s[{index}]")))
    };
    let matrix: Matrix = rows.iter().enumerate().map(row).collect::<Result<_, _>>()?;
    check_count(matrix.len(), "the matrix", "rows", size)
        .map_err(|error| error.at("travel.matrix_s"))?;
    Ok(matrix)
}

fn bare(table: &Table, size: usize, unit: Unit) -> Result<Matrix, InputError> {
    let columns: Vec<Column> = (0..size).map(|position| table.column_at(position)).collect();
    let (mut matrix, mut rows, mut line) = (Matrix::new(), table.rows(), 0);
    let at = |error: InputError, line| error.in_file(table.file()).at(format!("line {line}"));
    while let Some(row) = rows.next_row()? {
        line = row.line();
        if matrix.len() == size {
            return Err(at(
                wrong_size(format!("the matrix has more than {size} rows"), size),
                line,
            ));
        }
        let name = format!("row {}", matrix.len() + 1);
        check_count(row.width(), &name, "times", size).map_err(|error| at(error, line))?;
        matrix.push(times(&row, &columns, matrix.len(), unit)?);
    }
    check_count(matrix.len(), "the matrix", "rows", size).map_err(|error| at(error, line))?;
    Ok(matrix)
}

/// For each of `names`, which of a table's labels is its own. Only the two ends may share one.
fn find_places(
    table: &Table,
    labels: &[&str],
    names: &[&str],
    what: &str,
) -> Result<Vec<usize>, InputError> {
    let (directory, last) = (Directory::new(labels.iter().copied().zip(0..)), names.len() - 1);
    let (mut found, mut owners) = (Vec::new(), vec![None; labels.len()]);
    for (place, &name) in names.iter().enumerate() {
        let label: usize = directory.get(name).ok_or_else(|| {
            let remedy = match place {
                0 => "label a place so, or give its label as `origin` under `[travel]`",
                _ if place == last => {
                    "label a place so, or give its label as `destination` under `[travel]`"
                }
                _ => "label a place with the id of each task",
            };
            table.error(format!("the matrix has no {what} for {}", quoted(name)), remedy)
        })?;
        if labels.iter().filter(|&&other| other == labels[label]).count() > 1 {
            let cause = format!("{} has a second {what}", quoted(labels[label]));
            return Err(table.error(cause, "remove one of them"));
        }
        if let Some(owner) = owners[label].replace(place).filter(|&it| (it, place) != (0, last)) {
            let (one, other) = (quoted(names[owner]), quoted(name));
            let cause = format!("the places {one} and {other} would share one {what}");
            return Err(table.error(cause, "give the ends and each task a name of their own"));
        }
        found.push(label);
    }
    Ok(found)
}

/// The header and the column `labels` name the places, in any order.
fn labelled(
    table: &Table,
    labels: Column,
    names: &[&str],
    unit: Unit,
    remarks: &mut Remarks,
) -> Result<Matrix, InputError> {
    let all: Vec<Column> = table.columns().filter(|&it| it != labels).collect();
    let on_top: Vec<&str> = all.iter().map(|&column| table.name(column)).collect();
    let columns = find_places(table, &on_top, names, "column")?;
    let columns: Vec<Column> = columns.into_iter().map(|label| all[label]).collect();
    remarks.unread(table, all.into_iter().filter(|it| !columns.contains(it)), &[]);

    let mut on_the_left = Vec::new();
    table.each_row(|row| {
        on_the_left.push(row.filled(labels)?.to_owned());
        Ok(())
    })?;
    let rows =
        find_places(table, &Vec::from_iter(on_the_left.iter().map(String::as_str)), names, "row")?;
    let (mut matrix, mut skipped, mut number) =
        (vec![Vec::new(); names.len()], Skipped::default(), 0);
    table.each_row(|row| {
        if !rows.contains(&number) {
            skipped.add("of a place that is no task and no end of the trip", row.line());
        }
        for place in (0..rows.len()).filter(|&place| rows[place] == number) {
            matrix[place] = times(row, &columns, place, unit)?;
        }
        number += 1;
        Ok(())
    })?;
    remarks.warnings.extend(skipped.warning(table.file()));
    Ok(matrix)
}

/// The times from the place `from`. The one to itself may be left empty.
fn times(
    row: &Row<'_>,
    columns: &[Column],
    from: usize,
    unit: Unit,
) -> Result<Vec<Seconds>, InputError> {
    let cell = |&column: &Column| match row.text(column) {
        "" if column == columns[from] => Ok(Seconds::ZERO),
        _ => time_in(row, column, unit),
    };
    columns.iter().map(cell).collect()
}

fn time_in(row: &Row<'_>, column: Column, unit: Unit) -> Result<Seconds, InputError> {
    if NO_WAY.iter().any(|word| row.text(column).eq_ignore_ascii_case(word)) {
        return Ok(Seconds::MAX);
    }
    time(row.number(column)? * unit.size)
        .map_err(|error| row.error_in(column, error.cause(), error.remedy()))
}

fn time(seconds: f64) -> Result<Seconds, InputError> {
    if seconds == f64::INFINITY || (0.0..=limits::QUANTITY).contains(&seconds) {
        return Ok(Seconds::from_f64(seconds));
    }
    let remedy = "give seconds from 0 to 1,000,000,000, or `inf` where there is no way";
    Err(InputError::new(format!("{seconds} is no travel time"), remedy))
}

fn check_count(found: usize, owner: &str, things: &str, size: usize) -> Result<(), InputError> {
    if found == size {
        return Ok(());
    }
    Err(wrong_size(format!("{owner} has {found} {things}, but there are {size} places"), size))
}

fn wrong_size(cause: String, size: usize) -> InputError {
    let order = format!("the origin, the {} tasks, the destination", size - 2);
    InputError::new(cause, format!("give a matrix of {size} by {size}: {order}"))
}
