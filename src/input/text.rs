//! From bytes to text: UTF-8 with or without a mark, UTF-16 and the Windows code pages.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::InputError;

/// How many bytes are looked at to tell text from binary, and UTF-16 from the rest.
const HEAD_BYTES: usize = 1024;

/// How many lines with letters beyond ASCII are looked at to tell the code page.
const TELLING_LINES: usize = 2000;

/// The text in these bytes, without a byte-order mark, and with every line end as `\n`.
pub(crate) fn decode<'a>(bytes: impl Into<Cow<'a, [u8]>>) -> Result<String, InputError> {
    let mut bytes = bytes.into().into_owned();
    let marked = Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 => decode_as(encoding, &bytes),
        _ => {
            refuse_binary(&bytes)?;
            String::from_utf8(bytes).unwrap_or_else(|error| decode_legacy(error.as_bytes()))
        }
    };
    Ok(with_plain_line_ends(text))
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// In UTF-16, every other byte of digits, separators and Latin letters is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let mostly = |zero: usize| {
        let is_latin = |pair: &&[u8]| pair[zero] == 0 && pair[1 - zero] != 0;
        head.chunks_exact(2).filter(is_latin).count() * 3 > head.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|order| mostly(order.0)).map(|order| order.1)
}

fn refuse_binary(bytes: &[u8]) -> Result<(), InputError> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    let kind = match head {
        [b'P', b'K', 3, 4, ..] => "a workbook or a zip archive",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Excel workbook",
        [b'P', b'A', b'R', b'1', 0x15, ..] => "a Parquet file",
        _ if controls > 4 && controls * 25 > head.len() => "a binary file",
        _ => return Ok(()),
    };
    Err(InputError::new(format!("this is {kind}, not text"), "save it as text, a table as CSV"))
}

/// Decodes a code page, or UTF-8 into which a few Windows-1252 letters were pasted.
fn decode_legacy(bytes: &[u8]) -> String {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if sound > stray {
        let mend = |chunk: std::str::Utf8Chunk<'_>| {
            chunk.valid().to_owned() + decode_as(WINDOWS_1252, chunk.invalid()).as_str()
        };
        return bytes.utf8_chunks().map(mend).collect();
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    for line in lines.filter(|line| !line.is_ascii()).take(TELLING_LINES) {
        detector.feed(line, false);
    }
    decode_as(detector.guess(None, Utf8Detection::Deny), bytes)
}

/// Works in place, since the text may be gigabytes long.
fn with_plain_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut bytes = text.into_bytes();
    let mut previous = 0;
    bytes.retain_mut(|byte| {
        let ends_pair = (previous, *byte) == (b'\r', b'\n');
        previous = *byte;
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_pair
    });
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}
