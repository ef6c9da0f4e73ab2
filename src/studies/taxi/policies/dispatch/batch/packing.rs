//! Choosing a group for each bidder so that no task is in two, for the most reward less cost.
//!
//! It is a large neighbourhood search: a few bidders that compete are freed, and branch and bound finds
//! their best choice while the others keep theirs. With that few in all, the result is the optimum.

use super::bits;

/// The most tasks that a bidder can list.
pub(crate) const MOST_TASKS: usize = 32;

/// The most bidders in a neighbourhood, the most tasks, and the most steps of its search.
const TEAM: usize = 10;
const LOCAL_TASKS: usize = 64;
const STEPS: usize = 300;

pub(crate) struct Bidder {
    pub(crate) tasks: Vec<usize>,
    /// The empty one first.
    pub(crate) groups: Vec<Group>,
    /// The one that it starts with. Those of two bidders share no task.
    pub(crate) first: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Group {
    /// A set of places among its bidder's tasks.
    pub(crate) members: u64,
    pub(crate) cost: i64,
}

impl Bidder {
    /// Lowers the cost of each single task that would make a loss, until it gains a trifle.
    pub(crate) fn make_worthwhile(&mut self, rewards: &[i64]) {
        for Group { members, cost } in
            self.groups.iter_mut().filter(|it| it.members.count_ones() == 1)
        {
            let reward = rewards[self.tasks[members.ilog2() as usize]];
            if *cost >= reward {
                *cost = reward - 1 - 1000 * reward / *cost;
            }
        }
    }

    fn tasks_of(&self, group: usize) -> impl Iterator<Item = usize> + Clone {
        bits(self.groups[group].members).map(|member| self.tasks[member])
    }
}

pub(crate) struct Packing<'a> {
    bidders: &'a [Bidder],
    /// By task.
    rewards: &'a [i64],
    rivals: Vec<Vec<usize>>,
    holders: Vec<Option<usize>>,
    /// By bidder, the place of its group.
    chosen: Vec<usize>,
    search: Search,
}

impl<'a> Packing<'a> {
    pub(crate) fn new(bidders: &'a [Bidder], rewards: &'a [i64]) -> Self {
        let (mut rivals, mut holders) =
            (vec![Vec::new(); rewards.len()], vec![None; rewards.len()]);
        for (index, bidder) in bidders.iter().enumerate() {
            let possible = bidder.groups.iter().fold(0, |set, group| set | group.members);
            bits(possible).for_each(|member| rivals[bidder.tasks[member]].push(index));
            bidder.tasks_of(bidder.first).for_each(|task| holders[task] = Some(index));
        }
        let chosen = bidders.iter().map(|bidder| bidder.first).collect();
        Self { bidders, rewards, rivals, holders, chosen, search: Search::default() }
    }

    /// The members of each bidder's group.
    pub(crate) fn chosen(&self) -> impl Iterator<Item = u64> {
        self.bidders.iter().zip(&self.chosen).map(|(bidder, &group)| bidder.groups[group].members)
    }

    /// `random` gives numbers from 0 up to 1.
    pub(crate) fn improve(&mut self, effort: usize, random: &mut dyn FnMut() -> f64) {
        if self.bidders.len() <= TEAM {
            return self.solve(&Vec::from_iter(0..self.bidders.len()), TEAM * STEPS * effort);
        }
        let mut below = |count: usize| (random() * count as f64) as usize;
        for pass in 0..=effort.div_ceil(4) {
            for task in (0..self.rewards.len())
                .filter(|&task| !self.rivals[task].is_empty())
                .collect::<Vec<_>>()
            {
                // Tasks that nobody has get a turn at every pass, and the others at every second.
                let team = match self.holders[task] {
                    None if pass == 0 => self.rivals[task].clone(),
                    Some(_) if pass % 2 == 0 => continue,
                    _ => self.neighbourhood(task, &mut below),
                };
                self.solve(&team, STEPS);
            }
        }
    }

    /// Some who bid on a task, some who bid on what those would have to give up, and so on.
    fn neighbourhood(&self, task: usize, below: &mut impl FnMut(usize) -> usize) -> Vec<usize> {
        let (mut team, mut tasks) = (Vec::from_iter(self.holders[task]), vec![task]);
        for _ in 0..3 * TEAM {
            let rivals = &self.rivals[tasks[below(tasks.len())]];
            let bidder = rivals[below(rivals.len())];
            if !team.contains(&bidder) {
                team.push(bidder);
                tasks.extend(self.bidders[bidder].tasks_of(self.chosen[bidder]));
            }
            if team.len() == TEAM {
                break;
            }
        }
        team
    }

