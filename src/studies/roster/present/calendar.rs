//! An iCalendar file (RFC 5545) for each worker.
//!
//! Times are floating, so they show as written in any time zone. A mission keeps its UID from one
//! roster of a week to the next, so importing a repaired roster does not double its events.

use std::collections::HashSet;

use icalendar::{Calendar, Component, Event, EventLike, Property};
use jiff::SignedDuration;
use jiff::civil::Time;

use super::{Presentation, worker_title};
use crate::report::folder::slug;
use crate::report::outcome::Attachment;
use crate::studies::roster::check::Activity;
use crate::studies::roster::problem::{MissionId, WorkerId};
use crate::units::Seconds;

/// The most characters of one text. Folding a line takes time in the square of its length.
const LONGEST_TEXT: usize = 1000;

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
            calendar.push(event(shown, mission, &name));
        }
    }
    calendar
}

fn event(shown: &Presentation, id: MissionId, worker: &str) -> Event {
    let mission = &shown.problem.missions[id];
    let stamp = |day: usize, time: Seconds| {
        let since = SignedDuration::from_hours(24 * day as i64)
            + SignedDuration::from_millis(time.millis());
        let moment = shown.monday.to_datetime(Time::midnight()).saturating_add(since);
        moment.strftime("%Y%m%dT%H%M%S").to_string()
    };
    let (skill, specialty) = (&mission.skill.text, &mission.specialty.text);
    let details = format!("Worker: {worker}\nSkill: {skill}\nSpecialty: {specialty}");
    let mut event = Event::new();
    event
        .uid(&printable(&format!("flotille-{}-{}", shown.monday, mission.id)))
        .add_property("DTSTAMP", stamp(0, Seconds::ZERO) + "Z")
        .add_property("DTSTART", stamp(mission.day.index(), mission.start))
        .add_property("DTEND", stamp(mission.day.index(), mission.end))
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
