//! coalition
