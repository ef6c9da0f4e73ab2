//! Tables as CSV that a spreadsheet opens without running anything.

use std::borrow::Borrow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::outcome::Cell;

/// Where a spreadsheet that expects another separator starts a new cell, quotes or not.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\n', '\r'];

/// Writes each row as it comes, so that a table need not fit in memory.
pub(super) fn write(
    columns: &[String],
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Borrow<Cell>>>,
    out: impl Write,
) -> io::Result<()> {
    let (mut writer, mut field) = (csv::Writer::from_writer(out), String::new());
    writer.write_record(columns.iter().map(|name| {
        let mut field = String::new();
        push_as_text(&mut field, name);
        field
    }))?;
    for row in rows {
        for cell in row {
            field.clear();
            match cell.borrow() {
                Cell::Empty => {}
                Cell::Integer(value) => write!(field, "{value}").map_err(io::Error::other)?,
                // Adding zero turns -0 into 0.
                Cell::Number(value) => {
                    write!(field, "{}", value + 0.0).map_err(io::Error::other)?
                }
                Cell::Text(text) => push_as_text(&mut field, text),
            }
            writer.write_field(&field)?;
        }
        writer.write_record(None::<&[u8]>)?;
    }
    writer.flush()
}

/// Puts a `'` wherever a formula could start.
fn push_as_text(field: &mut String, text: &str) {
    for part in text.split_inclusive(OTHER_SEPARATORS) {
        let start = part.trim_start_matches(|mark: char| mark.is_whitespace() || mark == '"');
        if start.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err() {
            field.push('\'');
        }
        field.push_str(part);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::outcome::Table;

    #[test]
    fn text_that_a_spreadsheet_would_run_is_marked_as_text() {
        let mut table = Table::new("", &["=name", "value"]);
        table.rows.push(vec!["@SUM(1,2)".into(), (-1.5).into()]);
        table.rows.push(vec!["-3".into(), Cell::Empty]);
        table.rows.push(vec!["x;=1+1; @a\t-2".into(), "a-b;c".into()]);
        let mut text = Vec::new();
        write(&table.columns, &table.rows, &mut text).unwrap();
        assert_eq!(
            String::from_utf8(text).unwrap(),
            "'=name,value\n\"'@SUM(1,2)\",-1.5\n-3,\nx;'=1+1;' @a\t'-2,a-b;c\n"
        );
    }
}
