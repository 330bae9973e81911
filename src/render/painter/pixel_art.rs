//! Putting the texels of pixel art on pixels, for a mesh. `sprite.vert` does the same for sprites.
//!
//! Where the edges of unfiltered texels run through the centres of pixels, rounding decides which
//! texel each pixel shows, and columns are lost or doubled. Such a mesh is moved by half a pixel.

use glam::{Affine2, DMat2, DVec2, Mat4, Vec2};

use super::Painter;
use crate::asset::surface::Role;
use crate::scene::object::{MeshBody, MeshPart};
use crate::scene::picture::{Frames, PictureKind, SpritePicture};

/// Pixels by which a place may be off and still count.
const SLACK: f64 = 1.0 / 64.0;
/// The parts of a body, and the triangles of a part, that are looked at: enough for a box.
const MOST_TRIED: usize = 12;

/// A corner of a triangle.
#[derive(Clone, Copy)]
struct Corner {
    /// From the bottom left of the picture.
    pixel: DVec2,
    texel: DVec2,
    /// What perspective divides by.
    w: f64,
}

impl Painter<'_> {
    /// In pixels of the finished picture, and the same for all parts, so that no cracks open between
    /// them. `model` leads from the body's positions to the eye.
    pub(super) fn pixel_art_shift(&self, body: &MeshBody, model: Mat4) -> Vec2 {
        let mut parts = body.parts.iter().take(MOST_TRIED);
        let shift = parts.find_map(|part| self.shift_of_part(part, model));
        shift.unwrap_or_default().as_vec2()
    }

    fn shift_of_part(&self, part: &MeshPart, model: Mat4) -> Option<DVec2> {
        let (uvs, to_texels) = self.unfiltered_texels(part)?;
        let view = self.list.view;
        let to_clip = view.eye_to_clip() * model.as_dmat4();
        let size = DVec2::from(view.picture_size().map(f64::from));

        let corner = |vertex: u32| {
            let clip = to_clip * part.mesh.positions[vertex as usize].as_dvec3().extend(1.0);
            Corner {
                pixel: (DVec2::new(clip.x, clip.y) / clip.w + 1.0) / 2.0 * size,
                texel: to_texels.transform_point2(uvs[vertex as usize]).as_dvec2(),
                w: clip.w,
            }
        };
        let mut triangles = part.mesh.triangles().iter().take(MOST_TRIED);
        triangles.find_map(|triangle| shift_of_triangle(triangle.map(corner)))
    }

    /// The UVs of a part's unfiltered texture, and the way from them to its texels.
    fn unfiltered_texels<'p>(&self, part: &'p MeshPart) -> Option<(&'p [Vec2], Affine2)> {
        let material = &part.material;
        let scale_to = |size: [u32; 2]| Affine2::from_scale(size.map(|side| side as f32).into());

        // Only the GPU knows where a vertex shader or a pose puts the mesh.
        let shader = material.shader.as_ref();
        if part.rigged.is_some() || shader.is_some_and(|shader| shader.vertex.is_some()) {
            return None;
        }

        let (uv_set, to_texels) = if let Some(tiled) = &material.picture {
            let SpritePicture::Frames(frames) = &tiled.picture else {
                return None;
            };
            let Frames {
                kind, first_cell, ..
            } = **frames;
            if !material.nearest || kind != PictureKind::Cell {
                return None;
            }
            let size = self.scene().cells[first_cell as usize].size();
            (0, scale_to(size) * Affine2::from_scale(tiled.uv_scale))
        } else {
            let mut maps = material.maps.iter();
            let map = maps.find(|map| map.role == Role::Color && map.sampler.nearest)?;
            (map.uv_set, scale_to(map.image.size()) * map.transform)
        };

        let uvs = &part.mesh.uvs[uv_set];
        (!uvs.is_empty()).then_some((uvs, to_texels))
    }
}

/// None unless it lies square to the picture, with a whole number of pixels to a texel.
fn shift_of_triangle([a, b, c]: [Corner; 3]) -> Option<DVec2> {
    let pixels = DMat2::from_cols(b.pixel - a.pixel, c.pixel - a.pixel);
    let texels = DMat2::from_cols(b.texel - a.texel, c.texel - a.texel);
    if a.w <= 0.0 || texels.determinant() == 0.0 {
        return None;
    }

    let exact = pixels * texels.inverse();
    let whole = DMat2::from_cols(exact.x_axis.round(), exact.y_axis.round());
    let is_on_axis = |step: DVec2| (step.x == 0.0) != (step.y == 0.0);
    let is_square =
        is_on_axis(whole.x_axis) && is_on_axis(whole.y_axis) && whole.determinant() != 0.0;
    let fits = (whole * texels).abs_diff_eq(pixels, SLACK);

    let longest = pixels.x_axis.length().max(pixels.y_axis.length());
    let is_level = [b, c]
        .iter()
        .all(|other| (other.w / a.w - 1.0).abs() * longest <= SLACK);
    if !(is_square && fits && is_level) {
        return None;
    }

    let texel_corner = a.pixel - whole * a.texel.fract();
    let shift = (texel_corner + 0.5 + SLACK).floor() - texel_corner;
    Some(shift.map(|part| if part >= 0.5 - SLACK { part } else { 0.0 }))
}
