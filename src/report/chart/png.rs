//! Pixels as a PNG in memory, which plotters can write only straight to a file.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};

/// Encodes rows of red, green and blue bytes.
pub(super) fn encode(pixels: &[u8], (width, height): (u32, u32)) -> io::Result<Vec<u8>> {
    const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
    const EIGHT_BIT_COLOUR: [u8; 5] = [8, 2, 0, 0, 0];
    const UNFILTERED: [u8; 1] = [0];

    let mut rows = ZlibEncoder::new(Vec::new(), Compression::new(2));
    for row in pixels.chunks(3 * width as usize) {
        rows.write_all(&UNFILTERED)?;
        rows.write_all(row)?;
    }
    let header = [&width.to_be_bytes()[..], &height.to_be_bytes(), &EIGHT_BIT_COLOUR].concat();
    let chunks = [chunk(b"IHDR", &header), chunk(b"IDAT", &rows.finish()?), chunk(b"IEND", &[])];
    Ok([SIGNATURE, &chunks.concat()].concat())
}

fn chunk(kind: &[u8; 4], content: &[u8]) -> Vec<u8> {
    let mut check = Crc::new();
    check.update(kind);
    check.update(content);
    [&(content.len() as u32).to_be_bytes(), kind, content, &check.sum().to_be_bytes()].concat()
}

/// A PNG as an address that holds it.
pub(super) fn data_url(png: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut url = String::from("data:image/png;base64,");
    for bytes in png.chunks(3) {
        let bits =
            (0..3).fold(0, |bits, index| bits << 8 | usize::from(*bytes.get(index).unwrap_or(&0)));
        let digit = |index: usize| char::from(DIGITS[bits >> (18 - 6 * index) & 63]);
        url.extend((0..4).map(|index| if index <= bytes.len() { digit(index) } else { '=' }));
    }
    url
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base64_and_checksums_are_those_of_their_specifications() {
        assert_eq!(data_url(b"fooba"), "data:image/png;base64,Zm9vYmE=");
        assert_eq!(chunk(b"IEND", &[]), b"\0\0\0\0IEND\xae\x42\x60\x82");
    }
}
