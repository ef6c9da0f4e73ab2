//! Stopwatches and a common way to print.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

/// What `work` returns, and how long it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed())
}

/// Runs the binary with `--json` as a whole process.
pub fn process(arguments: &[&str]) -> (serde_json::Value, Duration) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flotille"));
    let (output, time) =
        timed(|| command.args(arguments).arg("--json").output().expect("the binary starts"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (serde_json::from_slice(&output.stdout).expect("the output is JSON"), time)
}

pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

/// Prints one figure, with a remark such as the quality reached.
pub fn show(what: &str, time: Duration, remark: &str) {
    println!("  {what:<56} {:>10} {remark}", format!("{time:.2?}"));
}

/// A file of the reference data, or `None`, with a word on what is skipped.
pub fn reference(name: &str) -> Option<String> {
    let path = std::env::var_os("FLOTILLE_TEST_DATA").map(|root| PathBuf::from(root).join(name));
    let found =
        path.and_then(|path| path.canonicalize().ok()).map(|path| path.display().to_string());
    if found.is_none() {
        println!("  skipped: {name} is not under FLOTILLE_TEST_DATA");
    }
    found
}
