//! The metrics of messages, under the same names in every study.

use crate::engine::{Loss, Traffic};
use crate::report::outcome::{Metric, Unit};

/// Every loss that a run under 802.11p can have, with its name and its label.
const CAUSES: [(&[Loss], &str, &str); 9] = [
    (&[Loss::Building], "building", "behind buildings"),
    (&[Loss::Weak], "weak", "too weak"),
    (&[Loss::Busy], "busy", "receiver busy"),
    (&[Loss::Collision], "collision", "collision"),
    (&[Loss::Noise], "noise", "noise"),
    (&[Loss::Queue], "queue", "queue full"),
    (&[Loss::OutOfRange, Loss::Retries], "no_route", "no route"),
    (&[Loss::Offline], "offline", "switched off"),
    (&[Loss::Outage], "outage", "cellular outage"),
];

/// Messages sent, which is a headline, then read and lost, and bytes sent. On a shared channel, its
/// load and the losses by cause follow.
pub(crate) fn metrics(traffic: Traffic) -> Vec<Metric> {
    let mut metrics = vec![
        Metric::count("messages_sent", "Messages sent", traffic.sent).headline(),
        Metric::count("messages_read", "Messages read", traffic.read),
        Metric::count("messages_lost", "Messages lost", traffic.lost),
        Metric::count("bytes_sent", "Bytes sent", traffic.bytes),
    ];
    if let Some(airtime) = traffic.airtime {
        let busy = (airtime.busy as f64 / airtime.listened as f64).clamp(0.0, 1.0);
        metrics.push(Metric::new("channel_busy", "Channel busy", Unit::Share, busy).headline());
        metrics.push(Metric::count("frames_sent", "Frames sent", airtime.frames));
        metrics.extend(CAUSES.map(|(causes, name, label)| {
            let count = causes.iter().map(|&cause| traffic.causes[cause as usize]).sum();
            Metric::count(format!("messages_lost_{name}"), format!("Lost: {label}"), count)
        }));
    }
    metrics
}
