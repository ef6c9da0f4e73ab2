//! The tables and charts of one run of a market.

use super::Posting;
use super::demand::Demand;
use super::log::RunLog;
use crate::network::Streets;
use crate::report::figure::{Axis, Colour, Figure, Lane, Layer, Plot, Series, Shapes};
use crate::report::outcome::Table;
use crate::units::Seconds;

/// The timeline shows this many workers at most.
const TIMELINE_ROWS: usize = 40;

pub(super) struct Details<'a> {
    pub(super) demand: &'a Demand,
    pub(super) log: &'a RunLog,
    pub(super) streets: &'a Streets,
    pub(super) end: Seconds,
}

impl Details<'_> {
    pub(super) fn tables(&self) -> Vec<Table> {
        vec![self.tasks(), self.trips(), self.workers()]
    }

    pub(super) fn figures(&self) -> Vec<Figure> {
        vec![self.map(), self.timeline(), self.lorenz_curve()]
    }

    fn status(&self, task: &Posting, is_started: bool) -> &'static str {
        match (is_started, task.window.closes <= self.end) {
            (true, _) => "done",
            (false, true) => "expired",
            (false, false) => "pending",
        }
    }

    fn tasks(&self) -> Table {
        let columns = [
            "id",
            "posted_s",
            "opens_s",
            "closes_s",
            "duration_s",
            "reward",
            "category",
            "status",
            "worker",
            "start_s",
            "utility",
            "lat",
            "lon",
        ];
        let mut table = Table::new("tasks", &columns);
        for (task, start) in self.demand.tasks.iter().zip(self.log.starts(self.demand)) {
            let ((worker, time), place) = (start.unzip(), self.streets.lat_lon(task.node));
            table.rows.push(vec![
                task.id.0.into(),
                task.posted.into(),
                task.window.opens.into(),
                task.window.closes.into(),
                task.duration.into(),
                task.reward.into(),
                task.category.into(),
                self.status(task, start.is_some()).into(),
                worker.into(),
                time.into(),
                worker
                    .map(|worker| self.demand.workers[worker].tastes.utility(task).as_f64())
                    .into(),
                place.lat.into(),
                place.lon.into(),
            ]);
        }
        table
    }

    fn trips(&self) -> Table {
        let mut table = Table::new("trips", &["worker", "depart_s", "deadline_s", "arrival_s"]);
        for (worker, (profile, record)) in
            self.demand.workers.iter().zip(&self.log.workers).enumerate()
        {
            table.rows.extend(profile.trips.iter().enumerate().map(|(index, trip)| {
                vec![
                    worker.into(),
                    trip.window.opens.into(),
                    trip.window.closes.into(),
                    record.arrivals.get(index).copied().into(),
                ]
            }));
        }
        table
    }

    fn workers(&self) -> Table {
        let mut table =
            Table::new("workers", &["worker", "trips", "tasks_done", "wasted_trips", "utility"]);
        for (worker, (record, utility)) in
            self.log.workers.iter().zip(self.log.utilities(self.demand)).enumerate()
        {
            let (trips, done) = (record.arrivals.len(), record.payments.len());
            table.rows.push(vec![
                worker.into(),
                trips.into(),
                done.into(),
                record.wasted_trips.into(),
                utility.into(),
            ]);
        }
        table
    }

    fn map(&self) -> Figure {
        let starts = self.log.starts(self.demand);
        let tasks = |status: &str, label: &str, colour| {
            let chosen = self
                .demand
                .tasks
                .iter()
                .filter(|task| self.status(task, starts[task.id.0].is_some()) == status);
            let places =
                chosen.map(|task| (self.streets.point(task.node), String::new())).collect();
            Layer {
                label: label.to_owned(),
                colour,
                shapes: Shapes::Marks { places, radius: 3 },
                framed: false,
            }
        };
        let shapes = Shapes::Lines { paths: self.streets.polylines(), width: 1 };
        let streets = Layer { label: String::new(), colour: Colour::Faint, shapes, framed: true };
        let layers = vec![
            streets,
            tasks("done", "Done", Colour::Series(0)),
            tasks("expired", "Expired", Colour::Series(1)),
        ];
        Figure::new("tasks", "Where tasks were done, and where they expired", Plot::Map { layers })
            .caption(self.streets.credit())
    }

    fn timeline(&self) -> Figure {
        let lane =
            |label: &str, colour| Lane { label: label.to_owned(), colour, spans: Vec::new() };
        let mut lanes = vec![
            lane("Time allowed", Colour::Faint),
            lane("On a trip", Colour::Series(3)),
            lane("At work", Colour::Series(0)),
        ];
        let shown = self.demand.workers.iter().zip(&self.log.workers).take(TIMELINE_ROWS);
        let rows = (0..shown.len()).map(|worker| format!("Worker {worker}")).collect();
        for (row, (profile, record)) in shown.enumerate() {
            let span =
                |from: Seconds, to: Seconds| (row, from.as_f64() / 3600.0, to.as_f64() / 3600.0);
            for (trip, &arrival) in profile.trips.iter().zip(&record.arrivals) {
                lanes[0].spans.push(span(trip.window.opens, trip.window.closes));
                lanes[1].spans.push(span(trip.window.opens, arrival));
            }
            let work = record
                .payments
                .iter()
                .map(|&(task, start)| span(start, start + self.demand.tasks[task.0].duration));
            lanes[2].spans.extend(work);
        }
        Figure::new(
            "workers",
            "Trips and work",
            Plot::Timeline { x: Axis::new("Time (h)"), rows, lanes },
        )
    }

    fn lorenz_curve(&self) -> Figure {
        let mut utilities = self.log.utilities(self.demand);
        utilities.sort_by(f64::total_cmp);
        let (count, total) =
            (utilities.len() as f64, utilities.iter().sum::<f64>().max(f64::MIN_POSITIVE));
        let points = utilities.iter().scan((0.0, 0.0), |(workers, sum), utility| {
            (*workers, *sum) = (*workers + 1.0, *sum + utility);
            Some((*workers / count, *sum / total))
        });
        let series = vec![
            Series::new("All equal", Colour::Ink, [(0.0, 0.0), (1.0, 1.0)]),
            Series::new("This run", Colour::Series(0), [(0.0, 0.0)].into_iter().chain(points)),
        ];
        let (x, y) =
            (Axis::new("Share of the workers, poorest first"), Axis::new("Share of the utility"));
        Figure::new("fairness", "How evenly the utility is shared", Plot::Lines { x, y, series })
    }
}
