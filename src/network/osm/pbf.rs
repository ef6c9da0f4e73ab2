//! Reading `.osm.pbf`, its blocks in parallel.
//!
//! `osmpbfreader` decodes the blocks. The frames around them and the indices inside them are read
//! here, because its own iterators panic on a truncated file and put no bound on unpacking.

use std::io::Read;

use flate2::read::ZlibDecoder;
use osmpbfreader::fileformat::Blob;
use osmpbfreader::osmformat::{self, PrimitiveBlock};
use rayon::prelude::*;

use super::{Key, Node, OsmMap, Way, damaged};
use crate::InputError;
use crate::limits::files::MAX_UNPACKING_RATIO;
use crate::limits::network::{MAP_BLOCK_BYTES, MAP_NODES, MAP_SPARE_BYTES};
use crate::units::LatLon;

/// Every such file opens with a length, then the name of its first frame.
pub(super) fn is_pbf(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0, 0]) && bytes.windows(9).take(64).any(|word| word == b"OSMHeader")
}

pub(super) fn parse(mut bytes: &[u8]) -> Result<OsmMap, InputError> {
    let mut blobs = Vec::new();
    while !bytes.is_empty() {
        match next_frame(&mut bytes).ok_or_else(|| damaged("it ends in the middle of a block"))? {
            (b"OSMHeader", blob) => check_features(&unpack(blob)?)?,
            (b"OSMData", blob) => blobs.push(blob),
            (kind, _) if is_extension(kind) => {}
            _ => return Err(damaged("it holds a block of an unknown kind")),
        }
    }
    // A share for each thread, since each has an allowance for unpacking.
    let share = blobs.len().div_ceil(rayon::current_num_threads()).max(1);
    let parts: Vec<_> = blobs.par_chunks(share).map(read_blocks).collect();
    let mut map = OsmMap::default();
    for part in parts {
        let mut part = part?;
        map.nodes.append(&mut part.nodes);
        map.ways.append(&mut part.ways);
        check_size(&map)?;
    }
    Ok(map)
}

/// The format lets other programs add kinds of block, which readers skip. But a name that is nearly
/// that of the map's own is damage, and to skip its block would lose streets.
fn is_extension(kind: &[u8]) -> bool {
    str::from_utf8(kind).is_ok_and(|kind| {
        kind.bytes().all(|byte| byte.is_ascii_graphic()) && strsim::levenshtein(kind, "OSMData") > 2
    })
}

fn read_blocks(blobs: &[&[u8]]) -> Result<OsmMap, InputError> {
    let (mut map, mut allowance) = (OsmMap::default(), MAP_SPARE_BYTES);
    for blob in blobs {
        let bytes = unpack(blob)?;
        allowance += blob.len() as u64 * MAX_UNPACKING_RATIO;
        allowance = allowance.checked_sub(bytes.len() as u64).ok_or_else(|| {
            InputError::new(
                format!("the map unpacks past the limit of {MAX_UNPACKING_RATIO} times its size"),
                "if it is sound, write it as .osm with `osmium cat`",
            )
        })?;
        let mut unpacked = Blob::new();
        unpacked.set_raw(bytes);
        let block = osmpbfreader::primitive_block_from_blob(&unpacked).ok();
        block
            .and_then(|block| add_block(&block, &mut map))
            .ok_or_else(|| damaged("one of its blocks makes no sense"))?;
        check_size(&map)?;
    }
    Ok(map)
}

fn check_size(map: &OsmMap) -> Result<(), InputError> {
    if map.nodes.len() <= MAP_NODES {
        return Ok(());
    }
    let cause = format!("the map has more than the limit of {MAP_NODES} nodes");
    Err(InputError::new(cause, "use an extract of one city or region"))
}

