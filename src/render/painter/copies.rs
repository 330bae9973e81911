//! Drawing the same part of many objects, as instances.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, Vec2, Vec3, Vec4Swizzles};

use super::Painter;
use crate::asset::normals;
use crate::base::error::Outcome;
use crate::gl::{Attribute, AttributeType, Pipeline, Step};
use crate::render::keys::{MeshKey, ProgramKey};
use crate::scene::object::{MeshBody, MeshPart};

/// The location in `mesh.vert` of the first column.
const FIRST_LOCATION: usize = 7;

/// What `sv_model` and `sv_normal_matrix` are for a mesh that is drawn by itself, by columns.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Placing {
    model: [Vec3; 4],
    normal_matrix: [Vec3; 3],
}

impl Painter<'_> {
    /// Not for the index pass, as the instances do not know their objects.
    pub(super) fn draw_copies(
        &mut self,
        copies: &[(usize, &MeshBody, &MeshPart)],
        pipeline: Pipeline,
    ) -> Outcome<()> {
        let Self { device, list, .. } = *self;
        let (first, _, part) = copies[0];
        let key = ProgramKey::Mesh(MeshKey::new(part, self.conditions, self.pass).for_copies());
        let program = self.program(key, None)?;
        let buffers = device.resources.mesh(&part.mesh)?;
        let handedness = list.world.transforms[first].matrix3.determinant().signum();

        let uniforms = self.select(&program, key)?;
        uniforms
            .set("sv_shift", Vec2::ZERO)
            .set("sv_handedness", handedness as f32);
        self.set_material_uniforms(&uniforms, part, list.world.playhead(first))?;

        let placing_of = |&(object, body, _): &(usize, &MeshBody, &MeshPart)| {
            let transform = list.world.transforms[object];
            let model = list.relative_to_eye(transform * DAffine3::from_translation(body.origin));
            let normal_matrix = normals::matrix(transform.matrix3).as_mat3();
            Placing {
                model: [0, 1, 2, 3].map(|column| model.col(column).xyz()),
                normal_matrix: [0, 1, 2].map(|column| normal_matrix.col(column)),
            }
        };
        let placings: Vec<Placing> = copies.iter().map(placing_of).collect();
        device.stream.replace(&placings);

        let columns: [_; 7] = std::array::from_fn(|column| {
            Some(Attribute {
                buffer: &device.stream,
                kind: AttributeType::Float,
                width: 3,
                stride: size_of::<Placing>(),
                offset: column * size_of::<Vec3>(),
                step: Step::Instance,
            })
        });

        let mut call = self.call_for(part, &buffers, copies.len(), pipeline);
        call.attributes = call.attributes.with(FIRST_LOCATION, columns);
        call.pipeline.front_is_clockwise = handedness < 0.0;
        self.submit(&uniforms, key, call);
        Ok(())
    }
}
