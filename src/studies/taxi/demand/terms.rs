//! What a party asks for beside its ends: room for its people, an earliest pick-up, and its patience.

use super::Trip;
use super::clock::Clock;
use super::columns::{names, require};
use crate::InputError;
use crate::engine::Random;
use crate::input::{CellError, Column, Names, Row, Table};
use crate::limits::simulation::MAX_DURATION;
use crate::studies::taxi::scenario::{DemandSettings, Scenario};
use crate::units::Seconds;

#[rustfmt::skip]
const PEOPLE: Names = &[
    "people", "passenger_count", "passengers", "party_size", "number_passenger", "num_passengers", "pax",
];

/// Columns that are read only where a key names them.
const EARLIEST: Names = &["earliest", "earliest_s", "earliest_pickup", "earliest_pickup_time"];
const PATIENCE: Names = &["patience_s", "patience", "max_wait_s", "max_wait_time"];

/// What a row says. The rest is drawn.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Terms {
    /// 0 if its cell holds no count.
    pub(super) people: Option<u16>,
    /// From the request to the earliest pick-up.
    notice: Option<Seconds>,
    patience: Option<Seconds>,
}

impl Terms {
    /// The longest that the request can stay open.
    pub(super) fn longest_open(&self, settings: &DemandSettings) -> Seconds {
        let notice =
            if settings.booked_share > 0.0 { settings.notice_s.ends()[1] } else { Seconds::ZERO };
        self.notice.unwrap_or(notice) + self.patience.unwrap_or(settings.patience_s.ends()[1])
    }
}

/// Gives each trip its terms. Each of the three has a stream of its own.
pub(super) fn complete(trips: Vec<(Trip, Terms)>, scenario: &Scenario, seed: u64) -> Vec<Trip> {
    let (settings, largest) = (&scenario.demand, scenario.largest_party());
    let [mut patiences, mut bookings, mut parties] =
        ["patience", "bookings", "parties"].map(|name| Random::new(seed, name, 0));
    let ([shortest, longest], [soonest, latest]) =
        (settings.patience_s.ends(), settings.notice_s.ends());
    let complete = |(trip, terms): (Trip, Terms)| {
        let patience = terms.patience.unwrap_or(patiences.between(shortest, longest));
        let notice = terms.notice.or_else(|| {
            bookings.chance(settings.booked_share).then(|| bookings.between(soonest, latest))
        });
        let people = match (largest, terms.people) {
            (None, _) => 1,
            (_, Some(people)) => u32::from(people.max(1)),
            (_, None) => party_size(&settings.party_sizes, &mut parties),
        };
        let fits = |ends| {
            if Some(people) <= largest.or(Some(1)) { Ok(ends) } else { Err(Trip::TOO_LARGE) }
        };
        let earliest = trip.issued + notice.unwrap_or_default();
        Trip {
            earliest,
            deadline: earliest + patience,
            people,
            ends: trip.ends.and_then(fits),
            ..trip
        }
    };
    trips.into_iter().map(complete).collect()
}

fn party_size(weights: &[f64], random: &mut Random) -> u32 {
    let mut left = random.unit() * weights.iter().sum::<f64>();
    let size = weights.iter().position(|weight| {
        left -= weight;
        left < 0.0
    });
    size.map_or(1, |index| index as u32 + 1)
}

/// Where the terms of a table's trips are.
pub(super) struct TermColumns<'a> {
    pub(super) people: Option<Column>,
    /// The clocks of the request and of its earliest pick-up.
    booking: Option<(&'a Clock<'a>, Clock<'a>)>,
    patience: Option<Column>,
    /// Of columns that look like terms, and are not read.
    pub(super) warnings: Vec<String>,
}

impl<'a> TermColumns<'a> {
    pub(super) fn of(
        table: &'a Table,
        clock: &'a Clock<'a>,
        settings: &DemandSettings,
    ) -> Result<Self, InputError> {
        let (own, mut warnings) = (&settings.columns, Vec::new());
        let named = |own: &Option<String>, key| {
            own.as_deref().map(|name| require(table, &[name], key)).transpose()
        };
        for (own, common, key) in
            [(&own.earliest, EARLIEST, "earliest"), (&own.patience_s, PATIENCE, "patience_s")]
        {
            warnings.extend(table.column(common).filter(|_| own.is_none()).map(|column| {
                let (file, name) = (table.file().display(), table.name(column));
                format!("{file}: column `{name}` is not used: to use it, name it in `demand.columns.{key}`")
            }));
        }
        Ok(Self {
            people: named(&own.people, "people")?.or(table.column(&names(&own.people, PEOPLE))),
            booking: named(&own.earliest, "earliest")?
                .map(|column| (clock, clock.for_column(column))),
            patience: named(&own.patience_s, "patience_s")?,
            warnings,
        })
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Column> {
        let clocks =
            self.booking.iter().flat_map(|(made, earliest)| [made.columns(), earliest.columns()]);
        clocks.flatten().chain(self.people).chain(self.patience)
    }

    /// An empty cell is no booking, or leaves the patience to the scenario.
    pub(super) fn read(&self, row: &Row<'_>) -> Result<Terms, CellError> {
        let count = |column| row.number(column).ok().filter(|count| count.fract() == 0.0);
        let notice =
            self.booking.as_ref().map(|(made, earliest)| match row.given(earliest.column) {
                Some(_) => Ok(earliest
                    .read(row)?
                    .since(made.read(row)?)
                    .clamp(Seconds::ZERO, MAX_DURATION)),
                None => Ok::<_, CellError>(Seconds::ZERO),
            });
        let patience = row.given(self.patience).map(|column| match row.number(column)? {
            seconds if (0.0..=MAX_DURATION.as_f64()).contains(&seconds) => {
                Ok(Seconds::from_f64(seconds))
            }
            _ => Err(row.unreadable(column, "a patience", "write seconds, from 0 up")),
        });
        Ok(Terms {
            people: self.people.map(|column| count(column).map_or(0, |count| count as u16)),
            notice: notice.transpose()?,
            patience: patience.transpose()?,
        })
    }
}
