//! Why a week has no valid roster, where that can be shown.
//!
//! Each cause is a count that no roster can get around, for one skill: missions at one instant,
//! chains of missions that leave time to travel, or hours.

use super::check::check_week;
use super::objective::Wasted;
use super::problem::{Day, MissionId, PlaceId, Problem, Roster, Skills, Worker, clock, uncovered};
use super::rules::{hours, in_hours};
use super::search::{Leg, Model};
use crate::units::Seconds;

/// The most missions or causes that a message lists.
const LISTED: usize = 12;

/// Which missions the best roster leaves uncovered, and why.
pub(super) fn explain(problem: &Problem, best: &Roster, timed_out: bool) -> String {
    let describe = |id: MissionId| {
        let mission = &problem.missions[id];
        format!("mission {} ({}, {})", mission.id, mission.when(), mission.skill.text)
    };
    let missing: Vec<String> = uncovered(best).map(describe).collect();
    let causes = [causes(problem), overbooked_pins(problem)].concat();
    let help = match (causes.is_empty(), timed_out) {
        (false, _) => "move or drop a mission, add a worker, or loosen a rule with `--rule`",
        (true, true) => "the time limit cut the search short; allow it more",
        (true, false) => {
            "no cause can be shown, so one may exist: try `--effort 10`, or add a worker"
        }
    };
    format!(
        "no valid roster was found; the best attempt covers {} of {} missions{}{}\n  help: {help}",
        best.len() - missing.len(),
        best.len(),
        lines("uncovered", &missing),
        lines("cause", &causes),
    )
}

fn lines(label: &str, items: &[String]) -> String {
    let more = (items.len() > LISTED).then(|| format!("and {} more", items.len() - LISTED));
    items.iter().take(LISTED).chain(&more).map(|item| format!("\n  {label}: {item}")).collect()
}

/// A sentence for each obstacle that can be shown.
pub(super) fn causes(problem: &Problem) -> Vec<String> {
    let model = Model::new(problem, Wasted::default(), None);
    let mut causes: Vec<String> =
        problem.mission_ids().filter_map(|id| lone_obstacle(&model, id)).collect();
    let (mut skills, has_night_rounds) = (Vec::<&Skills>::new(), model.has_night_rounds());
    for mission in &problem.missions {
        if !skills.contains(&&mission.skill) {
            skills.push(&mission.skill);
        }
    }
    for skill in skills {
        let shifts: Vec<Shift> = Day::all().map(|day| Shift::new(&model, skill, day)).collect();
        let daily: Vec<String> = shifts.iter().filter_map(Shift::obstacle).collect();
        if !daily.is_empty() {
            causes.extend(daily);
        } else if has_night_rounds {
            causes
                .extend(shifts.windows(2).filter_map(|days| days[0].obstacle_overnight(&days[1])));
        } else {
            causes.extend(weekly_obstacle(problem, skill, &shifts));
        }
    }
    causes
}

/// The rules that workers break with no missions but those that are pinned to them.
fn overbooked_pins(problem: &Problem) -> Vec<String> {
    let mut pinned = vec![Vec::new(); problem.workers.len()];
    for id in problem.mission_ids() {
        let worker = problem.missions[id].pinned.as_ref().and_then(|it| problem.worker(it));
        worker.into_iter().for_each(|worker| pinned[worker].push(id));
    }
    let broken = |worker| check_week(problem, worker, &pinned[worker], Wasted::default()).1;
    let breaches = problem.worker_ids().flat_map(broken);
    breaches.map(|breach| format!("with the pinned missions alone, {}", breach.message)).collect()
}

/// A mission that fits in nobody's day, whatever else that day holds.
fn lone_obstacle(model: &Model, id: MissionId) -> Option<String> {
    let Problem { workers, missions, rules, .. } = model.problem;
    let mission = &missions[id];
    let name = format!("mission {} ({})", mission.id, mission.when());
    let (before, after) =
        (mission.start - hours(rules.lunch_from_h), hours(rules.lunch_until_h) - mission.end);
    if rules.lunch_h > 0.0 && before.max(after) < hours(rules.lunch_h) {
        return Some(format!("{name} leaves no time for a lunch break"));
    }
    let is_at_work = |it: &Worker| it.has_skill_for(mission) && !it.is_absent_for(mission);
    if mission.end > hours(24.0) && !workers.iter().any(is_at_work) {
        return Some(format!(
            "{name} reaches into a day off of all who have {}",
            mission.skill.text
        ));
    }
    let day = mission.day.index();
    let reach = usize::from(model.has_nights);
    let days = Day::all().filter(|other| other.index().abs_diff(day) <= reach);
    let others = days.flat_map(|day| model.problem.missions_on(day)).filter(|&other| other != id);
    let places = others.map(|other| missions[other].place).chain([PlaceId::CENTRE]);
    let trip = |from, to| Leg::between(model.problem, from, to).time;
    let there = places.clone().map(|from| trip(from, mission.place)).min()?;
    let back = places.map(|to| trip(mission.place, to)).min()?;
    let normal_day =
        model.able[id].iter().map(|&worker| rules.normal_day(workers[worker].quota)).max()?;
    let longest_day = (normal_day + hours(rules.daily_overtime_h)).min(hours(rules.span_h));
    let (needed_h, offered_h) =
        (in_hours(there + mission.duration() + back), in_hours(longest_day));
    (needed_h > offered_h).then(|| {
        format!(
            "{name} takes {needed_h:.1} h with its travel, and nobody's day may pass {offered_h} h"
        )
    })
}