    /// Gives a team the best groups that it finds in so many steps, of its own tasks and the free ones.
    fn solve(&mut self, team: &[usize], steps: usize) {
        let search = &mut self.search;
        search.begin(team.len(), steps);
        let held =
            team.iter().flat_map(|&bidder| self.bidders[bidder].tasks_of(self.chosen[bidder]));
        search.tasks.extend(held);
        if search.tasks.len() > LOCAL_TASKS {
            return;
        }
        for (level, &index) in team.iter().enumerate() {
            let (bidder, mut local, mut allowed) = (&self.bidders[index], [0; MOST_TASKS], 0);
            for (member, &task) in bidder.tasks.iter().enumerate() {
                let known = search.tasks.iter().position(|&other| other == task);
                let is_free = self.holders[task].is_none() && search.tasks.len() < LOCAL_TASKS;
                let Some(place) = known.or(is_free.then_some(search.tasks.len())) else { continue };
                search.tasks.extend(known.is_none().then_some(task));
                (local[member], allowed) = (place, allowed | 1 << member);
            }
            let level = &mut search.levels[level];
            for (group, &Group { members, cost }) in
                bidder.groups.iter().enumerate().filter(|it| it.1.members & !allowed == 0)
            {
                let (mut choice, share) = (
                    Choice { group, tasks: 0, value: -cost },
                    cost.div_euclid(members.count_ones().max(1).into()),
                );
                for member in bits(members) {
                    let (place, reward) = (local[member], self.rewards[bidder.tasks[member]]);
                    (choice.tasks, choice.value) =
                        (choice.tasks | 1 << place, choice.value + reward);
                    level.most[place] = level.most[place].max(reward - share);
                }
                search.best += if group == self.chosen[index] { choice.value } else { 0 };
                level.wanted |= choice.tasks;
                level.choices.push(choice);
            }
        }
        search.run();
        if search.found.is_empty() {
            return;
        }
        search.tasks.iter().for_each(|&task| self.holders[task] = None);
        for (&bidder, &group) in team.iter().zip(&search.found) {
            self.chosen[bidder] = group;
            self.bidders[bidder].tasks_of(group).for_each(|task| self.holders[task] = Some(bidder));
        }
    }
}

/// A group, in the terms of a neighbourhood.
#[derive(Clone, Copy)]
struct Choice {
    group: usize,
    tasks: u64,
    value: i64,
}

/// One bidder of a neighbourhood. Once the search runs, the bounds are for it and all after it.
struct Level {
    choices: Vec<Choice>,
    /// By task, the most that it adds to any group, with its share of the cost.
    most: [i64; LOCAL_TASKS],
    wanted: u64,
    /// The sum of the best values.
    greatest: i64,
}

#[derive(Default)]
struct Search {
    tasks: Vec<usize>,
    levels: Vec<Level>,
    depth: usize,
    steps: usize,
    best: i64,
    groups: Vec<usize>,
    /// Empty unless they are better than what the team had.
    found: Vec<usize>,
}

impl Search {
    fn begin(&mut self, depth: usize, steps: usize) {
        let level =
            || Level { choices: Vec::new(), most: [0; LOCAL_TASKS], wanted: 0, greatest: 0 };
        self.levels.resize_with(self.levels.len().max(depth + 1), level);
        for level in &mut self.levels[..=depth] {
            level.choices.clear();
            (level.most, level.wanted, level.greatest) = ([0; LOCAL_TASKS], 0, 0);
        }
        (self.depth, self.steps, self.best) = (depth, steps, 0);
        self.tasks.clear();
        self.found.clear();
    }

    fn run(&mut self) {
        for index in (0..self.depth).rev() {
            let [level, next] =
                self.levels.get_disjoint_mut([index, index + 1]).expect("they differ");
            bits(next.wanted)
                .for_each(|task| level.most[task] = level.most[task].max(next.most[task]));
            level.wanted |= next.wanted;
            level.greatest =
                next.greatest + level.choices.iter().map(|it| it.value).max().unwrap_or(0);
            // First what the later bidders would make the least of.
            level.choices.sort_by_cached_key(|it| {
                bits(it.tasks).map(|task| next.most[task]).sum::<i64>() - it.value
            });
        }
        self.branch(0, 0, 0);
    }

    fn branch(&mut self, index: usize, taken: u64, value: i64) {
        if index == self.depth {
            self.best = value;
            return self.found.clone_from(&self.groups);
        }
        let next = &self.levels[index + 1];
        let rest: i64 = bits(next.wanted & !taken).map(|task| next.most[task]).sum();
        for place in 0..self.levels[index].choices.len() {
            let (choice, next) = (self.levels[index].choices[place], &self.levels[index + 1]);
            if choice.tasks & taken != 0 {
                continue;
            }
            let bound = rest - bits(choice.tasks).map(|task| next.most[task]).sum::<i64>();
            if value + choice.value + bound <= self.best || self.steps == 0 {
                return;
            }
            if value + choice.value + next.greatest > self.best {
                self.steps -= 1;
                self.groups.push(choice.group);
                self.branch(index + 1, taken | choice.tasks, value + choice.value);
                self.groups.pop();
            }
        }
    }
}
