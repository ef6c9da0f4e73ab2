//! `greedy`: each taxi heads for its own cheapest request, whatever the others do. The floor.

use super::{Allocator, Cab};

pub(super) struct Greedy;

impl Allocator for Greedy {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        cab.pursue(cab.offers().first().map(|offer| offer.request));
    }
}
