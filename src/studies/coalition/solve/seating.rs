//! A matching under change, with what everybody would be worth everywhere kept up to date, so that
//! a move is judged in constant time.
//!
//! A *room* is an activity, or home, which is the last room: it has no limit and no company.

use crate::studies::coalition::problem::{Points, Problem};
use crate::studies::coalition::ratings::{BEST, Ratings, mutual};
use crate::studies::coalition::{Choice, Matching};

pub(super) type Room = usize;

/// Each point that somebody lacks of the floor costs this many, on top of a fixed fine.
const FINE_PER_POINT: Points = 3;

pub(super) struct Seating<'a> {
    pub(super) problem: &'a Problem,
    /// What each pair's company is worth to both together.
    bonds: Vec<Ratings>,
    room_of: Vec<Room>,
    members: Vec<Vec<usize>>,
    /// Each individual's position among the members of its room.
    seat_of: Vec<usize>,
    /// `gains[room][individual]`: what its being there adds to the total.
    gains: Vec<Vec<Points>>,
    total: Points,
    floor: Option<Floor>,
    /// The work done, for the caller to collect.
    pub(super) work: u64,
}

/// The utility that nobody should fall below.
struct Floor {
    level: Points,
    /// `given[room][individual]`: the part of its gain that goes to the others.
    given: Vec<Vec<Points>>,
    /// The sum of the fines in each room.
    fines: Vec<Points>,
}

impl<'a> Seating<'a> {
    /// No result of [`Self::missed_meetings`] is larger, either way.
    pub(super) const MOST_MISSED: Points = 4 * BEST as Points;

    /// Everybody at home.
    pub(super) fn new(problem: &'a Problem) -> Self {
        let (individuals, activities) = problem.size();
        let rows: Vec<&Ratings> = problem.individuals.iter().map(|one| &*one.affinities).collect();
        let interests = |room| (0..individuals).map(|one| problem.interest(one, room)).collect();
        let mut members = vec![Vec::new(); activities];
        members.push((0..individuals).collect());
        Self {
            problem,
            bonds: mutual(&rows),
            room_of: vec![activities; individuals],
            members,
            seat_of: (0..individuals).collect(),
            gains: (0..activities).map(interests).chain([vec![0; individuals]]).collect(),
            total: 0,
            floor: None,
            work: 0,
        }
    }

    /// Takes up a matching, and from now on fines whoever is below `floor`.
    pub(super) fn reset(&mut self, matching: &Matching, floor: Option<Points>) {
        let (individuals, activities) = self.problem.size();
        self.floor = None;
        for (individual, choice) in matching.0.iter().enumerate() {
            self.seat(individual, choice.unwrap_or(activities));
        }
        let Some(level) = floor else { return };
        let mut given = vec![vec![0; individuals]; activities + 1];
        for (individual, choice) in self.problem.individuals.iter().zip(&matching.0) {
            choice.iter().for_each(|&room| individual.affinities.tally(&mut given[room], true));
        }
        self.floor = Some(Floor { level, given, fines: vec![0; activities + 1] });
        (0..=activities).for_each(|room| self.assess_fines(room));
    }

    pub(super) fn matching(&self) -> Matching {
        let choice = |&room: &Room| -> Choice { (room != self.home()).then_some(room) };
        Matching(self.room_of.iter().map(choice).collect())
    }

    pub(super) fn home(&self) -> Room {
        self.members.len() - 1
    }

    pub(super) fn room_of(&self, individual: usize) -> Room {
        self.room_of[individual]
    }

    pub(super) fn members(&self, room: Room) -> &[usize] {
        &self.members[room]
    }

    pub(super) fn bonds(&self) -> &[Ratings] {
        &self.bonds
    }

    pub(super) fn has_space(&self, room: Room) -> bool {
        let activity = self.problem.activities.get(room);
        activity.is_none_or(|activity| self.members[room].len() < activity.capacity)
    }

    /// The total utility less all fines. Many large fines may not fit in [`Points`].
    pub(super) fn score(&self) -> i128 {
        let fines = self.floor.iter().flat_map(|floor| &floor.fines);
        i128::from(self.total) - fines.map(|&fine| i128::from(fine)).sum::<i128>()
    }

    /// What an individual adds to the score in a room, but for the fines of others.
    pub(super) fn worth(&self, individual: usize, room: Room) -> Points {
        self.gains[room][individual] - self.fine(individual, room)
    }

    pub(super) fn gain_of_move(&self, individual: usize, room: Room) -> Points {
        self.worth(individual, room) - self.worth(individual, self.room_of[individual])
    }

    /// What the gains of two moves overstate when the two exchange rooms, and so do not meet.
    pub(super) fn missed_meetings(&self, one: usize, other: usize) -> Points {
        let in_activity = |individual: usize| Points::from(self.room_of[individual] != self.home());
        self.bonds[one].of(other) * (in_activity(one) + in_activity(other))
    }

    pub(super) fn is_below_floor(&self, individual: usize) -> bool {
        self.fine(individual, self.room_of[individual]) > 0
    }

    /// Makes the moves, and takes them back unless the score rises by more than `least`.
    pub(super) fn attempt(&mut self, moves: &mut [(usize, Room)], least: Points) -> bool {
        let before = self.score();
        for (individual, room) in moves.iter_mut() {
            *room = self.seat(*individual, *room);
        }
        let kept = self.score() - before > least.into();
        if !kept {
            moves.iter().for_each(|&(individual, room)| _ = self.seat(individual, room));
        }
        kept
    }

    /// Moves an individual, whether or not there is space, and returns the room that it left.
    pub(super) fn seat(&mut self, individual: usize, to: Room) -> Room {
        let from = std::mem::replace(&mut self.room_of[individual], to);
        if from == to {
            return from;
        }
        self.total += self.gains[to][individual] - self.gains[from][individual];
        let seat = self.seat_of[individual];
        self.members[from].swap_remove(seat);
        if let Some(&shifted) = self.members[from].get(seat) {
            self.seat_of[shifted] = seat;
        }
        self.seat_of[individual] = self.members[to].len();
        self.members[to].push(individual);

        for (room, joining) in [(from, false), (to, true)] {
            if room != self.home() {
                self.bonds[individual].tally(&mut self.gains[room], joining);
                self.work += 20 + self.bonds[individual].len() as u64 / 2;
                if let Some(floor) = &mut self.floor {
                    let affinities = &self.problem.individuals[individual].affinities;
                    affinities.tally(&mut floor.given[room], joining);
                    self.work += affinities.len() as u64 / 2 + 4 * self.members[room].len() as u64;
                }
            }
            self.assess_fines(room);
        }
        from
    }

    fn fine(&self, individual: usize, room: Room) -> Points {
        let Some(floor) = &self.floor else { return 0 };
        let lacking = floor.level - (self.gains[room][individual] - floor.given[room][individual]);
        if lacking > 0 { self.problem.best_interest() + FINE_PER_POINT * lacking } else { 0 }
    }

    fn assess_fines(&mut self, room: Room) {
        if self.floor.is_none() {
            return;
        }
        let members = &self.members[room];
        let fines = if room == self.home() {
            self.fine(0, room).saturating_mul(members.len() as Points)
        } else {
            members.iter().map(|&member| self.fine(member, room)).fold(0, Points::saturating_add)
        };
        self.floor.iter_mut().for_each(|floor| floor.fines[room] = fines);
    }
}
