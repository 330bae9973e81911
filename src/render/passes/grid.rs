//! The window's grid on the plane y = 0. Opaque things hide it, and blended ones lie over it.

use glam::{DAffine3, DMat3, DVec3, Vec4};

use crate::base::error::Outcome;
use crate::draws::DrawList;
use crate::gl::{DrawCall, DrawMode, Framebuffer, Pipeline};
use crate::render::device::Device;
use crate::render::keys::ScreenKey;

/// How far it reaches from under the camera's target, in heights of the picture there.
const REACH: f64 = 6.0;

pub(super) fn draw(device: &Device, list: &DrawList, target: &Framebuffer) -> Outcome<()> {
    let view = list.view;
    let camera = &view.camera;
    let height = camera
        .height_at(camera.distance())
        .max(camera.target.y.abs());
    let side = 2.0 * REACH * height;
    // From 2 to 20 cells span the picture.
    let cell = 10_f64.powf((height / 2.0).log10().floor());

    // A hair towards the eye, so that it wins against a floor.
    let lift = (1e-3 * height).copysign(view.eye().y);
    let corner = (camera.target - side / 2.0).with_y(lift);
    let axes = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y) * side;
    let square = DAffine3::from_mat3_translation(axes, corner);
    let eye_to_clip = view.eye_to_clip();

    // Lines repeat every ten cells, which keeps the numbers small far from zero.
    let in_cells = corner / cell;
    let [x, z] = [in_cells.x, in_cells.z];
    let first = [x.rem_euclid(10.0), z.rem_euclid(10.0), x, z].map(|at| at as f32);

    let covering = DrawCall::covering(target);
    let call = DrawCall {
        pipeline: Pipeline {
            tests_depth: true,
            clamps_depth: true,
            blends: true,
            ..covering.pipeline
        },
        mode: DrawMode::Strip,
        vertices: 4,
        ..covering
    };
    device
        .screen_program(list.world.scene, ScreenKey::Grid)?
        .select()
        .set(
            "sv_to_clip",
            eye_to_clip.as_mat4() * list.relative_to_eye(square),
        )
        .set("sv_corner", Vec4::from(first))
        .set("sv_cells", (side / cell) as f32)
        .draw(&call);
    Ok(())
}
