//! The search for a roster, on the course's three weeks and on a large generated one.

use std::process::Command;

use crate::support::{process, reference, show};

pub fn measure() {
    for instance in ["45-4", "96-6", "100-10"] {
        let Some(week) = reference(&format!("benchmarks/sessad/{instance}")) else { continue };
        for method in ["exchange", "report"] {
            for (order, key) in
                [("specialty", "mismatches"), ("km", "km"), ("fairness", "f_employees")]
            {
                let (answer, time) =
                    process(&["roster", &week, "--order", order, "--method", method, "--no-files"]);
                let value = answer[key].as_f64().expect("scores are numbers");
                show(
                    &format!("{instance}, {order} first, {method}"),
                    time,
                    &format!("{key} {value:.4}"),
                );
            }
        }
        measure_with_report(instance, &week);
    }
    measure_large_week();
}

/// The command without a flag: it also searches for the trade-off, and draws and stores the report.
fn measure_with_report(name: &str, week: &str) {
    let folder = tempfile::tempdir().expect("a scratch folder can be made");
    let out = folder.path().to_str().expect("its path is text");
    show(
        &format!("{name}, default search and report"),
        process(&["roster", week, "--out", out]).1,
        "",
    );
}

fn measure_large_week() {
    let folder = tempfile::tempdir().expect("a scratch folder can be made");
    let week = folder.path().to_str().expect("its path is text");
    let arguments = ["roster", "generate", week, "--missions", "1000", "--workers", "100"];
    let generated = Command::new(env!("CARGO_BIN_EXE_flotille")).args(arguments).output();
    assert!(generated.is_ok_and(|output| output.status.success()));
    for (what, effort) in [("first valid roster", "1e-9"), ("default search", "1")] {
        let (answer, time) = process(&["roster", week, "--effort", effort, "--no-files"]);
        let fairness = answer["f_employees"].as_f64().expect("scores are numbers");
        show(
            &format!("1,000 missions, 100 workers, {what}"),
            time,
            &format!("f_employees {fairness:.4}"),
        );
    }
    measure_with_report("1,000 missions, 100 workers", week);
}
