//! The file of a reference: a PNG with a text chunk that names the driver which drew it.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use image::RgbaImage;

use crate::asset::image::Image;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::memory;
use crate::io::files::Files;

const DRIVER_KEYWORD: &str = "sceneview driver";

pub(super) struct Reference {
    pub pixels: RgbaImage,
    /// None if another program has written the file, or has shrunk it.
    pub driver: Option<String>,
}

impl Reference {
    /// None if there is no such file.
    pub fn load(path: &Path) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }

        // Not through the worker's cache, which is for what scenes share.
        let bytes = Files::default().bytes(path)?;
        Ok(Some(Self {
            pixels: Image::decode(&bytes, path)?.pixels.into_rgba8(),
            driver: driver_in(Cursor::new(&bytes)),
        }))
    }
}

/// Whether `--update` has written this file. `path` must not be a pipe.
pub(super) fn is_ours(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| driver_in(BufReader::new(file)).is_some())
}

fn driver_in(file: impl BufRead + Seek) -> Option<String> {
    let reader = png::Decoder::new(file).read_info().ok()?;
    let mut texts = reader.info().uncompressed_latin1_text.iter();
    let chunk = texts.find(|chunk| chunk.keyword == DRIVER_KEYWORD)?;
    Some(as_recorded(&chunk.text))
}

/// Short, and in printable ASCII: the chunk cannot hold every letter, and its text is printed.
pub(super) fn as_recorded(driver: &str) -> String {
    const MOST_LETTERS: usize = 200;

    let plain = |c: char| if matches!(c, ' '..='~') { c } else { '?' };
    driver.chars().take(MOST_LETTERS).map(plain).collect()
}

/// References stay in a repository for good, so they are packed harder than a capture is.
pub(super) fn encode(picture: &RgbaImage, driver: Option<&str>) -> Result<Vec<u8>> {
    memory::check(2 * picture.len(), "picture")?;

    let mut bytes = Vec::new();
    write(picture, driver, &mut bytes)
        .map_err(|error| Diagnostic::error(format!("cannot encode the picture: {error}")))?;
    Ok(bytes)
}

fn write(
    picture: &RgbaImage,
    driver: Option<&str>,
    bytes: &mut Vec<u8>,
) -> std::result::Result<(), png::EncodingError> {
    let mut encoder = png::Encoder::new(bytes, picture.width(), picture.height());
    encoder.set_compression(png::Compression::Balanced);
    if let Some(driver) = driver {
        encoder.add_text_chunk(DRIVER_KEYWORD.into(), as_recorded(driver))?;
    }

    let (pixels, _) = picture.as_chunks::<4>();
    let colors: Vec<[u8; 3]>;
    let samples = if pixels.iter().all(|pixel| pixel[3] == u8::MAX) {
        encoder.set_color(png::ColorType::Rgb);
        colors = pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        colors.as_flattened()
    } else {
        encoder.set_color(png::ColorType::Rgba);
        picture.as_raw()
    };

    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    writer.finish()
}
