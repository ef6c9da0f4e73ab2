//! Tables, numbers, dates and text, as people write them.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use jiff::civil::{Weekday, date};
use proptest::prelude::*;

use super::*;
use crate::InputError;
use crate::units::Seconds;

const NAME: Names = &["name", "prénom"];
const VALUE: Names = &["total_value"];

fn table(bytes: impl AsRef<[u8]>) -> Result<Table, InputError> {
    Table::from_bytes(Path::new("t.csv"), bytes.as_ref(), &[NAME, VALUE])
}

fn each_row<T>(
    table: &Table,
    mut read: impl FnMut(&Row) -> Result<T, CellError>,
) -> Result<Vec<T>, InputError> {
    let (mut rows, mut values) = (table.rows(), Vec::new());
    while let Some(row) = rows.next_row()? {
        values.push(read(&row)?);
    }
    Ok(values)
}

fn entries(bytes: impl AsRef<[u8]>) -> Result<Vec<(String, f64)>, InputError> {
    let table = table(bytes)?;
    let (name, value) = (table.require(NAME)?, table.require(VALUE)?);
    each_row(&table, |row| Ok((row.text(name).to_owned(), row.number(value)?)))
}

fn numbers(cells: &[&str]) -> Result<Vec<f64>, InputError> {
    let rows: String = cells.iter().map(|cell| format!("x;{cell}\n")).collect();
    Ok(entries(format!("name;total_value\n{rows}"))?.into_iter().map(|entry| entry.1).collect())
}

fn dates(cells: &[&str], order: Option<DateOrder>) -> Result<Vec<String>, InputError> {
    let table = table(format!("name\n{}", cells.join("\n")))?;
    let dates = table.dates(table.require(NAME)?, order, "demand.date_order");
    each_row(&table, |row| Ok(dates.read(row)?.date.to_string()))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, InputError>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn every_way_to_save_a_table_gives_the_same_rows() {
    let clean = "name,total_value\nHélène,1234.5\nZoé,-2\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; _] = [
        format!("\u{feff}{clean}").into(),
        clean.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        b"Pr\xe9nom;Total Value\r\nH\xe9l\xe8ne;1\xa0234,5\r\nZo\xe9;-2\r\n".into(),
        b"name,total_value\nH\xc3\xa9l\xc3\xa8ne,1234.5\nZo\xe9,-2".into(),
        "sep=;\nNAME;TOTAL-VALUE\nHélène;1.234,5\nZoé;\u{2212}2\n".into(),
        "Values, by name\n\n,total_value ,name,\n, \"1,234.5\" ,Hélène,\n,,,\n  \n,-2.0,Zoé,\n"
            .into(),
        "name,total_value\nHélène,1.2345E+03\nname,total_value\nZoé,-2\n".into(),
    ];
    let expected = vec![("Hélène".to_owned(), 1234.5), ("Zoé".to_owned(), -2.0)];
    for variant in variants {
        assert_eq!(entries(&variant), Ok(expected.clone()), "{}", variant.escape_ascii());
    }
}

#[test]
fn a_matrix_with_decimal_commas_splits_at_its_semicolons_and_keeps_its_first_row() {
    let table = table("Distances\n0;1,5\n2,25;0\n").unwrap();
    let rows = each_row(&table, |row| table.columns().map(|column| row.number(column)).collect());
    assert_eq!(rows, Ok(vec![vec![0.0, 1.5], vec![2.25, 0.0]]));
    assert!(!table.has_header());
}

#[test]
fn a_number_with_two_readings_is_settled_by_its_column_or_refused() {
    assert_eq!(numbers(&["1,200", "3,5"]), Ok(vec![1.2, 3.5]));
    assert_eq!(numbers(&["1,200", "3.5"]), Ok(vec![1200.0, 3.5]));
    assert_eq!(numbers(&["1.200", "3,5"]), Ok(vec![1200.0, 3.5]));
    assert_eq!(numbers(&["0,125", "1234,567"]), Ok(vec![0.125, 1234.567]));
    assert_refused(numbers(&["7", "1,200"]), &["line 3", "ambiguous", "1200 or 1.2"]);
    assert_refused(numbers(&["1,200", "3,5", "3.5"]), &["ambiguous"]);
    assert_eq!(entries("name,total_value\nx,1.200").unwrap()[0].1, 1.2);
}

