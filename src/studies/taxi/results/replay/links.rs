//! Which radios of the replay hear each other under 802.11p, frame by frame.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::track::Track;
use crate::engine::{AgentId, Propagation, Site, USUAL_FRAME_BYTES};
use crate::studies::taxi::plan::RunPlan;
use crate::units::Point;

const MOST_CHANGES: usize = 150_000;

/// The links that come or go at each frame.
pub(super) struct LinkChanges {
    /// Each is a frame, a taxi and the other end: a taxi of a lower number, or after all taxis a fixed radio.
    pub(super) changes: Vec<[usize; 3]>,
    /// Only the first so many taxis have links.
    pub(super) taxis: usize,
}

impl LinkChanges {
    /// The tracks are those of one taxi in `stride`.
    pub(super) fn new(plan: &RunPlan, site: &Arc<Site>, tracks: &[Track], stride: usize) -> Self {
        let propagation = Propagation::new(&plan.scenario.radio, site.clone());
        let fleet = |track: usize| plan.fleet_of(AgentId::new(track * stride));
        let fixed =
            plan.sources.iter().chain(&plan.units).map(|&node| plan.city.streets().point(node));
        let mut changes = Vec::new();
        for taxi in (0..tracks.len()).filter(|&taxi| fleet(taxi).config.has_radio) {
            let peers =
                Vec::from_iter((0..taxi).filter(|&other| fleet(other).taxis == fleet(taxi).taxis));
            let (mut before, known) = (BTreeSet::new(), changes.len());
            for frame in 0..tracks[taxi].places.len() {
                let place = |track: usize| {
                    let [x, y] = tracks[track].places.get(frame)?.map(f64::from);
                    Some((Point { x, y }, track))
                };
                let own = place(taxi).expect("it has this frame").0;
                let others = peers
                    .iter()
                    .filter_map(|&other| place(other))
                    .chain(fixed.clone().zip(tracks.len()..));
                let heard =
                    others.filter(|other| propagation.holds(own, other.0, USUAL_FRAME_BYTES));
                let now = BTreeSet::from_iter(heard.map(|other| other.1));
                changes
                    .extend(now.symmetric_difference(&before).map(|&other| [frame, taxi, other]));
                before = now;
            }
            if changes.len() > MOST_CHANGES {
                changes.truncate(known);
                return Self::sorted(changes, taxi);
            }
        }
        Self::sorted(changes, tracks.len())
    }

    fn sorted(mut changes: Vec<[usize; 3]>, taxis: usize) -> Self {
        changes.sort_unstable();
        Self { changes, taxis }
    }
}
