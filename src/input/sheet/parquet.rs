//! Parquet. Each piece is spelled as text, so that its cells mean just what they would in a CSV file.

use std::fmt::{Display, Write};
use std::fs::File;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::tz::Offset;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use crate::InputError;
use crate::input::Table;
use crate::limits::files::MAX_PARQUET_ROWS;

const PIECE_ROWS: usize = 16_384;

pub(super) struct Parquet {
    path: PathBuf,
    reader: SerializedFileReader<File>,
    /// With one more column, without a name, that keeps a row of nulls from passing for an empty line.
    header: Vec<String>,
}

/// The cells of one column of a piece, end to end, and where each ends.
#[derive(Default)]
struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Parquet {
    /// `None` if it is another kind of file.
    pub(super) fn open(path: &Path) -> Result<Option<Self>, InputError> {
        let mut mark = [0; 5];
        let file = path.is_file().then(|| File::open(path).ok()).flatten();
        let Some(file) =
            file.filter(|mut file| file.read_exact(&mut mark).is_ok() && mark == *b"PAR1\x15")
        else {
            return Ok(None);
        };
        let reader = guarded(|| SerializedFileReader::new(file))?;
        let rows = reader
            .metadata()
            .row_groups()
            .iter()
            .fold(0, |sum: i64, group| sum.saturating_add(group.num_rows()));
        if rows > MAX_PARQUET_ROWS {
            return Err(InputError::new(
                format!("the file has {rows} rows, past the limit of {MAX_PARQUET_ROWS}"),
                "split it by day",
            ));
        }
        let names = reader
            .metadata()
            .file_metadata()
            .schema_descr()
            .columns()
            .iter()
            .map(|column| column.path().string());
        Ok(Some(Self {
            path: path.to_owned(),
            header: names.chain([String::new()]).collect(),
            reader,
        }))
    }

    pub(super) fn head(&self) -> Result<Table, InputError> {
        let mut head = Table::of_rows(&self.path, &self.header, String::new(), 1);
        self.each_piece(&vec![true; self.header.len()], &|line| line <= 100, &mut |piece| {
            head = piece;
            Ok(false)
        })?;
        Ok(head)
    }

    /// Hands `read` the pieces that have a wanted line, for as long as it says to go on.
    pub(super) fn each_piece(
        &self,
        is_needed: &[bool],
        wanted: &dyn Fn(usize) -> bool,
        read: &mut dyn FnMut(Table) -> Result<bool, InputError>,
    ) -> Result<(), InputError> {
        let (metadata, mut line) = (self.reader.metadata(), 1);
        let columns = metadata.file_metadata().schema_descr().columns();
        let here = |error: InputError| error.in_file(&self.path);
        for group in 0..metadata.num_row_groups() {
            let (end, group) = (
                line + metadata.row_group(group).num_rows().max(0) as usize,
                guarded(|| self.reader.get_row_group(group)).map_err(here)?,
            );
            // Lists are not read.
            let open = |index: usize| {
                (is_needed[index] && columns[index].max_rep_level() == 0)
                    .then(|| group.get_column_reader(index))
                    .transpose()
            };
            let mut readers: Vec<_> =
                guarded(|| (0..columns.len()).map(open).collect()).map_err(here)?;
            let is_of_use = (line..end).any(wanted);
            for first in (line..end).step_by(PIECE_ROWS).filter(|_| is_of_use) {
                let keeps: Vec<_> = (first..end.min(first + PIECE_ROWS)).map(wanted).collect();
                let cells = readers.iter_mut().zip(columns).map(|(reader, column)| {
                    reader.as_mut().map(|it| spell(it, column, &keeps)).transpose()
                });
                let text =
                    rows(&guarded(|| cells.collect::<Result<Vec<_>, _>>()).map_err(here)?, &keeps);
                if !read(Table::of_rows(&self.path, &self.header, text, first))? {
                    return Ok(());
                }
            }
            line = end;
        }
        Ok(())
    }
}

/// The crate can panic on a damaged page.
fn guarded<T>(work: impl FnOnce() -> Result<T, ParquetError>) -> Result<T, InputError> {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "a page cannot be decoded".to_owned(),
    };
    if cause.contains("Disabled feature") || cause.contains("not supported") {
        let cause =
            format!("the Parquet file is written in a way that flotille does not read ({cause})");
        return Err(InputError::new(
            cause,
            "write it again, compressed with Snappy, Zstandard, gzip or LZ4",
        ));
    }
    Err(InputError::new(
        format!("the Parquet file is truncated or damaged ({cause})"),
        "download or write it again",
    ))
}

