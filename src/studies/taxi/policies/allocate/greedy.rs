//! `greedy`: each taxi heads for its own cheapest request, whatever the others do. The floor.

use crate::studies::taxi::{Allocator, Cab, Peers};

pub(crate) struct Greedy;

impl Allocator for Greedy {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        let offers = Peers::default().offers(cab, |_, _| true, 1);
        cab.pursue(offers.iter().min_by_key(|offer| offer.cost).map(|offer| offer.request));
    }
}
