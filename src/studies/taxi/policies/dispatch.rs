//! Who takes which request, decided at a centre.

pub(crate) mod batch;
mod bits;
mod centre;
mod matcher;
mod matching;
mod records;
mod sequencer;

pub(crate) use self::batch::Batch;
pub use self::centre::{Centre, KnownTaxi};
pub use self::matcher::IncrementalMatcher;
pub(crate) use self::matching::{FullMatching, IncrementalMatching};
pub use self::records::Plan;
pub(crate) use self::records::{Records, Review, TaxiRecord};
pub use self::sequencer::Sequencer;
use crate::studies::taxi::model::Refusal;

/// The part of a dispatcher that decides.
///
/// The dispatcher around it hears of requests and taxis, sends orders until they are answered, and
/// takes off the lists what has ended, or is with a taxi that has fallen silent.
pub trait Dispatch: Send {
    /// Called at each tick. It returns a whole list of stops for each taxi that it wants to change.
    fn dispatch(&mut self, centre: &mut Centre<'_>) -> Vec<Plan>;

    /// Called with each of those plans that cannot be carried out. Its taxi keeps the list that it had.
    fn handle_refusal(&mut self, _plan: &Plan, _reason: Refusal) {}
}
