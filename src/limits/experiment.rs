//! Limits: experiment.
