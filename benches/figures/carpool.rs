//! carpool

pub fn measure() {}
