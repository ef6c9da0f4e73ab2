//! The cellular link: it has no range, but it has loss, latency and outages.

use std::ops::Range;

use super::channel::{Deliveries, Loss, Medium, Positions, Quality};
use super::{AgentId, CellularSettings, RadioSettings};
use crate::units::{Point, Projection, Seconds};

struct Outage {
    time: Range<Seconds>,
    /// Its centre and its radius, unless it is everywhere.
    circle: Option<(Point, f64)>,
}

pub(super) struct Cellular {
    quality: Quality,
    outages: Vec<Outage>,
}

impl Cellular {
    /// Without a `map`, nobody is inside an outage that has an area.
    pub(super) fn new(
        settings: &CellularSettings,
        radio: &RadioSettings,
        map: Option<Projection>,
    ) -> Self {
        let outages = settings.outages.iter().filter_map(|outage| {
            let circle = match outage.centre.zip(outage.radius_m) {
                Some((centre, radius)) => Some((map?.point(centre), radius.as_f64())),
                None => None,
            };
            Some(Outage { time: outage.start_s..outage.end_s.unwrap_or(Seconds::MAX), circle })
        });
        let quality = Quality {
            loss: settings.loss.unwrap_or(radio.loss),
            latency: settings.latency_s,
            jitter: settings.jitter_s.unwrap_or(radio.jitter_s),
            duplication: settings.duplication.unwrap_or(radio.duplication),
        };
        Self { quality, outages: outages.collect() }
    }

    pub(super) fn send(
        &self,
        [from, to]: [AgentId; 2],
        medium: &mut Medium,
        positions: Positions<'_>,
        deliveries: &mut Deliveries,
    ) {
        let mut covers = |outage: &Outage| match outage.circle {
            Some((centre, radius)) => [from, to]
                .into_iter()
                .filter_map(&mut *positions)
                .any(|at| at.squared_distance_to(centre) <= radius * radius),
            None => true,
        };
        let arrival = if medium.is_offline(to) {
            Err(Loss::Offline)
        } else if self.outages.iter().any(|it| it.time.contains(&medium.now) && covers(it)) {
            Err(Loss::Outage)
        } else if medium.random.chance(self.quality.loss) {
            Err(Loss::Noise)
        } else {
            Ok(medium.now + self.quality.delay(&mut medium.random))
        };
        deliveries.transmissions = 1;
        self.quality.deliver(to, arrival, &mut medium.random, deliveries);
    }
}
