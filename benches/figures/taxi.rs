//! taxi

pub fn measure() {}
