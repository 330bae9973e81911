//! Parsers for the values of flags. Clap prints their errors after the flag and its value.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::app::capture::{PathTemplate, Shard};
use crate::base::diagnostic::DECIMAL_COMMA;
use crate::base::limits::{self, Limit};

pub(super) fn template() -> impl TypedValueParser<Value = PathTemplate> {
    PathBufValueParser::new().try_map(PathTemplate::parse)
}

pub(super) fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        if path.is_dir() {
            Ok(path)
        } else {
            Err("there is no such folder")
        }
    })
}

/// A number that stays finite in the single precision of the GPU.
pub(super) fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if (number as f32).is_finite() => Ok(number),
        _ if text.contains(',') => Err(DECIMAL_COMMA.into()),
        _ => Err("expected a finite number".into()),
    }
}

pub(super) fn seconds(text: &str) -> Result<f64, String> {
    let seconds = number(text)?;
    if seconds < 0.0 {
        return Err("a time cannot be negative".into());
    }

    limits::TIME.check(seconds).map_err(|error| error.message)?;
    Ok(seconds)
}

pub(super) fn timeout(text: &str) -> Result<Duration, String> {
    let timeout = Duration::from_secs_f64(seconds(text)?.abs());
    if timeout.is_zero() {
        return Err("expected more than 0 seconds".into());
    }
    Ok(timeout)
}

/// Frames a second.
pub(super) fn rate(text: &str) -> Result<f64, String> {
    let rate = number(text)?;
    if !(1e-6..=1e6).contains(&rate) {
        return Err("expected a rate above 0, and at most 1000000".into());
    }
    Ok(rate)
}

pub(super) fn frame_count(text: &str) -> Result<u32, String> {
    count(text, limits::FRAMES)
}

pub(super) fn supersample(text: &str) -> Result<u32, String> {
    count(text, limits::SUPERSAMPLE)
}

pub(super) fn padding(text: &str) -> Result<u32, String> {
    let Ok(pixels) = text.trim().parse::<u64>() else {
        return Err("expected a whole number of pixels".into());
    };

    limits::PADDING
        .check(pixels as f64)
        .map_err(|error| error.message)?;
    Ok(pixels as u32)
}

fn count(text: &str, limit: Limit) -> Result<u32, String> {
    let Ok(count @ 1..) = text.trim().parse::<u64>() else {
        return Err("expected a whole number of at least 1".into());
    };

    limit.check(count as f64).map_err(|error| error.message)?;
    Ok(count as u32)
}

/// A negative seed stands for the unsigned one with the same bits.
pub(super) fn seed(text: &str) -> Result<u64, String> {
    if let Ok(seed) = text.parse::<u64>() {
        return Ok(seed);
    }

    match text.parse::<i64>() {
        Ok(seed) => Ok(seed.cast_unsigned()),
        Err(_) => Err("expected a whole number".into()),
    }
}

pub(super) fn size(text: &str) -> Result<[u32; 2], String> {
    let Some((width, height)) = text.split_once(['x', 'X', '×', ',']) else {
        return Err("expected a size such as 1280x720".into());
    };

    let width = count(width, limits::IMAGE_SIDE)?;
    let height = count(height, limits::IMAGE_SIDE)?;
    Ok([width, height])
}

pub(super) fn shard(text: &str) -> Result<Shard, String> {
    if let Some((number, count)) = text.split_once('/')
        && let Ok(number) = number.parse()
        && let Ok(count) = count.parse()
        && (1..=count).contains(&number)
    {
        return Ok(Shard { number, count });
    }
    Err("expected K/N with K from 1 to N, such as 2/8".into())
}

/// Each is read as 32 bits, so that sums and differences of them cannot overflow.
pub(super) fn pixels<const N: usize>(text: &str) -> Result<[i64; N], String> {
    let expected = || format!("expected {N} whole numbers with commas between them");

    let mut coordinates = Vec::new();
    for part in text.split(',') {
        let coordinate: i32 = part.trim().parse().map_err(|_| expected())?;
        coordinates.push(i64::from(coordinate));
    }
    coordinates.try_into().map_err(|_| expected())
}
