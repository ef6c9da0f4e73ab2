//! The matrix of distances, in metres unless its corner says otherwise, from the row's place to the column's.
//!
//! Without labels it is the course's: the centre, then one row for each mission. With labels, the
//! rows may come in any order, and missions at one place may share one.

use std::path::Path;

use super::missions::Missions;
use super::{Hints, MatrixOrder};
use crate::InputError;
use crate::input::{
    Column, Directory, Names, Quantity, Remarks, Row, Table, Unit, parse_numeral, quoted,
};
use crate::limits::roster::{MAX_DISTANCE_M, MAX_MISSIONS};
use crate::studies::roster::problem::{Distances, PlaceId};

/// The labels of the centre, from the surest.
const CENTRE: Names = &["centre", "center", "sessad", "depot", "base", "office"];
/// Labels that are taken for the centre's with a warning. Failing these too, the first row is.
const LIKELY_CENTRE: Names = &["head office", "headquarters", "hq", "agency", "agence", "siege"];

/// A matrix whose median distance is below this is probably not in metres.
const SUSPICIOUSLY_SHORT_M: f64 = 200.0;

/// Reads the distances, and gives each mission its place.
pub(super) fn read(
    path: &Path,
    missions: &mut Missions,
    hints: Hints,
    remarks: &mut Remarks,
) -> Result<Distances, InputError> {
    let table = Table::open(path, &[])?;
    let mut doubts = Vec::new();
    let mut warn = |doubt: String| doubts.push(doubt);
    let mut frame = Frame::of(&table, remarks)?;
    let labels = Directory::new(frame.labels.iter().map(String::as_str).zip(0..));
    let named = rows_by_label(missions, &labels, &frame.labels, &mut warn);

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
        if let Some(twice) =
            (0..frame.labels.len()).find(|&it| labels.get(&frame.labels[it]) != Some(it))
        {
            let cause = format!("the label {} comes twice", quoted(&frame.labels[twice]));
            return Err(table.error_at_top(cause, "give each place a label of its own"));
        }
        let rows: Vec<usize> = named.into_iter().flatten().collect();
        let centre = find_centre(&labels, &frame.labels, &rows, &mut warn).ok_or_else(|| {
            table.error("no row is the centre's", "add a row and a column named `centre`")
        })?;
        (frame.labels.len(), centre, rows)
    } else {
        if frame.labels.len() == missions.entries.len() && frame.on_top && frame.on_the_left {
            // It has the size of a matrix without labels, so its first cell is at fault.
            frame = Frame::default();
        } else if !frame.labels.is_empty() {
            warn("its labels name no mission and no place, so its rows are taken in order".into());
        }
        (missions.entries.len() + 1, 0, unlabelled_rows(missions, hints, &mut warn))
    };
    let stated = Unit::stated(&table, &frame.corner, Quantity::Length, remarks)?;
    let unit = stated.unwrap_or(Quantity::Length.usual_unit());
    let metres = frame.read(&table, size, &labels, unit)?;
    let mut trips: Vec<f64> = metres.iter().flatten().copied().filter(|&it| it > 0.0).collect();
    if stated.is_none() && !trips.is_empty() {
        let middle = trips.len() / 2;
        let (_, &mut median, _) = trips.select_nth_unstable_by(middle, f64::total_cmp);
        if median < SUSPICIOUSLY_SHORT_M {
            warn(format!(
                "half of the distances are {median} m or less; they are read as metres, not km, \
             unless a matrix with labels has `km` in its corner"
            ));
        }
    }
    doubts.into_iter().for_each(|doubt| remarks.warn(path, doubt));
    let centre_row = frame.labels.get(centre).map_or("the first row".to_owned(), |it| quoted(it));
    remarks
        .understood(path, format!("{size} places, in {}; the centre is {centre_row}", unit.name()));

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

/// Each mission's row: that of its place, or else of its id.
fn rows_by_label(
    missions: &Missions,
    labels: &Directory<usize>,
    names: &[String],
    warn: &mut impl FnMut(String),
) -> Vec<Option<usize>> {
    let missions = || missions.entries.iter().map(|entry| &entry.mission);
    let by_place = missions().map(|it| labels.get(&it.address).filter(|_| !it.address.is_empty()));
    let rows: Vec<_> = by_place.zip(missions().map(|it| labels.get(&it.id))).collect();
    let (has_places, has_ids) =
        (rows.iter().any(|it| it.0.is_some()), rows.iter().all(|it| it.1.is_some()));
    let doubt = missions().zip(&rows).find_map(|(mission, rows)| {
        let (row, by, other) = match *rows {
            (Some(place), Some(id)) if has_ids && place != id => (place, "place", "id"),
            (None, Some(id)) if has_places && !mission.address.is_empty() => (id, "id", "place"),
            _ => return None,
        };
        let (id, row) = (quoted(&mission.id), quoted(&names[row]));
        Some(format!(
            "labels may be places or ids: mission {id} is taken to be at {row}, by its {by} and not its {other}"
        ))
    });
    doubt.into_iter().for_each(warn);
    rows.into_iter().map(|(place, id)| place.or(id)).collect()
}

