//! Limits: simulation.
