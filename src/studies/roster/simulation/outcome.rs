//! The metrics, tables and charts of a week that was played.

mod charts;

use super::log::{MissionStatus, Refusal, RunLog, Visit};
use super::scenario::{Allocator, Scenario};
use crate::engine::Traffic;
use crate::report::Outcome;
use crate::report::outcome::{Cell, Metric, Table, Unit};
use crate::studies::roster::problem::{Day, MissionId, Problem, WorkerId, clock, uncovered};
use crate::studies::roster::rules::{hours, in_hours};
use crate::studies::roster::solve::Solution;
use crate::studies::{Detail, traffic};
use crate::units::{Metres, Seconds};

pub(super) fn of(
    problem: &Problem,
    plan: &Solution,
    log: &RunLog,
    traffic: Traffic,
    scenario: &Scenario,
    detail: Detail,
) -> Outcome {
    let week = Played { problem, plan, log };
    let mended = match scenario.allocator.kind {
        Allocator::None => "left as planned",
        Allocator::Coordinator => "mended by a coordinator",
        Allocator::Peers => "mended among peers",
    };
    let (missions, workers) = (problem.missions.len(), problem.workers.len());
    let mut outcome = Outcome {
        title: format!("A week of {missions} missions and {workers} workers, {mended}"),
        metrics: week.metrics().into_iter().chain(traffic::metrics(traffic)).collect(),
        ..Outcome::default()
    };
    if let unplanned @ 1.. = uncovered(&plan.roster).count() {
        let warning = format!("the plan has no worker for {unplanned} missions, which are missed");
        outcome.warnings.push(warning);
    }
    if detail == Detail::Full {
        outcome.tables = vec![week.missions(), week.workers()];
        outcome.figures = week.figures();
    }
    outcome
}

/// What became of a mission, against the plan.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    AsPlanned,
    Reassigned,
    Missed,
    Cancelled,
}

impl Status {
    const ALL: [Self; 4] = [Self::AsPlanned, Self::Reassigned, Self::Missed, Self::Cancelled];

    fn name(self) -> &'static str {
        ["as planned", "reassigned", "missed", "cancelled"][self as usize]
    }
}

struct Played<'a> {
    problem: &'a Problem,
    plan: &'a Solution,
    log: &'a RunLog,
}

impl Played<'_> {
    fn status(&self, mission: MissionId) -> Status {
        match self.log.statuses[mission] {
            MissionStatus::Covered(visit) if Some(visit.worker) == self.plan.roster[mission] => {
                Status::AsPlanned
            }
            MissionStatus::Covered(_) => Status::Reassigned,
            MissionStatus::Missed => Status::Missed,
            MissionStatus::Cancelled => Status::Cancelled,
        }
    }

    /// A worker's overtime on each day.
    fn overtimes(&self, worker: WorkerId) -> [Seconds; Day::COUNT] {
        let normal_day = self.problem.rules.normal_day(self.problem.workers[worker].quota);
        self.log.timesheets[worker].work.map(|work| (work - normal_day).max(Seconds::ZERO))
    }

    fn overtime_h(&self, worker: WorkerId) -> f64 {
        in_hours(self.overtimes(worker).into_iter().sum())
    }

    fn metrics(&self) -> Vec<Metric> {
        let Self { problem, plan, log } = *self;
        let with_status =
            |status| problem.mission_ids().filter(|&id| self.status(id) == status).count() as u64;
        let [as_planned, reassigned, missed, cancelled] = Status::ALL.map(with_status);
        let covered = as_planned + reassigned;
        let visits = || problem.mission_ids().filter_map(|id| Some((id, log.visit(id)?)));
        let lateness = || visits().map(|(_, visit)| visit.lateness);
        let is_mismatch = |(id, visit): &(MissionId, Visit)| {
            problem.workers[visit.worker].is_mismatch_for(&problem.missions[*id])
        };
        let days = problem.worker_ids().flat_map(|worker| self.overtimes(worker));
        let long_days = days.filter(|&overtime| overtime > hours(problem.rules.daily_overtime_h));
        let overtime_h: f64 = problem.worker_ids().map(|worker| self.overtime_h(worker)).sum();
        let planned_h: f64 = plan.assessment.timetables.iter().map(|week| week.overtime_h).sum();
        let distance: Metres = log.timesheets.iter().map(|sheet| sheet.distance).sum();
        let conflicts = log.refusals.iter().filter(|&&reason| reason == Refusal::Taken);
        let illnesses: usize = log.timesheets.iter().map(|sheet| sheet.illnesses.len()).sum();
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
            Metric::count("wasted_trips", "Wasted trips", log.refusals.len() as u64).headline(),
            Metric::count("conflicts", "Second workers at one mission", conflicts.count() as u64),
        ]
    }

    fn missions(&self) -> Table {
        let worker =
            |id: Option<WorkerId>| Cell::from(id.map(|id| self.problem.workers[id].id.as_str()));
        let row = |id: MissionId| {
            let (mission, visit) = (&self.problem.missions[id], self.log.visit(id));
            vec![
                mission.id.as_str().into(),
                mission.day.name().into(),
                clock(mission.start).into(),
                clock(mission.end).into(),
                self.status(id).name().into(),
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
            let (sheet, planned) = (&self.log.timesheets[id], &self.plan.assessment.timetables[id]);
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
}
