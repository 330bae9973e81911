//! The framebuffers that the passes draw into.

use std::cell::OnceCell;

use super::resources::check_size;
use crate::base::error::Outcome;
use crate::gl::{Framebuffer, Gl, GpuTexture, TexelFormat, TextureLayout};

/// How finely a picture is drawn.
#[derive(Clone, Copy)]
pub(super) struct Fineness {
    /// In each pixel that is drawn.
    pub samples: u32,
    /// The pixels that are drawn along one of the picture.
    pub supersample: u32,
}

/// All that a picture of one size passes through.
pub(super) struct Targets {
    /// Linear and premultiplied, with every sample. Supersampling makes it larger than the picture.
    pub scene: Canvas,
    /// As it is saved: sRGB, with the top row first.
    pub picture: Framebuffer,
    behind: OnceCell<Framebuffer>,
    shifts: OnceCell<Canvas>,
    bloom: OnceCell<Vec<BloomLevel>>,
    index: OnceCell<Canvas>,
}

pub(super) struct BloomLevel {
    /// The light above the threshold, at this size.
    pub light: Framebuffer,
    /// The share of the bloom that comes from this level and the coarser ones.
    pub glow: Framebuffer,
}

impl Targets {
    /// Returns the `kept` ones if they have this size, and else replaces them.
    pub fn reuse_or_make<'a>(
        kept: &'a mut Option<Self>,
        gl: &Gl,
        size: [u32; 2],
        fineness: Fineness,
    ) -> Outcome<&'a Self> {
        check_picture_size(gl, size)?;

        // Those of another size are freed before the new ones are made.
        let fitting = kept.take().filter(|targets| targets.picture.size == size);
        let targets = match fitting {
            Some(targets) => targets,
            None => Self::new(gl, size, fineness)?,
        };
        Ok(kept.insert(targets))
    }

    fn new(gl: &Gl, size: [u32; 2], fineness: Fineness) -> Outcome<Self> {
        let drawn = size.map(|side| side * fineness.supersample);
        check_size(gl, "with --supersample the picture", drawn)?;

        let layout = match fineness.samples {
            1 => TextureLayout::PLAIN,
            samples => TextureLayout::Multisampled { samples },
        };
        Ok(Self {
            scene: Canvas::new(gl, drawn, layout, &[TexelFormat::RgbaHalf])?,
            picture: Framebuffer::new(gl, size, TextureLayout::PLAIN, &[TexelFormat::Rgba8])?,
            behind: OnceCell::new(),
            shifts: OnceCell::new(),
            bloom: OnceCell::new(),
            index: OnceCell::new(),
        })
    }

    fn drawn_size(&self) -> [u32; 2] {
        self.scene.framebuffer.size
    }

    /// For a copy of what is opaque, with all its mipmaps. It is made when it is first needed.
    pub fn behind(&self, gl: &Gl) -> Outcome<&Framebuffer> {
        let [width, height] = self.drawn_size();
        let layout = TextureLayout::Flat {
            levels: width.max(height).ilog2() + 1,
        };
        get_or_make(&self.behind, || {
            Framebuffer::new(gl, self.drawn_size(), layout, &[TexelFormat::RgbaHalf])
        })
    }

    /// For how far `Distort` moves each pixel, and at what depth. It is made when it is first needed.
    pub fn shifts(&self, gl: &Gl) -> Outcome<&Canvas> {
        get_or_make(&self.shifts, || {
            Canvas::new(
                gl,
                self.drawn_size(),
                TextureLayout::PLAIN,
                &[TexelFormat::RgFloat; 2],
            )
        })
    }

    /// From half the size that is drawn, halving and rounded up, to one texel. They are made when they
    /// are first needed.
    pub fn bloom(&self, gl: &Gl) -> Outcome<&[BloomLevel]> {
        let make = || {
            let mut levels = Vec::new();
            let mut size = self.drawn_size();
            while size != [1, 1] || levels.len() < 2 {
                size = size.map(|side| side.div_ceil(2));
                // A large exposure would overflow half floats.
                let plain =
                    || Framebuffer::new(gl, size, TextureLayout::PLAIN, &[TexelFormat::RgbaFloat]);
                levels.push(BloomLevel {
                    light: plain()?,
                    glow: plain()?,
                });
            }
            Ok(levels)
        };
        get_or_make(&self.bloom, make).map(Vec::as_slice)
    }

    /// For the number of the object at each pixel. It is made when it is first needed.
    pub fn index(&self, gl: &Gl) -> Outcome<&Canvas> {
        get_or_make(&self.index, || {
            Canvas::new(
                gl,
                self.picture.size,
                TextureLayout::PLAIN,
                &[TexelFormat::Uint],
            )
        })
    }
}

/// A framebuffer with depth, and a copy of that depth for soft particles to read.
pub(super) struct Canvas {
    pub framebuffer: Framebuffer,
    opaque_depth: OnceCell<Framebuffer>,
}

impl Canvas {
    pub fn new(
        gl: &Gl,
        size: [u32; 2],
        layout: TextureLayout,
        colors: &[TexelFormat],
    ) -> Outcome<Self> {
        let formats = [colors, &[TexelFormat::Depth]].concat();
        Framebuffer::new(gl, size, layout, &formats).map(Self::on)
    }

    pub fn on(framebuffer: Framebuffer) -> Self {
        Self {
            framebuffer,
            opaque_depth: OnceCell::new(),
        }
    }

    /// The first colour attachment.
    pub fn color(&self) -> &GpuTexture {
        &self.framebuffer.colors[0]
    }

    /// Keeps the depth as it is now, for `opaque_depth`.
    pub fn copy_depth(&self, gl: &Gl) -> Outcome<()> {
        let size = self.framebuffer.size;
        let copy = get_or_make(&self.opaque_depth, || {
            Framebuffer::new(gl, size, TextureLayout::PLAIN, &[TexelFormat::Depth])
        })?;
        self.framebuffer.copy_depth_to(copy);
        Ok(())
    }

    /// Puts back the depth that `copy_depth` kept.
    pub fn restore_depth(&self) {
        if let Some(copy) = self.opaque_depth.get() {
            copy.copy_depth_to(&self.framebuffer);
        }
    }

    pub fn opaque_depth(&self) -> Option<&GpuTexture> {
        self.opaque_depth.get()?.depth.as_ref()
    }
}

pub(super) fn check_picture_size(gl: &Gl, size: [u32; 2]) -> Outcome<()> {
    check_size(gl, "the picture", size)
}

fn get_or_make<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Outcome<T>) -> Outcome<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(cell.get_or_init(|| value))
}
