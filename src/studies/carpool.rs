//! A market of drivers and passengers, who appear through a morning, pair up by messages that can
//! be lost, and then travel their plans.

mod agents;
mod appraiser;
mod broker;
mod deal;
mod detours;
mod offers;
mod outcome;
mod people;
mod scenario;
#[cfg(test)]
mod tests;
mod world;

use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::detours::Detours;
use self::scenario::{Pairing, Scenario};
use self::world::CarpoolWorld;
use super::running::running;
use super::{Registry, Run, Running, Study};
use crate::engine::{Engine, Setup, Site, Sites};
use crate::input::Memo;
use crate::limits::simulation::MAX_DURATION;
use crate::network::MapKey;

use crate::routing::{Carpool, LocalTime, Modes, Sources};
use crate::units::Seconds;
use crate::{InputError, Result};

/// How often the radios' positions are brought up to date.
const TICK: Seconds = Seconds::new(10);

pub(super) fn register(registry: &mut impl Registry) {
    registry.add(Market::default());
}

/// The map, the table of people, the feeds and the start.
type NetworkKey = (MapKey, Option<PathBuf>, Vec<PathBuf>, LocalTime);

#[derive(Default)]
struct Market {
    networks: Memo<NetworkKey, Carpool>,
    sites: Sites,
}

impl Market {
    fn network(&self, scenario: &Scenario) -> Result<Arc<Carpool>, InputError> {
        let (map, feeds, moment) = (&scenario.map, &scenario.transit.feeds, scenario.start()?);
        let key = (map.key(), scenario.people.file.clone(), feeds.clone(), moment);
        self.networks.get(key, || {
            let plain = Sources::new(&map.file, Modes::transit());
            Carpool::load(&Sources {
                feeds: feeds.clone(),
                moment,
                speed_kmh: map.speed_kmh,
                crs: map.crs.clone(),
                places: scenario.people.file.as_deref().map_or(Ok(Vec::new()), people::places)?,
                ..plain
            })
        })
    }

    /// What stands around the radios, if anybody has one.
    fn site(&self, scenario: &Scenario) -> Result<Option<Arc<Site>>, InputError> {
        if scenario.market.pairing != Pairing::Radio {
            return Ok(None);
        }
        self.sites.get(&scenario.radio, &scenario.map, self.network(scenario)?.walking().streets())
    }

    fn engine(&self, scenario: &Scenario, run: Run) -> Result<Engine<CarpoolWorld>> {
        let carpool = self.network(scenario)?;
        let (people, _) = people::gather(scenario, &carpool, run.seed)?;
        let site = self.site(scenario)?;
        let setup = Setup {
            seed: run.seed,
            runtime: scenario.runtime,
            pace: None,
            // The run ends by itself, when the last person has arrived.
            duration: MAX_DURATION,
            tick: TICK,
            radio: &scenario.radio,
            cellular: &scenario.cellular,
            projection: Some(carpool.walking().streets().projection()),
            site: site.as_ref(),
            traces: run.traces,
        };
        Engine::new(CarpoolWorld::new(scenario, carpool, people, run.seed)?, setup)
    }
}

impl Study for Market {
    const KIND: &'static str = "carpool";
    const PATH_KEYS: &'static [&'static str] = &["map.file", "transit.feeds", "people.file"];

    type Scenario = Scenario;

    fn check(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        scenario.check()?;
        let carpool = self.network(scenario)?;
        let (_, remarks) = people::gather(scenario, &carpool, 0)?;
        let of_site = self.site(scenario)?.and_then(|site| site.warning.clone());
        let of_radio = scenario.radio.warnings().into_iter().chain(of_site);
        Ok(carpool
            .walking()
            .warnings()
            .iter()
            .cloned()
            .chain(remarks.warnings)
            .chain(of_radio)
            .collect())
    }

    fn readings(&self, scenario: &Scenario) -> Result<Vec<String>, InputError> {
        Ok(people::gather(scenario, &*self.network(scenario)?, 0)?.1.readings)
    }

    fn forget_unused(&self, scenario: &mut Scenario) {
        scenario.radio.forget_ignored();
        match scenario.market.pairing {
            Pairing::Radio => scenario.cellular = Default::default(),
            Pairing::Central | Pairing::Portal => scenario.radio.forget_short_range(),
        }
    }

    fn start(&self, scenario: &Scenario, run: Run) -> Result<Box<dyn Running>> {
        let note = self.site(scenario)?.map(|site| site.note.clone());
        Ok(running(self.engine(scenario, run)?, move |world, traffic| {
            world.outcome(traffic, run.detail).with_note(note)
        }))
    }
}
