//! The usual spellings of dates, times of day and weekdays.

use jiff::civil::{Date, Weekday};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::fold;
use super::number::{self, Reading};
use crate::units::Seconds;

const DAY: Seconds = Seconds::new(86_400);
const UNIX_EPOCH: Date = Date::constant(1970, 1, 1);

/// The number that spreadsheets give to 1 January 1970.
const UNIX_EPOCH_SERIAL: f64 = 25_569.0;

/// Names in English and French, folded, from January and from Monday.
const MONTHS: [[&str; 2]; 12] = [
    ["january", "janvier"],
    ["february", "fevrier"],
    ["march", "mars"],
    ["april", "avril"],
    ["may", "mai"],
    ["june", "juin"],
    ["july", "juillet"],
    ["august", "aout"],
    ["september", "septembre"],
    ["october", "octobre"],
    ["november", "novembre"],
    ["december", "decembre"],
];
const WEEKDAYS: [[&str; 2]; 7] = [
    ["monday", "lundi"],
    ["tuesday", "mardi"],
    ["wednesday", "mercredi"],
    ["thursday", "jeudi"],
    ["friday", "vendredi"],
    ["saturday", "samedi"],
    ["sunday", "dimanche"],
];

/// Which comes first in a date such as 01/02/2024.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    /// 01/02/2024 is 1 February.
    DayFirst,
    /// 01/02/2024 is 2 January.
    MonthFirst,
}

/// A date and a time, as written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) date: Date,
    /// After the date's midnight, perhaps by more than a day. Zero if only a date was written.
    pub(crate) time: Seconds,
    /// How far the clock is ahead of UTC, if that was written.
    pub(crate) offset: Option<Seconds>,
}

/// A time of day or a duration: `8:05`, `08:05:30.5`, `25:10:00`, `8h05`, `8h`, `8:05 PM`.
pub(crate) fn parse_time(text: &str) -> Option<Seconds> {
    let mut scanner = Scanner(text.trim());
    scanner.time().filter(|_| scanner.0.is_empty())
}

/// A weekday by its English or French name, whole or cut short.
pub(crate) fn parse_weekday(text: &str) -> Option<Weekday> {
    Weekday::from_monday_one_offset(rank_of_name(text, &WEEKDAYS)? as i8).ok()
}

/// A date, with or without a time. `order` matters only where the spelling leaves it open.
pub(crate) fn parse_moment(text: &str, order: DateOrder) -> Option<Moment> {
    let text = text.trim();
    parse_written(text, order).or_else(|| parse_counted(text))
}

fn parse_written(text: &str, order: DateOrder) -> Option<Moment> {
    let mut scanner = Scanner(text);
    let date = scanner.date(order)?;
    if scanner.0.is_empty() {
        return Some(Moment { date, time: Seconds::ZERO, offset: None });
    }
    scanner.skip(&[' ', ',', 'T', 't', '\u{a0}']);
    let time = scanner.time()?;
    scanner.skip(&[' ']);
    let offset = if scanner.0.is_empty() { None } else { Some(scanner.offset()?) };
    scanner.0.is_empty().then_some(Moment { date, time, offset })
}

/// A spreadsheet's count of days, or Unix time in seconds or milliseconds. Their ranges, which
/// cover 1973 to 2079 at least, are far apart.
fn parse_counted(text: &str) -> Option<Moment> {
    let (Reading::Plain(count) | Reading::Marked(count, _)) = number::read(text) else {
        return None;
    };
    let (instant, offset) = match count {
        UNIX_EPOCH_SERIAL..66e3 => (((count - UNIX_EPOCH_SERIAL) * DAY.as_f64()).round(), None),
        1e8..4e9 => (count, Some(Seconds::ZERO)),
        1e11..4e12 => (count / 1000.0, Some(Seconds::ZERO)),
        _ => return None,
    };
    let instant = Seconds::from_f64(instant);
    let days = instant.millis() / DAY.millis();
    let date = UNIX_EPOCH.checked_add(jiff::Span::new().days(days)).ok()?;
    Some(Moment { date, time: instant - DAY * days, offset })
}

/// The rank, from 1, of the only entry that has a name starting with `word`.
fn rank_of_name(word: &str, names: &[[&str; 2]]) -> Option<u32> {
    let word = Some(fold(word)).filter(|word| word.len() >= 2)?;
    let mut fitting =
        (1..).zip(names).filter(|(_, names)| names.iter().any(|name| name.starts_with(&word)));
    fitting.next().filter(|_| fitting.next().is_none()).map(|(rank, _)| rank)
}

/// One of the three parts of a date.
#[derive(Clone, Copy)]
enum Part {
    /// A value, and how many digits spell it.
    Digits(u32, usize),
    MonthName(u32),
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    fn skip(&mut self, characters: &[char]) {
        self.0 = self.0.trim_start_matches(characters);
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        if found {
            self.0 = &self.0[word.len()..];
        }
        found
    }

