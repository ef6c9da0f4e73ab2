//! From nodes and directed edges to roads.

use rustc_hash::FxHashMap;

use super::{EdgeList, Link, Pace, lat_lon};
use crate::InputError;
use crate::limits::network::SPEED_KMH;
use crate::network::access::Access;
use crate::network::roads::{About, Edge, Passage, Profile, Roads, Segment};
use crate::network::travel::{Travel, travel_time};
use crate::units::{Metres, Seconds};

/// The nodes of a street from its lower end, and whether an edge has taken each direction of it.
type Street = (Vec<u32>, [bool; 2]);

impl EdgeList {
    pub(in crate::network) fn roads(&self, profile: Profile) -> Result<Roads, InputError> {
        let travel = profile.travel as usize;
        let about = About { credit: self.credit, is_plane: self.is_plane, ..About::default() };
        let mut roads = Roads::new(
            profile.travel,
            self.nodes.iter().map(|(&id, &at)| (id, lat_lon(at))),
            about,
        );
        let (mut streets, mut segments) = (FxHashMap::default(), Vec::new());
        for link in &self.links {
            let first = roads.segments.len() as u32;
            if link.access[travel] > Access::Closed {
                let nodes = nodes_along(link, &mut streets, &mut roads);
                add_segments(link, &nodes, profile, &mut roads)?;
            }
            segments.push(first..roads.segments.len() as u32);
        }
        for (links, _) in self
            .bans
            .iter()
            .filter(|ban| ban.1[travel] && ban.0.iter().all(|&link| !segments[link].is_empty()))
        {
            let lanes: Vec<_> = links
                .iter()
                .flat_map(|&link| segments[link].clone())
                .map(|segment| 2 * segment)
                .collect();
            let [first, last] = [links[0], links[links.len() - 1]].map(|link| segments[link].len());
            if lanes.windows(2).all(|pair| roads.ends(pair[0])[1] == roads.ends(pair[1])[0]) {
                roads.bans.push(lanes[first - 1..=lanes.len() - last].to_vec());
                roads.about.restrictions += 1;
            } else {
                roads.about.broken_restrictions += 1;
            }
        }
        Ok(roads.finish())
    }
}

/// The two directions of a street share their nodes. A loop, or a second straight edge between two
/// nodes, gets nodes on the way, which keep it apart.
fn nodes_along(
    link: &Link,
    streets: &mut FxHashMap<([u32; 2], Vec<[u64; 2]>), Street>,
    roads: &mut Roads,
) -> Vec<u32> {
    let mut ends =
        link.ends.map(|id| roads.ids.binary_search(&id).expect("ends were checked") as u32);
    let (is_against, mut shape) = (ends[0] > ends[1], link.shape.clone());
    if is_against {
        ends.reverse();
        shape.reverse();
    }
    let street =
        streets.entry((ends, shape.iter().map(|at| at.map(f64::to_bits)).collect())).or_default();
    let is_taken = std::mem::replace(&mut street.1[usize::from(is_against)], true);
    let mut nodes = street.0.clone();
    if nodes.is_empty() || is_taken {
        let [from, to] = ends.map(|end| roads.places[end as usize]);
        let fewest = if ends[0] == ends[1] { 2 } else { usize::from(is_taken) };
        shape.resize(
            shape.len().max(fewest),
            [from.lon.midpoint(to.lon), from.lat.midpoint(to.lat)],
        );
        nodes = [ends[0]]
            .into_iter()
            .chain(shape.iter().map(|&at| roads.add_node(lat_lon(at))))
            .chain([ends[1]])
            .collect();
        if !is_taken {
            street.0.clone_from(&nodes);
        }
    }
    if is_against {
        nodes.reverse();
    }
    nodes
}

/// Shares the link's length and time among its segments, as they are drawn.
fn add_segments(
    link: &Link,
    nodes: &[u32],
    profile: Profile,
    roads: &mut Roads,
) -> Result<(), InputError> {
    let mut marks = vec![0.0];
    for pair in nodes.windows(2) {
        let drawn = roads.places[pair[0] as usize].distance_to(roads.places[pair[1] as usize]);
        marks.push(marks[marks.len() - 1] + drawn.as_f64().max(1e-3));
    }
    let drawn = marks[marks.len() - 1];
    let length = Metres::from_f64(link.metres.unwrap_or(drawn));
    let time = match profile.speed_kmh.or(profile.travel.own_kmh()).map(Pace::Kmh).or(link.pace) {
        Some(Pace::Seconds(time)) => Seconds::from_f64(time),
        Some(Pace::Kmh(speed)) => {
            travel_time(length, speed.clamp(*SPEED_KMH.start(), *SPEED_KMH.end()))
        }
        None => {
            let remedy = "give the edges a time or a speed, or set one for all with `map.speed_kmh` or --speed-kmh";
            return Err(InputError::new(
                "the network does not say how fast its edges are driven",
                remedy,
            ));
        }
    };
    let whole = Passage::new(
        roads.edges.len(),
        length,
        time,
        link.access[profile.travel as usize] == Access::Local,
    );
    roads.edges.push(Edge { id: link.id, ends: Some(link.ends), name: link.name.clone() });
    for (ends, marks) in nodes.windows(2).zip(marks.windows(2)) {
        let along = Some(whole.part(marks[0] / drawn, marks[1] / drawn));
        let passages = [along, along.filter(|_| profile.travel == Travel::Walk)];
        roads.segments.push(Segment {
            ends: [ends[0], ends[1]],
            passages,
            allows_stopping: link.allows_stopping,
        });
    }
    Ok(())
}
