//! Who may use a way or pass a barrier, in which direction and how fast, by OpenStreetMap's rules.
//!
//! The most specific access tag decides, and one for a direction overrules one for both.

use super::speed_limits::{limit, usual_speed};
use super::tags::Tags;
use super::travel::{Travel, WALKING_KMH};

const DIRECTIONS: [&str; 2] = ["forward", "backward"];

/// On a ferry that does not say how long it takes.
const FERRY_KMH: f64 = 10.0;
/// For a taxi on a way that is no road, but is open to it.
const LANE_KMH: f64 = 20.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Closed,
    /// Only to get to or from a place on it.
    Local,
    Open,
}

/// How a way may be used in one direction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Use {
    pub(super) kmh: f64,
    pub(super) is_local: bool,
}

impl Travel {
    /// The keys that speak of it, the most specific first.
    pub(super) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Car => &["motorcar", "motor_vehicle", "vehicle", "access"],
            Self::Taxi => &["taxi", "psv", "motorcar", "motor_vehicle", "vehicle", "access"],
            Self::Bike => &["bicycle", "vehicle", "access"],
            Self::Walk => &["foot", "access"],
        }
    }

    /// How a way may be used along its nodes, and against them.
    pub(super) fn uses(self, tags: &Tags) -> [Option<Use>; 2] {
        let class = tags.get("highway");
        let is_usable = is_road(class) || is_path(class) || class == "busway" || tags.is_ferry();
        if !is_usable || (self.is_driving() && tags.get("area") == "yes") {
            return [None; 2];
        }
        let flows = self.flows(tags);
        [0, 1].map(|way| {
            let signed = self.sign(tags, Some(DIRECTIONS[way]));
            // "Open to all" does not open a motorway to walkers, or a footway to cars.
            let is_invited = signed.is_some_and(|(key, _)| self.is_invited_by(key, tags));
            let access = signed.map_or(Access::Open, |sign| sign.1);
            let is_contraflow = || {
                self.own_keys().iter().any(|key| {
                    self.value(tags.get_joined(key, DIRECTIONS[way])) > Some(Access::Closed)
                })
            };
            let may = access > Access::Closed
                && (is_invited || self.is_usual(tags))
                && (flows[way] || is_contraflow());
            may.then(|| Use { kmh: self.kmh(tags, way), is_local: access == Access::Local })
        })
    }

    /// Whether it gets past a node with a `barrier`.
    pub(super) fn passes(self, tags: &Tags) -> Access {
        let (barrier, signed) = (tags.get("barrier"), self.sign(tags, None));
        let is_solid = matches!(barrier, "wall" | "fence" | "hedge" | "retaining_wall");
        let is_passable = match self {
            Self::Walk => !is_solid,
            Self::Bike => !is_solid && !barrier.ends_with("stile") && barrier != "kissing_gate",
            Self::Car | Self::Taxi => {
                (barrier.ends_with("gate") && !matches!(barrier, "kissing_gate" | "wicket_gate"))
                    || matches!(
                        barrier,
                        "no" | "entrance" | "arch" | "kerb" | "sally_port" | "cattle_grid"
                    )
                    || matches!(
                        barrier,
                        "toll_booth" | "border_control" | "height_restrictor" | "checkpoint"
                    )
            }
        };
        match signed {
            _ if tags.get("locked") == "yes" && signed.is_none_or(|it| it.0 == "access") => {
                Access::Closed
            }
            Some((_, access)) => access,
            None if is_passable => Access::Open,
            None => Access::Closed,
        }
    }

    /// Whether a rule for it holds only at some times, which are not applied.
    pub(super) fn has_conditional_rule(self, tags: &Tags) -> bool {
        let is_about_it = |key: &str| {
            let is_for_vehicles =
                key == "oneway" && self != Self::Walk || key == "maxspeed" && self.is_driving();
            is_for_vehicles || key.split(':').any(|part| self.keys().contains(&part))
        };
        (tags.get("oneway") == "reversible" && self != Self::Walk)
            || tags.iter().any(|(key, _)| key.strip_suffix(":conditional").is_some_and(is_about_it))
    }

    /// The keys that name it and few others.
    fn own_keys(self) -> &'static [&'static str] {
        &self.keys()[..if self == Self::Taxi { 2 } else { 1 }]
    }

    fn is_invited_by(self, key: &str, tags: &Tags) -> bool {
        if tags.is_ferry() {
            key != "access"
        } else {
            self != Self::Car && self.own_keys().contains(&key)
        }
    }

    /// Whether the class of a way admits it where no sign says otherwise.
    fn is_usual(self, tags: &Tags) -> bool {
        let class = tags.get("highway");
        let is_open_road =
            is_road(class) && !class.starts_with("motorway") && tags.get("motorroad") != "yes";
        match self {
            Self::Car | Self::Taxi => usual_speed(class).is_some(),
            Self::Bike => is_open_road || matches!(class, "cycleway" | "path") || tags.is_ferry(),
            Self::Walk => is_open_road || is_path(class) || tags.is_ferry(),
        }
    }

    /// The tag that decides, and what it says.
    fn sign(self, tags: &Tags, direction: Option<&str>) -> Option<(&'static str, Access)> {
        self.keys().iter().find_map(|&key| {
            let directed =
                direction.and_then(|direction| self.value(tags.get_joined(key, direction)));
            Some((key, directed.or_else(|| self.value(tags.get(key)))?))
        })
    }

    /// Of several values the most lenient counts. One that admits only others, like `forestry`, closes.
    fn value(self, text: &str) -> Option<Access> {
        let one = |word: &str| match word.trim() {
            "" | "unknown" => None,
            "yes" | "designated" | "permissive" | "official" | "public" | "discouraged"
            | "dismount" | "optional_sidepath" => Some(Access::Open),
            "destination" | "customers" | "residents" | "visitors" => Some(Access::Local),
            word if self.keys().contains(&word) => Some(Access::Open),
            _ => Some(Access::Closed),
        };
        text.split(';').filter_map(one).max()
    }

    /// Whether the traffic that it is part of may go along the way, and against it.
    fn flows(self, tags: &Tags) -> [bool; 2] {
        let read = |text| match text {
            "yes" | "true" | "1" => Some([true, false]),
            "-1" | "reverse" => Some([false, true]),
            "no" | "false" | "0" | "alternating" => Some([true, true]),
            // Its direction depends on the hour, so it can be counted on in neither.
            "reversible" => Some([false, false]),
            _ => None,
        };
        let has_contraflow_lane = || {
            let is_lane = |(key, value): (&str, &str)| {
                key.starts_with("cycleway")
                    && (value.starts_with("opposite")
                        || key.ends_with(":oneway") && matches!(value, "-1" | "no"))
            };
            self == Self::Bike && tags.iter().any(is_lane)
        };
        let is_implied = matches!(tags.get("junction"), "roundabout" | "circular")
            || tags.get("highway") == "motorway";
        match self.keys().iter().find_map(|key| read(tags.get_joined("oneway", key))) {
            Some(own) => own,
            None if self == Self::Walk || has_contraflow_lane() => [true, true],
            None => read(tags.get("oneway")).unwrap_or([true, !is_implied]),
        }
    }

    fn kmh(self, tags: &Tags, way: usize) -> f64 {
        match self.own_kmh() {
            _ if tags.is_ferry() => FERRY_KMH,
            Some(_) if self == Self::Bike && tags.get("bicycle") == "dismount" => WALKING_KMH,
            Some(own) => own,
            None => limit(tags, DIRECTIONS[way])
                .or(usual_speed(tags.get("highway")))
                .unwrap_or(LANE_KMH),
        }
    }
}

