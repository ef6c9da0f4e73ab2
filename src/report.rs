//! From what a run found to what people read: tables, charts and one page. Knows no study.

pub(crate) mod figure;
pub(crate) mod outcome;

pub use outcome::Outcome;
