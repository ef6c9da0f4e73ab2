//! Regular expressions over mode names, as the smallest automaton that accepts them.
//!
//! The name of a transit mode stands for one ride. `bike` and `car` stand for a stretch of any
//! length, and so does `walk`, which may also be of no length at all.

use std::str::FromStr;

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

use super::Direction;
use crate::InputError;
use crate::input::{did_you_mean, quoted};
use crate::limits::network::{EXPRESSION_LENGTH, EXPRESSION_STATES};
use crate::network::{Mode, Travel};

const MODES: usize = Mode::ALL.len();
const EXAMPLE: &str = "write mode names with ( ) | * + ?, as in `walk (bus|rail)* walk`";

/// A set of states, a bit each.
pub(super) type States = u32;

/// The sequences of modes that a journey may have, such as `walk (bus|rail)* walk`.
#[derive(Debug, Clone)]
pub struct Modes {
    by_taxi: bool,
    text: String,
    /// For each state and mode, the next state; the start is state 0.
    after: Vec<[States; MODES]>,
    before: Vec<[States; MODES]>,
    accepting: States,
}

/// A state of an automaton under construction.
#[derive(Clone, PartialEq)]
struct State {
    accepts: bool,
    next: [usize; MODES],
}

impl Modes {
    /// One way of travelling, from door to door.
    pub fn only(travel: Travel) -> Self {
        let modes =
            format!("{}?", Mode::from(travel).name()).parse().expect("the expression is valid");
        Self { by_taxi: travel == Travel::Taxi, ..modes }
    }

    /// Whose streets `car` stands for.
    pub(super) fn driving(&self) -> Travel {
        if self.by_taxi { Travel::Taxi } else { Travel::Car }
    }

    /// Walking and any rides.
    pub fn transit() -> Self {
        "(walk|transit)*".parse().expect("the expression is valid")
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Whether any accepted journey has this mode.
    pub(crate) fn uses(&self, mode: Mode) -> bool {
        self.after.iter().any(|next| next[mode as usize] != 0)
    }

    pub(crate) fn uses_transit(&self) -> bool {
        Mode::ALL.into_iter().any(|mode| mode.is_transit() && self.uses(mode))
    }

    /// Whether a journey may start (`Forward`) or end in this mode.
    pub(super) fn opens_with(&self, mode: Mode, direction: Direction) -> bool {
        members(self.first(direction)).any(|state| self.next(state, mode, direction) != 0)
    }

    pub(super) fn state_count(&self) -> usize {
        self.after.len()
    }

    /// The states in which a search in this direction starts.
    pub(super) fn first(&self, direction: Direction) -> States {
        direction.pick(1, self.accepting)
    }

    #[inline]
    pub(super) fn next(&self, state: usize, mode: Mode, direction: Direction) -> States {
        direction.pick(&self.after, &self.before)[state][mode as usize]
    }

    /// Leaves out the state from which nothing is accepted, and turns the others round.
    fn of(text: &str, states: &[State]) -> Self {
        let is_dead = |id: usize| !states[id].accepts && states[id].next == [id; MODES];
        let live: Vec<_> = (0..states.len()).filter(|&id| !is_dead(id)).collect();
        let empty = vec![[0; MODES]; live.len()];
        let mut modes = Self {
            text: text.into(),
            after: empty.clone(),
            before: empty,
            accepting: 0,
            by_taxi: false,
        };
        for (from, &id) in live.iter().enumerate() {
            modes.accepting |= States::from(states[id].accepts) << from;
            for (mode, next) in states[id].next.iter().enumerate() {
                if let Ok(to) = live.binary_search(next) {
                    modes.after[from][mode] |= 1 << to;
                    modes.before[to][mode] |= 1 << from;
                }
            }
        }
        modes
    }
}

impl FromStr for Modes {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let too_large = || {
            let cause = format!(
                "the mode expression is past the limit of {EXPRESSION_LENGTH} characters or {EXPRESSION_STATES} states"
            );
            InputError::new(cause, "write a simpler one")
        };
        if text.len() > EXPRESSION_LENGTH {
            return Err(too_large());
        }
        let states = determinise(&translate(text)?).map(minimise);
        let states =
            states.filter(|states| states.len() <= EXPRESSION_STATES).ok_or_else(too_large)?;
        Ok(Self::of(text.trim(), &states))
    }
}

/// The numbers of the states in a set.
pub(super) fn members(mut states: States) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let state = (states != 0).then(|| states.trailing_zeros() as usize);
        states &= states.wrapping_sub(1);
        state
    })
}

fn letter(mode: Mode) -> u8 {
    b'a' + mode as u8
}

/// The same expression with a letter for each arc of a street and for each boarding.
fn translate(text: &str) -> Result<String, InputError> {
    let fault = |what: &str| InputError::new(format!("the mode expression {what}"), EXAMPLE);
    let (mut pattern, mut depth, mut after_operand) = (String::new(), 0, false);
    let mut rest = text.trim();
    while let Some(sign) = rest.chars().next() {
        let word = rest.find(|letter: char| !letter.is_alphanumeric()).unwrap_or(rest.len());
        let (token, tail) = rest.split_at(word.max(sign.len_utf8()));
        match sign {
            _ if word > 0 => pattern.push_str(&pattern_of(token)?),
            '(' => depth += 1,
            ')' if depth == 0 => return Err(fault("has a `)` without its `(`")),
            ')' | '|' | '*' | '+' | '?' if !after_operand => {
                return Err(fault(&format!("lacks a mode before `{sign}`")));
            }
            ')' => depth -= 1,
            '|' | '*' | '+' | '?' => {}
            _ => return Err(fault(&format!("has the unknown sign {}", quoted(token)))),
        }
        match sign {
            // After `+`, a bare `?` would make it lazy instead of optional.
            '?' => pattern.push_str("{0,1}"),
            _ => pattern.extend((word == 0).then_some(sign)),
        }
        after_operand = !matches!(sign, '(' | '|');
        rest = tail.trim_start();
    }
    match (depth, after_operand) {
        (0, true) => Ok(pattern),
        (0, false) => Err(fault("lacks a mode at its end")),
        _ => Err(fault("has a `(` that is never closed")),
    }
}

