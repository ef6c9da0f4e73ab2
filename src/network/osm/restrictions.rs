//! Turn restrictions, as runs of lanes that may not be driven.

use super::{Member, Relation};
use crate::network::roads::{About, Roads};
use crate::network::tags::Tags;
use crate::network::{Lists, Travel};

/// Roads whose segments still follow their ways, in order of the ways' ids.
pub(super) struct Turns<'a> {
    pub(super) roads: &'a Roads,
    pub(super) exits: &'a Lists<u32>,
}

impl Turns<'_> {
    pub(super) fn add_bans(
        &self,
        restriction: &Relation,
        bans: &mut Vec<Vec<u32>>,
        about: &mut About,
    ) {
        let (tags, travel) = (&restriction.tags, self.roads.travel);
        let is_timed = !tags.get("day_on").is_empty() || !tags.get("hour_on").is_empty();
        let kind = kind_for(travel, tags, "");
        about.conditional_rules += usize::from(
            kind_for(travel, tags, ":conditional").is_some() || (is_timed && kind.is_some()),
        );
        let Some(kind) = kind.filter(|kind| !is_timed && !kind.ends_with("_on_red")) else {
            return;
        };
        let mut ways = restriction.members.iter().map(|it| it.parts()).filter(|it| it.1 == "way");
        // With one of its ways closed to this traveller, or off the map, it says nothing.
        if !matches!(kind, "no_entry" | "no_exit")
            && ways.any(|way| self.segments_of(way.2).is_empty())
        {
            return;
        }
        let runs = self.runs(&restriction.members, kind.ends_with("u_turn"));
        match kind.split('_').next() {
            Some("no") if !runs.is_empty() => bans.extend(runs),
            Some("only") if !runs.is_empty() => bans.extend(self.all_but(&runs)),
            _ => return about.broken_restrictions += 1,
        }
        about.restrictions += 1;
    }

    /// Each way of leaving the runs before their ends.
    fn all_but(&self, runs: &[Vec<u32>]) -> Vec<Vec<u32>> {
        let starts = runs.iter().flat_map(|run| (1..run.len()).map(|length| &run[..length]));
        let turns = starts.flat_map(|start| {
            let exits = self.exits.of(self.roads.ends(start[start.len() - 1])[1] as usize);
            exits.iter().map(move |&exit| [start, &[exit]].concat())
        });
        turns.filter(|turn| !runs.iter().any(|run| run.starts_with(turn))).collect()
    }

    /// The lanes from each `from` way through the vias into each `to` way.
    fn runs(&self, members: &[Member], is_u_turn: bool) -> Vec<Vec<u32>> {
        let ways = |role| {
            members
                .iter()
                .map(|it| it.parts())
                .filter(move |it| it.0 == role && it.1 == "way")
                .map(|it| it.2)
        };
        let vias: Vec<_> = ways("via").collect();
        let nodes = members.iter().filter_map(|it| {
            if let Member::ViaNode(id) = it { self.roads.ids.binary_search(id).ok() } else { None }
        });
        let ends =
            vias.iter().flat_map(|&via| self.whole(via)).map(|lanes| self.roads.ends(lanes[0])[0]);
        let starts: Vec<_> =
            if vias.is_empty() { nodes.map(|node| node as u32).collect() } else { ends.collect() };
        let mut runs = Vec::new();
        for (start, from, to) in starts.iter().flat_map(|&start| {
            ways("from").flat_map(move |from| ways("to").map(move |to| (start, from, to)))
        }) {
            let Some((middle, end)) = self.through(start, &vias) else { continue };
            let (entries, exits) = (self.lanes_at(start, from, 1), self.lanes_at(end, to, 0));
            match (&entries[..], &exits[..]) {
                (_, _) if from == to && is_u_turn && vias.is_empty() => {
                    runs.extend(entries.iter().map(|&lane| vec![lane, lane ^ 1]))
                }
                (&[entry], &[exit]) => runs.push([&[entry], &middle[..], &[exit]].concat()),
                _ => {}
            }
        }
        runs
    }

    /// The lanes of a way that leave (0) or enter (1) a node. Of two, only those that can be used.
    fn lanes_at(&self, node: u32, way: i64, enters: u32) -> Vec<u32> {
        let own = self.segments_of(way);
        let mut lanes: Vec<_> = self
            .exits
            .of(node as usize)
            .iter()
            .filter(|&lane| own.contains(&(lane / 2)))
            .map(|lane| lane ^ enters)
            .collect();
        if lanes.len() > 1 {
            lanes.retain(|&lane| self.roads.passage(lane).is_some());
        }
        lanes
    }

    /// The lanes through all of `vias` from a node, in whatever order they join, and where they end.
    fn through(&self, mut node: u32, vias: &[i64]) -> Option<(Vec<u32>, u32)> {
        let (mut left, mut lanes) = (vias.to_vec(), Vec::new());
        while !left.is_empty() {
            let from_here =
                |way| self.whole(way).into_iter().find(|it| self.roads.ends(it[0])[0] == node);
            let (index, next) =
                left.iter().enumerate().find_map(|(index, &way)| Some((index, from_here(way)?)))?;
            left.remove(index);
            node = self.roads.ends(next[next.len() - 1])[1];
            lanes.extend(next);
        }
        Some((lanes, node))
    }

    /// The lanes of a way from end to end, along it and against it; none if it has a gap.
    fn whole(&self, way: i64) -> Vec<Vec<u32>> {
        let along: Vec<_> = self.segments_of(way).map(|segment| 2 * segment).collect();
        let is_joined =
            along.windows(2).all(|pair| self.roads.ends(pair[0])[1] == self.roads.ends(pair[1])[0]);
        let against = along.iter().rev().map(|lane| lane + 1).collect();
        if is_joined && !along.is_empty() { vec![along, against] } else { Vec::new() }
    }

    fn segments_of(&self, way: i64) -> std::ops::Range<u32> {
        let before = |last: i64| {
            self.roads.segments.partition_point(|it| {
                it.passages.iter().flatten().all(|it| self.roads.edges[it.edge as usize].id <= last)
            }) as u32
        };
        before(way.saturating_sub(1))..before(way)
    }
}

/// What a restriction says to a traveller, such as `no_left_turn`, under the keys with this ending.
fn kind_for<'a>(travel: Travel, tags: &'a Tags, ending: &str) -> Option<&'a str> {
    let is_named = |who: &str| travel.keys().contains(&who.trim());
    let own = travel
        .keys()
        .iter()
        .map(|who| tags.get(&format!("restriction:{who}{ending}")))
        .find(|it| !it.is_empty());
    let is_for_it =
        tags.get("type").split_once(':').map_or(travel != Travel::Walk, |(_, who)| is_named(who));
    let common =
        Some(tags.get(&format!("restriction{ending}"))).filter(|it| is_for_it && !it.is_empty());
    own.or(common).filter(|_| !tags.get("except").split([';', ',']).any(is_named))
}
