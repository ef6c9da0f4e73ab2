//! Limits: carpool.
