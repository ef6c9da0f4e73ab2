//! The modes of a journey, and their names.

use super::Travel;

/// How one leg of a journey is travelled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// On foot.
    Walk,
    /// By bike.
    Bike,
    /// By car.
    Car,
    /// A bus, a coach or a trolleybus.
    Bus,
    /// A tram or light rail.
    Tram,
    /// An underground or a monorail.
    Metro,
    /// A train.
    Rail,
    /// A boat.
    Ferry,
    /// A cable car, a lift or a funicular.
    Cable,
    /// Any other timetabled service.
    Other,
}

impl Mode {
    pub(crate) const ALL: [Self; 10] = {
        use Mode::*;
        [Walk, Bike, Car, Bus, Tram, Metro, Rail, Ferry, Cable, Other]
    };

    /// Its name in expressions and in output.
    pub fn name(self) -> &'static str {
        ["walk", "bike", "car", "bus", "tram", "metro", "rail", "ferry", "cable", "other"]
            [self as usize]
    }

    /// Whether it runs to a timetable.
    pub fn is_transit(self) -> bool {
        self > Self::Car
    }

    /// The mode of a GTFS `route_type`, basic or extended.
    pub(super) fn of_route_type(code: u32) -> Self {
        match code {
            3 | 11 | 200..=299 | 700..=899 => Self::Bus,
            0 | 5 | 900..=999 => Self::Tram,
            1 | 12 | 400..=699 => Self::Metro,
            2 | 100..=199 | 300..=399 => Self::Rail,
            4 | 1000..=1099 | 1200..=1299 => Self::Ferry,
            6 | 7 | 1300..=1499 => Self::Cable,
            _ => Self::Other,
        }
    }
}

impl From<Travel> for Mode {
    fn from(travel: Travel) -> Self {
        match travel {
            Travel::Car | Travel::Taxi => Self::Car,
            Travel::Bike => Self::Bike,
            Travel::Walk => Self::Walk,
        }
    }
}