/// A line for each row, which is empty if the row is not kept.
fn rows(columns: &[Option<Cells>], keeps: &[bool]) -> String {
    let mut text = String::new();
    for (row, &is_kept) in keeps.iter().enumerate() {
        for column in columns.iter().filter(|_| is_kept) {
            if let Some(Cells { text: cells, ends }) = column {
                text += &cells[row.checked_sub(1).map_or(0, |before| ends[before])..ends[row]];
            }
            text.push(',');
        }
        text += if is_kept { "-\n" } else { "\n" };
    }
    text
}

fn spell(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    keeps: &[bool],
) -> Result<Cells, ParquetError> {
    let kind = Kind::of(column);
    match reader {
        ColumnReader::BoolColumnReader(it) => {
            cells(it, column, keeps, |out, value| put(out, value))
        }
        ColumnReader::FloatColumnReader(it) => {
            cells(it, column, keeps, |out, value| put(out, value))
        }
        ColumnReader::DoubleColumnReader(it) => {
            cells(it, column, keeps, |out, value| put(out, value))
        }
        ColumnReader::Int32ColumnReader(it) => {
            cells(it, column, keeps, |out, &value| kind.put(out, value.into()))
        }
        ColumnReader::Int64ColumnReader(it) => {
            cells(it, column, keeps, |out, &value| kind.put(out, value.into()))
        }
        ColumnReader::Int96ColumnReader(it) => cells(it, column, keeps, |out, value| {
            Kind::Moment(1).put(out, value.to_millis().into())
        }),
        ColumnReader::ByteArrayColumnReader(it) => {
            cells(it, column, keeps, |out, value| kind.put_bytes(out, value.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(it) => {
            cells(it, column, keeps, |out, value| kind.put_bytes(out, value.data()))
        }
    }
}

fn cells<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
    keeps: &[bool],
    put: impl Fn(&mut String, &T::T),
) -> Result<Cells, ParquetError> {
    let (mut levels, mut values, mut cells) = (Vec::new(), Vec::new(), Cells::default());
    if reader.read_records(keeps.len(), Some(&mut levels), None, &mut values)?.0 < keeps.len() {
        return Err(ParquetError::EOF("a column ends before its last row".into()));
    }
    let mut values = values.iter();
    for (row, &is_kept) in keeps.iter().enumerate() {
        let is_given = levels.get(row).is_none_or(|&level| level == column.max_def_level());
        if let Some(value) = is_given.then(|| values.next()).flatten().filter(|_| is_kept) {
            put(&mut cells.text, value);
        }
        cells.ends.push(cells.text.len());
    }
    Ok(cells)
}

fn put(out: &mut String, value: impl Display) {
    write!(out, "{value}").expect("writing to memory does not fail");
}

/// What a whole number stands for.
#[derive(Clone, Copy)]
enum Kind {
    Plain,
    /// With this many decimals.
    Decimal(i32),
    Date,
    /// With this many to a millisecond.
    Time(i128),
    Moment(i128),
}

impl Kind {
    fn of(column: &ColumnDescriptor) -> Self {
        let per_milli = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1_000_000,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(it)), _) => Self::Moment(per_milli(&it.unit)),
            (Some(LogicalType::Time(it)), _) => Self::Time(per_milli(&it.unit)),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Moment(1),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Moment(1000),
            (_, ConvertedType::TIME_MILLIS) => Self::Time(1),
            (_, ConvertedType::TIME_MICROS) => Self::Time(1000),
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => Self::Decimal(column.type_scale()),
            _ => Self::Plain,
        }
    }

    fn put(self, out: &mut String, value: i128) {
        let moment = |millis: i128| {
            Some(
                Offset::UTC.to_datetime(Timestamp::from_millisecond(millis.try_into().ok()?).ok()?),
            )
        };
        let spelled = match self {
            Self::Plain => return put(out, value),
            Self::Decimal(scale) => return put(out, value as f64 / libm::pow(10.0, scale.into())),
            Self::Date => moment(value * 86_400_000).map(|it| put(out, it.date())),
            Self::Time(unit) => moment(value.div_euclid(unit)).map(|it| put(out, it.time())),
            Self::Moment(unit) => moment(value.div_euclid(unit)).map(|it| put(out, it)),
        };
        spelled.unwrap_or_else(|| put(out, "out of range"));
    }

    fn put_bytes(self, out: &mut String, bytes: &[u8]) {
        match (self, bytes) {
            (Self::Decimal(_), [first, rest @ ..]) => self.put(
                out,
                rest.iter()
                    .fold(i128::from(*first as i8), |all, &byte| all << 8 | i128::from(byte)),
            ),
            _ => put(
                out,
                format_args!(
                    "\"{}\"",
                    String::from_utf8_lossy(bytes).replace('"', "\"\"").replace(['\n', '\r'], " ")
                ),
            ),
        }
    }
}
