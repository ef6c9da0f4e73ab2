//! Travel times between any two nodes.
