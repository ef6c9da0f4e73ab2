//! Tables as CSV that a spreadsheet opens without running anything.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::outcome::{Cell, Table};

pub(super) fn write(table: &Table, out: impl Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let mut field = String::new();
    let header: Vec<_> = table.columns.iter().map(|name| Cell::from(name.as_str())).collect();
    for row in std::iter::once(&header).chain(&table.rows) {
        for cell in row {
            field.clear();
            match cell {
                Cell::Empty => Ok(()),
                Cell::Integer(value) => write!(field, "{value}"),
                // Adding zero turns -0 into 0.
                Cell::Number(value) => write!(field, "{}", value + 0.0),
                Cell::Text(text) if is_formula(text) => write!(field, "'{text}"),
                Cell::Text(text) => write!(field, "{text}"),
            }
            .map_err(io::Error::other)?;
            writer.write_field(&field)?;
        }
        writer.write_record(None::<&[u8]>)?;
    }
    writer.flush()
}

fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_a_spreadsheet_would_run_is_marked_as_text() {
        let mut table = Table::new("", &["=name", "value"]);
        table.rows.push(vec!["@SUM(1,2)".into(), (-1.5).into()]);
        table.rows.push(vec!["-3".into(), Cell::Empty]);
        let mut text = Vec::new();
        write(&table, &mut text).unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), "'=name,value\n\"'@SUM(1,2)\",-1.5\n-3,\n");
    }
}
