//! Limits: roster.