#[test]
fn a_count_with_a_mark_is_in_the_thousands_unless_both_readings_are_whole() {
    let count = |cell: &str| {
        let table = table(format!("name;total_value\nx;{cell}\n")).unwrap();
        table.rows().next_row().unwrap().unwrap().integer::<u32>(table.column_at(1)).ok()
    };
    assert_eq!(["1,200", "1.200", "1.000", "1,5"].map(count), [Some(1200), Some(1200), None, None]);
}

#[test]
fn a_list_of_one_column_may_stand_under_a_title() {
    let table = table("Members\n\nname\nZoé\n").unwrap();
    assert_eq!(table.rows().next_row().unwrap().unwrap().text(table.column(&["name"])), "Zoé");
}

#[test]
fn a_name_is_found_as_typed_unless_two_differ_by_nothing_else() {
    let directory = Directory::new(["Zoé", "Léa", "Lea", "1", "10"].into_iter().zip(0..));
    let found = ["ZOE\u{301}", "Lea", "lea", "1.0", "１０"].map(|name| directory.get(name));
    assert_eq!(found, [Some(0), Some(2), None, Some(3), Some(4)]);
    assert_eq!(nearest("锦阶捷并", ["LPC"]), None);
}

#[test]
fn what_is_not_a_finite_number_is_refused() {
    for cell in ["NaN", "inf", "1e999", "12 km", "1,2,3", "1 2", "12,34.5", "-", "#DIV/0!"] {
        assert_refused(numbers(&[cell]), &["t.csv: line 2, column `total_value`", "not a number"]);
    }
}

#[test]
fn damage_that_would_shift_or_swallow_cells_is_refused_with_its_line() {
    assert_refused(entries("name,total_value\n\"a\nb\",1\n\nc,2,5\n"), &["line 5", "3 cells"]);
    assert_refused(entries("name,total_value\na,1\n\"b,2\nc,3\n"), &["line 3", "quote"]);
    assert_refused(entries("name,total_value\n\"a,1\n\"b\",2\n"), &["line 2", "quote"]);
    assert_refused(entries("name,total_valeu\na,1\n"), &["line 1", "if `total_valeu` is that"]);
    assert_refused(entries("name,Name,total_value\na,b,1\n"), &["two columns"]);
    assert_refused(entries(" \n,,\n"), &["empty"]);
    assert_refused(entries(b"PK\x03\x04\x14\0"), &["workbook", "CSV"]);
}

#[test]
fn day_and_month_are_settled_by_the_whole_column_or_by_the_named_key() {
    assert_eq!(dates(&["01/02/2024", "13/02/2024"], None).unwrap()[0], "2024-02-01");
    assert_eq!(dates(&["01/02/2024", "2/13/24"], None).unwrap()[0], "2024-01-02");
    assert_eq!(dates(&["01/02/2024"], Some(DateOrder::MonthFirst)).unwrap(), ["2024-01-02"]);
    assert_eq!(dates(&["01.02.2024", "2/2/2024"], None).unwrap(), ["2024-02-01", "2024-02-02"]);
    assert_refused(dates(&["01/02/2024"], None), &["ambiguous", "`demand.date_order`"]);
    assert_refused(dates(&["13/02/2024", "02/13/2024"], None), &["some dates put the day first"]);
    assert_refused(dates(&["2023-02-29"], None), &["not a date"]);
}

/// The time since 1970 began: in UTC if there is an offset, else on the writer's clock.
fn since_epoch(Moment { date, time, offset }: Moment) -> Seconds {
    let midnight = date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs();
    Seconds::new(midnight) + time - offset.unwrap_or_default()
}

#[test]
fn the_usual_spellings_of_an_instant_agree() {
    for text in [
        "2015-01-15T15:33:26Z",
        "2015-01-15 21:03:26 +05:30",
        "2015/01/15 10:33:26.000000-0500",
        "15 Jan 2015 15:33:26 UTC",
        "January 15, 2015 3:33:26 PM",
        "15 janv. 2015 15:33:26",
        "20150114 39:33:26",
        "1421336006",
        "1421336006000",
        "42019.6482175926",
    ] {
        let instant = parse_moment(text, DateOrder::DayFirst).map(since_epoch);
        assert_eq!(instant, Some(Seconds::new(1_421_336_006)), "{text}");
    }
    let packed = parse_moment("20190513", DateOrder::DayFirst);
    assert_eq!(packed.map(|moment| moment.date), Some(date(2019, 5, 13)));
}

