//! Writing an invented week as the three files that `flotille roster` reads.

use super::problem::{Mission, PlaceId, Problem, Worker, clock};
use super::rules::in_hours;

/// How the files of an invented week are written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Spelling {
    /// With headers, days by name, times as 08:30, and a matrix of named places.
    #[default]
    Plain,
    /// As the course's files: no headers, minutes after midnight, and a row for each mission.
    Course,
}

impl Spelling {
    /// The names and the contents of the three files. No text of an invented week needs quotes.
    pub(crate) fn files(self, problem: &Problem) -> [(&'static str, String); 3] {
        let workers = lines(&problem.workers, |Worker { id, skills, specialty, quota, .. }| {
            format!("{id},{},{},{}", skills.text, specialty.text, in_hours(*quota))
        });
        let name = |place: PlaceId| match place {
            PlaceId::CENTRE => "centre".to_owned(),
            _ => format!("site {}", place.index()),
        };
        let missions = lines(
            &problem.missions,
            |Mission { id, day, start, end, skill, specialty, place, .. }| {
                let needs = format!("{},{}", skill.text, specialty.text);
                let [from, until] = [start, end].map(|time| time.millis() / 60_000);
                match self {
                    Self::Plain => format!(
                        "{id},{},{},{},{needs},{}",
                        day.name(),
                        clock(*start),
                        clock(*end),
                        name(*place)
                    ),
                    Self::Course => format!("{id},{},{from},{until},{needs}", day.index() + 1),
                }
            },
        );
        let visited = problem.missions.iter().map(|mission| mission.place);
        let places: Vec<PlaceId> = match self {
            Self::Plain => problem.distances.places().collect(),
            Self::Course => [PlaceId::CENTRE].into_iter().chain(visited).collect(),
        };
        let across = |cell: &dyn Fn(PlaceId) -> String| {
            places.iter().map(|&to| cell(to)).collect::<Vec<_>>().join(",")
        };
        let row = |from: PlaceId| across(&|to| problem.distances.metres(from, to).to_string());
        if self == Self::Course {
            let distances = lines(&places, |&from| row(from));
            return [
                ("Intervenants.csv", workers),
                ("Missions.csv", missions),
                ("Distances.csv", distances),
            ];
        }
        let distances = lines(&places, |&from| format!("{},{}", name(from), row(from)));
        [
            ("workers.csv", format!("id,skill,specialty,quota\n{workers}")),
            ("missions.csv", format!("id,day,start,end,skill,specialty,place\n{missions}")),
            ("distances.csv", format!("metres,{}\n{distances}", across(&name))),
        ]
    }
}

fn lines<T>(items: &[T], line: impl Fn(&T) -> String) -> String {
    items.iter().map(|item| line(item) + "\n").collect()
}
