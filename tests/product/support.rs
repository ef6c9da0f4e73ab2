//! Running the binary as a user would.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// What a command left behind.
pub struct Ended {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ended {
    /// Standard output of a command that must have succeeded.
    #[track_caller]
    pub fn text(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.text()).expect("standard output is one JSON value")
    }

    /// Asserts that the command ended with `status`, and that its message holds each of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is not in: {}", self.stderr);
        }
    }
}

/// Runs `flotille` in `folder`: the one that `FLOTILLE_TEST_BINARY` names, or else that of this build.
pub fn flotille(folder: impl AsRef<Path>, arguments: &[&str]) -> Ended {
    let binary = std::env::var_os("FLOTILLE_TEST_BINARY");
    let output = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_flotille").into()))
        .current_dir(&folder)
        .args(arguments)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ended { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// A file of the reference data, such as `data/maps/krems.osm`. Tests that use it are `#[ignore]`d.
pub fn reference(name: &str) -> String {
    let root = std::env::var_os("FLOTILLE_TEST_DATA")
        .expect("FLOTILLE_TEST_DATA names the reference data");
    let path = PathBuf::from(root).join(name).canonicalize();
    path.unwrap_or_else(|error| panic!("{name}: {error}")).to_str().unwrap().to_owned()
}

/// The JSON verdict of one of the reference checkers, which must accept what it is given.
pub fn checker(name: &str, arguments: &[&str]) -> Value {
    let script = reference(&format!("tools/{name}"));
    let output = Command::new("python3").arg(script).args(arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A scratch folder with these files, whose names may have folders in them.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// Runs `flotille` with arguments that hold no spaces.
pub fn command(folder: impl AsRef<Path>, line: &str) -> Ended {
    flotille(folder, &Vec::from_iter(line.split(' ')))
}

impl Ended {
    /// Asserts that standard error holds each of `words`.
    #[track_caller]
    pub fn warns(self, words: &[&str]) -> Self {
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is not in: {}", self.stderr);
        }
        self
    }

    /// Asserts that there was no warning.
    #[track_caller]
    pub fn quiet(self) -> Self {
        assert!(!self.stderr.contains("warning"), "{}", self.stderr);
        self
    }
}
