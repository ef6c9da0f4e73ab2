//! Pixels as a PNG in memory, which plotters can write only straight to a file.

use base64::prelude::{BASE64_STANDARD, Engine};
use png::{ColorType, DeflateCompression, Encoder, EncodingError, Filter};

/// Encodes rows of red, green and blue bytes.
pub(super) fn encode(pixels: &[u8], (width, height): (u32, u32)) -> Result<Vec<u8>, EncodingError> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, width, height);
    encoder.set_color(ColorType::Rgb);
    // Charts are mostly flat colour, which packs well and quickly without a filter.
    encoder.set_deflate_compression(DeflateCompression::Level(2));
    encoder.set_filter(Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}

/// A PNG as an address that holds it.
pub(super) fn data_url(png: &[u8]) -> String {
    format!("data:image/png;base64,{}", BASE64_STANDARD.encode(png))
}
