//! The metrics, tables and charts of a week that was played.

use super::agenda::midnight;
use super::ledger::{Fate, Ledger, Refusal, Visit};
use super::scenario::{Allocator, Scenario};
use crate::engine::Traffic;
use crate::report::Outcome;
use crate::report::figure::{Axis, Colour, Figure, Lane, Plot, Series};
use crate::report::outcome::{Cell, Metric, Table, Unit};
use crate::studies::Detail;
use crate::studies::roster::present::{NAMED_WORKERS, worker_title};
use crate::studies::roster::problem::{Day, MissionId, Problem, WorkerId, clock, uncovered};
use crate::studies::roster::rules::{hours, in_hours};
use crate::studies::roster::solve::Solution;
use crate::units::{Metres, Seconds};

pub(super) fn of(
    problem: &Problem,
    plan: &Solution,
    ledger: &Ledger,
    traffic: Traffic,
    scenario: &Scenario,
    detail: Detail,
) -> Outcome {
    let week = Played { problem, plan, ledger };
    let mended = match scenario.allocator.kind {
        Allocator::None => "left as planned",
        Allocator::Coordinator => "mended by a coordinator",
        Allocator::Peers => "mended among peers",
    };
    let (missions, workers) = (problem.missions.len(), problem.workers.len());
    let mut outcome = Outcome {
        title: format!("A week of {missions} missions and {workers} workers, {mended}"),
        metrics: week.metrics(traffic),
        ..Outcome::default()
    };
    if let unplanned @ 1.. = uncovered(&plan.roster).count() {
        let warning = format!("the plan has no worker for {unplanned} missions, which are missed");
        outcome.warnings.push(warning);
    }
    if detail == Detail::Full {
        outcome.tables = vec![week.missions(), week.workers()];
        outcome.figures.push(week.by_day());
        outcome.figures.extend(
            (workers <= NAMED_WORKERS)
                .then(|| [week.timeline(), week.overtime()])
                .into_iter()
                .flatten(),
        );
    }
    outcome
}

/// What became of a mission, against the plan: the name in files and in charts, and the colour.
const STATUSES: [(&str, Colour); 4] = [
    ("as planned", Colour::Series(0)),
    ("reassigned", Colour::Series(2)),
    ("missed", Colour::Series(1)),
    ("cancelled", Colour::Series(5)),
];

struct Played<'a> {
    problem: &'a Problem,
    plan: &'a Solution,
    ledger: &'a Ledger,
}

