//! Limits of coalition problems, and of the methods that suit small ones only.

/// Individuals in a problem. The sum of their utilities must fit in 64 bits.
pub(crate) const INDIVIDUALS: usize = 50_000;

/// Activities in a problem.
pub(crate) const ACTIVITIES: usize = 2_000;

/// Individuals times activities: the local search keeps a number for each pair.
pub(crate) const CHOICES: usize = 20_000_000;

/// Individuals in a random problem, where everybody rates everybody.
pub(crate) const RANDOM_INDIVIDUALS: usize = 10_000;

/// Individuals for the exact method.
pub(crate) const EXACT_INDIVIDUALS: usize = 40;

/// Individuals, and activities, for which core stability and Pareto-optimality are searched.
pub(crate) const ENUMERATED: usize = 500;

/// Steps of the paper's algorithm in the worst case, about a nanosecond each.
pub(crate) const SELECTIVE_STEPS: f64 = 3e10;
