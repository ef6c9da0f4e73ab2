//! What the logs of a morning add up to.

use super::scenario::Pairing;
use super::world::{CarpoolWorld, TripLog};
use crate::engine::Traffic;
use crate::report::Outcome;
use crate::report::figure::{Axis, Colour, Figure, Layer, Plot, Series, Shapes};
use crate::report::outcome::{Metric, Table, Unit};
use crate::routing::Leg;
use crate::studies::{Detail, traffic};
use crate::units::{Metres, Seconds};

impl TripLog {
    fn duration(&self) -> Seconds {
        self.arrival.expect("everybody arrives") - self.person.departure
    }

    fn saved(&self) -> Seconds {
        self.alone.duration() - self.duration()
    }

    fn length(&self) -> Metres {
        self.legs.iter().map(|leg| leg.length).sum()
    }

    /// For a driver who went to a pick-up.
    fn detour(&self) -> Option<Seconds> {
        let driven: Seconds = self.legs.iter().map(|leg| leg.arrival - leg.departure).sum();
        (self.person.drives && self.appointment.is_some()).then(|| driven - self.alone.duration())
    }

    /// How many of those who were expected did not share the ride.
    fn missed(&self) -> usize {
        self.appointment.as_ref().map_or(0, |(_, expected)| expected.len() - self.rode_with.len())
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

impl CarpoolWorld {
    pub(super) fn outcome(&self, traffic: Traffic, detail: Detail) -> Outcome {
        let pairing = match self.terms.pairing {
            Pairing::Central => "by a central matcher",
            Pairing::Portal => "through a portal",
            Pairing::Radio => "over the radio",
        };
        let [drivers, passengers] = [true, false].map(|drives| self.role(drives).count());
        let mut outcome = Outcome {
            title: format!("{drivers} drivers and {passengers} passengers, paired {pairing}"),
            metrics: self.metrics().into_iter().chain(traffic::metrics(traffic)).collect(),
            notes: vec![self.carpool.walking().streets().credit().into()],
            ..Outcome::default()
        };
        if detail == Detail::Full {
            outcome.tables = vec![self.table()];
            outcome.figures = vec![self.map(), self.gains()];
        }
        outcome
    }

    fn role(&self, drives: bool) -> impl Iterator<Item = &TripLog> {
        self.logs.iter().filter(move |log| log.person.drives == drives)
    }

    fn metrics(&self) -> Vec<Metric> {
        let (drivers, passengers) = (|| self.role(true), || self.role(false));
        let rode = |log: &TripLog| f64::from(log.shared.is_some());
        let carried = || passengers().filter(|log| log.shared.is_some());
        let saved: Seconds = self.logs.iter().map(TripLog::saved).sum();
        let driven: Metres = drivers().map(TripLog::length).sum();
        let direct: Metres = drivers().map(|log| log.alone.length()).sum();
        let waits =
            self.logs.iter().filter(|log| log.appointment.is_some()).map(|log| log.waited.as_f64());
        let detours = drivers().filter_map(TripLog::detour).map(Seconds::as_f64);
        vec![
            Metric::count("drivers", "Drivers", drivers().count() as u64),
            Metric::count("passengers", "Passengers", passengers().count() as u64),
            Metric::new(
                "matched_share",
                "Passengers carried",
                Unit::Share,
                mean(passengers().map(rode)),
            )
            .headline(),
            Metric::new(
                "drivers_matched_share",
                "Drivers with a passenger",
                Unit::Share,
                mean(drivers().map(rode)),
            ),
            Metric::new("time_saved_h", "Time saved in all", Unit::Hours, saved.as_f64() / 3600.0)
                .headline(),
            Metric::new(
                "mean_saved_s",
                "Saved by a passenger carried",
                Unit::Seconds,
                mean(carried().map(|log| log.saved().as_f64())),
            ),
            Metric::new("mean_detour_s", "Mean detour", Unit::Seconds, mean(detours)).headline(),
            Metric::new("mean_wait_s", "Mean wait at the pick-up", Unit::Seconds, mean(waits)),
            Metric::new("car_km", "Driven", Unit::Kilometres, driven.km()).headline(),
            Metric::new(
                "extra_car_km",
                "Driven beyond direct routes",
                Unit::Kilometres,
                (driven - direct).km(),
            ),
            Metric::count(
                "missed_meetings",
                "Missed meetings",
                self.logs.iter().map(TripLog::missed).sum::<usize>() as u64,
            )
            .headline(),
        ]
    }

    fn table(&self) -> Table {
        let columns = [
            "id",
            "role",
            "depart_s",
            "arrive_s",
            "alone_s",
            "saved_s",
            "wait_s",
            "detour_s",
            "distance_m",
            "driver",
            "missed",
        ];
        let row = |log: &TripLog| {
            let driver = log.rode_with.first().filter(|_| !log.person.drives);
            vec![
                log.person.id.as_str().into(),
                if log.person.drives { "driver" } else { "passenger" }.into(),
                log.person.departure.into(),
                log.arrival.into(),
                log.alone.duration().into(),
                log.saved().into(),
                log.waited.into(),
                log.detour().into(),
                log.length().into(),
                driver.map(|&driver| self.logs[driver].person.id.as_str()).into(),
                log.missed().into(),
            ]
        };
        Table { rows: self.logs.iter().map(row).collect(), ..Table::new("people", &columns) }
    }

    fn map(&self) -> Figure {
        let streets = self.carpool.walking().streets();
        let flat =
            |leg: &Leg| leg.path.iter().map(|&place| streets.projection().point(place)).collect();
        let rides = self
            .role(true)
            .flat_map(|log| &log.shared)
            .flat_map(|ride| &ride.legs)
            .map(flat)
            .collect();
        let homes = |carried: bool| {
            let passengers = self.role(false).filter(|log| log.shared.is_some() == carried);
            let places =
                passengers.map(|log| (streets.projection().point(log.person.from), String::new()));
            Shapes::Marks { places: places.collect(), radius: 4 }
        };
        let layer = |label: &str, colour, shapes| Layer {
            label: label.into(),
            colour,
            shapes,
            framed: colour != Colour::Faint,
        };
        let layers = vec![
            layer("", Colour::Faint, Shapes::Lines { paths: streets.polylines(), width: 1 }),
            layer("Shared rides", Colour::Series(0), Shapes::Lines { paths: rides, width: 2 }),
            layer("Passengers carried", Colour::Series(2), homes(true)),
            layer("Passengers left alone", Colour::Series(1), homes(false)),
        ];
        Figure::new("map", "Shared rides, and where passengers start", Plot::Map { layers })
            .caption(streets.credit())
    }

    fn gains(&self) -> Figure {
        let minutes = |time: Seconds| time.as_f64() / 60.0;
        let dots = |label, colour, drives| {
            let met = self.role(drives).filter(|log| log.appointment.is_some());
            Series::new(
                label,
                Colour::Series(colour),
                met.map(|log| (minutes(log.alone.duration()), minutes(log.saved()))),
            )
        };
        let series = vec![dots("Passengers", 2, false), dots("Drivers", 0, true)];
        let plot = Plot::Scatter {
            x: Axis::new("Travel time alone (min)"),
            y: Axis::new("Time saved (min)"),
            series,
        };
        Figure::new("gains", "Who gains and who loses", plot)
            .caption("A dot for each person who went to a pick-up.")
    }
}
