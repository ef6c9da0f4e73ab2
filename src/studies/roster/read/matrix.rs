//! The matrix of distances in metres, from the row's place to the column's.
//!
//! Without labels it is the course's: the centre, then one row for each mission. With labels, the
//! rows may come in any order, and missions at one place may share one.

use std::path::Path;

use super::missions::Missions;
use super::{Hints, MatrixOrder};
use crate::InputError;
use crate::input::{Directory, Names, Row, Table, parse_numeral, quoted};
use crate::limits::roster::{MAX_DISTANCE_M, MAX_MISSIONS};
use crate::studies::roster::problem::{Distances, Mission, PlaceId};

/// The labels of the centre. If none is there, the first row is the centre's.
const CENTRE: Names = &["centre", "center", "sessad", "depot", "base", "office"];

/// A matrix whose longest distance is below this is probably not in metres.
const SUSPICIOUSLY_SHORT_M: f64 = 200.0;

/// Reads the distances, and gives each mission its place.
pub(super) fn read(
    path: &Path,
    missions: &mut Missions,
    hints: Hints,
    warnings: &mut Vec<String>,
) -> Result<Distances, InputError> {
    let table = Table::open(path, &[])?;
    let mut warn = |warning: String| warnings.push(format!("{}: {warning}", path.display()));
    let mut frame = Frame::of(&table)?;
    let labels = Directory::new(frame.labels.iter().map(String::as_str).zip(0..));
    let label_of = |it: &Mission| {
        labels.get(&it.address).filter(|_| !it.address.is_empty()).or_else(|| labels.get(&it.id))
    };
    let named: Vec<Option<usize>> =
        missions.entries.iter().map(|it| label_of(&it.mission)).collect();

    let (size, centre, rows) = if named.iter().any(Option::is_some) {
        if let Some(entry) = named.iter().position(Option::is_none).map(|it| &missions.entries[it])
        {
            let cause =
                format!("{} has no row for mission {}", path.display(), quoted(&entry.mission.id));
            return Err(missions.error(
                entry,
                cause,
                "label a row and a column with its id or place",
            ));
        }
        let centre = CENTRE.iter().find_map(|name| labels.get(name));
        if centre.is_none() && named.contains(&Some(0)) {
            return Err(
                table.error("no row is the centre's", "add a row and a column named `centre`")
            );
        }
        (frame.labels.len(), centre.unwrap_or(0), named.into_iter().flatten().collect())
    } else {
        if frame.labels.len() == missions.entries.len() && frame.on_top && frame.on_the_left {
            // It has the size of a matrix without labels, so its first cell is at fault.
            frame = Frame::default();
        } else if !frame.labels.is_empty() {
            warn("its labels name no mission and no place, so its rows are taken in order".into());
        }
        (missions.entries.len() + 1, 0, unlabelled_rows(missions, hints, &mut warn))
    };
    let metres = frame.read(&table, size, &labels)?;
    let longest = metres.iter().flatten().copied().fold(0.0, f64::max);
    if longest > 0.0 && longest < SUSPICIOUSLY_SHORT_M {
        warn(format!("the longest distance is {longest} m; distances are read as metres, not km"));
    }

    // The centre trades its index with the first row's.
    let traded = |index| {
        if index == centre {
            0
        } else if index == 0 {
            centre
        } else {
            index
        }
    };
    for (entry, row) in missions.entries.iter_mut().zip(rows) {
        entry.mission.place = PlaceId::new(traded(row));
    }
    Ok(Distances::from_fn(size, |from, to| metres[traded(from.index())][traded(to.index())]))
}

/// Each mission's row in the course's matrix: its id if the ids count from 1, or else its position.
fn unlabelled_rows(missions: &Missions, hints: Hints, warn: &mut impl FnMut(String)) -> Vec<usize> {
    let positions: Vec<usize> = (1..=missions.entries.len()).collect();
    let ids: Vec<usize> = missions
        .entries
        .iter()
        .filter_map(|it| parse_numeral(&it.mission.id))
        .filter(|id| id.fract() == 0.0)
        .map(|id| id as usize)
        .collect();
    let mut sorted = ids.clone();
    sorted.sort_unstable();
    let (order, key) = hints.matrix_order;
    if sorted != positions || order == Some(MatrixOrder::Rows) {
        if order == Some(MatrixOrder::Ids) {
            warn("the missions' ids are not 1, 2, 3 and so on, so it follows their rows".into());
        }
        return positions;
    }
    if ids != positions && order.is_none() {
        warn(format!(
            "the missions are not in the order of their ids, and the matrix is taken to follow the \
             ids; if it follows the rows, set `{key}` to `rows`"
        ));
    }
    ids
}

