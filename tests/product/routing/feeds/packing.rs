//! Archives of several feeds, and other methods of packing.

use std::fs;
use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::Line;
use crate::support::flotille;

fn zipped(
    files: impl IntoIterator<Item = (String, Vec<u8>)>,
    method: CompressionMethod,
) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(name, SimpleFileOptions::default().compression_method(method)).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The files of a feed, under a prefix. Its folder is removed.
fn take(line: &Line, feed: &str, prefix: &str) -> Vec<(String, Vec<u8>)> {
    let folder = line.0.path().join(feed);
    let files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
    let files = files
        .map(|file| {
            (format!("{prefix}{}", file.file_name().display()), fs::read(file.path()).unwrap())
        })
        .collect();
    fs::remove_dir_all(folder).unwrap();
    files
}

#[test]
fn all_feeds_of_an_archive_are_read_from_folders_or_from_inner_archives() {
    for is_nested in [false, true] {
        let line = Line::with("t1,1,A,7:30,7:30 t1,2,B,7:50,7:50");
        line.add_feed("other", "Europe/Paris", "t1,1,B,8:00,8:00 t1,2,C,8:20,8:20");
        let files = ["feed", "other"].into_iter().flat_map(|name| match is_nested {
            true => vec![(
                format!("{name}.zip"),
                zipped(take(&line, name, ""), CompressionMethod::Bzip2),
            )],
            false => take(&line, name, &format!("{name}/")),
        });
        fs::write(line.0.path().join("feed"), zipped(files, CompressionMethod::Deflated)).unwrap();
        assert_eq!(
            line.rides(1, 3, "--depart 2024-03-30T07:00"),
            ["t1 A-B 7:30-7:50", "t1 B-C 8:00-8:20"]
        );
        assert_eq!(
            flotille(&line.0, &["feed", "feed", "--json"]).json()["feeds"][1]["stop_times"],
            2
        );
    }
}

#[test]
fn a_method_that_is_not_read_is_not_called_damage() {
    const LZMA: u8 = 14;
    let line = Line::with("t1,1,A,7:30,7:30 t1,2,B,7:50,7:50");
    let mut bytes = zipped(take(&line, "feed", ""), CompressionMethod::Stored);
    for at in 0..bytes.len() - 4 {
        match &bytes[at..at + 4] {
            b"PK\x03\x04" => bytes[at + 8] = LZMA,
            b"PK\x01\x02" => bytes[at + 10] = LZMA,
            _ => {}
        }
    }
    fs::write(line.0.path().join("feed"), bytes).unwrap();
    let ended = flotille(&line.0, &["feed", "feed"]);
    assert!(!ended.stderr.contains("damaged"), "{}", ended.stderr);
    ended.fails(2, &["method", "unpack"]);
}
