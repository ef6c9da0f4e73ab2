//! Scenario files, runs and sweeps.
