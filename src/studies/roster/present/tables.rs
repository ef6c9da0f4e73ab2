//! The tables of a roster: for spreadsheets, and a printable week for each worker.

use super::{Presentation, worker_title};
use crate::report::outcome::{Cell, Table};
use crate::studies::roster::check::{Activity, Block};
use crate::studies::roster::problem::{Day, MissionId, Roster, WorkerId, clock};
use crate::studies::roster::rules::{hours, in_hours};

pub(super) fn all(shown: &Presentation) -> Vec<Table> {
    if !shown.is_valid() {
        return vec![breaches(shown), loads(shown)];
    }
    let mut tables = vec![roster(shown, "roster", &shown.solution.roster), timetable(shown)];
    tables.extend(shown.previous.map(|_| changes(shown)));
    tables.push(loads(shown));
    tables.extend(trade_off(shown));
    tables.extend(shown.problem.worker_ids().map(|worker| week(shown, worker)));
    tables
}

fn titled(name: &str, title: &str, columns: &[&str], rows: Vec<Vec<Cell>>) -> Table {
    Table { title: Some(title.to_owned()), rows, ..Table::new(name, columns) }
}

fn breaches(shown: &Presentation) -> Table {
    let breaches = shown.solution.assessment.breaches.iter();
    let rows = breaches.map(|breach| vec![breach.rule.into(), breach.message.clone().into()]);
    titled("breaches", "Broken rules", &["rule", "message"], rows.collect())
}

/// A row for each mission. `flotille roster check` and `repair` read it back.
fn roster(shown: &Presentation, name: &str, roster: &Roster) -> Table {
    let row = |id: MissionId| {
        let mission = &shown.problem.missions[id];
        let (uid, sequence) = shown.identity(id, roster[id]);
        let worker = roster[id].map(|worker| &shown.problem.workers[worker]);
        vec![
            mission.id.as_str().into(),
            shown.worker_id(roster, id).into(),
            mission.day.name().into(),
            clock(mission.start).into(),
            clock(mission.end).into(),
            mission.skill.text.as_str().into(),
            mission.specialty.text.as_str().into(),
            worker.map(|worker| u32::from(worker.is_mismatch_for(mission))).into(),
            shown.moment(id, mission.start).date().to_string().into(),
            uid.into(),
            sequence.into(),
        ]
    };
    let columns = [
        "mission",
        "worker",
        "day",
        "start",
        "end",
        "skill",
        "specialty",
        "mismatch",
        "date",
        "uid",
        "sequence",
    ];
    Table { rows: shown.problem.mission_ids().map(row).collect(), ..Table::new(name, &columns) }
}

pub(super) fn changes(shown: &Presentation) -> Table {
    let row = |id: MissionId| {
        let mission = &shown.problem.missions[id];
        let from = shown.previous.and_then(|previous| shown.worker_id(previous, id));
        let to = shown.worker_id(&shown.solution.roster, id);
        vec![mission.id.as_str().into(), mission.when().into(), from.into(), to.into()]
    };
    let rows = shown.changed().map(row).collect();
    titled("changes", "Missions that change hands", &["mission", "when", "from", "to"], rows)
}

pub(super) fn loads(shown: &Presentation) -> Table {
    let weeks = shown.problem.workers.iter().zip(&shown.solution.assessment.timetables);
    let rows = weeks.map(|(worker, week)| {
        let figures =
            [in_hours(worker.quota), week.work_h, week.overtime_h, week.wasted_h, week.km];
        let counts = [worker.id.as_str().into(), week.missions.into(), week.mismatches.into()];
        counts.into_iter().chain(figures.map(Cell::from)).collect()
    });
    let columns =
        ["worker", "missions", "mismatches", "quota_h", "work_h", "overtime_h", "wasted_h", "km"];
    titled("loads", "Load by worker", &columns, rows.collect())
}

/// The scores of the alternatives, and a file for each.
fn trade_off(shown: &Presentation) -> Vec<Table> {
    let mut tables = Vec::new();
    let mut rows = Vec::new();
    for (number, alternative) in (1..).zip(shown.alternatives) {
        let (name, scores) =
            (format!("alternatives/roster-{number}"), alternative.assessment.scores);
        tables.push(roster(shown, &name, &alternative.roster));
        rows.push(vec![
            format!("{name}.csv").into(),
            scores.f_employees.into(),
            scores.mismatches.into(),
            scores.km.into(),
            scores.f_sessad.into(),
        ]);
    }
    let columns = ["roster", "f_employees", "mismatches", "km", "f_sessad"];
    tables
        .extend((!rows.is_empty()).then(|| titled("trade-off", "Other balances", &columns, rows)));
    tables
}

/// Every trip, mission and break of everybody.
fn timetable(shown: &Presentation) -> Table {
    let columns = ["worker", "day", "start", "end", "activity", "mission", "km"];
    let mut table = Table::new("timetable", &columns);
    for (worker, week) in shown.problem.workers.iter().zip(&shown.solution.assessment.timetables) {
        table.rows.extend(week.blocks.iter().map(|block| {
            let (activity, mission, km) = match block.activity {
                Activity::Travel { km } => ("travel", None, Some(km)),
                Activity::Mission(id) => {
                    ("mission", Some(shown.problem.missions[id].id.as_str()), None)
                }
                Activity::Lunch => ("lunch", None, None),
            };
            let [start, end] = times(block).map(Cell::from);
            let (worker, day) = (worker.id.as_str().into(), weekday(block).into());
            vec![worker, day, start, end, activity.into(), mission.into(), km.into()]
        }));
    }
    table
}

/// One worker's week, to be printed and handed out.
fn week(shown: &Presentation, worker: WorkerId) -> Table {
    let blocks = &shown.solution.assessment.timetables[worker].blocks;
    let mut rows = Vec::new();
    for day in blocks.chunk_by(|one, next| one.day == next.day) {
        for (rank, block) in day.iter().enumerate() {
            let (what, place) = match block.activity {
                Activity::Travel { km } if rank == 0 => {
                    (format!("From the centre, {km:.1} km"), "")
                }
                Activity::Travel { km } if rank + 1 == day.len() => {
                    (format!("To the centre, {km:.1} km"), "")
                }
                Activity::Travel { km } => (format!("Travel, {km:.1} km"), ""),
                Activity::Mission(id) => {
                    (shown.mission_title(id), &*shown.problem.missions[id].address)
                }
                Activity::Lunch => ("Lunch".to_owned(), ""),
            };
            let is_new = rank == 0 || weekday(&day[rank - 1]) != weekday(block);
            let day = is_new.then(|| weekday(block));
            rows.push(vec![day.into(), times(block).join("–").into(), what.into(), place.into()]);
        }
    }
    let title = format!("The week of {}", worker_title(&shown.problem.workers[worker]));
    let has_places = shown.problem.missions.iter().any(|mission| !mission.address.is_empty());
    let columns = &["Day", "Time", "What", "Where"][..3 + usize::from(has_places)];
    rows.iter_mut().for_each(|row: &mut Vec<Cell>| row.truncate(columns.len()));
    titled("", &title, columns, rows)
}

/// The day on which a block starts, which around midnight need not be its working day.
fn weekday(block: &Block) -> &'static str {
    let minutes = (block.start_h * 60.0).round() as i64;
    let day = block.day.index() as i64 + minutes.div_euclid(24 * 60);
    Day::new(day.rem_euclid(Day::COUNT as i64) as usize).name()
}

fn times(block: &Block) -> [String; 2] {
    [block.start_h, block.end_h].map(|time_h| clock(hours(time_h)))
}
