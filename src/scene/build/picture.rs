//! Builds what a sprite shows: an image, frames of an atlas, text or a shape.

use std::sync::Arc;

use glam::Vec2;

use super::atlas::LoadedAtlas;
use super::cells::CellSource;
use super::{Builder, look_up};
use crate::asset::label;
use crate::asset::sheet::{Cut, add_way_back};
use crate::asset::surface::{Blend, Surface};
use crate::asset::texture::Alpha;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::document::{
    self, Failure, Field, FlipbookMode, FlipbookStart, FrameChoice, FrameSet, Kinds, Read, Record,
    Required, Sprite, fail,
};
use crate::scene::picture::{Choice, FrameShape, Frames, PictureKind, Playback, SpritePicture};

const DEFAULT_FPS: f64 = 12.0;

/// Only particles have a life, which a flipbook can follow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Particles,
    Other,
}

/// What a picture is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PictureUse {
    pub owner: Owner,
    pub alpha: Alpha,
    /// The height on screen, where it is fixed.
    pub pixels: Option<u16>,
}

impl PictureUse {
    /// For a sprite, whose cutoff is the usual one whatever its colour.
    pub fn new(owner: Owner, blend: Blend) -> Self {
        let surface = Surface {
            blend,
            ..Surface::default()
        };
        Self::on_surface(owner, &surface)
    }

    pub fn on_surface(owner: Owner, surface: &Surface) -> Self {
        Self {
            owner,
            alpha: surface.alpha(),
            pixels: None,
        }
    }
}

struct Cell {
    source: CellSource,
    pivot: Option<Vec2>,
}

/// The height in pixels that a text is drawn at.
fn label_height(text: &str, on_screen: Option<u16>) -> u32 {
    /// For a text whose size on screen varies. Past it, the shader sharpens the edges.
    const LINE_HEIGHT: usize = 96;
    const SMALLEST_LINE_HEIGHT: usize = 16;
    const MOST_LINES: usize = 64;
    /// About the widest that a line may become, counting a letter as square.
    const WIDEST: usize = 8192;
    const TALLEST_EXACT: u16 = 512;

    if let Some(pixels @ 1..=TALLEST_EXACT) = on_screen {
        return pixels.into();
    }
    let lines = text.lines().count().clamp(1, MOST_LINES);
    let letters = text
        .lines()
        .map(|line| line.chars().count())
        .max()
        .unwrap_or(0);
    let line_height = (WIDEST / letters.max(1)).clamp(SMALLEST_LINE_HEIGHT, LINE_HEIGHT);
    (line_height * lines) as u32
}

