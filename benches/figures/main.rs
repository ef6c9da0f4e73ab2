//! Repeats the figures of `docs/performance.md`: `cargo bench`, or `cargo bench -- taxi` for one group.
//!
//! Groups that need real maps or public instances find them through `FLOTILLE_TEST_DATA`.

mod carpool;
mod coalition;
mod crowd;
mod roster;
mod routing;
mod solvers;
mod sumo;
mod support;
mod taxi;

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let groups: [(&str, fn()); _] = [
        ("taxi", taxi::measure),
        ("radio", taxi::measure_radio),
        ("porto", taxi::measure_porto),
        ("manhattan", taxi::measure_manhattan),
        ("sumo", sumo::measure),
        ("solvers", solvers::measure),
        ("routing", routing::measure),
        ("carpool", carpool::measure),
        ("crowd", crowd::measure),
        ("coalition", coalition::measure),
        ("roster", roster::measure),
    ];
    for (name, measure) in groups {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n{name}");
            measure();
        }
    }
}
