//! When output cannot be written.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use super::sweeps::{SWEEP, tables};
use super::{command, files};
use crate::support::Ended;

const PROGRAM: &str = env!("CARGO_BIN_EXE_flotille");
const RUN: &str = "run taxi --set duration_s=600";

fn ended(command: &mut Command) -> Ended {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ended { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs a command whose writes fail as on a full disk, once a file has `blocks` of 512 bytes.
fn with_room_for(blocks: u32, home: &TempDir, line: &str) -> Ended {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {line}");
    ended(Command::new("sh").current_dir(home).args(["-c", &script, PROGRAM]))
}

#[test]
fn a_closed_pipe_ends_a_command_cleanly_and_a_full_one_with_an_error() {
    for line in [&format!("{RUN} --no-files --json"), "new", "schema", "completions bash", "--help"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let closed = ended(Command::new(PROGRAM).args(line.split(' ')).stdout(writer));
        assert_eq!((closed.status, &*closed.stderr), (Some(0), ""), "{line}");
    }
    let full = fs::File::create("/dev/full").unwrap();
    ended(Command::new(PROGRAM).arg("new").stdout(full)).fails(1, &["standard output"]);
}

#[test]
fn a_read_only_folder_gives_a_clear_error() {
    const NOBODY: u32 = 65_534;
    let home = tempdir().unwrap();
    // Root may write anywhere, so a copy that any user can reach is run as another.
    assert!(Command::new("cp").arg(PROGRAM).arg(home.path()).status().unwrap().success());
    fs::set_permissions(&home, Permissions::from_mode(0o555)).unwrap();
    for line in [RUN, SWEEP, "new taxi"] {
        let mut copy = Command::new(home.path().join("flotille"));
        if home.path().metadata().unwrap().uid() == 0 {
            copy.uid(NOBODY);
        }
        ended(copy.current_dir(&home).args(line.split_whitespace())).fails(1, &["cannot write"]);
    }
    fs::set_permissions(&home, Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_run_that_fills_the_disk_leaves_nothing_half_written() {
    let home = tempdir().unwrap();
    for more in ["", "--trace"] {
        with_room_for(20, &home, &format!("{RUN} {more}")).fails(1, &["cannot write"]);
        assert_eq!(fs::read_dir(home.path().join("output")).unwrap().count(), 0);
    }
}

#[test]
fn a_sweep_that_fills_the_disk_goes_on_later_and_keeps_its_earlier_report() {
    let home = tempdir().unwrap();
    command(&home, &format!("{SWEEP} --out whole")).json();
    let whole = files(home.path().join("whole"));
    let blocks = whole[std::path::Path::new("runs/all.jsonl")].len() as u32 * 3 / 4 / 512;
    with_room_for(blocks, &home, &format!("{SWEEP} --out cut"))
        .fails(1, &["cannot write", "all.jsonl"]);
    assert_ne!(command(&home, &format!("{SWEEP} --out cut")).json()["resumed"], 0);
    assert_eq!(tables(&home, "cut"), tables(&home, "whole"));

    with_room_for(1, &home, "report whole").fails(1, &["cannot write"]);
    assert!(files(home.path().join("whole")) == whole);
}
