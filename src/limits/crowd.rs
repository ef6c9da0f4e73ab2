//! Limits: crowd.