    /// Up to `most` digits: their value and their count.
    fn digits(&mut self, most: usize) -> Option<(u32, usize)> {
        let digits = self.0.bytes().take(most).take_while(u8::is_ascii_digit);
        let (value, count) = digits.fold((0, 0), |(value, count), digit| {
            (value * 10 + u32::from(digit - b'0'), count + 1)
        });
        self.0 = &self.0[count..];
        (count > 0).then_some((value, count))
    }

    fn sixtieths(&mut self) -> Option<u32> {
        self.digits(2).filter(|&(value, count)| value < 60 && count == 2).map(|digits| digits.0)
    }

    fn word(&mut self) -> &str {
        let rest = self.0.trim_start_matches(char::is_alphabetic);
        let word = &self.0[..self.0.len() - rest.len()];
        self.0 = rest;
        word
    }

    fn part(&mut self) -> Option<Part> {
        self.skip(&['-', '/', '.', ' ', ',']);
        match self.digits(8) {
            Some((value, count)) => Some(Part::Digits(value, count)),
            None => rank_of_name(self.word(), &MONTHS).map(Part::MonthName),
        }
    }

    fn date(&mut self, order: DateOrder) -> Option<Date> {
        use Part::{Digits, MonthName};
        let civil = |year: u32, month: u32, day: u32| {
            Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
        };
        if !self.0.starts_with(char::is_alphanumeric) {
            return None;
        }
        let first = self.part()?;
        if let Digits(packed, 8) = first {
            return civil(packed / 10_000, packed / 100 % 100, packed % 100);
        }
        let (dotted, dashed) = (self.0.starts_with('.'), self.0.starts_with('-'));
        let (day, month, year) = match (first, self.part()?, self.part()?) {
            (Digits(year, 4), Digits(month, 1..=2) | MonthName(month), Digits(day, 1..=2)) => {
                return civil(year, month, day);
            }
            (Digits(day, 1..=2), MonthName(month), year) => (day, month, year),
            (MonthName(month), Digits(day, 1..=2), year) => (day, month, year),
            // 15-01-16 may as well start with its year.
            (_, _, Digits(_, 2)) if dashed => return None,
            // Nobody who writes dots puts the month first.
            (Digits(left, 1..=2), Digits(right, 1..=2), year) => match order {
                DateOrder::MonthFirst if !dotted => (right, left, year),
                _ => (left, right, year),
            },
            _ => return None,
        };
        match year {
            Digits(year, 4) => civil(year, month, day),
            Digits(year, 2) => civil(year + if year < 70 { 2000 } else { 1900 }, month, day),
            _ => None,
        }
    }

    fn time(&mut self) -> Option<Seconds> {
        const SPACES: &[char] = &[' ', '\u{a0}', '\u{202f}'];
        let (hours, _) = self.digits(3)?;
        self.skip(SPACES);
        let past_the_hour = if self.eat(":") {
            Some(self.minutes_and_seconds()?)
        } else if self.eat("h") {
            self.skip(SPACES);
            Some(if self.0.is_empty() { Seconds::ZERO } else { self.minutes_and_seconds()? })
        } else {
            None
        };
        self.skip(SPACES);
        let hours = match self.half_day() {
            Some(start) => (hours <= 12).then_some(start + hours % 12)?,
            None => past_the_hour.and(Some(hours))?,
        };
        Some(Seconds::new(i64::from(hours) * 3600) + past_the_hour.unwrap_or_default())
    }

    fn minutes_and_seconds(&mut self) -> Option<Seconds> {
        let mut millis = self.sixtieths()? * 60_000;
        if self.eat(":") {
            millis += self.sixtieths()? * 1000;
            if self.eat(".") || self.eat(",") {
                let (fraction, count) = self.digits(3)?;
                millis += fraction * 10_u32.pow(3 - count as u32);
                self.digits(9);
            }
        }
        Some(Seconds::from_millis(millis.into()))
    }

    /// The hour at which the half of the day that is named here starts.
    fn half_day(&mut self) -> Option<u32> {
        let halves = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
        halves.into_iter().find(|half| self.eat(half.0)).map(|half| half.1)
    }

    fn offset(&mut self) -> Option<Seconds> {
        if (self.eat("Z") || self.eat("UTC") || self.eat("GMT")) && self.0.is_empty() {
            return Some(Seconds::ZERO);
        }
        let sign = if self.eat("-") { -1 } else { self.eat("+").then_some(1)? };
        let (hours, _) = self.digits(2).filter(|hours| hours.0 < 24)?;
        let minutes = if self.eat(":") || !self.0.is_empty() { self.sixtieths()? } else { 0 };
        Some(Seconds::new(sign * i64::from(hours * 3600 + minutes * 60)))
    }
}
