//! PBF files put together byte by byte, from the description of the format.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use tempfile::tempdir;

use super::words;
use crate::support::{Ended, flotille};

fn varint(number: usize) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], varint(number >> 7)].concat(),
    }
}

fn field(number: u8, content: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2], &varint(content.len())[..], content].concat()
}

fn frame(kind: &str, block: &[u8]) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
    packer.write_all(block).unwrap();
    let blob = field(3, &packer.finish().unwrap());
    let header = [field(1, kind.as_bytes()), vec![3 << 3], varint(blob.len())].concat();
    [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat()
}

/// Dense nodes in a row, and a street from the first to the second. A difference of 1 is written 2.
fn street(nodes: usize) -> Vec<u8> {
    let strings = ["", "highway", "primary"].map(|text| field(1, text.as_bytes())).concat();
    let dense = [(1, 2), (8, 0), (9, 2)].map(|(number, step)| field(number, &vec![step; nodes]));
    let way = [vec![1 << 3, 1], field(2, &[1]), field(3, &[2]), field(8, &[2, 2])].concat();
    let groups = [field(2, &dense.concat()), field(3, &way)].map(|group| field(2, &group));
    [field(1, &strings), groups.concat()].concat()
}

fn info(frames: &[Vec<u8>]) -> Ended {
    let folder = tempdir().unwrap();
    let header = frame("OSMHeader", &field(4, b"OsmSchema-V0.6"));
    fs::write(folder.path().join("map.osm.pbf"), [header, frames.concat()].concat()).unwrap();
    flotille(&folder, &words("map info map.osm.pbf --json"))
}

#[test]
fn another_programs_block_is_skipped_but_a_misnamed_one_is_damage() {
    let data = frame("OSMData", &street(2));
    assert_eq!(info(&[frame("SpatialIndex", b"cells"), data.clone()]).json()["nodes"], 2);
    info(&[frame("OSMDat4", &street(2)), data]).fails(2, &["damaged"]);
}

#[test]
fn a_small_file_that_unpacks_to_millions_of_nodes_is_refused() {
    info(&[frame("OSMData", &street(2_000_000))]).fails(2, &["100 times its size"]);
}

#[test]
fn positions_may_be_in_the_ways() {
    let strings = ["", "highway", "primary"].map(|text| field(1, text.as_bytes())).concat();
    let tags = [vec![1 << 3, 1], field(2, &[1]), field(3, &[2])].concat();
    let way = [tags, field(8, &[2; 3]), field(9, &[0; 3]), field(10, &[100; 3])].concat();
    let block = [field(1, &strings), field(2, &field(3, &way))].concat();
    assert_eq!(info(&[frame("OSMData", &block)]).json()["nodes"], 3);
}
