//! Made-up maps of a given size: an irregular town, or a plain grid. A seed fixes every byte.

mod feed;
mod lattice;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use self::lattice::{Block, Lattice};
use super::osm::{Node, OsmMap, Way};
use crate::InputError;
use crate::limits::network::GENERATED_POINTS;
use crate::units::{LatLon, Point, Projection};

/// Metres of street for each point of a town, and the side of a grid's blocks, unless a length is given.
const USUAL_SPACING_M: f64 = 198_000.0 / 4600.0;
/// How far a street may bow from the straight line, as a share of its length.
const BOW: f64 = 0.09;

/// The pattern of a generated map.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Winding streets, denser at the centre, some of them one-way.
    Town,
    /// Equal square blocks of two-way streets.
    Grid,
}

/// What to generate.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Blueprint {
    pub(crate) layout: Layout,
    /// A grid has the nearest square number.
    pub(crate) points: usize,
    pub(crate) street_km: Option<f64>,
    pub(crate) centre: LatLon,
    pub(crate) seed: u64,
}

impl Blueprint {
    pub(crate) fn generate(&self) -> Result<OsmMap, InputError> {
        self.check()?;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let (lattice, points, usual_m) = match self.layout {
            Layout::Town => {
                let lattice = Lattice::town(self.points / 4, &mut random);
                (lattice, self.points, USUAL_SPACING_M * self.points as f64)
            }
            Layout::Grid => {
                let lattice = Lattice::grid((self.points as f64).sqrt().round() as usize);
                let (points, blocks) = (lattice.crossings.len(), lattice.blocks.len());
                (lattice, points, USUAL_SPACING_M * blocks as f64)
            }
        };
        let (points, ways) = draw_streets(&lattice, points, &mut random);
        let scale = self.street_km.map_or(usual_m, |km| km * 1000.0) / length(&points, &ways);
        let projection = Projection::around(self.centre);
        let nodes = points.iter().zip(1..).map(|(point, id)| {
            Node::new(id, projection.lat_lon(Point { x: point.x * scale, y: point.y * scale }))
        });
        let nodes = nodes.collect::<Option<_>>().ok_or_else(|| {
            let cause = "the map would reach past a pole or the 180th meridian";
            InputError::new(cause, "choose another centre").at("--centre")
        })?;
        Ok(OsmMap::generated(nodes, ways))
    }

    fn check(&self) -> Result<(), InputError> {
        if !GENERATED_POINTS.contains(&self.points) {
            let (least, most) = GENERATED_POINTS.into_inner();
            let cause = format!("{} points are out of range", self.points);
            return Err(InputError::new(cause, format!("give {least} to {most}")).at("--points"));
        }
        let (least, most) = (self.points as f64 / 1000.0, self.points as f64);
        match self.street_km {
            Some(km) if !(least..=most).contains(&km) => {
                let cause = format!("{km} km of street is out of range for {} points", self.points);
                Err(InputError::new(cause, format!("give {least} to {most} km")).at("--km"))
            }
            _ => Ok(()),
        }
    }
}

/// Joins blocks into ways, and bends them through extra points until there are `point_count`.
/// A point's id is its index plus one.
fn draw_streets(
    lattice: &Lattice,
    point_count: usize,
    random: &mut ChaCha8Rng,
) -> (Vec<Point>, Vec<Way>) {
    let mut points = lattice.crossings.clone();
    let ends = |block: &Block| (lattice.crossings[block.from], lattice.crossings[block.to]);
    let span = |block: &Block| ends(block).0.squared_distance_to(ends(block).1).sqrt();
    let extra_per_length =
        (point_count - points.len()) as f64 / lattice.blocks.iter().map(span).sum::<f64>();
    let mut due = points.len() as f64;
    let mut ways = Vec::new();
    for street in lattice.blocks.chunk_by(Block::continues_into) {
        let mut way = street[0].way(ways.len() as i64 + 1);
        way.members.push(street[0].from as i64 + 1);
        for block in street {
            due += span(block) * extra_per_length;
            let (extra, bow) =
                (due.round() as usize - points.len(), random.random_range(-BOW..BOW));
            for step in 1..=extra {
                points.push(bend(ends(block), step as f64 / (extra + 1) as f64, bow));
                way.members.push(points.len() as i64);
            }
            way.members.push(block.to as i64 + 1);
        }
        ways.push(way);
    }
    (points, ways)
}

/// The point `share` of the way along a parabola.
fn bend((from, to): (Point, Point), share: f64, bow: f64) -> Point {
    let (straight, aside) = (from.towards(to, share), 4.0 * bow * share * (1.0 - share));
    Point { x: straight.x - (to.y - from.y) * aside, y: straight.y + (to.x - from.x) * aside }
}

fn length(points: &[Point], ways: &[Way]) -> f64 {
    let point = |id: i64| points[id as usize - 1];
    let segments = ways.iter().flat_map(|way| way.members.windows(2));
    segments.map(|ends| point(ends[0]).squared_distance_to(point(ends[1])).sqrt()).sum()
}

impl Block {
    fn way(&self, id: i64) -> Way {
        let mut way = Way::new(id, 0);
        way.tags.set("highway", if self.is_main { "secondary" } else { "residential" });
        let kind = if self.runs_north { "Avenue" } else { "Street" };
        way.tags.set("name", &format!("{kind} {}", self.line + 1));
        if self.open != [true; 2] {
            way.tags.set("oneway", if self.open[0] { "yes" } else { "-1" });
        }
        way
    }
}
