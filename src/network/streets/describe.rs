//! A street graph in figures, in words and as lines to draw.

use super::{Extent, NodeId, ROUND_TRIP, Streets, build};
use crate::network::Lists;
use crate::network::roads::Segment;
use crate::units::{LatLon, Metres, Point};

impl Streets {
    /// The length of all streets, with two-way streets counted once.
    pub fn length(&self) -> Metres {
        self.segments(true).map(length).sum()
    }

    /// How many of the nodes are the map's own, and how many of those were dropped.
    pub(crate) fn mapped_and_dropped(&self) -> [usize; 2] {
        let mut is_used = vec![false; self.roads.places.len()];
        self.segments(false).flat_map(|it| it.ends).for_each(|end| is_used[end as usize] = true);
        let dropped = (0..self.roads.ids.len())
            .filter(|&node| is_used[node] && self.nodes_of_roads[node].is_none());
        [self.mapped_count, dropped.count()]
    }

    /// How many arcs lead from one of the map's own nodes to the next.
    pub(crate) fn mapped_arcs(&self) -> usize {
        self.nodes().take(self.mapped_count).map(|node| self.arcs_from(node).len()).sum()
    }

    /// The ends of each segment that was dropped.
    pub(crate) fn dropped_segments(&self) -> impl Iterator<Item = [LatLon; 2]> {
        self.segments(false).map(|it| it.ends.map(|end| self.roads.places[end as usize]))
    }

    /// What of the map was left out or could not be applied, if anything.
    pub(crate) fn dropped_note(&self) -> Option<String> {
        let ([kept, dropped], about) = (self.mapped_and_dropped(), self.about());
        let (km, manner) =
            (self.segments(false).map(length).sum::<Metres>().km(), self.travel().manner());
        let sentences = [
            (dropped, format!("Dropped {dropped} of {} nodes ({km:.1} km of street) that cannot be both reached and left {manner}.", kept + dropped)),
            (about.clipped_ways, format!("Ways cut short where the file lacks their nodes: {}.", about.clipped_ways)),
            (about.conditional_rules, format!("Rules that hold only at some times, and are not applied: {}.", about.conditional_rules)),
            (about.broken_restrictions, format!("Turn restrictions whose members do not meet, and are not applied: {}.", about.broken_restrictions)),
            (about.is_plane.into(), "The network names no projection, so it lies on a plane around 0,0: its latitudes and longitudes are not real.".to_owned()),
        ];
        let said: Vec<_> = sentences.into_iter().filter(|it| it.0 > 0).map(|it| it.1).collect();
        (!said.is_empty()).then(|| said.join(" "))
    }

    /// The south-west and north-east corners of the box around the nodes.
    pub(crate) fn bounds(&self) -> [LatLon; 2] {
        build::bounds(self.nodes().map(|node| self.lat_lon(node)))
    }

    /// Every street once, joined from crossing to crossing, for drawing.
    pub(crate) fn polylines(&self) -> Vec<Vec<Point>> {
        let ends = |it: &Segment| {
            it.ends.map(|end| self.nodes_of_roads[end as usize].expect("it was kept"))
        };
        let mut segments: Vec<[NodeId; 2]> = self.segments(true).map(ends).collect();
        segments.sort_unstable();
        let ends = segments.iter().enumerate();
        let touching = Lists::new(
            self.node_count(),
            ends.flat_map(|(segment, ends)| ends.map(|end| (end.index(), segment))),
        );
        let mut drawn = vec![false; segments.len()];
        let mut lines = Vec::new();
        // Crossings come first; what is left after them is a ring.
        let crossings = self.nodes().filter(|node| touching.of(node.index()).len() != 2);
        for start in crossings.chain(self.nodes()) {
            for &first in touching.of(start.index()) {
                let (mut line, mut at, mut segment) = (Vec::new(), start, first);
                while !std::mem::replace(&mut drawn[segment], true) {
                    line.push(self.point(at));
                    at = segments[segment][usize::from(segments[segment][0] == at)];
                    if let &[one, other] = touching.of(at.index()) {
                        segment = if one == segment { other } else { one };
                    }
                }
                if !line.is_empty() {
                    line.push(self.point(at));
                    lines.push(line);
                }
            }
        }
        lines
    }

    /// Those that were kept, or those that were not.
    fn segments(&self, kept: bool) -> impl Iterator<Item = &Segment> {
        let is_kept =
            |lanes: &[u8]| self.extent == Extent::Whole || (lanes[0] | lanes[1]) & ROUND_TRIP != 0;
        self.roads
            .segments
            .iter()
            .zip(self.lane_links.chunks(2))
            .filter(move |it| is_kept(it.1) == kept)
            .map(|it| it.0)
    }
}

fn length(segment: &Segment) -> Metres {
    segment.passages.iter().flatten().map(|passage| passage.length()).max().unwrap_or_default()
}
