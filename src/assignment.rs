//! Who takes what: exact matching and distributed solvers, over plain costs.
