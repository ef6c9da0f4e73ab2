//! Limits: coalition.
