//! routing

pub fn measure() {}
