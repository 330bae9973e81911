//! What of an FBX file is left out or mended, for one warning that counts it all.

use std::collections::BTreeMap;
use std::path::Path;

use ufbx::WarningType;

use crate::asset::model::tally::{Remedy, summary};
use crate::io::files::Files;

/// How often each remedy was needed.
#[derive(Default)]
pub(super) struct Flaws(BTreeMap<Remedy, usize>);

impl Flaws {
    /// Begins with what the parser has passed over or does not evaluate.
    pub fn of(scene: &ufbx::Scene) -> Self {
        let mut flaws = Self::default();
        for warning in &scene.metadata.warnings {
            let key = match warning.type_ {
                WarningType::TruncatedArray => ("filled up", "short list"),
                WarningType::MissingGeometryData | WarningType::MissingPolygonMapping => {
                    ("left out", "incomplete mesh layer")
                }
                WarningType::BadBase64Content => ("left out", "damaged embedded file"),
                WarningType::DuplicateObjectId => ("guessed at", "repeated object id"),
                _ => continue,
            };
            *flaws.0.entry(key).or_default() += warning.count;
        }

        let constraints = scene.constraints.iter();
        for _ in constraints.filter(|it| it.active && it.weight != 0.0) {
            flaws.leave_out("constraint");
        }
        flaws
    }

    pub fn add(&mut self, verb: &'static str, noun: &'static str) {
        *self.0.entry((verb, noun)).or_default() += 1;
    }

    pub fn leave_out(&mut self, noun: &'static str) {
        self.add("left out", noun);
    }

    pub fn warn(&self, files: &Files, path: &Path) {
        if let Some(warning) = summary(self.0.clone()) {
            files.warn(warning.in_file(path));
        }
    }
}
