//! Builds the shots of the scene's own file. Those of a used file are left out.

use super::Builder;
use crate::base::diagnostic::Diagnostic;
use crate::base::time;
use crate::document::path::{Assignment, Root, Step};
use crate::document::schema::Allowed;
use crate::document::{self, DEFAULT_SHOTS, Document, Read, Report, Shot};
use crate::scene::Scene;
use crate::scene::parts::assignments_of;
use crate::scene::shot::{ShotSpec, Shots};

impl Builder<'_> {
    pub(super) fn shots(&self, document: &Document) -> Shots {
        let report = self.report();
        let Some(stated) = &*document.shots else {
            return Shots {
                list: default_shots(*document.duration, report),
                written: None,
            };
        };

        let built = stated.iter().filter_map(|shot| build(shot, report).ok());
        Shots {
            list: built.collect(),
            written: Some(document.shots.span.range()),
        }
    }

    /// The camera of a shot with a `set` is looked for when that is loaded.
    pub fn check_cameras_of_shots(&self, scene: &Scene) {
        let shots = scene.shots.list.iter();
        for shot in shots.filter(|shot| shot.assignments.is_empty()) {
            if let Some((name, written)) = &shot.camera
                && let Err(error) = scene.find_camera(name)
            {
                let report = self.report();
                report.add(report.span(written.range.clone()), error);
            }
        }
    }
}

fn default_shots(duration: f64, report: &Report) -> Vec<ShotSpec> {
    // So that the defaults are declared in one place.
    let plain = document::read_alone::<Shot>(r#"Shot(name: "plain")"#, Allowed::Any)
        .and_then(|shot| build(&shot, report).ok())
        .expect("a valid shot");

    let at_share = |(name, share): (&str, f64)| ShotSpec {
        name: name.to_owned(),
        time: time::rounded(share * duration),
        ..plain.clone()
    };
    DEFAULT_SHOTS.map(at_share).into()
}

fn build(shot: &Shot, report: &Report) -> Read<ShotSpec> {
    let assignments = assignments_of(&shot.set, report, refusal)?;
    let camera = shot.camera.as_ref();

    Ok(ShotSpec {
        name: shot.name.get()?.0.clone(),
        time: *shot.time,
        camera: camera.map(|name| (name.clone(), report.excerpt(shot.camera.span))),
        size: shot.size.0,
        seed: shot.seed.map(|seed| seed.0),
        assignments,
        transparent: *shot.transparent,
        tolerance: *shot.tolerance as u8,
        max_diff_pixels: max_diff_pixels(shot),
    })
}

fn refusal(assignment: &Assignment) -> Option<Diagnostic> {
    let is_of_shots = assignment.root == Root::Scene && assignment.steps[0] == Step::from("shots");
    is_of_shots.then(|| Diagnostic::error("a shot cannot set the scene's `shots`"))
}

fn max_diff_pixels(shot: &Shot) -> u64 {
    // In floats, 0.29 of 100 is a hair under 29.
    const SLACK: f64 = 1e-6;

    let [width, height] = shot.size.0.map(f64::from);
    let of_share = |share| (share * width * height + SLACK) as u64;
    let limits = [*shot.max_diff_pixels, shot.max_diff_share.map(of_share)];
    limits.into_iter().flatten().min().unwrap_or(0)
}
