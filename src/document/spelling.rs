//! Numbers and colours as a scene writes them.

use glam::Vec4;

/// To so many decimals, without the zeros at the end.
pub(crate) fn rounded(number: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    let near = (number * scale).round() / scale;
    // Adding zero turns -0 into 0.
    if near.is_finite() { near + 0.0 } else { number }
}

/// To four decimals, or to four digits if that is finer.
pub(crate) fn tidy(number: f64) -> f64 {
    const NOISE: f64 = 1e-12;
    if number.abs() < NOISE {
        return 0.0;
    }
    rounded(number, (3 - number.abs().log10().floor() as i32).max(4))
}

/// As `tidy` for a number that was worked out. One that is short enough to have been typed stays.
pub(crate) fn shortened(number: f64) -> f64 {
    if rounded(number, 9) == number {
        number
    } else {
        tidy(number)
    }
}

pub(crate) fn tuple(numbers: &[f64]) -> String {
    let numbers = Vec::from_iter(numbers.iter().map(f64::to_string));
    format!("({})", numbers.join(", "))
}

/// `srgb` has straight alpha, which is left out if it is 1.
pub(crate) fn color(srgb: Vec4, as_numbers: bool) -> String {
    let bytes = srgb.to_array().map(|part| (part * 255.0).round() as u8);
    let count = if bytes[3] == u8::MAX { 3 } else { 4 };

    if as_numbers {
        return tuple(&srgb.to_array().map(|part| rounded(part.into(), 3))[..count]);
    }
    let digits: String = bytes[..count]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!("\"#{digits}\"")
}
