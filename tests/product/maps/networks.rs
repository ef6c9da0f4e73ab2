//! Networks of other programs, each a triangle whose lengths and times are its own.

use super::sketch::{Sketch, whole};
use crate::support::{flotille, reference};

/// From `a` the way straight to `c` is forbidden to cars, or is closed to them, in each.
const SUMO: &str = r#"<net><location netOffset="-500000,0" projParameter="+proj=utm +zone=32 +datum=WGS84"/>
<edge id=":b_0" function="internal"><lane id=":b_0_0" speed="1" length="99" shape="0,0 1,1"/></edge>
<edge id="ab" from="a" to="b"><lane allow="pedestrian" speed="50" length="110" shape="5,0 95,0"/><lane speed="10" length="110" shape="5,2 95,2"/></edge>
<edge id="bc" from="b" to="c"><lane speed="10" length="120" shape="100,5 100,95"/></edge>
<edge id="bd" from="b" to="d"><lane speed="20" length="200" shape="105,0 195,0"/></edge>
<edge id="dc" from="d" to="c"><lane disallow="taxi" speed="20" length="300" shape="195,5 105,95"/></edge>
<edge id="ca" from="c" to="a"><lane speed="10" length="150" shape="95,95 5,5"/></edge>
<junction id="a" x="0" y="0"/><junction id="b" x="100" y="0"/><junction id="c" x="100" y="100"/><junction id="d" x="200" y="0"/>
<connection from="ab" to="bd" fromLane="1" toLane="0"/><connection from="ab" to="bc" fromLane="1" toLane="0" allow="taxi"/>
<connection from="bd" to="dc" fromLane="0" toLane="0"/><connection from="dc" to="ca" fromLane="0" toLane="0"/>
<connection from="bc" to="ca" fromLane="0" toLane="0"/><connection from="ca" to="ab" fromLane="0" toLane="1"/></net>"#;

const MATSIM: &str = r#"<network><nodes><node id="a" x="0" y="0"/><node id="b" x="100" y="0"/>
<node id="c" x="100" y="100"/><node id="d" x="200" y="0"/></nodes><links>
<link id="ab" from="a" to="b" length="110" freespeed="10"><attributes>
<attribute name="disallowedNextLinks">{&quot;car&quot;:[[&quot;bc&quot;]]}</attribute></attributes></link>
<link id="bc" from="b" to="c" length="120" freespeed="10"/><link id="bd" from="b" to="d" length="200" freespeed="20" modes="pt,car"/>
<link id="dc" from="d" to="c" length="300" freespeed="20"/><link id="ca" from="c" to="a" length="150" freespeed="10"/>
<link id="ac" from="a" to="c" length="150" freespeed="Infinity" modes="tram"/></links></network>"#;

const GRAPHML: &str = r#"<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/><key id="l" attr.name="length"/>
<key id="t" attr.name="travel_time"/><key id="h" attr.name="highway"/><key id="m" attr.name="maxspeed"/><key id="p" attr.name="crs"/>
<key id="g" attr.name="geometry"/><graph edgedefault="directed"><data key="p">epsg:4326</data>
<node id="a"><data key="x">9</data><data key="y">0</data></node><node id="c"><data key="x">9.001</data><data key="y">0.001</data></node>
<node id="b"><data key="x">9.001</data><data key="y">0</data></node>
<edge source="a" target="b"><data key="l">110</data><data key="t">11</data></edge>
<edge source="b" target="c"><data key="l">500</data><data key="h">['primary', 'tertiary']</data><data key="m">72</data>
<data key="g">LINESTRING (9.001 0, 9.002 0, 9.001 0.001)</data></edge>
<edge source="b" target="c"><data key="l">120</data><data key="h">footway</data></edge>
<edge source="c" target="a"><data key="l">150</data><data key="t">15</data></edge></graph></graphml>"#;

const NODES: &str = "node_index,is_stop_only,pos_x,pos_y\na,False,500000,0\nb,False,500100,0\nc,False,500100,100\nd,False,500200,0\ne,True,500050,50";
const EDGES: &str = "from_node,to_node,distance,travel_time\na,b,110,11\nb,d,200,10\nd,c,300,15\nd,c,290,40\nc,a,150,15\na,e,70,1\ne,c,70,1";

