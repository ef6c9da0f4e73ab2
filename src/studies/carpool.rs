//! The carpool study.

pub(super) fn register(_registry: &mut impl super::Registry) {}
