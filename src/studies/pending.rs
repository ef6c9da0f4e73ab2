//! How much a share can be off because some work had neither been done nor expired at the end.

/// A point of a share.
const TOLERANCE: f64 = 0.01;

/// Whether `done / (done + expired)` would move by more than a point if all that is pending were
/// done, or if it all expired.
pub(super) fn could_move_share(done: u64, expired: u64, pending: u64) -> bool {
    let (ended, all) = ((done + expired) as f64, (done + expired + pending) as f64);
    let (share, extremes) =
        (done as f64 / ended, [done, done + pending].map(|count| count as f64 / all));
    pending > 0
        && (ended == 0.0 || extremes.iter().any(|extreme| (extreme - share).abs() > TOLERANCE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_extreme_counts() {
        // 900 / 1,011 is 0.98 of a point below 0.9, and 900 / 1,012 is 1.07 below.
        assert!(!could_move_share(900, 100, 11) && could_move_share(900, 100, 12));
        assert!(!could_move_share(100, 900, 11) && could_move_share(100, 900, 12));
        assert!(could_move_share(0, 0, 1) && !could_move_share(0, 0, 0));
    }
}
