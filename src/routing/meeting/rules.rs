//! The limits on a carpool.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::routing::Place;
use crate::units::{Metres, Seconds};

/// When one way of reaching a node makes another needless.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dominance {
    /// Only when it is no worse whatever follows.
    #[default]
    Exact,
    /// When it is no worse so far. Quicker, and may miss the best answer.
    Heuristic,
}

/// The limits on a carpool, and how it is sought.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// The most driving time beyond that of the direct route.
    pub max_detour: Option<Seconds>,
    /// The longest that a passenger may take to get to the pick-up.
    pub max_access: Option<Seconds>,
    /// Exact or heuristic.
    pub dominance: Dominance,
    /// How far a place may be from the street that it joins.
    pub snap_within: Metres,
}

impl Default for Rules {
    fn default() -> Self {
        let (dominance, snap_within) = (Dominance::Exact, Place::USUAL_REACH);
        Self { max_detour: None, max_access: None, dominance, snap_within }
    }
}
