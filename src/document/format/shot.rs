//! The pictures that `sceneview test` takes of a scene.

use rustc_hash::FxHashMap;

use super::prelude::*;
use super::reuse::AnyValue;
use crate::base::{file_name, limits};
use crate::document::read::numbers;

/// The shots of a scene that lists none, each with its share of the scene's `duration`.
pub(crate) const DEFAULT_SHOTS: [(&str, f64); 3] = [("early", 0.1), ("middle", 0.5), ("late", 0.9)];

record! {
    /// One picture that `sceneview test` holds against its reference.
    Shot {
        /// Names its reference, `references/SCENE/NAME.png`.
        name: Required<ShotName>;

        /// When it is taken.
        time: f64 = 0, range: Time, unit: "seconds", also_called: ["at"];

        /// The name of one of the scene's cameras. Left out, it is the first that is there.
        camera: Option<String>, refers_to: Referent::Camera;

        /// Its width and height.
        size: PictureSize = (640, 360), range: Between(1.0, limits::IMAGE_SIDE.most as f64),
            unit: "pixels", also_called: ["resolution"];

        /// Replaces the scene's seed, and that of each scene that it uses.
        seed: Option<Seed>, also_called: ["random_seed"];

        /// Changes to the scene, for this shot alone, by the paths that `--set` takes.
        set: Vec<Entry<AnyValue>> = {}, refers_to: Referent::OwnField,
            also_called: ["overrides", "with", "params"];

        /// Leaves the background out.
        transparent: bool = false;

        /// A pixel differs if one of its channels is off by more than this.
        tolerance: u64 = 2, range: Between(0.0, 255.0), unit: "levels", also_called: ["threshold"];

        /// So many pixels may differ. Without this or `max_diff_share`, none may.
        max_diff_pixels: Option<u64>, range: NotNegative;

        /// This share of the pixels may differ. If both limits are given, both must hold.
        max_diff_share: Option<f64>, range: Between(0.0, 1.0),
            also_called: ["max_diff_pixel_ratio", "max_diff_ratio"];
    }
    also_called: ["Test", "Snapshot", "Screenshot"];
}

/// Reports names that would share a reference on some file system.
pub(super) fn check_names(shots: &[Shot], report: &Report) {
    let mut taken = FxHashMap::default();
    for shot in shots {
        let Ok(ShotName(name)) = shot.name.get() else {
            continue;
        };
        let Some(earlier) = taken.insert(file_name::folded(name), name) else {
            continue;
        };

        let mut error = Diagnostic::error(format!("the shot name `{name}` is repeated"));
        if earlier != name {
            error = error.hint(format!(
                "`{earlier}` differs from it in letter case or Unicode form alone, \
                 and on Windows or macOS they would be one file"
            ));
        }
        report.add(shot.name.span, error);
    }
}

/// A name that is one plain file name on every system.
#[derive(Clone, Debug)]
pub(crate) struct ShotName(pub String);

impl Value for ShotName {
    fn value_type() -> Type {
        Type::Text
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let name = String::read(node, reader)?;
        limits::SHOT_NAME_BYTES.check(name.len() as f64)?;

        if let Some(flaw) = file_name::flaw(&name) {
            let error = Diagnostic::error(format!("a shot's name cannot {flaw}"));
            let hint = "it is the name of a file, on Linux, Windows and macOS alike";
            return Err(error.hint(hint).into());
        }
        Ok(Self(name))
    }
}

/// A width and a height, in whole pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PictureSize(pub [u32; 2]);

impl Value for PictureSize {
    fn value_type() -> Type {
        Type::Vector(2)
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let sides: [u64; 2] = numbers(node, reader)?;
        Ok(Self(sides.map(|side| side as u32)))
    }
}