impl Played<'_> {
    /// An index into `STATUSES`.
    fn status(&self, mission: MissionId) -> usize {
        match self.ledger.fates[mission] {
            Fate::Covered(visit) => usize::from(Some(visit.worker) != self.plan.roster[mission]),
            Fate::Missed => 2,
            Fate::Cancelled => 3,
        }
    }

    /// A worker's overtime on each day.
    fn overtimes(&self, worker: WorkerId) -> [Seconds; Day::COUNT] {
        let normal_day = self.problem.rules.normal_day(self.problem.workers[worker].quota);
        self.ledger.timesheets[worker].work.map(|work| (work - normal_day).max(Seconds::ZERO))
    }

    fn overtime_h(&self, worker: WorkerId) -> f64 {
        in_hours(self.overtimes(worker).into_iter().sum())
    }

    fn metrics(&self, traffic: Traffic) -> Vec<Metric> {
        let Self { problem, plan, ledger } = *self;
        let with_status =
            |status| problem.mission_ids().filter(|&id| self.status(id) == status).count() as u64;
        let [as_planned, reassigned, missed, cancelled] = [0, 1, 2, 3].map(with_status);
        let covered = as_planned + reassigned;
        let visits = || problem.mission_ids().filter_map(|id| Some((id, ledger.visit(id)?)));
        let lateness = || visits().map(|(_, visit)| visit.lateness);
        let is_mismatch = |(id, visit): &(MissionId, Visit)| {
            problem.workers[visit.worker].is_mismatch_for(&problem.missions[*id])
        };
        let days = problem.worker_ids().flat_map(|worker| self.overtimes(worker));
        let long_days = days.filter(|&overtime| overtime > hours(problem.rules.daily_overtime_h));
        let overtime_h: f64 = problem.worker_ids().map(|worker| self.overtime_h(worker)).sum();
        let planned_h: f64 = plan.assessment.timetables.iter().map(|week| week.overtime_h).sum();
        let distance: Metres = ledger.timesheets.iter().map(|sheet| sheet.distance).sum();
        let conflicts = ledger.refusals.iter().filter(|&&reason| reason == Refusal::Taken);
        let illnesses: usize = ledger.timesheets.iter().map(|sheet| sheet.illnesses.len()).sum();
        let mean_lateness = lateness().sum::<Seconds>().as_f64() / covered as f64;
        vec![
            Metric::new(
                "coverage",
                "Missions covered",
                Unit::Share,
                covered as f64 / (covered + missed) as f64,
            )
            .headline(),
            Metric::count("missions", "Missions", problem.missions.len() as u64),
            Metric::count("covered", "Covered", covered),
            Metric::count("missed", "Missed", missed),
            Metric::count("cancelled", "Cancelled", cancelled),
            Metric::count(
                "unplanned",
                "Without a worker in the plan",
                uncovered(&plan.roster).count() as u64,
            ),
            Metric::count("reassigned", "Reassigned", reassigned).headline(),
            Metric::count(
                "late",
                "Begun late",
                lateness().filter(|&late| late > Seconds::ZERO).count() as u64,
            ),
            Metric::new("mean_lateness_s", "Mean lateness", Unit::Seconds, mean_lateness)
                .headline(),
            Metric::new(
                "max_lateness_s",
                "Greatest lateness",
                Unit::Seconds,
                lateness().max().map(Seconds::as_f64),
            ),
            Metric::new("overtime_h", "Overtime", Unit::Hours, overtime_h).headline(),
            Metric::new("planned_overtime_h", "Overtime in the plan", Unit::Hours, planned_h),
            Metric::count("long_days", "Days past the limit of overtime", long_days.count() as u64),
            Metric::new("km", "Distance", Unit::Kilometres, distance.km()),
            Metric::new(
                "planned_km",
                "Distance in the plan",
                Unit::Kilometres,
                plan.assessment.scores.km,
            ),
            Metric::count(
                "mismatches",
                "Mismatches of specialty",
                visits().filter(is_mismatch).count() as u64,
            ),
            Metric::count("illnesses", "Illnesses", illnesses as u64),
            Metric::count("wasted_trips", "Trips in vain", ledger.refusals.len() as u64).headline(),
            Metric::count("conflicts", "Second workers at one mission", conflicts.count() as u64),
            Metric::count("messages_sent", "Messages sent", traffic.sent).headline(),
            Metric::count("messages_read", "Messages read", traffic.read),
            Metric::count("messages_lost", "Messages lost", traffic.lost),
        ]
    }

    fn missions(&self) -> Table {
        let worker =
            |id: Option<WorkerId>| Cell::from(id.map(|id| self.problem.workers[id].id.as_str()));
        let row = |id: MissionId| {
            let (mission, visit) = (&self.problem.missions[id], self.ledger.visit(id));
            vec![
                mission.id.as_str().into(),
                mission.day.name().into(),
                clock(mission.start).into(),
                clock(mission.end).into(),
                STATUSES[self.status(id)].0.into(),
                worker(self.plan.roster[id]),
                worker(visit.map(|visit| visit.worker)),
                visit.map(|visit| visit.start).into(),
                visit.map(|visit| visit.end).into(),
                visit.map(|visit| visit.lateness).into(),
            ]
        };
        let columns = [
            "mission",
            "day",
            "start",
            "end",
            "status",
            "planned_worker",
            "worker",
            "began_s",
            "ended_s",
            "lateness_s",
        ];
        Table {
            rows: self.problem.mission_ids().map(row).collect(),
            ..Table::new("missions", &columns)
        }
    }

    fn workers(&self) -> Table {
        let row = |id: WorkerId| {
            let (sheet, planned) =
                (&self.ledger.timesheets[id], &self.plan.assessment.timetables[id]);
            let work_h = in_hours(sheet.work.into_iter().sum());
            let figures = [
                planned.work_h,
                work_h,
                planned.overtime_h,
                self.overtime_h(id),
                planned.km,
                sheet.distance.km(),
            ];
            let names = [self.problem.workers[id].id.as_str().into(), sheet.illnesses.len().into()];
            names.into_iter().chain(figures.map(Cell::from)).collect()
        };
        let columns = [
            "worker",
            "illnesses",
            "planned_work_h",
            "work_h",
            "planned_overtime_h",
            "overtime_h",
            "planned_km",
            "km",
        ];
        let (title, rows) =
            (Some("Workers".to_owned()), self.problem.worker_ids().map(row).collect());
        Table { title, rows, ..Table::new("workers", &columns) }
    }

    fn by_day(&self) -> Figure {
        let days: Vec<Day> = self.problem.busy_days().collect();
        let series = STATUSES.iter().enumerate().map(|(status, &(label, colour))| {
            let count =
                |day| self.problem.missions_on(day).filter(|&id| self.status(id) == status).count();
            Series::new(
                label,
                colour,
                (0..).zip(&days).map(|(x, &day)| (x.into(), count(day) as f64)),
            )
        });
        let categories = days.iter().map(|day| day.name().to_owned()).collect();
        let plot = Plot::Bars {
            x: Axis::new(""),
            categories,
            y: Axis::new("Missions"),
            series: series.collect(),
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
            series("planned", Colour::Faint, &|id| self.plan.assessment.timetables[id].overtime_h),
            series("worked", Colour::Series(0), &|id| self.overtime_h(id)),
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
        let (mut ill, mut lanes) = (lane(("ill", Colour::Faint)), STATUSES.map(lane));
        let last_day = self.problem.busy_days().last().unwrap_or_default();
        let close = midnight(last_day) + hours(24.0);
        for (row, sheet) in self.ledger.timesheets.iter().enumerate() {
            let illnesses = sheet.illnesses.iter().filter(|illness| illness.0 < close);
            ill.spans.extend(
                illnesses.map(|&(from, until)| (row, in_days(from), in_days(until.min(close)))),
            );
        }
        for (id, mission) in self.problem.mission_ids().zip(&self.problem.missions) {
            let dawn = midnight(mission.day);
            let planned = self.plan.roster[id]
                .map(|worker| (worker, dawn + mission.start, dawn + mission.end));
            let span = self
                .ledger
                .visit(id)
                .map(|visit| (visit.worker, visit.start, visit.end))
                .or(planned);
            lanes[self.status(id)].spans.extend(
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
