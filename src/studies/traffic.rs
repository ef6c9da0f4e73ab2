//! The metrics of messages, under the same names in every study.

use crate::engine::Traffic;
use crate::report::outcome::Metric;

/// Messages sent, which is a headline, then read and lost, and bytes sent.
pub(crate) fn metrics(traffic: Traffic) -> [Metric; 4] {
    [
        Metric::count("messages_sent", "Messages sent", traffic.sent).headline(),
        Metric::count("messages_read", "Messages read", traffic.read),
        Metric::count("messages_lost", "Messages lost", traffic.lost),
        Metric::count("bytes_sent", "Bytes sent", traffic.bytes),
    ]
}
