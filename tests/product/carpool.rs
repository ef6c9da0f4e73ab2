//! carpool
