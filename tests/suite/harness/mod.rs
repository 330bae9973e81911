//! A temporary folder to run the program in, and ways to look at what it made.
//!
//! Tests wait for what they expect, and never for a length of time, so a slow machine fails none.

#[cfg(target_os = "linux")]
mod desktop;
mod folder;
mod model;
mod picture;
mod process;

use std::path::Path;

#[cfg(target_os = "linux")]
pub use desktop::*;
pub use folder::*;
pub use model::*;
pub use picture::*;
pub use process::*;
use serde_json::Value;

/// Looks along -Z at two units square: in a picture of 200x200, a unit is 100 pixels.
pub const FLAT: &str =
    "cameras: [Camera(position: (0, 0, 5), projection: Orthographic(height: 2))]";
/// From the same place; a unit at z = 0 is 20 pixels.
pub const DEEP: &str = "cameras: [Camera(position: (0, 0, 5), projection: Perspective(fov: 90))]";

/// A scene on black, with no ambient light.
pub fn scene(fields: &str, objects: &str) -> String {
    format!(r#"Scene(background: "black", ambient: "black", {fields}, objects: [{objects}])"#)
}

/// A scene of nothing but its background.
pub fn filled([r, g, b]: [u8; 3]) -> String {
    format!(r##"Scene(background: "#{r:02x}{g:02x}{b:02x}")"##)
}

/// The picture of `scene(fields, objects)`, at 200x200.
#[track_caller]
pub fn render(fields: &str, objects: &str) -> Picture {
    Folder::new().render(fields, objects)
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Compares a JSON array with the numbers, to a thousandth.
#[track_caller]
pub fn assert_numbers(found: &Value, expected: &[f64]) {
    let numbers: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    assert_eq!(numbers.len(), expected.len(), "{found} is not {expected:?}");

    for (number, wanted) in numbers.iter().zip(expected) {
        let error = (number - wanted).abs();
        assert!(error < 1e-3, "{found} is not {expected:?}");
    }
}
