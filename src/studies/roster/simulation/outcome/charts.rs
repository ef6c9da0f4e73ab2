//! The charts of a week that was played.

use super::{Played, Status};
use crate::report::figure::{Axis, Colour, Figure, Lane, Plot, Series};
use crate::studies::roster::present::{NAMED_WORKERS, worker_title};
use crate::studies::roster::problem::{Day, WorkerId};
use crate::studies::roster::rules::{hours, in_hours};
use crate::studies::roster::simulation::agenda::midnight;
use crate::units::Seconds;

fn label(status: Status) -> &'static str {
    ["As planned", "Reassigned", "Missed", "Cancelled"][status as usize]
}

fn colour(status: Status) -> Colour {
    Colour::Series(match status {
        Status::AsPlanned => 0,
        Status::Reassigned => 2,
        Status::Missed => 1,
        Status::Cancelled => 5,
    })
}

impl Played<'_> {
    pub(super) fn figures(&self) -> Vec<Figure> {
        if self.problem.workers.len() > NAMED_WORKERS {
            return vec![self.by_day()];
        }
        vec![self.timeline(), self.by_day(), self.overtime()]
    }

    fn by_day(&self) -> Figure {
        let days: Vec<Day> = self.problem.busy_days().collect();
        let series = Status::ALL.map(|status| {
            let count =
                |day| self.problem.missions_on(day).filter(|&id| self.status(id) == status).count();
            Series::new(
                label(status),
                colour(status),
                (0..).zip(&days).map(|(x, &day)| (x.into(), count(day) as f64)),
            )
        });
        let categories = days.iter().map(|day| day.name().to_owned()).collect();
        let plot = Plot::Bars {
            x: Axis::new(""),
            categories,
            y: Axis::new("Missions"),
            series: series.into(),
        };
        Figure::new("missions", "What became of the missions", plot)
    }

    fn overtime(&self) -> Figure {
        let series = |label, colour, value: &dyn Fn(WorkerId) -> f64| {
            Series::new(
                label,
                colour,
                self.problem.worker_ids().map(|id| (id.index() as f64, value(id))),
            )
        };
        let series = vec![
            series("Planned", Colour::Faint, &|id| self.plan.assessment.timetables[id].overtime_h),
            series("Worked", Colour::Series(0), &|id| self.overtime_h(id)),
        ];
        let categories = self.problem.workers.iter().map(worker_title).collect();
        let plot =
            Plot::Bars { x: Axis::new(""), categories, y: Axis::new("Overtime (h)"), series };
        Figure::new("overtime", "Overtime by worker", plot)
    }

    fn timeline(&self) -> Figure {
        let in_days = |time: Seconds| in_hours(time) / 24.0;
        let lane = |(label, colour): (&str, Colour)| Lane {
            label: label.to_owned(),
            colour,
            spans: Vec::new(),
        };
        let (mut ill, mut lanes) = (
            lane(("Ill", Colour::Faint)),
            Status::ALL.map(|status| lane((label(status), colour(status)))),
        );
        let last_day = self.problem.busy_days().last().unwrap_or_default();
        let close = midnight(last_day) + hours(24.0);
        for (row, sheet) in self.log.timesheets.iter().enumerate() {
            let illnesses = sheet.illnesses.iter().filter(|illness| illness.0 < close);
            ill.spans.extend(
                illnesses.map(|&(from, until)| (row, in_days(from), in_days(until.min(close)))),
            );
        }
        for (id, mission) in self.problem.mission_ids().zip(&self.problem.missions) {
            let dawn = midnight(mission.day);
            let planned = self.plan.roster[id]
                .map(|worker| (worker, dawn + mission.start, dawn + mission.end));
            let span =
                self.log.visit(id).map(|visit| (visit.worker, visit.start, visit.end)).or(planned);
            lanes[self.status(id) as usize].spans.extend(
                span.map(|(worker, from, until)| (worker.index(), in_days(from), in_days(until))),
            );
        }
        let (x, rows) = (
            Axis::new("Days from Monday at 00:00"),
            self.problem.workers.iter().map(worker_title).collect(),
        );
        let lanes = [ill].into_iter().chain(lanes.into_iter().rev()).collect();
        Figure::new("week", "The week as it went", Plot::Timeline { x, rows, lanes }).caption(
            "A mission that was missed or cancelled stands on the row of its planned worker.",
        )
    }
}
