//! taxi
