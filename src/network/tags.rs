//! The OpenStreetMap tags that flotille reads. All others are dropped as a file is read.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// Whom an access tag can be about.
const TRAVELLERS: &str = "access vehicle motor_vehicle motorcar psv taxi bicycle foot";

const PLAIN_KEYS: &str = "area barrier building cycleway cycleway:both cycleway:left cycleway:right \
    cycleway:left:oneway cycleway:right:oneway day_on duration except highway hour_on junction locked \
    maxspeed:type motorroad name route source:maxspeed tunnel type zone:maxspeed zone:traffic";

static KEYS: LazyLock<FxHashSet<String>> = LazyLock::new(|| {
    let travellers = || TRAVELLERS.split(' ');
    let by_direction = travellers()
        .chain(["maxspeed"])
        .flat_map(|key| ["", ":forward", ":backward"].map(|direction| format!("{key}{direction}")));
    let by_traveller = ["oneway", "restriction"].into_iter().flat_map(|key| {
        travellers().map(move |who| format!("{key}:{who}")).chain([key.to_owned()])
    });
    let rules =
        by_direction.chain(by_traveller).flat_map(|key| [format!("{key}:conditional"), key]);
    rules.chain(PLAIN_KEYS.split_whitespace().map(String::from)).collect()
});

/// The tags of one node, way or relation.
#[derive(Debug, Clone, Default)]
pub(super) struct Tags(Vec<(&'static str, Box<str>)>);

impl Tags {
    /// The key, if it is one that is read.
    pub(super) fn key(name: &str) -> Option<&'static str> {
        KEYS.get(name).map(String::as_str)
    }

    pub(super) fn set(&mut self, key: &'static str, value: &str) {
        self.0.push((key, value.trim().into()));
    }

    /// The value of a tag, empty if there is none.
    pub(super) fn get(&self, key: &str) -> &str {
        self.0.iter().find(|tag| tag.0 == key).map_or("", |tag| &tag.1)
    }

    /// The same for the key `first:second`.
    pub(super) fn get_joined(&self, first: &str, second: &str) -> &str {
        let is_it =
            |key: &str| key.strip_prefix(first).and_then(|it| it.strip_prefix(':')) == Some(second);
        self.0.iter().find(|tag| is_it(tag.0)).map_or("", |tag| &tag.1)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(key, value)| (*key, &**value))
    }

    pub(super) fn is_building(&self) -> bool {
        !["", "no"].contains(&self.get("building"))
    }

    pub(super) fn is_ferry(&self) -> bool {
        self.get("route") == "ferry"
    }
}

#[cfg(test)]
impl From<&str> for Tags {
    /// From `key=value,key=value`.
    fn from(text: &str) -> Self {
        let tags = text.split(',').filter_map(|tag| tag.split_once('='));
        Self(tags.map(|(key, value)| (Self::key(key).unwrap(), value.into())).collect())
    }
}
