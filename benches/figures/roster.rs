//! roster

pub fn measure() {}
