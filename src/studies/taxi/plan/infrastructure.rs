//! What a radio fleet has beside its taxis: roadside units and a gateway; and how far it hears.

use super::RunPlan;
use crate::InputError;
use crate::engine::{Propagation, Random, USUAL_FRAME_BYTES};
use crate::network::NodeId;
use crate::studies::taxi::scenario::{DemandChannel, DemandKind};
use crate::units::Metres;

/// How many pairs of places are tried to find how far a taxi hears among buildings.
const PAIRS: u32 = 2000;

impl RunPlan {
    /// The nodes of the roadside units.
    pub(super) fn place_units(&self) -> Result<Vec<NodeId>, InputError> {
        let (scenario, streets) = (&self.scenario, self.city.streets());
        let origins = || match scenario.demand.kind {
            DemandKind::File => {
                self.demand.trips.iter().filter_map(|trip| Some(trip.ends.ok()?[0])).collect()
            }
            DemandKind::Uniform => streets.stopping_places().to_vec(),
            DemandKind::Sources => Vec::new(),
        };
        let units = self.city.units(
            &scenario.roadside.units,
            scenario.demand.place_snap(),
            &self.sources,
            origins,
        );
        units.map_err(|error| error.at("roadside.units"))
    }

    /// The radius of the disc that holds as much street as a radio hears.
    pub(super) fn hearing_range(&self) -> Metres {
        let (range, streets) = (self.scenario.radio.range(), self.city.streets());
        let Some(site) = &self.site else { return range };
        let (propagation, mut random) =
            (Propagation::new(&self.scenario.radio, site.clone()), Random::new(0, "hearing", 0));
        let holds = |_: &u32| {
            let from = self.city.random_node(&mut random);
            let to = self.city.random_node_near(from, range, from, &mut random);
            to.is_none_or(|to| {
                propagation.holds(streets.point(from), streets.point(to), USUAL_FRAME_BYTES)
            })
        };
        Metres::from_f64(
            range.as_f64() * ((0..PAIRS).filter(holds).count() as f64 / f64::from(PAIRS)).sqrt(),
        )
    }

    /// Units and a gateway belong to one fleet, and would carry its claims to a rival.
    pub(super) fn check_infrastructure(&self) -> Result<(), InputError> {
        let scenario = &self.scenario;
        let is_shared = scenario.roadside.units.count() > 0 || scenario.fleet.modems > 0.0;
        if is_shared && self.fleets.iter().filter(|fleet| fleet.spec.has_radio).count() > 1 {
            let cause = "roadside units and modems serve one fleet, and several have radios";
            return Err(InputError::new(
                cause,
                "give the rivals a centre, or do without units and modems",
            )
            .at("fleets"));
        }
        Ok(())
    }

    pub(super) fn infrastructure_warnings(&self) -> Vec<String> {
        let (scenario, prices) = (&self.scenario, &self.scenario.prices);
        let is_deaf = |fleet: &super::Fleet| fleet.modems() + scenario.roadside.wired_count() == 0;
        let has_relays = !self.units.is_empty()
            || self.fleets.iter().any(|fleet| fleet.config.gateway.is_some());
        let warnings = [
            (
                scenario.demand.channel == DemandChannel::Cellular
                    && self.fleets.iter().any(is_deaf),
                "Parties order over the cellular network, which the fleet cannot hear: give it wired `roadside.units` or enough `fleet.modems` for one taxi.",
            ),
            (
                has_relays && !scenario.radio.allows_relaying(),
                "With `radio.max_hops = 1`, roadside units and modems pass on no request.",
            ),
            (
                prices.has_fare() != prices.driving_per_km.is_some(),
                "There is no profit without both a fare and `prices.driving_per_km`.",
            ),
        ];
        warnings.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()).collect()
    }
}
