//! What a capture is to do, and which frames that takes.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::encode::{self, Footage};
use super::{Comparison, OutputFormat, PathTemplate, SheetLayout};
use crate::app::report::SceneLabel;
use crate::app::settings::Settings;
use crate::base::error::{Error, Outcome};
use crate::base::limits;

/// What the command line asks for, checked to be consistent.
pub(crate) struct Plan {
    pub scenes: Vec<PathBuf>,
    pub settings: Settings,
    pub out: Option<PathTemplate>,
    pub sheet: Option<SheetLayout>,
    pub shard: Option<Shard>,
    pub id_out: Option<PathTemplate>,
    pub comparison: Option<Comparison>,
    pub gestures: Vec<Gesture>,
    /// Where the picks and the selection are reported.
    pub dump: Option<PathTemplate>,
    pub highlights: bool,
    pub saves: bool,
    /// Whether finished frames are kept, and skipped by a later run.
    pub resumes: bool,
    pub watches: bool,
}

/// What a flag does in place of the mouse. Positions are in pixels.
#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) enum Gesture {
    Pick([u32; 2]),
    Select(String),
    /// It may end outside the picture.
    Drag {
        from: [u32; 2],
        to: [i64; 2],
    },
}

/// One of several runs that share a sequence between them.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    /// From 1 to `count`.
    pub number: u32,
    pub count: u32,
}

impl Shard {
    const WHOLE: Self = Self {
        number: 1,
        count: 1,
    };

    /// Its share of the frames from 1 to `total`, which is empty if there are too few to go round.
    fn frames(self, total: u32) -> RangeInclusive<u32> {
        let last_of = |number: u32| {
            let scaled = u64::from(total) * u64::from(number);
            scaled.div_ceil(self.count.into()) as u32
        };
        last_of(self.number - 1) + 1..=last_of(self.number)
    }
}

impl Plan {
    /// Whether a colour picture is written or compared.
    pub fn has_picture(&self) -> bool {
        self.out.is_some() || self.comparison.is_some()
    }

    pub(super) fn label(&self, scene: usize) -> SceneLabel<'_> {
        SceneLabel {
            path: &self.scenes[scene],
            is_one_of_several: self.scenes.len() > 1,
        }
    }

    pub(super) fn out_takes_every_frame(&self) -> bool {
        let Some(out) = &self.out else {
            return false;
        };
        let is_animation = out.format().is_some_and(OutputFormat::is_animation);
        is_animation || out.has_frame() || self.sheet.is_some()
    }

    /// Whether any output takes more than the last frame.
    pub(super) fn is_sequence(&self) -> bool {
        let reference = self.comparison.as_ref().map(|it| &it.reference);
        let compares_animation = self.settings.frames > Some(1)
            && reference.and_then(PathTemplate::format) == Some(OutputFormat::Apng);

        self.out_takes_every_frame()
            || compares_animation
            || self.pictures().any(PathTemplate::has_frame)
    }

    /// Every picture that is written or compared.
    pub fn pictures(&self) -> impl Iterator<Item = &PathTemplate> {
        let comparison = self.comparison.as_ref();
        let reference = comparison.map(|it| &it.reference);
        let diff = comparison.and_then(|it| it.diff.as_ref());
        [self.out.as_ref(), self.id_out.as_ref(), reference, diff]
            .into_iter()
            .flatten()
    }

    /// Whether there are pictures, and each is a `{frame}` sequence.
    pub fn is_file_per_frame(&self) -> bool {
        self.pictures().next().is_some() && self.pictures().all(PathTemplate::has_frame)
    }

    pub(super) fn names_depend_on_duration(&self) -> bool {
        self.settings.frames.is_none() && self.pictures().any(PathTemplate::has_frame)
    }

    /// Every file that a scene may write, by its position. A sequence can be long, so they are not
    /// collected.
    pub(super) fn outputs(&self, scene: usize, footage: Footage) -> impl Iterator<Item = PathBuf> {
        let mut templates: Vec<&PathTemplate> = self.out.iter().chain(&self.id_out).collect();
        if let Some(comparison) = &self.comparison {
            if comparison.updates {
                templates.push(&comparison.reference);
            }
            templates.extend(&comparison.diff);
        }
        templates.extend(&self.dump);
        templates.retain(|template| !template.is_stdout());

        let sheet = self.out.as_ref().filter(|_| self.sheet.is_some());
        let sheet_json = sheet.map(|out| encode::json_path(&out.path(&self.scenes[scene], 1)));

        templates
            .into_iter()
            .flat_map(move |template| self.paths(template, scene, footage))
            .chain(sheet_json)
    }

    /// Those that are being updated are outputs instead.
    pub(super) fn references_read(
        &self,
        scene: usize,
        footage: Footage,
    ) -> impl Iterator<Item = PathBuf> {
        let compared = self.comparison.iter().filter(|it| !it.updates);
        compared.flat_map(move |it| self.paths(&it.reference, scene, footage))
    }

    fn paths(
        &self,
        template: &PathTemplate,
        scene: usize,
        footage: Footage,
    ) -> impl Iterator<Item = PathBuf> {
        let frames = if template.has_frame() {
            self.frames_to_draw(footage)
        } else {
            1..=1
        };
        frames.map(move |frame| template.path(&self.scenes[scene], frame))
    }

    /// The footage of a scene that lasts `duration` seconds, if that is within the limits.
    pub(super) fn footage(&self, duration: f64) -> Outcome<Footage> {
        let settings = &self.settings;
        let frames = match settings.frames {
            Some(frames) => f64::from(frames),
            None if self.is_sequence() => (duration * settings.fps).round().max(1.0),
            None => 1.0,
        };
        limits::FRAMES.check(frames).map_err(Error::as_usage)?;

        let footage = Footage {
            size: settings.size,
            frames: frames as u32,
            fps: settings.fps,
        };
        let last_time = settings.time_of(footage.frames);
        limits::TIME.check(last_time).map_err(Error::as_usage)?;

        if let Some(sheet) = self.sheet {
            sheet.check(footage)?;
        }
        Ok(footage)
    }

    /// The frames of the footage that this run draws, counted from 1.
    pub(super) fn frames_to_draw(&self, footage: Footage) -> RangeInclusive<u32> {
        if self.is_sequence() {
            self.shard.unwrap_or(Shard::WHOLE).frames(footage.frames)
        } else {
            footage.frames..=footage.frames
        }
    }
}
