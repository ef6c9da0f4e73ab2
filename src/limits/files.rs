//! Limits: files.
