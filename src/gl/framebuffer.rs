//! Framebuffers, and copying out of them.

use glow::{HasContext, PixelPackData};

use super::{Gl, GpuTexture, Handle, TexelFormat, TextureLayout, out_of_memory};
use crate::base::error::Outcome;

/// What a window shows before it has a picture.
const EMPTY_WINDOW: [f32; 4] = [0.08, 0.08, 0.09, 1.0];

pub(crate) struct Framebuffer {
    handle: Handle<glow::Framebuffer>,
    pub colors: Vec<GpuTexture>,
    pub depth: Option<GpuTexture>,
    pub size: [u32; 2],
}

impl Framebuffer {
    /// `formats` are those of its colour attachments, and may end with `TexelFormat::Depth`.
    pub fn new(
        gl: &Gl,
        size: [u32; 2],
        layout: TextureLayout,
        formats: &[TexelFormat],
    ) -> Outcome<Self> {
        let mut colors = Vec::new();
        for format in formats {
            colors.push(GpuTexture::new(gl, *format, size, layout)?);
        }
        let depth = colors.pop_if(|texture| texture.format == TexelFormat::Depth);
        let attachments: Vec<u32> = (glow::COLOR_ATTACHMENT0..).take(colors.len()).collect();

        let api = gl.api();
        unsafe {
            let handle = gl.own(api.create_framebuffer(), glow::Context::delete_framebuffer)?;
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(handle.id));

            for (texture, attachment) in colors.iter().zip(&attachments) {
                texture.attach(*attachment);
            }
            if let Some(depth) = &depth {
                depth.attach(glow::DEPTH_ATTACHMENT);
            }
            api.draw_buffers(&attachments);
            api.read_buffer(attachments.first().copied().unwrap_or(glow::NONE));

            // These formats are all required, so only a lack of memory can leave it incomplete.
            if api.check_framebuffer_status(glow::FRAMEBUFFER) != glow::FRAMEBUFFER_COMPLETE {
                return Err(out_of_memory());
            }
            Ok(Self {
                handle,
                colors,
                depth,
                size,
            })
        }
    }

    /// For drawing depth alone into a layer of `array`, which must outlive it.
    pub fn of_depth_layer(gl: &Gl, array: &GpuTexture, layer: u32) -> Outcome<Self> {
        let api = gl.api();
        unsafe {
            let handle = gl.own(api.create_framebuffer(), glow::Context::delete_framebuffer)?;
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(handle.id));
            array.attach_depth_layer(layer);
            api.draw_buffer(glow::NONE);
            api.read_buffer(glow::NONE);

            if api.check_framebuffer_status(glow::FRAMEBUFFER) != glow::FRAMEBUFFER_COMPLETE {
                return Err(out_of_memory());
            }
            Ok(Self {
                handle,
                colors: Vec::new(),
                depth: None,
                size: array.size,
            })
        }
    }

    pub(super) fn bind(&self) {
        let api = self.handle.gl.api();
        unsafe {
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(self.handle.id));
            api.disable(glow::SCISSOR_TEST);
        }
    }

    /// Sets depth to the farthest, and an attachment of whole numbers to zero.
    pub fn clear(&self, color: [f32; 4]) {
        let api = self.handle.gl.api();
        self.bind();
        self.handle.gl.forget_pipeline();
        unsafe {
            for (texture, number) in self.colors.iter().zip(0..) {
                match texture.format {
                    TexelFormat::Uint | TexelFormat::RgbaUint => {
                        api.clear_buffer_u32_slice(glow::COLOR, number, &[0; 4])
                    }
                    _ => api.clear_buffer_f32_slice(glow::COLOR, number, &color),
                }
            }

            api.depth_mask(true);
            api.clear_buffer_f32_slice(glow::DEPTH, 0, &[1.0]);
        }
    }

    /// The texels of a colour attachment, from row 0.
    pub fn read<T: bytemuck::Pod>(&self, attachment: usize) -> Vec<T> {
        let api = self.handle.gl.api();
        let format = self.colors[attachment].format.details();
        let bytes = format.bytes_for(self.size);
        let mut texels: Vec<T> = bytemuck::zeroed_vec(bytes.div_ceil(size_of::<T>()));

        let [width, height] = self.size.map(|side| side as i32);
        let data = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut texels)));
        self.bind();
        unsafe {
            api.read_buffer(glow::COLOR_ATTACHMENT0 + attachment as u32);
            api.read_pixels(0, 0, width, height, format.channels, format.kind, data);
        }
        texels
    }

    /// `other` has the same size.
    pub fn copy_depth_to(&self, other: &Self) {
        let height = self.size[1] as i32;
        other.bind();
        self.copy_to_bound(glow::DEPTH_BUFFER_BIT, [0, height]);
    }

    /// Copies into the bound framebuffer, with the first row at `from_y` and the last at `to_y`.
    fn copy_to_bound(&self, buffers: u32, [from_y, to_y]: [i32; 2]) {
        let api = self.handle.gl.api();
        let [width, height] = self.size.map(|side| side as i32);
        let filter = glow::NEAREST;
        unsafe {
            api.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(self.handle.id));
            api.blit_framebuffer(0, 0, width, height, 0, from_y, width, to_y, buffers, filter);
        }
    }
}

impl Gl {
    /// Fills the window with `picture`, whose row 0 is its top, and leaves it ready for panels.
    pub fn show(&self, picture: Option<&Framebuffer>) {
        let api = self.api();
        self.forget_pipeline();
        unsafe {
            api.bind_framebuffer(glow::FRAMEBUFFER, None);
            api.disable(glow::SCISSOR_TEST);
            api.disable(glow::SAMPLE_ALPHA_TO_COVERAGE);
            api.disable(glow::SAMPLE_ALPHA_TO_ONE);
            api.disable(glow::DEPTH_CLAMP);
            api.polygon_mode(glow::FRONT_AND_BACK, glow::FILL);
            api.bind_sampler(0, None);
            api.active_texture(glow::TEXTURE0);
        }

        match picture {
            Some(picture) => {
                let height = picture.size[1] as i32;
                picture.copy_to_bound(glow::COLOR_BUFFER_BIT, [height, 0]);
            }
            None => unsafe { api.clear_buffer_f32_slice(glow::COLOR, 0, &EMPTY_WINDOW) },
        }
    }
}