fn weekly_obstacle(problem: &Problem, skill: &Skills, shifts: &[Shift]) -> Option<String> {
    let busy = || shifts.iter().filter(|shift| !shift.missions.is_empty());
    let staff = problem.workers.iter().filter(|worker| worker.skills.include(skill));
    let overtime = hours(problem.rules.weekly_overtime_h) * staff.count() as i64;
    let offered = busy().map(Shift::normal_time).sum::<Seconds>() + overtime;
    let needed: Seconds = busy().map(Shift::needed_time).sum();
    (needed > offered).then(|| too_many_hours(skill, "in the week", needed, offered))
}

fn too_many_hours(skill: &Skills, when: &str, needed: Seconds, offered: Seconds) -> String {
    let (skill, needed, offered) = (&skill.text, in_hours(needed), in_hours(offered));
    format!(
        "{skill} missions last {needed:.1} h {when}, and those who have {skill} may work {offered:.1} h"
    )
}

/// The missions that need one skill on one day, and the workers who have it and are there.
struct Shift<'a> {
    model: &'a Model<'a>,
    skill: &'a Skills,
    day: Day,
    missions: Vec<MissionId>,
    staff: Vec<&'a Worker>,
}

impl<'a> Shift<'a> {
    fn new(model: &'a Model<'a>, skill: &'a Skills, day: Day) -> Self {
        let problem = model.problem;
        let missions: Vec<MissionId> =
            problem.missions_on(day).filter(|&id| problem.missions[id].skill == *skill).collect();
        let is_there = |it: &&Worker| it.skills.include(skill) && !it.days_off.contains(&day);
        let staff = problem.workers.iter().filter(is_there).collect();
        Self { model, skill, day, missions, staff }
    }

    fn needed_time(&self) -> Seconds {
        self.missions.iter().map(|&id| self.model.problem.missions[id].duration()).sum()
    }

    fn normal_time(&self) -> Seconds {
        self.staff.iter().map(|worker| self.model.problem.rules.normal_day(worker.quota)).sum()
    }

    fn obstacle(&self) -> Option<String> {
        let (problem, skill, day) = (self.model.problem, &self.skill.text, self.day.name());
        let (instant, at_once) = self.busiest_instant()?;
        let staff = match self.staff.len() {
            0 => return Some(format!("everybody who has {skill} is absent on {day}")),
            1 => format!("1 worker has {skill}"),
            count => format!("{count} workers have {skill}"),
        };
        let is_away =
            |it: &Worker| it.skills.include(self.skill) && it.days_off.contains(&self.day);
        let that_day = if problem.workers.iter().any(is_away) { " that day" } else { "" };
        if at_once > self.staff.len() {
            let time = clock(instant);
            return Some(format!(
                "{at_once} {skill} missions overlap on {day} at {time}, and {staff}{that_day}"
            ));
        }
        let chains = self.fewest_chains();
        if chains > self.staff.len() {
            let need = format!("the {skill} missions of {day} need {chains} workers");
            return Some(format!("with the travel between them, {need}, and {staff}{that_day}"));
        }
        let overtime = hours(problem.rules.daily_overtime_h) * self.staff.len() as i64;
        let (needed, offered) = (self.needed_time(), self.normal_time() + overtime);
        // A night's round shares a day's missions between two working days.
        (needed > offered && !self.model.has_night_rounds())
            .then(|| too_many_hours(self.skill, &format!("on {day}"), needed, offered))
    }

    /// More chains through midnight than there are workers on either day.
    fn obstacle_overnight(&self, next: &Self) -> Option<String> {
        let fresh = next.staff.iter().filter(|it| it.days_off.contains(&self.day));
        let staff: Vec<_> = self.staff.iter().chain(fresh).copied().collect();
        let missions = [&self.missions[..], &next.missions].concat();
        let both = Self { missions, staff, ..*self };
        let (chains, count, skill) = (both.fewest_chains(), both.staff.len(), &self.skill.text);
        let (day, next) = (self.day.name(), next.day.name());
        (chains > count).then(|| format!(
        "with the travel between them, the {skill} missions from {day} into {next} need {chains} workers, and {count} can be had"
    ))
    }

    /// The earliest time with the most missions under way, and their number.
    fn busiest_instant(&self) -> Option<(Seconds, usize)> {
        let missions = || self.missions.iter().map(|&id| &self.model.problem.missions[id]);
        let under_way = |time| missions().filter(|it| (it.start..it.end).contains(&time)).count();
        missions().map(|it| (it.start, under_way(it.start))).rev().max_by_key(|peak| peak.1)
    }

    /// The fewest chains that hold every mission: one for each mission that a largest matching of
    /// missions with their successors leaves without one.
    fn fewest_chains(&self) -> usize {
        let count = self.missions.len();
        let (mut predecessors, mut last_ones) = (vec![None; count], (0..count).collect::<Vec<_>>());
        loop {
            let (chains, mut seen) = (last_ones.len(), vec![false; count]);
            last_ones.retain(|&one| !self.find_successor(one, &mut predecessors, &mut seen));
            if last_ones.len() == chains {
                return chains;
            }
        }
    }

    fn may_follow(&self, one: MissionId, next: MissionId) -> bool {
        if self.model.has_nights {
            self.model.can_reach(one, next)
        } else {
            self.model.follows(one, next)
        }
    }

    /// One augmenting path of the matching.
    fn find_successor(
        &self,
        one: usize,
        predecessors: &mut [Option<usize>],
        seen: &mut [bool],
    ) -> bool {
        for next in one + 1..self.missions.len() {
            if !seen[next] && self.may_follow(self.missions[one], self.missions[next]) {
                seen[next] = true;
                if predecessors[next]
                    .is_none_or(|rival| self.find_successor(rival, predecessors, seen))
                {
                    predecessors[next] = Some(one);
                    return true;
                }
            }
        }
        false
    }
}
