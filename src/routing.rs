//! Ways through a network.

pub(crate) mod oracle;
