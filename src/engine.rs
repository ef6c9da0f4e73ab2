//! Agents, the radio and the runtimes.
