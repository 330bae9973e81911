//! Builds atlases, and finds frames in them.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::Builder;
use super::frame_names::FrameNames;
use crate::asset::animated::AnimatedImage;
use crate::asset::image::Image;
use crate::asset::sheet::{Cut, Frame, Sheet};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::document::{self, Failure, FrameId, Kinds, Read, Record, fail};
use crate::scene::AtlasListing;

pub(super) struct AtlasPage {
    pub image: Arc<Image>,
    pub is_premultiplied: bool,
}

#[derive(Default)]
pub(super) struct LoadedAtlas {
    pub pages: Vec<AtlasPage>,
    pub frames: Vec<Frame>,
    /// Each with positions in `frames`.
    pub tags: Vec<(String, Vec<usize>)>,
    /// How many positions all of `tags` hold.
    tagged_frames: usize,
    /// Made for the first name that is looked up.
    index: OnceLock<FrameNames>,
}

impl LoadedAtlas {
    fn of_image(image: Arc<Image>, is_premultiplied: bool, frames: Vec<Frame>) -> Self {
        let page = AtlasPage {
            image,
            is_premultiplied,
        };
        Self {
            pages: vec![page],
            frames,
            ..Self::default()
        }
    }

    pub fn listing(&self, name: &str) -> AtlasListing {
        let frames = self.frames.iter();
        AtlasListing {
            name: name.to_owned(),
            frames: frames
                .map(|frame| (frame.name.clone(), frame.cut.size))
                .collect(),
        }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.frames.iter().map(|frame| frame.name.as_str())
    }

    fn index(&self) -> &FrameNames {
        self.index
            .get_or_init(|| FrameNames::new(&self.frames, &self.tags))
    }

    /// The position of one frame.
    pub fn frame(&self, id: &FrameId) -> Read<usize> {
        let count = self.frames.len();
        match *id {
            FrameId::Name(ref name) => self.frame_named(name),
            FrameId::Number(number) if number < count as u64 => Ok(number as usize),
            FrameId::Number(number) => fail(format!(
                "there is no frame {number}: the atlas has {count}, counted from 0"
            )),
        }
    }

    fn frame_named(&self, name: &str) -> Read<usize> {
        self.index().frame(name).ok_or_else(|| {
            let error = Diagnostic::error(format!("the atlas has no frame named `{name}`"));
            error.suggest(name, self.names()).into()
        })
    }

    /// The frames of a tag, else those whose names start with `name`, in natural order.
    pub fn sequence(&self, name: &str) -> Read<Vec<usize>> {
        let found = self.index().sequence(name);
        if found.is_empty() {
            let known = self
                .tags
                .iter()
                .map(|(tag, _)| tag.as_str())
                .chain(self.names());
            let message =
                format!("the atlas has no tag `{name}`, and no frame whose name starts so");
            return Err(Diagnostic::error(message).suggest(name, known).into());
        }
        Ok(found)
    }
}

/// A grid along one side of its image, in pixels.
struct GridAxis {
    cell: u64,
    /// From one cell's start to the next.
    pitch: u64,
    margin: u64,
    is_even: bool,
}

impl GridAxis {
    fn new(grid: &document::Grid, side: u32, count: u64) -> Self {
        let (margin, spacing) = (*grid.margin, *grid.spacing);
        let gaps = (2 * margin).saturating_add((count - 1).saturating_mul(spacing));
        let room = u64::from(side).saturating_sub(gaps);
        let cell = room / count;
        Self {
            cell,
            pitch: cell + spacing,
            margin,
            is_even: room.is_multiple_of(count),
        }
    }

    fn start(&self, index: u64) -> u32 {
        (self.margin + index * self.pitch) as u32
    }
}

