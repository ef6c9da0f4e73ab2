//! Limits: network.
