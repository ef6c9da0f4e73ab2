//! `greedy`: each taxi heads for its own cheapest request, whatever the others do. The floor.

use super::{Allocator, Cab};
use crate::studies::taxi::cost::{self, Rivals};

pub(super) struct Greedy;

impl Allocator for Greedy {
    fn decide(&mut self, cab: &mut Cab<'_>) {
        let offers = cab.offers_against(&Rivals::default(), |_| true, 1);
        cab.pursue(cost::cheapest(offers, 1).first().map(|offer| offer.request));
    }
}