impl Builder<'_> {
    pub(super) fn atlas(&mut self, stated: &document::Atlas) -> Read<LoadedAtlas> {
        let atlas = match stated {
            document::Atlas::Grid(grid) => self.grid(grid)?,
            document::Atlas::Regions(regions) => self.regions(regions)?,
            document::Atlas::Images(images) => self.loose_images(images)?,
            document::Atlas::Animated(animated) => self.animated(animated)?,
            document::Atlas::Sheet(sheet) => {
                let path = self.file(sheet.path.get()?)?;
                let mut atlas = self.placed(sheet.path.span, self.sheet(&path))?;
                for page in &mut atlas.pages {
                    page.is_premultiplied = sheet.premultiplied.unwrap_or(page.is_premultiplied);
                }
                atlas
            }
        };
        if !stated.origin().is_sound {
            return Err(Failure::Reported);
        }

        limits::ATLAS_FRAMES.check(atlas.frames.len() as f64)?;
        if atlas.frames.is_empty() {
            return fail("this atlas has no frames");
        }
        Ok(atlas)
    }

    /// A whole image, with straight alpha however its file holds it.
    pub(super) fn straight_image(&mut self, stated: &document::Image) -> Read<Arc<Image>> {
        let path = &stated.path.get()?.0;
        let image = self.image(path)?;
        if !*stated.premultiplied {
            return Ok(image);
        }
        self.placed(path.span, image.unpremultiplied(self.files))
    }

    fn grid(&mut self, grid: &document::Grid) -> Read<LoadedAtlas> {
        let image = self.image(&grid.image.get()?.path)?;
        if !grid.is_sound() {
            return Err(Failure::Reported);
        }
        let (columns, rows) = (*grid.columns.get()?, *grid.rows.get()?);
        limits::ATLAS_FRAMES.check(columns as f64 * rows as f64)?;

        let [width, height] = image.size();
        let across = GridAxis::new(grid, width, columns);
        let down = GridAxis::new(grid, height, rows);
        let cells = format!("{columns} columns and {rows} rows");
        if across.cell == 0 || down.cell == 0 {
            return fail(format!("{cells} do not fit into a {width}x{height} image"));
        }
        if !across.is_even || !down.is_even {
            let message = format!("a {width}x{height} image does not divide evenly into {cells}");
            let hint = format!("each frame is taken as {}x{}", across.cell, down.cell);
            self.report()
                .add(grid.span(), Diagnostic::warning(message).hint(hint));
        }

        let frame = |number: u64| {
            let corner = [across.start(number % columns), down.start(number / columns)];
            let cut = Cut::plain(corner, [across.cell as u32, down.cell as u32]);
            Frame::new(number.to_string(), 0, cut)
        };
        Ok(LoadedAtlas::of_image(
            image,
            *grid.premultiplied || grid.image.get()?.is_premultiplied,
            (0..columns * rows).map(frame).collect(),
        ))
    }

    fn regions(&mut self, stated: &document::Regions) -> Read<LoadedAtlas> {
        let image = stated.image.get().and_then(|file| self.image(&file.path));
        let page = image.as_ref().map_or([u32::MAX; 2], |image| image.size());

        let frames = self.all(stated.regions.get()?, |this, entry| {
            this.entry(entry, |_, region| {
                let [x, y, width, height] = region.map(|n| u32::try_from(n).unwrap_or(u32::MAX));
                let frame = Frame::new(&entry.name, 0, Cut::plain([x, y], [width, height]));
                frame.check(page)?;
                Ok(frame)
            })
        });
        let is_premultiplied = *stated.premultiplied || stated.image.get()?.is_premultiplied;
        Ok(LoadedAtlas::of_image(image?, is_premultiplied, frames?))
    }

    fn loose_images(&mut self, images: &document::Images) -> Read<LoadedAtlas> {
        let mut atlas = LoadedAtlas::default();
        let mut names = FxHashSet::default();

        self.all(images.paths.get()?, |this, path| {
            let with_slashes = path.text.replace('\\', "/");
            let name = Path::new(&with_slashes)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy();
            if !names.insert(name.to_string()) {
                return this.placed(
                    path.span,
                    fail(format!("the frame name `{name}` is repeated")),
                );
            }

            let image = this.image(path)?;
            let whole = Cut::plain([0, 0], image.size());
            atlas
                .frames
                .push(Frame::new(name, atlas.pages.len(), whole));
            atlas.pages.push(AtlasPage {
                image,
                is_premultiplied: *images.premultiplied,
            });
            Ok(())
        })?;
        Ok(atlas)
    }

    fn animated(&self, stated: &document::Animated) -> Read<LoadedAtlas> {
        let path = self.file(stated.path.get()?)?;
        let animated = self.placed(stated.path.span, AnimatedImage::load(self.files, &path))?;

        let mut atlas = LoadedAtlas::default();
        for (number, frame) in animated.frames.iter().enumerate() {
            let whole = Cut::plain([0, 0], frame.image.size());
            atlas.frames.push(Frame {
                duration: Some(frame.duration),
                ..Frame::new(number.to_string(), number, whole)
            });
            atlas.pages.push(AtlasPage {
                image: frame.image.clone(),
                is_premultiplied: *stated.premultiplied,
            });
        }
        Ok(atlas)
    }

    fn sheet(&self, path: &Path) -> Result<LoadedAtlas> {
        let mut atlas = LoadedAtlas::default();
        let first = self.add_sheet(&mut atlas, path)?;
        for sibling in &first.siblings {
            self.add_sheet(&mut atlas, &self.files.find(path, sibling)?)?;
        }
        Ok(atlas)
    }

    fn add_sheet(&self, atlas: &mut LoadedAtlas, path: &Path) -> Result<Arc<Sheet>> {
        let files = self.files;
        let sheet = files.cached(path, || Sheet::parse(files, &files.text(path)?))?;
        let first_page = atlas.pages.len();
        let first_frame = atlas.frames.len();
        limits::ATLAS_FRAMES.check((first_frame + sheet.frames.len()) as f64)?;

        let tagged: usize = sheet.tags.iter().map(|(_, frames)| frames.len()).sum();
        atlas.tagged_frames += tagged;
        limits::TAGGED_FRAMES.check(atlas.tagged_frames as f64)?;

        for (number, page) in sheet.pages.iter().enumerate() {
            let found = files.find_any(path, &sheet.image_names(number, path));
            let image = Image::load(files, &found.map_err(|error| error.in_file(path))?)?;
            atlas.pages.push(AtlasPage {
                image,
                is_premultiplied: page.premultiplied,
            });
        }

        for frame in &sheet.frames {
            let page = first_page + frame.page;
            let page_size = atlas.pages[page].image.size();
            frame
                .check(page_size)
                .map_err(|error| error.in_file(path))?;
            atlas.frames.push(Frame {
                page,
                ..frame.clone()
            });
        }

        for (tag, frames) in &sheet.tags {
            let frames = frames.iter().map(|position| first_frame + position);
            atlas.tags.push((tag.clone(), frames.collect()));
        }
        Ok(sheet)
    }
}
