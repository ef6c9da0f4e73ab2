//! A folder with a table of nodes and one of edges, as FleetPy and the Manhattan benchmark have.
//!
//! A row that cannot be read is an error, since to skip it would lose a street.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{EDGE, EdgeList, FROM, Link, Pace, SPEED, TIME, TO, id_in};
use crate::InputError;
use crate::input::{CellError, Column, Names, Row, Table, fold, read_text, tables_in};
use crate::network::access::Access;

const NODE: Names = &["node", "node_id", "node_index", "id", "osmid"];
const LAT: Names = &["lat", "latitude"];
const LON: Names = &["lon", "longitude", "lng", "long"];
const X: Names = &["x", "pos_x", "x_coord", "easting"];
const Y: Names = &["y", "pos_y", "y_coord", "northing"];
const STOP_ONLY: Names = &["is_stop_only"];
const LENGTH: Names = &["length_m", "distance_m", "length", "distance"];
const ONE_WAY: Names = &["oneway", "directed"];

const REMEDY: &str = "name a map file, or a folder that holds nodes.csv and edges.csv";

/// The tables of nodes and of edges, and the file that names the projection. FleetPy keeps them in `base`.
pub(in crate::network) fn files(
    folder: &Path,
) -> Result<([PathBuf; 2], Option<PathBuf>), InputError> {
    let tables = tables_in(folder, REMEDY)?;
    let find = |name: &str| {
        let is_it = |path: &&PathBuf| {
            path.file_name().is_some_and(|it| {
                it.to_string_lossy().split('.').next().map(fold).as_deref() == Some(name)
            })
        };
        match Vec::from_iter(tables.iter().filter(is_it))[..] {
            [one] => Ok(one.clone()),
            [] => Err(InputError::new(format!("this is a folder, and has no {name}.csv"), REMEDY)),
            [one, other, ..] => Err(InputError::new(
                format!("{} and {} may both be the {name}", one.display(), other.display()),
                "move one of them away",
            )),
        }
    };
    match find("nodes") {
        Err(_) if folder.join("base").is_dir() => files(&folder.join("base")),
        nodes => {
            Ok(([nodes?, find("edges")?], Some(folder.join("crs.info")).filter(|it| it.is_file())))
        }
    }
}

pub(in crate::network) fn read(folder: &Path) -> Result<EdgeList, InputError> {
    let ([nodes, edges], crs) = files(folder)?;
    let mut list =
        EdgeList { crs: crs.as_deref().map(read_text).transpose()?, ..EdgeList::default() };
    let stop_only =
        read_nodes(&Table::open(&nodes, &[NODE, LAT, LON, X, Y, STOP_ONLY])?, &mut list)?;
    let table = Table::open(&edges, &[EDGE, FROM, TO, LENGTH, TIME, SPEED])?;
    let (from, to) = (table.require(FROM)?, table.require(TO)?);
    let [id, length, time, speed, one_way] =
        [EDGE, LENGTH, TIME, SPEED, ONE_WAY].map(|names| table.column(names));
    let mut count = 0;
    table.each_row(|row| {
        count += 1;
        let mut link = Link::new(
            id.map_or(Ok(count), |id| id_in(row, id))?,
            [id_in(row, from)?, id_in(row, to)?],
        );
        list.check_ends(link.ends, [row.text(from), row.text(to)])?;
        link.metres = length.map(|length| row.number(length)).transpose()?;
        link.pace = match (row.given(time).or(time.filter(|_| speed.is_none())), speed) {
            (Some(time), _) => Some(Pace::Seconds(row.number(time)?)),
            (None, speed) => speed.map(|speed| row.number(speed)).transpose()?.map(Pace::Kmh),
        };
        if link.ends.iter().any(|end| stop_only.contains(end)) {
            link.access = [Access::Local; 4];
        }
        if flag(row, one_way)? == Some(false) {
            list.add_link(link.reversed())?;
        }
        list.add_link(link)
    })?;
    Ok(list)
}

/// Gives the nodes that may not be driven through.
fn read_nodes(table: &Table, list: &mut EdgeList) -> Result<FxHashSet<i64>, InputError> {
    list.is_in_degrees = table.column(LAT).is_some() || table.column(X).is_none();
    let [x, y] = if list.is_in_degrees { [LON, LAT] } else { [X, Y] };
    let (node, y, x, stop_only) =
        (table.require(NODE)?, table.require(y)?, table.require(x)?, table.column(STOP_ONLY));
    let mut stops = FxHashSet::default();
    table.each_row(|row| {
        let at = if list.is_in_degrees {
            row.lat_lon(y, x).map(|it| [it.lon, it.lat])?
        } else {
            [row.number(x)?, row.number(y)?]
        };
        let id = id_in(row, node)?;
        stops.extend((flag(row, stop_only)? == Some(true)).then_some(id));
        list.add_node(id, row.text(node), at)
    })?;
    Ok(stops)
}

fn flag(row: &Row<'_>, column: Option<Column>) -> Result<Option<bool>, CellError> {
    let read = |column| match fold(row.text(column)).as_str() {
        "true" | "yes" | "1" | "10" => Ok(true),
        "false" | "no" | "0" | "00" => Ok(false),
        _ => Err(row.unreadable(column, "true or false", "write `true` or `false`")),
    };
    row.given(column).map(read).transpose()
}
