//! OpenStreetMap files that are joined, broken off, of several versions or packed.

use std::io::Write;

use super::sketch::{Sketch, node, nodes, way};

/// The way round is 1,100 m, and `more` may add the straight one of 500 m.
fn document(more: &str) -> String {
    format!(
        "<osm>{}{}{more}</osm>",
        nodes(&[(0, 0), (500, 0), (0, 300), (500, 300)]),
        way(1, &[1, 3, 4, 2], "")
    )
}

fn with(content: impl AsRef<[u8]>) -> Sketch {
    let map = Sketch::of(&[]);
    map.write("map.osm", content);
    map
}

fn metres(content: impl AsRef<[u8]>) -> i64 {
    with(content).measure("node:1", "node:2", "").0
}

#[test]
fn documents_that_are_joined_end_to_end_are_all_read_packed_or_not() {
    let parts = [document(""), format!("<?xml version='1.0'?><osm>{}</osm>", way(2, &[1, 2], ""))];
    let gzip = |text: &String| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    let bzip2 = |text: &String| {
        let mut packer = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    for content in [
        parts.concat().into_bytes(),
        parts.iter().flat_map(gzip).collect(),
        parts.iter().flat_map(bzip2).collect(),
    ] {
        assert_eq!(metres(&content), 500);
        with(&content[..content.len() - 9])
            .route("node:1", "node:2", "")
            .fails(2, &["map.osm", "damaged"]);
    }
}

#[test]
fn the_last_version_of_an_object_counts() {
    let version = |object: String, attributes: &str| {
        object.replacen(" id=", &format!(" {attributes} id="), 1)
    };
    let first = version(way(2, &[1, 2], ""), "version='1'");
    for (second, expected) in [
        (version(way(2, &[], ""), "version='2' visible='false'"), 1100),
        (version(way(2, &[1, 2], "highway=pedestrian"), "version='2'"), 1100),
        (version(way(2, &[1, 2], "building=yes").replace("highway", "was"), "version='2'"), 1100),
        (version(node(2, 400, 0, ""), "version='2'"), 400),
    ] {
        assert_eq!(
            [
                metres(document(&format!("{first}{second}"))),
                metres(document(&format!("{second}{first}")))
            ],
            [expected; 2],
            "{second}"
        );
    }
}

#[test]
fn a_file_that_is_not_a_whole_map_is_called_what_it_is() {
    for (content, cause) in [
        (document("<error>out of memory</error>"), "the server gave up"),
        ("<osmChange><delete/></osmChange>".into(), "a list of edits"),
        (r#"{"version": 0.6, "elements": []}"#.into(), "[out:xml]"),
    ] {
        with(content).run("map info map.osm").fails(2, &[cause]);
    }
}
