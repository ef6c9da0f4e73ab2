//! crowd

pub fn measure() {}
