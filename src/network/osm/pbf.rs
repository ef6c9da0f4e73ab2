//! Reading `.osm.pbf`, its blocks in parallel.
//!
//! `osmpbfreader` decodes the blocks. The frames around them and the indices inside them are read
//! here, because its own iterators panic on a truncated file and put no bound on unpacking.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;
use osmpbfreader::fileformat::Blob;
use osmpbfreader::osmformat::{self, PrimitiveBlock};
use protobuf::UnknownValueRef;
use rayon::prelude::*;

use super::{Member, Node, Object, OsmMap, Parts, Relation, Way};
use crate::InputError;
use crate::limits::files::MAX_UNPACKING_RATIO;
use crate::limits::network::{MAP_BLOCK_BYTES, MAP_NODES, MAP_SPARE_BYTES};
use crate::network::tags::Tags;
use crate::network::xml::damaged;
use crate::units::LatLon;

/// Every such file opens with a length, then the name of its first frame.
pub(super) fn is_pbf(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0, 0]) && bytes.windows(9).take(64).any(|word| word == b"OSMHeader")
}

pub(super) fn parse(mut bytes: &[u8], parts: Parts) -> Result<OsmMap, InputError> {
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
    let shares: Vec<_> = blobs.par_chunks(share).map(|blobs| read_blocks(blobs, parts)).collect();
    let mut map = OsmMap::default();
    for part in shares {
        map.append(part?);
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

fn read_blocks(blobs: &[&[u8]], parts: Parts) -> Result<OsmMap, InputError> {
    let (mut map, mut allowance) = (OsmMap { parts, ..OsmMap::default() }, MAP_SPARE_BYTES);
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
    let text = |bytes: &'_ Vec<u8>| Tags::key(str::from_utf8(bytes).ok()?);
    let block = Block { stored: block, keys: block.stringtable.s.iter().map(text).collect() };
    for group in &block.stored.primitivegroup {
        for plain in &group.nodes {
            let (id, version) = (plain.id(), plain.info.version().max(0) as u32);
            map.nodes.push(block.node(id, version, plain.lat(), plain.lon())?);
            block.add_barrier(Object::new(id, version), pairs(&plain.keys, &plain.vals), map)?;
        }
        block.add_dense(&group.dense, map)?;
        group.ways.iter().try_for_each(|way| block.add_way(way, map))?;
        group.relations.iter().try_for_each(|relation| block.add_relation(relation, map))?;
    }
    Some(())
}

/// A block, and which of its strings are keys that are read.
struct Block<'a> {
    stored: &'a PrimitiveBlock,
    keys: Vec<Option<&'static str>>,
}

impl Block<'_> {
    fn node(&self, id: i64, version: u32, lat: i64, lon: i64) -> Option<Node> {
        let degrees = |offset: i64, steps: i64| {
            (offset as f64 + f64::from(self.stored.granularity()) * steps as f64) / 1e9
        };
        let (lat, lon) =
            (degrees(self.stored.lat_offset(), lat), degrees(self.stored.lon_offset(), lon));
        Some(Node { version, ..Node::new(id, LatLon { lat, lon })? })
    }

    fn text(&self, index: u32) -> Option<Cow<'_, str>> {
        Some(String::from_utf8_lossy(self.stored.stringtable.s.get(index as usize)?))
    }

    fn tags(&self, pairs: impl Iterator<Item = [u32; 2]>) -> Option<Tags> {
        let mut tags = Tags::default();
        for [key, value] in pairs {
            if let Some(key) = *self.keys.get(key as usize)? {
                tags.set(key, &self.text(value)?);
            }
        }
        Some(tags)
    }

    fn add_barrier(
        &self,
        node: Object<()>,
        pairs: impl Iterator<Item = [u32; 2]> + Clone,
        map: &mut OsmMap,
    ) -> Option<()> {
        if pairs.clone().any(|[key, _]| self.keys.get(key as usize) == Some(&Some("barrier"))) {
            map.barriers.push(Object { tags: self.tags(pairs)?, ..node });
        }
        Some(())
    }

    /// The keys and values of all nodes are in one list, with a zero after those of each.
    fn add_dense(&self, dense: &osmformat::DenseNodes, map: &mut OsmMap) -> Option<()> {
        if dense.lat.len() != dense.id.len() || dense.lon.len() != dense.id.len() {
            return None;
        }
        let (mut versions, mut rest) = (dense.denseinfo.version.iter(), &dense.keys_vals[..]);
        for ((id, lat), lon) in sums(&dense.id).zip(sums(&dense.lat)).zip(sums(&dense.lon)) {
            let version = versions.next().map_or(0, |&version| version.max(0) as u32);
            map.nodes.push(self.node(id, version, lat, lon)?);
            let own = rest.as_chunks::<2>().0.iter().take_while(|pair| pair[0] != 0);
            rest = rest.get(2 * own.clone().count() + 1..).unwrap_or_default();
            self.add_barrier(
                Object::new(id, version),
                own.map(|pair| pair.map(|it| it as u32)),
                map,
            )?;
        }
        Some(())
    }

    fn add_way(&self, stored: &osmformat::Way, map: &mut OsmMap) -> Option<()> {
        let mut way = Way::new(stored.id(), stored.info.version().max(0) as u32);
        way.tags = self.tags(pairs(&stored.keys, &stored.vals))?;
        if map.keeps(&way) {
            way.members.extend(sums(&stored.refs));
            // With the feature LocationsOnWays, fields 9 and 10 hold the positions of its nodes.
            let [lats, lons] =
                [9, 10].map(|field| match stored.special_fields.unknown_fields().get(field) {
                    Some(UnknownValueRef::LengthDelimited(packed)) => signed_numbers(packed),
                    _ => Vec::new(),
                });
            let located = way.members.iter().zip(sums(&lats)).zip(sums(&lons));
            map.nodes.extend(located.filter_map(|((&id, lat), lon)| self.node(id, 0, lat, lon)));
        }
        map.add_way(way);
        Some(())
    }

    fn add_relation(&self, stored: &osmformat::Relation, map: &mut OsmMap) -> Option<()> {
        let mut relation = Relation::new(stored.id(), stored.info.version().max(0) as u32);
        relation.tags = self.tags(pairs(&stored.keys, &stored.vals))?;
        for ((id, &role), kind) in sums(&stored.memids).zip(&stored.roles_sid).zip(&stored.types) {
            relation.members.extend(Member::new(&self.text(role as u32)?, kind.value() == 0, id));
        }
        map.add_relation(relation);
        Some(())
    }
}

fn pairs<'a>(keys: &'a [u32], values: &'a [u32]) -> impl Iterator<Item = [u32; 2]> + Clone {
    keys.iter().zip(values).map(|(&key, &value)| [key, value])
}

fn signed_numbers(mut packed: &[u8]) -> Vec<i64> {
    std::iter::from_fn(|| varint(&mut packed))
        .map(|word| (word >> 1) as i64 ^ -((word & 1) as i64))
        .collect()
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
