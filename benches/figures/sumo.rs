//! The same taxi workloads in Eclipse SUMO and in flotille. Needs `pip install eclipse-sumo libsumo`.

use std::process::Command;

use crate::support::{process, reference};
use crate::taxi::show_run;

pub fn measure() {
    let Some(script) = reference("tools/versus_sumo.py") else { return };
    let folder = tempfile::tempdir().expect("a scratch folder can be made");
    for workload in ["small", "large"] {
        let mut command = Command::new("python3");
        command
            .args([&script, workload])
            .arg(folder.path().join(workload))
            .arg(env!("CARGO_BIN_EXE_flotille"));
        if !command.status().is_ok_and(|status| status.success()) {
            return println!("  skipped: SUMO did not run");
        }
    }
    let large = folder.path().join("large/scenario.toml");
    let changes = [
        ("dcop", ["allocator.kind=dcop", "radio.range_m=300"]),
        ("auction", ["allocator.kind=auction", "radio.range_m=300"]),
        ("its demand, drawn", ["demand.kind=uniform", "demand.per_hour=5000"]),
        ("three times that", ["demand.kind=uniform", "demand.per_hour=15000"]),
    ];
    for (what, [one, other]) in changes {
        let file = large.to_str().expect("its path is text");
        let (summary, time) = process(&["run", file, "--no-files", "--set", one, "--set", other]);
        show_run(&format!("large, {what}"), time, &summary);
    }
}
