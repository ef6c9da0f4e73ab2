//! The travel times that hold in each period of a run, which all its agents know.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{City, top_speed};
use crate::InputError;
use crate::input::Memo;
use crate::network::{Periods, StreetArc};
use crate::routing::oracle::Oracle;
use crate::studies::taxi::scenario::Scenario;
use crate::units::Seconds;

/// A table of traffic, and the map of each period that a run has needed, with its top speed.
pub(super) struct TrafficFile {
    periods: Periods,
    maps: Memo<usize, (Arc<Oracle>, f64)>,
}

pub(crate) struct RoadTimes {
    file: Option<Arc<TrafficFile>>,
    /// From when in the run each holds, which period of the table it is, and its times.
    spans: Vec<(Seconds, usize, Arc<Oracle>)>,
    /// The span that holds now. The world moves it on.
    current: AtomicUsize,
    /// No arc is faster than this many metres a second in any of them.
    pub(crate) top_speed: f64,
}

impl RoadTimes {
    pub(crate) fn new(city: &City, scenario: &Scenario) -> Result<Self, InputError> {
        let mut times = Self { file: None, spans: Vec::new(), current: 0.into(), top_speed: 0.0 };
        let Some(path) = &scenario.traffic.file else {
            return Ok(Self {
                spans: vec![(Seconds::ZERO, 0, city.oracle.clone())],
                top_speed: city.top_speed,
                ..times
            });
        };
        let file = city.traffic_files.get(path.clone(), || {
            Ok(TrafficFile { periods: Periods::read(path, city.streets())?, maps: Memo::default() })
        })?;
        let mut start = Seconds::ZERO;
        while start < scenario.end() {
            let (period, end) = file.periods.at(scenario.start() + start);
            let map = file.maps.get(period, || {
                let oracle = Oracle::new(file.periods.streets(city.streets(), period).into())
                    .map_err(|error| error.in_file(path))?;
                let top_speed = top_speed(oracle.streets());
                Ok((oracle.into(), top_speed))
            })?;
            times.spans.push((start, period, map.0.clone()));
            (times.top_speed, start) = (times.top_speed.max(map.1), end - scenario.start());
        }
        Ok(Self { file: Some(file), ..times })
    }

    /// The times that hold now.
    #[inline]
    pub(crate) fn oracle(&self) -> &Oracle {
        &self.spans[self.span()].2
    }

    #[inline]
    pub(crate) fn span(&self) -> usize {
        self.current.load(Relaxed)
    }

    /// Makes a span the present one, and says when the next begins.
    pub(crate) fn begin(&self, span: usize) -> Option<Seconds> {
        self.current.store(span, Relaxed);
        self.spans.get(span + 1).map(|next| next.0)
    }

    pub(crate) fn oracles(&self) -> impl Iterator<Item = &Oracle> {
        self.spans.iter().map(|span| &*span.2)
    }

    pub(crate) fn oracle_at(&self, time: Seconds) -> &Oracle {
        &self.span_at(time).2
    }

    /// How long an arc of the map takes for one who enters it at `time`.
    pub(crate) fn arc_time(&self, arc: &StreetArc, time: Seconds) -> Seconds {
        let (_, period, oracle) = self.span_at(time);
        self.file
            .as_ref()
            .map_or(arc.time, |file| file.periods.time(oracle.streets(), arc, *period))
    }

    pub(crate) fn warnings(&self) -> &[String] {
        self.file.as_ref().map_or(&[], |file| &file.periods.warnings)
    }

    fn span_at(&self, time: Seconds) -> &(Seconds, usize, Arc<Oracle>) {
        &self.spans[self.spans.partition_point(|span| span.0 <= time).saturating_sub(1)]
    }
}
