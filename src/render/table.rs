//! A list of texels that a shader reads by number, folded into the rows of a texture.

use super::resources::check_size;
use crate::base::error::Outcome;
use crate::gl::{Gl, GpuTexture, TexelFormat, TextureLayout};

/// `details.glsl` and `skin.glsl` have this number too.
const WIDTH: u32 = 2048;

pub(super) type Texel = [u32; 4];

pub(super) fn rows_for(texels: &[Texel]) -> u32 {
    (texels.len() as u32).div_ceil(WIDTH).max(1)
}

/// `what` names it in an error.
pub(super) fn new(gl: &Gl, what: &str, rows: u32) -> Outcome<GpuTexture> {
    check_size(gl, what, [WIDTH, rows])?;
    GpuTexture::new(
        gl,
        TexelFormat::RgbaUint,
        [WIDTH, rows],
        TextureLayout::PLAIN,
    )
}

pub(super) fn write(table: &GpuTexture, texels: &[Texel]) {
    let (whole, rest) = texels.split_at(texels.len() / WIDTH as usize * WIDTH as usize);
    let whole_rows = whole.len() as u32 / WIDTH;
    if whole_rows > 0 {
        table.write(0, [0, 0], [WIDTH, whole_rows], bytemuck::cast_slice(whole));
    }
    if !rest.is_empty() {
        table.write(
            0,
            [0, whole_rows],
            [rest.len() as u32, 1],
            bytemuck::cast_slice(rest),
        );
    }
}