#[test]
fn times_and_weekdays_are_read_in_english_and_french() {
    let minutes = |text| parse_time(text).map(|time| time.millis() / 60_000);
    let times = ["8:05", "08h05", "8 h", "25:10:00", "12:30 am", "12 PM"];
    assert_eq!(times.map(minutes), [485, 485, 480, 1510, 30, 720].map(Some));
    assert_eq!(["8", "8:5", "8:60", "13:00 pm", "8:00x"].map(minutes), [None; 5]);
    assert_eq!(["MARDI", "tue.", "Tues"].map(parse_weekday), [Some(Weekday::Tuesday); 3]);
    assert_eq!(["t", "marche"].map(parse_weekday), [None; 2]);
}

#[test]
fn skipped_rows_make_one_warning_but_an_ambiguous_one_stays_an_error() {
    let table = table("name;total_value\na;x\nb;1\nc;\nd;y\ne;1,200\n").unwrap();
    let (value, mut skipped) = (table.require(VALUE).unwrap(), Skipped::default());
    let kept = each_row(&table, |row| Ok(skipped.or_skip(row.number(value)).ok())).unwrap();
    assert_eq!(kept, [Some(None), Some(Some(1.0)), Some(None), Some(None), None]);
    let expected = "t.csv: skipped 3 rows: 2 where column `total_value` is not a number (first on \
                    line 2); 1 with nothing in column `total_value` (line 4)";
    assert_eq!(skipped.warning(table.file()).unwrap(), expected);
}

#[test]
fn a_slip_gets_the_nearest_name_and_a_stranger_gets_the_list() {
    let keys = ["range_m", "loss", "latency_s"];
    assert_eq!(
        ["rnage_m", "range", "LOSS"].map(|word| nearest(word, keys).unwrap()),
        [keys[0], keys[0], keys[1]]
    );
    assert_eq!(did_you_mean("colour", keys), "use one of `range_m`, `loss`, `latency_s`");
    assert_eq!(fold("Me\u{301}canique"), fold("MÉCANIQUE"));
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("trips.csv"), "").unwrap();
    assert_refused(read_bytes(&folder.path().join("trips.csv")), &["trips.csv", "empty"]);
    assert_refused(read_bytes(&folder.path().join("trip.csv")), &["no such file", "`trips.csv`?"]);
    assert_refused(read_bytes(folder.path()), &["a folder"]);
}

#[test]
fn an_archive_that_unpacks_to_far_more_than_its_size_is_refused() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&vec![b'0'; 1 << 20]).unwrap();
    let mebibyte = encoder.finish().unwrap();
    assert_eq!(decompress(mebibyte.repeat(2).into()).unwrap().len(), 2 << 20);
    assert_refused(decompress(mebibyte.repeat(8000).into()).map(drop), &["past the limit"]);
    assert_refused(decompress(mebibyte[..200].into()).map(drop), &["damaged"]);
    assert_refused(unpack(std::io::repeat(0), 10, 100), &["more than it says"]);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn what_the_csv_crate_writes_is_read_back(
        names in prop::collection::vec("[a-c\"][a-c,;\t\"\n é]{0,6}[a-c\",;]", 1..6),
        separator in prop::sample::select(&b",;\t"[..]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        writer.write_record(["name", "total_value"]).unwrap();
        names.iter().for_each(|name| writer.write_record([name, "1"]).unwrap());
        let expected: Vec<_> = names.into_iter().map(|name| (name, 1.0)).collect();
        prop_assert_eq!(entries(writer.into_inner().unwrap()), Ok(expected));
    }

    #[test]
    fn any_text_gives_finite_numbers_or_an_error_that_names_the_file(
        text in "(sep=;\n)?(name;total_value\n)?([0-9]{1,4}|[-+.,;:/ \t\n\"ehTé\u{a0}１]|pm|jan){0,30}",
    ) {
        let read = table(&text).and_then(|table| {
            let dates = table.dates(table.column_at(0), None, "key");
            let numbers = |row: &Row| table.columns().flat_map(|column| row.number(column)).collect();
            each_row::<Vec<f64>>(&table, |row| {
                let _ = (dates.read(row), row.time(table.column_at(1)));
                Ok(numbers(row))
            })
        });
        match read {
            Ok(rows) => prop_assert!(rows.iter().flatten().all(|number| number.is_finite())),
            Err(error) => prop_assert_eq!(error.file(), Some(Path::new("t.csv"))),
        }
    }
}
