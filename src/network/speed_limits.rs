//! How fast a car goes on a way, and how long a ferry takes, from their tags.

use super::tags::Tags;
use super::travel::WALKING_KMH;
use crate::limits::network::SPEED_KMH;
use crate::units::Seconds;

const KM_PER_MILE: f64 = 1.609_344;
const KM_PER_NAUTICAL_MILE: f64 = 1.852;

/// A limit, and the countries that have it.
type Exception = (f64, &'static str);

/// The legal limits by kind of road, in km/h: the commonest, and then the countries that differ.
const IMPLICIT: [(&str, f64, &[Exception]); 8] = [
    ("urban", 50.0, &[(30.0, "BE-BRU"), (30.0 * KM_PER_MILE, "GB UK"), (60.0, "BY KZ RU")]),
    (
        "rural",
        90.0,
        &[
            (70.0, "BE-BRU BE-VLG SE"),
            (80.0, "CH DK FI FR IE NL NO"),
            (60.0 * KM_PER_MILE, "GB UK"),
            (100.0, "AT DE UZ ZA"),
        ],
    ),
    ("trunk", 110.0, &[(100.0, "AT CH DE ES NL PT RO"), (120.0, "BE PL")]),
    (
        "motorway",
        130.0,
        &[
            (100.0, "NL"),
            (110.0, "BY NO RU SE"),
            (70.0 * KM_PER_MILE, "GB UK"),
            (120.0, "BE CH ES FI IE PT ZA"),
            (140.0, "BG PL"),
        ],
    ),
    ("living_street", 20.0, &[(WALKING_KMH, "AT DE"), (15.0, "DK NL")]),
    ("nsl_restricted", 30.0 * KM_PER_MILE, &[(20.0 * KM_PER_MILE, "GB-WLS")]),
    ("nsl_single", 60.0 * KM_PER_MILE, &[]),
    ("nsl_dual", 70.0 * KM_PER_MILE, &[]),
];

/// The driving speed on a class of road without a posted limit; `None` if it is not for cars.
pub(super) fn usual_speed(class: &str) -> Option<f64> {
    Some(match class {
        "motorway" => 100.0,
        "trunk" => 80.0,
        "motorway_link" => 60.0,
        "primary" | "secondary" | "trunk_link" => 50.0,
        "tertiary" | "primary_link" | "secondary_link" => 40.0,
        "unclassified" | "residential" | "tertiary_link" => 30.0,
        "living_street" => 10.0,
        _ => return None,
    })
}

/// The limit in one direction, `forward` or `backward`, if the tags give one.
pub(super) fn limit(tags: &Tags, direction: &str) -> Option<f64> {
    let signs = [tags.get_joined("maxspeed", direction), tags.get("maxspeed")];
    let laws = ["maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic"];
    signs
        .into_iter()
        .find_map(posted)
        .or_else(|| laws.into_iter().find_map(|key| implicit(tags.get(key))))
}

/// A `maxspeed` in km/h. Of several values the first counts; `none` and `signals` give nothing.
fn posted(text: &str) -> Option<f64> {
    let text = text.split([';', '|']).next()?.trim();
    let digits = text.find(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let (number, unit) = text.split_at(digits.unwrap_or(text.len()));
    let factor = match unit.trim() {
        "walk" => return Some(WALKING_KMH),
        "" | "km/h" | "kmh" | "kph" => 1.0,
        "mph" => KM_PER_MILE,
        "knots" => KM_PER_NAUTICAL_MILE,
        _ => return implicit(text),
    };
    Some(number.parse::<f64>().ok()? * factor).filter(|speed| SPEED_KMH.contains(speed))
}

/// A limit such as `DE:urban`, `FR:zone30` or `DE:zone:30`.
fn implicit(text: &str) -> Option<f64> {
    let (region, kind) = text.split_once(':')?;
    let country = region.split('-').next()?;
    if let Ok(number) = kind.trim_start_matches("zone").trim_start_matches(':').parse::<f64>() {
        let factor = if ["GB", "UK", "US"].contains(&country) { KM_PER_MILE } else { 1.0 };
        return Some(number * factor).filter(|speed| SPEED_KMH.contains(speed));
    }
    let kind = match (country, kind) {
        // There is no limit, so the class of the road decides.
        ("DE", "motorway") => return None,
        (_, "walk") => return Some(WALKING_KMH),
        (_, "bicycle_road" | "cyclestreet") => return Some(30.0),
        (_, "expressway" | "motorroad") => "trunk",
        _ => kind,
    };
    let (_, commonest, others) = IMPLICIT.iter().find(|row| row.0 == kind)?;
    let of = |place| others.iter().find(|other| other.1.split(' ').any(|it| it == place));
    Some(of(region).or(of(country)).map_or(*commonest, |other| other.0))
}

/// A `duration`: minutes, `hh:mm`, `hh:mm:ss` or `PT1H10M`.
pub(super) fn duration(text: &str) -> Option<Seconds> {
    let parts: Option<Vec<f64>> = text.split(':').map(|part| part.trim().parse().ok()).collect();
    let seconds = match parts.as_deref() {
        Some(&[minutes]) => minutes * 60.0,
        Some(&[hours, minutes]) => hours * 3600.0 + minutes * 60.0,
        Some(&[hours, minutes, seconds]) => hours * 3600.0 + minutes * 60.0 + seconds,
        _ => text.parse::<jiff::SignedDuration>().ok()?.as_secs_f64(),
    };
    (1.0..1e6).contains(&seconds).then(|| Seconds::from_f64(seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_as_numbers_words_and_codes_and_nonsense_is_passed_over() {
        let limits = [
            ("50", 50.0),
            ("25 mph", 40.2336),
            ("30;50", 30.0),
            ("walk", 5.0),
            ("DE:urban", 50.0),
            ("DE:zone30", 30.0),
            ("DE:zone:20", 20.0),
            ("RO:rural", 90.0),
            ("AT:rural", 100.0),
            ("RU:urban", 60.0),
            ("BE-VLG:rural", 70.0),
            ("GB:nsl_single", 96.56064),
            ("10 knots", 18.52),
        ];
        for (text, kmh) in limits {
            assert!(posted(text).is_some_and(|it| (it - kmh).abs() < 1e-9), "{text}");
        }
        for text in ["", "none", "signals", "DE:motorway", "DE:zone", "0", "-5", "1e9"] {
            assert_eq!(posted(text), None, "{text}");
        }
        assert_eq!(limit(&"maxspeed:type=FR:rural".into(), "forward"), Some(80.0));
    }

    #[test]
    fn durations_are_read_in_each_form() {
        for text in ["70", "1:10", "01:10:00", "PT1H10M"] {
            assert_eq!(duration(text), Some(Seconds::new(4200)), "{text}");
        }
    }
}
