//! A mesh's joint weights and morph targets, as the table that `skin.glsl` reads.
//!
//! It starts with a texel for each vertex: where its influences start and end, and where its shifts
//! do. An influence is a joint and a weight. A shift is two texels: that of the position with the
//! target's number, and that of the normal. So a vertex may have any number of either.

use std::ops::Range;

use super::table::{self, Texel};
use crate::asset::model::rig::Deformation;
use crate::base::error::Outcome;
use crate::base::memory;
use crate::gl::{Gl, GpuTexture};

pub(super) fn upload(gl: &Gl, deformation: &Deformation) -> Outcome<GpuTexture> {
    memory::check(deformation.size() * size_of::<Texel>(), "a skin")?;
    let texels = texels(deformation);

    let texture = table::new(gl, "the table of a skin", table::rows_for(&texels))?;
    table::write(&texture, &texels);
    gl.check()?;
    Ok(texture)
}

fn texels(deformation: &Deformation) -> Vec<Texel> {
    let Deformation {
        influences, shifts, ..
    } = deformation;
    let first_influence = deformation.vertex_count();
    let first_shift = first_influence + influences.items.len();

    let mut texels = Vec::with_capacity(deformation.size());
    for vertex in 0..deformation.vertex_count() {
        let ends = |range: Range<usize>| [range.start, range.end];
        let [a, b] = ends(influences.range(vertex)).map(|at| first_influence + at);
        let [c, d] = ends(shifts.range(vertex)).map(|at| first_shift + 2 * at);
        texels.push([a, b, c, d].map(|row| row as u32));
    }

    for influence in &influences.items {
        texels.push([influence.joint, influence.weight.to_bits(), 0, 0]);
    }
    for shift in &shifts.items {
        let [x, y, z] = shift.position.to_array().map(f32::to_bits);
        texels.push([x, y, z, shift.target]);
        texels.push(shift.normal.extend(0.0).to_array().map(f32::to_bits));
    }
    texels
}