/// Whether one can get in or out on a way.
pub(super) fn allows_stopping(tags: &Tags) -> bool {
    let is_fast = tags.get("highway").starts_with("motorway") || tags.get("motorroad") == "yes";
    !is_fast && !tags.is_ferry() && matches!(tags.get("tunnel"), "" | "no" | "building_passage")
}

pub(super) fn is_road(class: &str) -> bool {
    usual_speed(class).is_some() || matches!(class, "service" | "track" | "road")
}

fn is_path(class: &str) -> bool {
    matches!(class, "footway" | "pedestrian" | "path" | "steps" | "cycleway" | "bridleway")
        || matches!(class, "corridor" | "platform" | "elevator")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For car, taxi, bike and foot, a letter for each direction: open, local or `-`.
    fn uses(tags: &str) -> String {
        let letter = |way: Option<Use>| way.map_or('-', |it| if it.is_local { 'l' } else { 'o' });
        let travels = [Travel::Car, Travel::Taxi, Travel::Bike, Travel::Walk];
        travels.map(|travel| String::from_iter(travel.uses(&tags.into()).map(letter))).join(" ")
    }

    #[test]
    fn the_most_specific_sign_decides() {
        let streets = [
            ("vehicle=no", "-- -- -- oo"),
            ("access=no,foot=yes,psv=yes", "-- oo -- oo"),
            ("access=no,motorcar=yes", "oo oo -- --"),
            ("motor_vehicle=no,taxi=yes", "-- oo oo oo"),
            ("psv=yes,taxi=no", "oo -- oo oo"),
            ("access=emergency", "-- -- -- --"),
            ("access=psv", "-- oo -- --"),
            ("motorcar=agricultural;destination", "ll ll oo oo"),
            ("vehicle:backward=no,bicycle=yes", "o- o- oo oo"),
            ("vehicle=destination", "ll ll ll oo"),
            ("oneway=-1", "-o -o -o oo"),
            ("oneway=yes,oneway:psv=no,cycleway:left=opposite_lane", "o- oo oo oo"),
            ("oneway=yes,taxi:backward=yes,oneway:foot=yes", "o- oo o- o-"),
            ("oneway=reversible", "-- -- -- oo"),
            ("oneway=alternating", "oo oo oo oo"),
            ("junction=roundabout", "o- o- o- oo"),
            ("bicycle=use_sidepath", "oo oo -- oo"),
        ];
        for (tags, expected) in streets {
            assert_eq!(uses(&format!("highway=residential,{tags}")), expected, "{tags}");
        }
    }

    #[test]
    fn only_a_travellers_own_sign_opens_a_class_that_is_not_for_it() {
        let ways = [
            ("highway=motorway,access=yes", "o- o- -- --"),
            ("highway=motorway_link", "oo oo -- --"),
            ("highway=footway,vehicle=yes", "-- -- -- oo"),
            ("highway=pedestrian,taxi=yes,bicycle=yes", "-- oo oo oo"),
            ("highway=busway,psv=designated", "-- oo -- --"),
            ("highway=construction,foot=yes", "-- -- -- --"),
            ("route=ferry", "-- -- oo oo"),
            ("route=ferry,motor_vehicle=yes,bicycle=no", "oo oo -- oo"),
        ];
        ways.into_iter().for_each(|(tags, expected)| assert_eq!(uses(tags), expected, "{tags}"));
    }

    #[test]
    fn a_barrier_stops_those_whom_its_kind_or_its_signs_stop() {
        let barriers = [
            ("bollard", "--oo"),
            ("bollard,psv=yes", "-ooo"),
            ("lift_gate", "oooo"),
            ("gate,locked=yes", "----"),
            ("gate,access=private,foot=yes", "---o"),
            ("stile", "---o"),
            ("toll_booth", "oooo"),
            ("fence", "----"),
        ];
        for (tags, expected) in barriers {
            let passes = |travel: Travel| {
                travel.passes(&format!("barrier={tags}").as_str().into()) == Access::Open
            };
            let letters = [Travel::Car, Travel::Taxi, Travel::Bike, Travel::Walk]
                .map(|it| if passes(it) { 'o' } else { '-' });
            assert_eq!(String::from_iter(letters), expected, "{tags}");
        }
    }
}
