//! Holding one scene's pictures against their references: stills, a sheet or an animation.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::codecs::png::PngDecoder;
use image::{AnimationDecoder, Frames, RgbaImage};

use super::encode::{Footage, SheetImage, SheetLayout, write_still};
use super::verdict::{Difference, Finding, Update, Verdict};
use super::{Comparison, OutputFormat};
use crate::app::report::print_diagnostics;
use crate::asset::image::Image;
use crate::base::diagnostic::{Cause, Diagnostic};
use crate::base::error::{Error, Outcome};
use crate::io::files::Files;
use crate::io::output::Transaction;

pub(super) struct Judge<'a> {
    comparison: &'a Comparison,
    scene: &'a Path,
    footage: Footage,
    subject: Subject,
}

/// What a reference stands for.
enum Subject {
    /// One frame: each if the name has `{frame}`, and otherwise the last.
    Still,
    Sheet(SheetImage),
    Animation(Animation),
    /// An animation that has had its verdict.
    Nothing,
}

struct Animation {
    length: u32,
    size: (u32, u32),
    /// Those that have yet to be compared.
    frames: Frames<'static>,
    /// The most of any frame so far.
    worst: Difference,
}

impl<'a> Judge<'a> {
    pub fn new(
        comparison: &'a Comparison,
        scene: &'a Path,
        footage: Footage,
        sheet: Option<SheetLayout>,
    ) -> Outcome<Self> {
        let reference = comparison.reference.path(scene, 1);
        let subject = if comparison.reference.has_frame() {
            Subject::Still
        } else if let Some(layout) = sheet {
            Subject::Sheet(SheetImage::new(
                layout,
                footage,
                comparison.strictness.alpha,
            )?)
        } else {
            Subject::of(&reference, footage)?
        };

        Ok(Self {
            comparison,
            scene,
            footage,
            subject,
        })
    }

    pub fn takes_frame(&self, frame: u32) -> bool {
        match self.subject {
            Subject::Still => self.comparison.reference.has_frame() || frame == self.footage.frames,
            Subject::Sheet(_) | Subject::Animation(_) => true,
            Subject::Nothing => false,
        }
    }

    /// Returns a verdict once a reference is done with. Its diff, or with `--update-reference` the
    /// reference itself, has been written then.
    pub fn add(
        &mut self,
        transaction: &Transaction,
        frame: u32,
        picture: &RgbaImage,
    ) -> Outcome<Option<Verdict>> {
        let is_last = frame == self.footage.frames;
        let trial = Trial {
            comparison: self.comparison,
            transaction,
            reference: self.comparison.reference.path(self.scene, frame),
            diff: self
                .comparison
                .diff
                .as_ref()
                .map(|it| it.path(self.scene, frame)),
        };

        let finding = match &mut self.subject {
            Subject::Still => Some(trial.still(picture, trial.expected()?)?),
            Subject::Sheet(sheet) => {
                sheet.add(picture)?;
                is_last
                    .then(|| trial.sheet(&sheet.take_image()?, picture))
                    .transpose()?
            }
            Subject::Animation(animation) => {
                let finding = trial.next_of(animation, frame, picture, self.footage.frames)?;
                if finding.is_some() {
                    self.subject = Subject::Nothing;
                }
                finding
            }
            Subject::Nothing => None,
        };

        let reference = trial.reference;
        Ok(finding.map(|finding| Verdict { reference, finding }))
    }
}

impl Subject {
    /// A reference that cannot be read counts as a still, whose verdict says what is wrong.
    fn of(reference: &Path, footage: Footage) -> Outcome<Self> {
        let name = reference.display();
        let bytes = || Files::default().bytes(reference).unwrap_or_default();

        match OutputFormat::of(reference) {
            Some(OutputFormat::Apng) => match Animation::open(bytes()) {
                Some(animation) if footage.frames > 1 => return Ok(Self::Animation(animation)),
                Some(Animation { length, .. }) => {
                    let message = format!("only the first frame of {name} is compared");
                    let hint = format!("add --frames {length} to compare all");
                    print_diagnostics([&Diagnostic::warning(message).hint(hint)]);
                }
                None => {}
            },
            Some(OutputFormat::Gif) if footage.frames > 1 && is_animated_gif(bytes()) => {
                let message = format!("cannot compare with {name}: a GIF's colours are not exact");
                let hint = "use an .apng, or a name with {frame}";
                return Err(Error::as_usage(Diagnostic::error(message).hint(hint)));
            }
            _ => {}
        }
        Ok(Self::Still)
    }
}

fn is_animated_gif(bytes: Vec<u8>) -> bool {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);

    let decoder = options.read_info(Cursor::new(bytes));
    decoder.is_ok_and(|frames| frames.into_iter().nth(1).is_some_and(|it| it.is_ok()))
}