fn pattern_of(word: &str) -> Result<String, InputError> {
    let name = match word.to_lowercase().as_str() {
        "transit" => {
            let letters = Mode::ALL.into_iter().filter(|mode| mode.is_transit()).map(letter);
            return Ok(format!("[{}]", letters.map(char::from).collect::<String>()));
        }
        "subway" => "metro".to_owned(),
        "train" => "rail".to_owned(),
        name => name.to_owned(),
    };
    let mode = Mode::ALL.into_iter().find(|mode| mode.name() == name).ok_or_else(|| {
        let names = Mode::ALL.map(Mode::name).into_iter().chain(["transit"]);
        let cause = format!("the mode expression names {}, which is not a mode", quoted(word));
        InputError::new(cause, did_you_mean(word, names))
    })?;
    let letter = char::from(letter(mode));
    Ok(match mode {
        Mode::Walk => format!("({letter}*)"),
        Mode::Bike | Mode::Car => format!("({letter}+)"),
        _ => letter.into(),
    })
}

/// The states that can be reached, the start first; `None` if there are far too many.
fn determinise(pattern: &str) -> Option<Vec<State>> {
    const BYTES: Option<usize> = Some(1 << 16);
    let config = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored);
    let config = config.dfa_size_limit(BYTES).determinize_size_limit(BYTES.map(|bytes| bytes * 16));
    let automaton = dense::Builder::new().configure(config).build(pattern).ok()?;
    let mut ids = vec![automaton.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?];
    let mut states = Vec::new();
    while let Some(&id) = ids.get(states.len()) {
        let next =
            Mode::ALL.map(|mode| number_of(&mut ids, automaton.next_state(id, letter(mode))));
        states
            .push(State { accepts: automaton.is_match_state(automaton.next_eoi_state(id)), next });
    }
    Some(states)
}

/// Moore's algorithm: splits classes of states until the members of each behave alike.
fn minimise(states: Vec<State>) -> Vec<State> {
    let mut classes = vec![0; states.len()];
    loop {
        let mut merged = Vec::new();
        let behaviour =
            |state: &State| State { next: state.next.map(|next| classes[next]), ..*state };
        let refined: Vec<_> =
            states.iter().map(|state| number_of(&mut merged, behaviour(state))).collect();
        if refined == classes {
            return merged;
        }
        classes = refined;
    }
}

/// The position of `item`, which is added if it is new.
fn number_of<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use Mode::{Bus, Car, Rail, Walk};

    fn accepts(expression: &str, arcs: &[Mode]) -> bool {
        let modes: Modes = expression.parse().unwrap();
        let [forward, backward] = [Direction::Forward, Direction::Backward].map(|direction| {
            let arcs = direction.pick(arcs.to_vec(), arcs.iter().rev().copied().collect());
            let last = arcs.iter().fold(modes.first(direction), |states, &mode| {
                members(states).fold(0, |all, state| all | modes.next(state, mode, direction))
            });
            last & modes.first(direction.opposite()) != 0
        });
        assert_eq!(forward, backward);
        forward
    }

    #[test]
    fn a_transit_name_is_one_ride_and_a_street_name_a_stretch_of_any_length() {
        assert!(accepts("walk bus walk", &[Walk, Walk, Bus, Walk]));
        assert!(!accepts("walk bus walk", &[Walk, Bus, Bus, Walk]));
        assert!(accepts("walk (bus|rail)* walk", &[Walk]));
        assert!(accepts("Walk (BUS | train)* walk", &[Walk, Bus, Rail, Walk]));
        assert!(!accepts("walk (bus|rail)* walk", &[Walk, Bus, Walk, Rail, Walk]));
        assert!(accepts("car walk transit walk", &[Car, Car, Walk, Rail]));
        assert!(!accepts("car walk transit walk", &[Walk, Rail]));
        assert!(accepts("walk bus+? walk", &[Walk]));
    }

    #[test]
    fn the_automaton_is_the_smallest() {
        assert_eq!(Modes::transit().state_count(), 1);
        assert_eq!("walk bus walk".parse::<Modes>().unwrap().state_count(), 2);
    }

    #[test]
    fn a_bad_expression_names_its_fault() {
        let exponential = format!("transit* bus {}", "transit ".repeat(30));
        for (text, fault) in [
            ("", "lacks a mode"),
            ("walk (bus", "never closed"),
            ("walk bus)", "without its `(`"),
            ("*walk", "before `*`"),
            ("walk (bus|)", "before `)`"),
            ("walk, bus", "unknown sign"),
            ("walk buss", "did you mean `bus`"),
            (&exponential, "past the limit"),
        ] {
            let message = text.parse::<Modes>().unwrap_err().to_string();
            assert!(message.contains(fault), "{text}: {message}");
        }
    }
}
