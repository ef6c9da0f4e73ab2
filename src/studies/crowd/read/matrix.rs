//! A matrix of travel times in seconds, from the place of a row to the place of a column.
//!
//! Without labels, both run through the origin, the tasks as listed, and the destination.

use std::path::Path;

use super::settings::TravelKeys;
use super::tasks::Entry;
use crate::InputError;
use crate::input::{Column, Directory, Row, Table, quoted};
use crate::limits::crowd as limits;
use crate::units::Seconds;

type Matrix = Vec<Vec<Seconds>>;

/// How a table says that there is no way.
const NO_WAY: [&str; 3] = ["-", "inf", "∞"];

pub(super) fn read(
    travel: &TravelKeys,
    entries: &[Entry],
    folder: &Path,
) -> Result<Matrix, InputError> {
    let ids = entries.iter().map(|entry| entry.task.id.as_str());
    let names: Vec<&str> = ["origin"].into_iter().chain(ids).chain(["destination"]).collect();
    let Some(file) = &travel.matrix_file else {
        return from_keys(travel.matrix_s.as_deref().unwrap_or_default(), names.len());
    };
    let table = Table::open(&folder.join(file), &[&["origin"], &["destination"]])?;
    if table.has_header() { labelled(&table, &names) } else { bare(&table, names.len()) }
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

fn bare(table: &Table, size: usize) -> Result<Matrix, InputError> {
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
        matrix.push(times(&row, &columns, matrix.len())?);
    }
    check_count(matrix.len(), "the matrix", "rows", size).map_err(|error| at(error, line))?;
    Ok(matrix)
}

/// The header and the first column name the places, in any order.
fn labelled(table: &Table, names: &[&str]) -> Result<Matrix, InputError> {
    let missing = |what: &str, name: &str| {
        let cause = format!("the matrix has no {what} for {}", quoted(name));
        table.error(
            cause,
            "name the origin, every task and the destination in the header and the first column",
        )
    };
    let headed = Directory::new(table.columns().skip(1).map(|column| (table.name(column), column)));
    let column = |&name: &&str| headed.get(name).ok_or_else(|| missing("column", name));
    let columns: Vec<Column> = names.iter().map(column).collect::<Result<_, _>>()?;
    let places = Directory::new(names.iter().copied().zip(0..));
    let mut matrix = vec![None; names.len()];
    table.each_row(|row| {
        let label = row.filled(table.column_at(0))?;
        let place: usize = places.require(label, "place")?;
        if matrix[place].replace(times(row, &columns, place)?).is_some() {
            let cause = format!("{} has a second row", quoted(label));
            return Err(InputError::new(cause, "remove one of them"));
        }
        Ok(())
    })?;
    matrix
        .into_iter()
        .zip(names)
        .map(|(row, name)| row.ok_or_else(|| missing("row", name)))
        .collect()
}

/// The times from the place `from`. The one to itself may be left empty.
fn times(row: &Row<'_>, columns: &[Column], from: usize) -> Result<Vec<Seconds>, InputError> {
    let cell = |(to, &column): (usize, &Column)| match row.text(column) {
        "" if to == from => Ok(Seconds::ZERO),
        text if NO_WAY.iter().any(|word| text.eq_ignore_ascii_case(word)) => Ok(Seconds::MAX),
        _ => time(row.number(column)?)
            .map_err(|error| row.error_in(column, error.cause(), error.remedy())),
    };
    columns.iter().enumerate().map(cell).collect()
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
