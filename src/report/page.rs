//! `report.html`: one page that needs no other file and no network.

use askama::Template;

use super::chart::Pictures;
use super::figure::Figure;
use super::number;
use super::outcome::{Cell, Metric, Outcome, Panel, Table};

/// A longer table is cut short on the page; its CSV file has it all.
const MOST_ROWS: usize = 500;

#[derive(Template)]
#[template(path = "report.html", config = "src/report/page/askama.toml")]
pub(super) struct Page<'a> {
    outcome: &'a Outcome,
    figures: Vec<(&'a Figure, Pictures)>,
    version: &'static str,
    style: &'static str,
    script: &'static str,
}

impl<'a> Page<'a> {
    pub(super) fn new(outcome: &'a Outcome, figures: Vec<(&'a Figure, Pictures)>) -> Self {
        let (style, script) = (include_str!("page/report.css"), include_str!("page/report.js"));
        Self { outcome, figures, version: super::VERSION, style, script }
    }

    fn heading(&self) -> &str {
        if self.outcome.name.is_empty() { &self.outcome.title } else { &self.outcome.name }
    }

    fn headlines(&self) -> impl Iterator<Item = &Metric> {
        self.outcome.metrics.iter().filter(|metric| metric.headline)
    }

    /// The class of the cells of each column.
    fn alignments(&self, table: &Table) -> Vec<&'static str> {
        let is_words =
            |cell: &Cell| matches!(cell, Cell::Text(text) if text.starts_with(char::is_alphabetic));
        let has_words = |column: usize| {
            table.shown_rows().iter().any(|row| row.get(column).is_some_and(is_words))
        };
        (0..table.columns.len())
            .map(|column: usize| if has_words(column) { "words" } else { "figures" })
            .collect()
    }
}

impl Panel {
    /// Inside a script element only `<` can end the data, and in JSON it stands only in strings.
    fn inert_data(&self) -> String {
        self.data.replace('<', "\\u003c")
    }
}

impl Table {
    fn shown_rows(&self) -> &[Vec<Cell>] {
        &self.rows[..self.rows.len().min(MOST_ROWS)]
    }
}

impl Cell {
    /// The cell as people read it. A whole number may be an id or a year, and is not grouped.
    pub(crate) fn readable(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Integer(value) => value.to_string(),
            Self::Number(value) => number::readable(*value),
            Self::Text(text) => text.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text_in_every_part_of_the_page() {
        let text = || "</script><b>".to_owned();
        let table = Table {
            name: text(),
            title: Some(text()),
            columns: vec![text()],
            rows: vec![vec![text().into()]],
        };
        let data = serde_json::json!([text()]).to_string();
        let outcome = Outcome {
            name: text(),
            title: text(),
            metrics: vec![Metric::count(text(), text(), 1).headline()],
            tables: vec![table],
            panels: vec![Panel {
                id: "panel",
                title: text(),
                markup: "",
                style: "",
                script: "",
                data,
            }],
            findings: vec![text()],
            notes: vec![text()],
            warnings: vec![text()],
            scenario: text(),
            ..Outcome::default()
        };
        let page = Page::new(&outcome, Vec::new()).render().unwrap();
        assert!(!page.contains("<b>"));
        assert_eq!(page.matches("</script>").count(), page.matches("<script").count());
    }
}