/// The centre's row. `visited` are those of the missions.
fn find_centre(
    labels: &Directory<usize>,
    names: &[String],
    visited: &[usize],
    warn: &mut impl FnMut(String),
) -> Option<usize> {
    let rows = |words: Names| Vec::from_iter(words.iter().filter_map(|word| labels.get(word)));
    let is_free = |row: &usize| !visited.contains(row);
    let centre = match (rows(&CENTRE[..2]).first(), &rows(CENTRE)[..]) {
        (Some(&row), _) => return Some(row),
        (_, [row]) if is_free(row) || !(0..names.len()).any(|it| is_free(&it)) => {
            return Some(*row);
        }
        (_, [row, ..]) => *row,
        _ => rows(LIKELY_CENTRE).into_iter().chain([0]).find(is_free)?,
    };
    let label = quoted(&names[centre]);
    warn(format!(
        "{label} is taken to be the centre, where each day starts and ends; label its row `centre` to leave no doubt"
    ));
    Some(centre)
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
    /// Empty unless there are labels on both sides.
    corner: String,
    /// The columns of the labels and of the distances, if they are not simply the first and the rest.
    columns: Option<(Column, Vec<Column>)>,
}

impl Frame {
    fn of(table: &Table, remarks: &mut Remarks) -> Result<Self, InputError> {
        let grid = table.grid().filter(|it| it.cells.len() <= MAX_MISSIONS + 1);
        if let Some(grid) =
            grid.filter(|it| it.labels.0 != table.column_at(0) || !it.notes.is_empty())
        {
            remarks.unread(table, grid.notes.into_iter(), &[]);
            let (columns, labels) =
                grid.cells.into_iter().map(|it| (it.0, it.1.to_owned())).unzip();
            let (corner, columns) = (grid.labels.1.to_owned(), Some((grid.labels.0, columns)));
            return Ok(Self { on_top: true, on_the_left: true, labels, corner, columns });
        }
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
            Self { on_top: true, labels: top, ..Self::default() }
        } else if left.len() + 1 == top.len() && top[1].parse() == Ok(0.0) && !top[0].is_empty() {
            Self { on_the_left: true, labels: left, ..Self::default() }
        } else {
            Self {
                on_top: true,
                on_the_left: true,
                labels: top.split_off(1),
                corner: top.remove(0),
                columns: None,
            }
        })
    }

    /// `size` rows of `size` distances, both in the order of the labels.
    fn read(
        &self,
        table: &Table,
        size: usize,
        labels: &Directory<usize>,
        unit: Unit,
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
            let label = row.text(self.columns.as_ref().map_or(table.column_at(0), |it| it.0));
            let index = if self.on_the_left { labels.get(label) } else { Some(count - 1) };
            let width = row.width() - usize::from(self.on_the_left);
            let ends_on_diagonal = width + 1 == size && index == Some(width);
            let fits = match &self.columns {
                Some((_, columns)) => columns.len() == size && row.width() <= table.columns().len(),
                None => width == size || ends_on_diagonal,
            };
            if !fits {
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
            metres[index] = self.distances(table, &row, index, size, unit)?;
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
        unit: Unit,
    ) -> Result<Vec<f64>, InputError> {
        let remedy = format!("give {}, from 0 to {:.0}", unit.name(), MAX_DISTANCE_M / unit.size);
        let read = |position: usize| {
            let in_turn = table.column_at(position + usize::from(self.on_the_left));
            let column = self.columns.as_ref().map_or(in_turn, |it| it.1[position]);
            if position == from && matches!(row.text(column), "" | "-") {
                return Ok(0.0);
            }
            match row.number(column)? * unit.size {
                metres @ 0.0..=MAX_DISTANCE_M => Ok(metres),
                _ => Err(row.unreadable(column, "a distance", &remedy).into()),
            }
        };
        (0..size).map(read).collect()
    }
}