impl Animation {
    /// None unless it is an APNG of several frames.
    fn open(bytes: Vec<u8>) -> Option<Self> {
        let reader = png::Decoder::new(Cursor::new(&bytes)).read_info().ok()?;
        let size = reader.info().size();
        let length = reader.info().animation_control?.num_frames;
        if length < 2 {
            return None;
        }

        let decoder = PngDecoder::new(Cursor::new(bytes)).and_then(PngDecoder::apng);
        Some(Self {
            length,
            size,
            frames: decoder.ok()?.into_frames(),
            worst: Difference::default(),
        })
    }
}

/// The comparison with one reference.
struct Trial<'a> {
    comparison: &'a Comparison,
    transaction: &'a Transaction,
    reference: PathBuf,
    diff: Option<PathBuf>,
}

/// What a still reference holds.
enum Expected {
    Picture(RgbaImage),
    Missing,
    Unreadable(Diagnostic),
}

impl Trial<'_> {
    fn expected(&self) -> Outcome<Expected> {
        if !self.reference.exists() {
            return Ok(Expected::Missing);
        }
        Ok(match Image::load(&Files::default(), &self.reference) {
            Ok(image) => Expected::Picture(image.pixels.to_rgba8()),
            Err(error) if error.cause == Cause::Shortage => return Err(error.into()),
            Err(error) => Expected::Unreadable(error),
        })
    }

    fn still(&self, picture: &RgbaImage, expected: Expected) -> Outcome<Finding> {
        if self.comparison.updates {
            return self.update(picture, expected).map(Finding::Updated);
        }
        match expected {
            Expected::Picture(expected) => self.compare(picture, &expected),
            Expected::Missing => Ok(Finding::NoReference),
            Expected::Unreadable(error) => Ok(Finding::Unreadable(error)),
        }
    }

    fn update(&self, picture: &RgbaImage, expected: Expected) -> Outcome<Update> {
        let update = match expected {
            Expected::Picture(expected)
                if self
                    .comparison
                    .strictness
                    .compare(picture, &expected)
                    .passes() =>
            {
                return Ok(Update::Unchanged);
            }
            Expected::Missing => Update::New,
            _ => Update::Changed,
        };

        write_still(self.transaction, &self.reference, &picture.clone().into())?;
        Ok(update)
    }

    fn compare(&self, picture: &RgbaImage, expected: &RgbaImage) -> Outcome<Finding> {
        let finding = self.comparison.strictness.compare(picture, expected);
        if let Some(diff) = &self.diff
            && !finding.passes()
        {
            let marked = self.comparison.strictness.diff_picture(picture, expected);
            write_still(self.transaction, diff, &marked.into())?;
        }
        Ok(finding)
    }

    /// A reference of the size of one frame stands for the last.
    fn sheet(&self, sheet: &RgbaImage, last_frame: &RgbaImage) -> Outcome<Finding> {
        let expected = self.expected()?;

        if let Expected::Picture(reference) = &expected
            && reference.dimensions() == last_frame.dimensions()
            && reference.dimensions() != sheet.dimensions()
            && !self.comparison.updates
        {
            let warning = Diagnostic::warning("it holds one frame, so only the last is compared")
                .hint("--update-reference writes the whole sheet");
            print_diagnostics([&warning.in_file(&self.reference)]);
            return self.still(last_frame, expected);
        }
        self.still(sheet, expected)
    }

    /// None while the frames match, and there are more to come.
    fn next_of(
        &self,
        animation: &mut Animation,
        frame: u32,
        picture: &RgbaImage,
        drawn: u32,
    ) -> Outcome<Option<Finding>> {
        if animation.length != drawn {
            let reference = animation.length;
            return Ok(Some(Finding::LengthsDiffer { drawn, reference }));
        }
        // Before a frame is decoded, as the size that a file claims may be anything.
        if animation.size != picture.dimensions() {
            return Ok(Some(Finding::SizesDiffer {
                picture: picture.dimensions(),
                reference: animation.size,
            }));
        }

        let Some(Ok(expected)) = animation.frames.next() else {
            let error = Diagnostic::error(format!("frame {frame} is damaged or cut off"));
            return Ok(Some(Finding::Unreadable(error.in_file(&self.reference))));
        };
        Ok(match self.compare(picture, expected.buffer())? {
            Finding::Compared {
                is_match: true,
                difference,
                ..
            } => {
                let worst = &mut animation.worst;
                worst.pixels = worst.pixels.max(difference.pixels);
                worst.largest = worst.largest.max(difference.largest);

                (frame == drawn).then_some(Finding::Compared {
                    is_match: true,
                    difference: *worst,
                    frame: None,
                })
            }
            Finding::Compared { difference, .. } => Some(Finding::Compared {
                is_match: false,
                difference,
                frame: Some(frame),
            }),
            other => Some(other),
        })
    }
}