fn networks() -> Sketch {
    let folder = Sketch::of(&[]);
    for (name, content) in [
        ("sumo", SUMO),
        ("matsim", MATSIM),
        ("osmnx", GRAPHML),
        ("tables/nodes.csv", NODES),
        ("tables/edges.csv", EDGES),
        ("tables/crs.info", "EPSG:32632"),
    ] {
        folder.write(name, content);
    }
    folder.write("trips.csv", "rq_time,start,end\n0,a,c");
    folder
}

#[test]
fn each_format_gives_its_own_lengths_times_permissions_and_turns() {
    let folder = networks();
    for map in ["sumo", "matsim", "osmnx", "tables"] {
        assert_eq!(folder.measure("node:a", "node:c", &format!("--map {map}")), (610, 36), "{map}");
        let run = folder.taxis(&[&format!("map.file={map}")]).json();
        assert_eq!(run["loaded_km"], if map == "sumo" { 0.23 } else { 0.61 }, "{map}");
    }
    assert_eq!(folder.measure("node:a", "node:e", "--map tables"), (70, 1));
    assert_eq!(folder.measure("node:c", "node:b", "--map osmnx --mode walk").0, 120);
}

/// The central meridian of UTM's zone 32 is 9° east, and has the easting 500,000.
#[test]
fn projected_coordinates_are_converted_and_without_a_projection_lie_on_a_plane() {
    let folder = networks();
    let west = |map: &str| {
        folder.run(&format!("map info {map} --json")).json()["bounds"]["south_west"]["lon"]
            .as_f64()
            .unwrap()
    };
    assert!(["sumo", "tables"].iter().all(|map| (west(map) - 9.0).abs() < 1e-9));
    assert_eq!(
        [west("matsim"), west("matsim --crs EPSG:3857")]
            .map(|lon| whole(&(lon * 111_195.08).into())),
        [-100, 0]
    );
    assert!(folder.run("map info matsim --no-files").text().contains("names no projection"));
    folder.route("45,9", "node:a", "--map matsim").fails(2, &["--crs"]);
    folder.run("map info matsim --crs Mars").fails(2, &["`Mars` is not a projection"]);
}

#[test]
fn a_network_that_is_cut_short_or_unsound_is_refused() {
    let folder = networks();
    for whole in [SUMO, MATSIM, GRAPHML] {
        for end in (10..whole.len()).step_by(211) {
            folder.write("cut", &whole[..end]);
            folder.run("map info cut").fails(2, &["cut: line", "truncated"]);
        }
    }
    for (edges, cause) in [
        (EDGES.replace("b,d", "b,z"), "line 3: an edge ends at `z`"),
        (EDGES.replace("110", "-110"), "line 2: a length of -110 m"),
        (EDGES.replace(",70,1", ",70"), "line 7, column `travel_time`"),
    ] {
        folder.write("tables/edges.csv", edges);
        folder.run("map info tables").fails(2, &["edges.csv", cause]);
    }
    folder.run("map extract sumo --out cut.osm").fails(2, &["only maps of OpenStreetMap"]);
}

#[test]
#[ignore = "needs the reference data"]
fn every_sample_network_runs_taxis() {
    for name in [
        "fleetpy",
        "matsim_cottbus_network.xml.gz",
        "matsim_mielec_network.xml",
        "osmnx_nootdorp.graphml",
        "sumo_bologna_pasubio.net.xml",
        "sumo_hamburg.net.xml.gz",
    ] {
        let map = format!("map.file={}", reference(&format!("data/networks/{name}")));
        for kind in ["allocator.kind=central", "allocator.kind=auction"] {
            let run = flotille(
                ".",
                &["run", "taxi", "--json", "--no-files", "--set", &map, "--set", kind],
            )
            .json();
            assert!(run["qos"].as_f64() > Some(0.5), "{name}: {run}");
        }
    }
}
