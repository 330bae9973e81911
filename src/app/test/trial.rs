//! Holding the picture of one shot against its reference.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbaImage;

use super::case::{Case, Pictures, Png, Verdict};
use super::protocol::Task;
use super::reference::{self, Reference};
use super::scene_file::reference_of;
use crate::app::capture::{Finding, Strictness, difference};
use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::error::Outcome;
use crate::base::plural::counted;
use crate::render::Alpha;
use crate::scene::shot::ShotSpec;

pub(super) struct Trial<'a> {
    pub task: &'a Task,
    pub shot: &'a ShotSpec,
    pub picture: RgbaImage,
    /// The one that has drawn it.
    pub driver: &'a str,
}

impl Trial<'_> {
    pub fn judge(&self) -> Outcome<Case> {
        let path = reference_of(Path::new(&self.task.scene), &self.shot.name);
        let reference = Reference::load(&path);

        let mut case = match &reference {
            Ok(Some(reference)) => self.compare(reference),
            Ok(None) => self.case(Verdict::New, "no reference"),
            Err(error) if error.cause == Cause::Shortage => return Err(error.clone().into()),
            Err(error) => Case {
                messages: vec![error.clone().into_warning().to_string()],
                ..self.case(Verdict::Failed, "no reference that can be read")
            },
        };

        case.messages.extend(self.flat_color_warning());
        if case.verdict != Verdict::Passed && self.task.wants_result {
            case.pictures = Some(self.pictures(reference.ok().flatten())?);
        }
        Ok(case)
    }

    fn case(&self, verdict: Verdict, reason: impl Into<String>) -> Case {
        Case::new(Some(&self.shot.name), verdict, reason)
    }

    fn strictness(&self) -> Strictness {
        Strictness {
            tolerance: self.shot.tolerance,
            max_diff_pixels: self.shot.max_diff_pixels,
            alpha: Alpha::Linear,
        }
    }

    fn compare(&self, reference: &Reference) -> Case {
        let finding = self.strictness().compare(&self.picture, &reference.pixels);
        if finding.passes() {
            return self.case(Verdict::Passed, "");
        }

        let mut reason = if let Finding::Compared { difference, .. } = finding {
            let pixels = counted(difference.pixels as usize, "pixel differs", "pixels differ");
            format!("{pixels}, largest difference {}", difference.largest)
        } else {
            let [ours, theirs] = [&self.picture, &reference.pixels]
                .map(|image| format!("{}x{}", image.width(), image.height()));
            format!("the sizes differ: the picture is {ours}, the reference {theirs}")
        };

        let ours = reference::as_recorded(self.driver);
        if let Some(theirs) = reference.driver.as_ref().filter(|theirs| **theirs != ours) {
            reason += &format!("; another driver drew the reference: {theirs}; this is {ours}");
        }
        self.case(Verdict::Failed, reason)
    }

    /// Such a shot would go on passing whatever became of the scene's objects.
    fn flat_color_warning(&self) -> Option<String> {
        let first = self.picture.pixels().next()?;
        if self.picture.pixels().any(|it| difference(it, first) > 0) {
            return None;
        }

        let ShotSpec { name, time, .. } = self.shot;
        let scene = &self.task.label;
        let message = format!("{scene}:{name}: the picture is one flat colour at {time} s");
        let hint = "it tests little: give the scene `shots` at times when something shows";
        Some(Diagnostic::warning(message).hint(hint).to_string())
    }

    fn pictures(&self, reference: Option<Reference>) -> Outcome<Pictures> {
        let mut pictures = Pictures {
            result: png(&self.picture, Some(self.driver))?,
            reference: None,
            difference: None,
            focus: None,
        };

        if let Some(Reference { pixels, .. }) = reference.filter(|_| self.task.wants_comparison) {
            let marked = self.strictness().diff_picture(&self.picture, &pixels);
            pictures.reference = Some(png(&pixels, None)?);
            pictures.difference = Some(png(&marked, None)?);
            pictures.focus = most_different_pixel(&self.picture, &pixels);
        }
        Ok(pictures)
    }
}

fn png(picture: &RgbaImage, driver: Option<&str>) -> Outcome<Png> {
    Ok(Png {
        size: picture.dimensions(),
        base64: BASE64_STANDARD.encode(reference::encode(picture, driver)?),
    })
}

fn most_different_pixel(ours: &RgbaImage, theirs: &RgbaImage) -> Option<[u32; 2]> {
    let differences = ours.enumerate_pixels().filter_map(|(x, y, pixel)| {
        Some((difference(pixel, theirs.get_pixel_checked(x, y)?), [x, y]))
    });
    differences.max().map(|(_, position)| position)
}