impl Builder<'_> {
    /// A fault is reported at the sprite.
    pub(super) fn picture(
        &mut self,
        sprite: &Sprite,
        mut usage: PictureUse,
    ) -> Read<SpritePicture> {
        if !matches!(sprite, Sprite::Text(_)) {
            usage.pixels = None;
        }

        // A default is in no file, so it has no text to be known by.
        let span = sprite.origin().span;
        let Some(text) = self.report().text(span) else {
            return self.new_picture(sprite, usage);
        };
        let key = (text, usage);
        if let Some(known) = self.open.known.pictures.get(&key) {
            return Ok(known.clone());
        }

        let picture = self.new_picture(sprite, usage);
        let picture = self.placed(span, picture)?;
        self.open.known.pictures.insert(key, picture.clone());
        Ok(picture)
    }

    fn new_picture(&mut self, sprite: &Sprite, usage: PictureUse) -> Read<SpritePicture> {
        let shape =
            |kind, parameter: f64| Ok(SpritePicture::Shape(kind, (parameter as f32).to_bits()));
        let of_halves =
            |kind, high: u64, low: u64| Ok(SpritePicture::Shape(kind, (high << 16 | low) as u32));
        let fraction = |share: f64| (share * f64::from(u16::MAX)).round() as u64;
        match sprite {
            Sprite::Square(_) => shape(PictureKind::Square, 0.0),
            Sprite::Circle(_) => shape(PictureKind::Circle, 0.0),
            Sprite::Soft(_) => shape(PictureKind::Soft, 0.0),
            Sprite::Glow(_) => shape(PictureKind::Glow, 0.0),
            Sprite::Puff(_) => shape(PictureKind::Puff, 0.0),
            Sprite::Flare(flare) => shape(PictureKind::Flare, *flare.rays as f64),
            Sprite::Polygon(polygon) => of_halves(
                PictureKind::Polygon,
                *polygon.sides,
                fraction(*polygon.inner),
            ),
            Sprite::Ring(ring) if *ring.feather > 0.0 => of_halves(
                PictureKind::FeatheredRing,
                fraction(*ring.feather),
                fraction(*ring.inner),
            ),
            Sprite::Ring(ring) => shape(PictureKind::Ring, *ring.inner),
            Sprite::Rose(rose) => shape(PictureKind::Rose, *rose.petals as f64),
            Sprite::Star(star) => shape(PictureKind::Star, *star.points as f64),
            Sprite::Spiral(spiral) => shape(PictureKind::Spiral, *spiral.twist),
            Sprite::Image(stated) => {
                let path = &stated.path.get()?.0;
                if self.cells.check_not_full().is_err() {
                    // It is not worth decoding, but that it is missing is a fault of its own.
                    return self.file(path).and(Err(Failure::Reported));
                }

                let image = self.image(path)?;
                let whole = CellSource::Region {
                    cut: Cut::plain([0, 0], image.size()),
                    image,
                    is_premultiplied: *stated.premultiplied,
                    alpha: usage.alpha,
                };
                self.single_frame(PictureKind::Cell, whole)
            }
            Sprite::Frame(stated) => {
                let atlas = self.named_atlas(&stated.atlas)?;
                let frame = self.placed(stated.frame.span, atlas.frame(stated.frame.get()?))?;
                self.atlas_frames(&atlas, &[frame], Choice::Only, usage)
            }
            Sprite::Random(random) => {
                let (atlas, frames) = self.frame_set(&random.set)?;
                self.atlas_frames(&atlas, &frames, Choice::Random, usage)
            }
            Sprite::Flipbook(flipbook) => self.flipbook(flipbook, usage),
            Sprite::Text(stated) => {
                let label = self.label(stated.text.get()?, usage);
                let label = self.placed(stated.text.span, label)?;
                self.single_frame(PictureKind::Text, label)
            }
        }
    }

    fn named_atlas(&self, name: &Field<Required<String>>) -> Read<Arc<LoadedAtlas>> {
        self.placed(name.span, look_up(&self.open.atlases, "atlas", name.get()?))
    }

    /// The atlas, and the positions in it of the chosen frames. There is at least one.
    fn frame_set(&mut self, set: &FrameSet) -> Read<(Arc<LoadedAtlas>, Vec<usize>)> {
        let atlas = self.named_atlas(&set.atlas)?;
        let frames = match &*set.frames {
            None => (0..atlas.frames.len()).collect(),
            Some(FrameChoice::Sequence(name)) => {
                self.placed(set.frames.span, atlas.sequence(name))?
            }
            Some(FrameChoice::Listed(ids)) => {
                self.all(ids, |this, id| this.placed(id.span, atlas.frame(id)))?
            }
        };
        if set.is_sound() {
            Ok((atlas, frames))
        } else {
            Err(Failure::Reported)
        }
    }

    fn flipbook(
        &mut self,
        flipbook: &document::Flipbook,
        usage: PictureUse,
    ) -> Read<SpritePicture> {
        let mode = match *flipbook.mode {
            FlipbookMode::Loop | FlipbookMode::PingPong => Ok(Playback::Loop),
            FlipbookMode::Once => Ok(Playback::Once),
            FlipbookMode::OverLife if usage.owner == Owner::Particles => Ok(Playback::OverLife),
            FlipbookMode::OverLife => fail("`OverLife` is for particles: only they have a life"),
        };
        let mode = self.placed(flipbook.mode.span, mode);
        let (atlas, mut frames) = self.frame_set(&flipbook.set)?;

        // Of the sequences that have a name, only a ping-pong tag repeats a frame.
        let is_named = matches!(*flipbook.set.frames, Some(FrameChoice::Sequence(_)));
        let has_way_back = is_named && frames.get(1) == frames.last();
        if *flipbook.mode == FlipbookMode::PingPong && !has_way_back {
            add_way_back(&mut frames);
        }

        let mut ends = Vec::with_capacity(frames.len());
        let mut end = 0.0;
        for &frame in &frames {
            let of_sheet = atlas.frames[frame]
                .duration
                .filter(|seconds| *seconds > 0.0);
            end += flipbook
                .fps
                .map(f64::recip)
                .or(of_sheet)
                .unwrap_or(1.0 / DEFAULT_FPS);
            ends.push(end);
        }

        self.is_animated = true;
        self.atlas_frames(
            &atlas,
            &frames,
            Choice::Flipbook {
                ends,
                mode: mode?,
                starts_anywhere: *flipbook.start == FlipbookStart::Random,
                crossfades: *flipbook.crossfade,
            },
            usage,
        )
    }

    fn atlas_frames(
        &mut self,
        atlas: &LoadedAtlas,
        chosen: &[usize],
        choice: Choice,
        usage: PictureUse,
    ) -> Read<SpritePicture> {
        limits::ATLAS_FRAMES.check(chosen.len() as f64)?;
        limits::SPRITE_FRAMES.check((self.cells.count() + chosen.len()) as f64)?;

        let mut cells = Vec::with_capacity(chosen.len());
        for &position in chosen {
            let frame = &atlas.frames[position];
            let page = &atlas.pages[frame.page];
            let source = CellSource::Region {
                image: page.image.clone(),
                cut: frame.cut.clone(),
                is_premultiplied: page.is_premultiplied,
                alpha: usage.alpha,
            };
            cells.push(Cell {
                source,
                pivot: frame.pivot,
            });
        }
        self.add_cells(PictureKind::Cell, cells, choice)
    }

    fn label(&self, text: &str, usage: PictureUse) -> Read<CellSource> {
        let files = self.files;
        let height = label_height(text, usage.pixels);
        let measures = files.cached((text, height), || {
            let measures = label::measure(text, height)?;
            if let Some(missing) = measures.missing.first() {
                let warning = Diagnostic::warning(format!("the built-in font has no `{missing}`"));
                files.warn(warning.hint("use an `Image` for this text"));
            }
            Ok(measures)
        })?;

        Ok(CellSource::Label {
            text: text.to_owned(),
            size: measures.size,
        })
    }

    fn single_frame(&mut self, kind: PictureKind, source: CellSource) -> Read<SpritePicture> {
        let cell = Cell {
            source,
            pivot: None,
        };
        self.add_cells(kind, vec![cell], Choice::Only)
    }

    fn add_cells(
        &mut self,
        kind: PictureKind,
        cells: Vec<Cell>,
        choice: Choice,
    ) -> Read<SpritePicture> {
        let mut frames = Vec::with_capacity(cells.len());
        let mut sources = Vec::with_capacity(cells.len());
        for Cell { source, pivot } in cells {
            let [width, height] = source.size();
            frames.push(FrameShape {
                aspect: width as f32 / height as f32,
                pivot: pivot.unwrap_or(Vec2::splat(0.5)),
            });
            sources.push(source);
        }

        if matches!(
            choice,
            Choice::Flipbook {
                crossfades: true,
                ..
            }
        ) {
            sources.push(sources[0].clone());
        }

        let first_cell = self.cells.count() as u32;
        self.cells.add(sources)?;
        Ok(SpritePicture::Frames(Arc::new(Frames {
            kind,
            first_cell,
            frames,
            choice,
        })))
    }
}
