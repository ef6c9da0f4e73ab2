//! coalition

pub fn measure() {}
