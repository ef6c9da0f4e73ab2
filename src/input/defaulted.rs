//! A key that remembers whether the user gave it.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

/// Unlike an `Option`, it is stored with its value either way, so a result's scenario holds the
/// default, and a sweep's fingerprint does not depend on whether it was spelt out.
#[derive(Debug, Clone, Copy, Serialize, JsonSchema)]
#[serde(transparent)]
pub(crate) struct Defaulted<T> {
    pub(crate) value: T,
    #[serde(skip)]
    pub(crate) is_given: bool,
}

impl<T> Defaulted<T> {
    pub(crate) fn to(value: T) -> Self {
        Self { value, is_given: false }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Defaulted<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self { value: T::deserialize(deserializer)?, is_given: true })
    }
}
