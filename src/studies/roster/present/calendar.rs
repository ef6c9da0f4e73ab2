//! An iCalendar file (RFC 5545) for each worker.
//!
//! Times are floating, so they show as written in any time zone. A mission keeps its UID from one
//! roster of a week to the next, so importing a repaired roster does not double its events.

use std::collections::HashSet;

use icalendar::{Calendar, Component, Event, EventLike, Property};
use jiff::civil::{Date, DateTime, Time};
use jiff::{SignedDuration, Timestamp};
use sha2::{Digest, Sha256};

use super::{Presentation, worker_title};
use crate::report::folder::slug;
use crate::report::outcome::Attachment;
use crate::studies::roster::check::Activity;
use crate::studies::roster::problem::{MissionId, WorkerId, clock, midnight};
use crate::studies::roster::read::Stored;
use crate::units::Seconds;

/// The most characters of one text. Folding a line takes time in the square of its length.
const LONGEST_TEXT: usize = 1000;

/// What sets a roster's events apart from those of other teams, weeks and versions.
pub(crate) struct Edition<'a> {
    pub(crate) monday: Date,
    pub(crate) team: String,
    /// When the roster's files were last changed.
    pub(crate) revised: Timestamp,
    /// The roster that this one repairs or checks.
    pub(crate) source: Option<&'a Stored>,
}

impl Presentation<'_> {
    /// The date and the time that lie so long after the midnight of a mission's day.
    pub(super) fn moment(&self, id: MissionId, time: Seconds) -> DateTime {
        let since = midnight(self.problem.missions[id].day) + time;
        let monday = self.edition.monday.to_datetime(Time::midnight());
        monday.saturating_add(SignedDuration::from_millis(since.millis()))
    }

    /// The UID of a mission's event, and how often it has changed if it goes to `worker`.
    pub(super) fn identity(&self, id: MissionId, worker: Option<WorkerId>) -> (String, u32) {
        let (Edition { monday, team, source, .. }, mission) =
            (&self.edition, &self.problem.missions[id]);
        let this_week = source.filter(|it| it.monday.is_none_or(|its| its == *monday));
        let Some((old, event)) = this_week.and_then(|it| Some((it, it.events[id].as_ref()?)))
        else {
            let parts = serde_json::json!([team, mission.id, mission.name]).to_string();
            let digest = Sha256::digest(parts);
            let hash: String = digest[..12].iter().map(|byte| format!("{byte:02x}")).collect();
            return (format!("flotille-{monday}-{hash}"), 0);
        };
        let when = (mission.day, [mission.start, mission.end].map(clock));
        let is_changed = old.roster[id] != worker || event.when.as_ref() != Some(&when);
        let uid = event.uid.clone().unwrap_or_else(|| format!("flotille-{monday}-{}", mission.id));
        (printable(&uid), event.sequence.saturating_add(is_changed.into()))
    }
}

pub(super) fn all(shown: &Presentation) -> Vec<Attachment> {
    let mut taken = HashSet::new();
    let attachment = |worker: WorkerId| {
        let stem = slug(&shown.problem.workers[worker].id);
        let mut names =
            [stem.clone()].into_iter().chain((2..).map(|rank| format!("{stem}-{rank}")));
        // Some file systems do not tell `Ada` from `ada`.
        let name =
            names.find(|name| taken.insert(name.to_lowercase())).expect("the names are endless");
        let content = calendar(shown, worker).to_string().into_bytes();
        Attachment { name: format!("calendars/{name}.ics"), content }
    };
    // A calendar must hold at least one event.
    let is_busy = |&worker: &WorkerId| shown.solution.assessment.timetables[worker].missions > 0;
    shown.problem.worker_ids().filter(is_busy).map(attachment).collect()
}

fn calendar(shown: &Presentation, worker: WorkerId) -> Calendar {
    let name = printable(&worker_title(&shown.problem.workers[worker]));
    let mut calendar = Calendar::empty();
    for (key, value) in
        [("VERSION", "2.0"), ("PRODID", "-//flotille//roster//EN"), ("X-WR-CALNAME", &name)]
    {
        calendar.append_property(Property::new(key, value));
    }
    for block in &shown.solution.assessment.timetables[worker].blocks {
        if let Activity::Mission(mission) = block.activity {
            calendar.push(event(shown, mission, worker, &name));
        }
    }
    calendar
}

fn event(shown: &Presentation, id: MissionId, worker: WorkerId, name: &str) -> Event {
    let mission = &shown.problem.missions[id];
    let stamp = |time| shown.moment(id, time).strftime("%Y%m%dT%H%M%S").to_string();
    let (uid, sequence) = shown.identity(id, Some(worker));
    let (skill, specialty) = (&mission.skill.text, &mission.specialty.text);
    let details = format!("Worker: {name}\nSkill: {skill}\nSpecialty: {specialty}");
    let mut event = Event::new();
    event
        .uid(&uid)
        .sequence(sequence)
        .add_property("DTSTAMP", shown.edition.revised.strftime("%Y%m%dT%H%M%SZ").to_string())
        .add_property("DTSTART", stamp(mission.start))
        .add_property("DTEND", stamp(mission.end))
        .summary(&printable(&shown.mission_title(id)))
        .description(&printable(&details));
    if !mission.address.is_empty() {
        event.location(&printable(&mission.address));
    }
    event
}

/// The format escapes a line break and allows a tab, but no other control character.
fn printable(text: &str) -> String {
    let is_allowed = |character: &char| !character.is_control() || "\n\t".contains(*character);
    text.chars().filter(is_allowed).take(LONGEST_TEXT).collect()
}