fn add_block(block: &PrimitiveBlock, map: &mut OsmMap) -> Option<()> {
    let degrees = |offset: i64, steps: i64| {
        (offset as f64 + f64::from(block.granularity()) * steps as f64) / 1e9
    };
    let node = |id, lat, lon| {
        let (lat, lon) = (degrees(block.lat_offset(), lat), degrees(block.lon_offset(), lon));
        Node::new(id, LatLon { lat, lon })
    };
    let strings = &block.stringtable.s;
    let keys: Vec<_> = strings.iter().map(|text| Key::named(str::from_utf8(text).ok()?)).collect();
    for group in &block.primitivegroup {
        for plain in &group.nodes {
            map.nodes.push(node(plain.id(), plain.lat(), plain.lon())?);
        }
        let dense = &group.dense;
        if dense.lat.len() != dense.id.len() || dense.lon.len() != dense.id.len() {
            return None;
        }
        for ((id, lat), lon) in sums(&dense.id).zip(sums(&dense.lat)).zip(sums(&dense.lon)) {
            map.nodes.push(node(id, lat, lon)?);
        }
        for way in &group.ways {
            map.ways.extend(Some(read_way(way, &keys, strings)?).filter(Way::is_highway));
        }
    }
    Some(())
}

fn read_way(stored: &osmformat::Way, keys: &[Option<Key>], strings: &[Vec<u8>]) -> Option<Way> {
    let mut way = Way::new(stored.id());
    for (&key, &value) in stored.keys.iter().zip(&stored.vals) {
        if let Some(key) = *keys.get(key as usize)? {
            way.set(key, &String::from_utf8_lossy(strings.get(value as usize)?));
        }
    }
    if way.is_highway() {
        way.nodes.extend(sums(&stored.refs));
    }
    Some(way)
}

/// Ids and positions are stored as differences.
fn sums(differences: &[i64]) -> impl Iterator<Item = i64> {
    differences.iter().scan(0_i64, |sum, &difference| {
        *sum = sum.wrapping_add(difference);
        Some(*sum)
    })
}

fn check_features(header: &[u8]) -> Result<(), InputError> {
    const REQUIRED_FEATURE: u64 = 4;
    for field in fields(header) {
        if let (REQUIRED_FEATURE, Field::Bytes(feature)) = field
            && !matches!(feature, b"OsmSchema-V0.6" | b"DenseNodes")
        {
            let feature = String::from_utf8_lossy(feature);
            return Err(InputError::new(
                format!("the map needs the feature {feature:?}, which flotille does not read"),
                "use an ordinary extract, without the history of edits",
            ));
        }
    }
    Ok(())
}

/// The kind and the blob of the frame that `bytes` open with.
fn next_frame<'a>(bytes: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let length = u32::from_be_bytes(bytes.split_off(..4)?.try_into().ok()?);
    let (mut kind, mut size) = (None, None);
    for field in fields(bytes.split_off(..length as usize)?) {
        match field {
            (1, Field::Bytes(name)) => kind = Some(name),
            (3, Field::Number(number)) => size = usize::try_from(number).ok(),
            _ => {}
        }
    }
    Some((kind?, bytes.split_off(..size?)?))
}

fn unpack(blob: &[u8]) -> Result<Vec<u8>, InputError> {
    match fields(blob).find(|field| matches!(field.1, Field::Bytes(_))) {
        Some((1, Field::Bytes(raw))) => Ok(raw.to_vec()),
        Some((3, Field::Bytes(packed))) => {
            let mut block = Vec::with_capacity(packed.len() * 4);
            match ZlibDecoder::new(packed).take(MAP_BLOCK_BYTES + 1).read_to_end(&mut block) {
                Ok(size) if size as u64 <= MAP_BLOCK_BYTES => Ok(block),
                _ => Err(damaged("one of its blocks cannot be unpacked")),
            }
        }
        Some((4..=7, _)) => Err(InputError::new(
            "the map's blocks are packed by another method than zlib",
            "write it again with `osmium cat`, which uses zlib",
        )),
        _ => Err(damaged("one of its blocks is empty")),
    }
}

enum Field<'a> {
    Number(u64),
    Bytes(&'a [u8]),
}

/// The numbered fields of a protocol buffer, as far as it can be read.
fn fields(mut message: &[u8]) -> impl Iterator<Item = (u64, Field<'_>)> {
    std::iter::from_fn(move || {
        let (key, value) = (varint(&mut message)?, varint(&mut message)?);
        let field = match key & 7 {
            0 => Field::Number(value),
            2 => Field::Bytes(message.split_off(..usize::try_from(value).ok()?)?),
            _ => return None,
        };
        Some((key >> 3, field))
    })
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let last = bytes.iter().take(10).position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?.iter().rev();
    Some(digits.fold(0, |value, &digit| value << 7 | u64::from(digit & 0x7f)))
}