/// Where a matrix has labels, and what they are.
#[derive(Default)]
struct Frame {
    on_top: bool,
    on_the_left: bool,
    labels: Vec<String>,
}

impl Frame {
    fn of(table: &Table) -> Result<Self, InputError> {
        let (mut top, mut left) = (Vec::new(), Vec::new());
        let (mut rows, corner) = (table.rows(), table.column_at(0));
        while let Some(row) = rows.next_row()? {
            if left.is_empty() {
                if row.number(corner).is_ok() {
                    return Ok(Self::default());
                }
                top = table.columns().map(|column| row.text(column).to_owned()).collect();
            }
            left.push(row.text(corner).to_owned());
            if left.len().max(top.len()) > MAX_MISSIONS + 2 {
                let cause = format!("the matrix has more than the limit of {MAX_MISSIONS} places");
                return Err(row.error(cause, "keep only the places of this week's missions"));
            }
        }
        Ok(if left.len() == top.len() + 1 && !top[0].is_empty() {
            Self { on_top: true, on_the_left: false, labels: top }
        } else if left.len() + 1 == top.len() && top[1].parse() == Ok(0.0) && !top[0].is_empty() {
            Self { on_top: false, on_the_left: true, labels: left }
        } else {
            Self { on_top: true, on_the_left: true, labels: top.split_off(1) }
        })
    }

    /// `size` rows of `size` distances, both in the order of the labels.
    fn read(
        &self,
        table: &Table,
        size: usize,
        labels: &Directory<usize>,
    ) -> Result<Vec<Vec<f64>>, InputError> {
        let remedy =
            format!("give {size} rows of {size} distances: the centre's, then the missions'");
        let (mut metres, mut count, mut last_line) = (vec![Vec::new(); size], 0, 1);
        let mut rows = table.rows();
        if self.on_top {
            rows.next_row()?;
        }
        while let Some(row) = rows.next_row()? {
            (count, last_line) = (count + 1, row.line());
            let label = row.text(table.column_at(0));
            let index = if self.on_the_left { labels.get(label) } else { Some(count - 1) };
            let width = row.width() - usize::from(self.on_the_left);
            let ends_on_diagonal = width + 1 == size && index == Some(width);
            if width != size && !ends_on_diagonal {
                return Err(row.error(format!("the row has {width} distances, not {size}"), remedy));
            }
            if count > size {
                return Err(row.error(format!("the matrix has more than {size} rows"), remedy));
            }
            let is_new = |&index: &usize| metres.get(index).is_some_and(Vec::is_empty);
            let Some(index) = index.filter(is_new) else {
                let cause = format!("the row {} comes twice, or has no column", quoted(label));
                return Err(
                    row.error(cause, "give the rows and the columns the same labels, each once")
                );
            };
            metres[index] = self.distances(table, &row, index, size)?;
        }
        if count < size {
            let cause = format!("the matrix ends after {count} rows, not {size}");
            return Err(table.error(cause, remedy).at(format!("line {last_line}")));
        }
        Ok(metres)
    }

    /// The distances from the place `from`. The one to itself may be left empty.
    fn distances(
        &self,
        table: &Table,
        row: &Row,
        from: usize,
        size: usize,
    ) -> Result<Vec<f64>, InputError> {
        let remedy = format!("give metres, from 0 to {MAX_DISTANCE_M}");
        let read = |position| {
            let column = table.column_at(position + usize::from(self.on_the_left));
            if position == from && matches!(row.text(column), "" | "-") {
                return Ok(0.0);
            }
            match row.number(column)? {
                metres @ 0.0..=MAX_DISTANCE_M => Ok(metres),
                _ => Err(row.unreadable(column, "a distance", &remedy).into()),
            }
        };
        (0..size).map(read).collect()
    }
}
