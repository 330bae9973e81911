//! The sizes past which input is refused, before memory is taken for it.

use crate::base::diagnostic::{Diagnostic, Result};

/// An upper bound, with the words that name it in a message.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: u64,
    unit: &'static str,
}

const fn limit(most: u64, unit: &'static str) -> Limit {
    Limit { most, unit }
}

pub(crate) const SCENE_BYTES: Limit = limit(64 << 20, "bytes (64 MiB) in a scene file");
pub(crate) const OBJECTS: Limit = limit(200_000, "objects");
pub(crate) const NESTING: Limit = limit(32, "levels of nested children");
pub(crate) const USED_BYTES: Limit = limit(
    256 << 20,
    "bytes (256 MiB) of used scenes to read, with each entry of a `set` reading one again",
);
pub(crate) const EXPANDED_BYTES: Limit = limit(
    1 << 30,
    "bytes (1 GiB) in a scene with its uses written out",
);
pub(crate) const SET_ENTRIES: Limit = limit(1000, "entries in a `set`");
pub(crate) const SHOTS: Limit = limit(1000, "shots in a scene");
pub(crate) const SHOT_NAME_BYTES: Limit = limit(100, "bytes in the name of a shot");
pub(crate) const LAPS: Limit = limit(1000, "laps of a loop in the life of a particle");
pub(crate) const PATH_STEPS: Limit = limit(100, "steps in a path");
pub(crate) const LIGHTS: Limit = limit(16, "lights");
pub(crate) const SHADOW_LIGHTS: Limit = limit(8, "lights with shadows");
pub(crate) const INCLUDE_DEPTH: Limit = limit(32, "levels of nested includes");
pub(crate) const SHADER_LINES: Limit = limit(200_000, "lines in a shader with its includes");
pub(crate) const SHADER_TOKENS: Limit = limit(
    2_000_000,
    "tokens in a shader, with its macros and calls written out",
);
pub(crate) const SHADER_CALLS: Limit = limit(30_000, "calls in a function and in those it calls");
pub(crate) const MACRO_NESTING: Limit = limit(200, "levels of macros in a macro's arguments");
pub(crate) const EXPRESSION_OPERATORS: Limit = limit(10_000, "operators in an expression");
pub(crate) const TABLE_NUMBERS: Limit = limit(65_536, "numbers in an array");
pub(crate) const VARIABLE_NUMBERS: Limit = limit(16_384, "numbers in an array that is written to");
pub(crate) const UNIFORM_NUMBERS: Limit = limit(1024, "numbers in a uniform");
pub(crate) const SHADERS: Limit = limit(2000, "different shaders");
pub(crate) const SPAWN_DEPTH: Limit = limit(3, "levels of while_alive, on_bounce and on_death");
pub(crate) const SPAWNS: Limit = limit(16, "spawns in a list");
pub(crate) const RIBBON_SEGMENTS: Limit = limit(2_000_000, "segments in trails and beams");
pub(crate) const MESH_PARTICLES: Limit = limit(2_000_000, "live particles that are meshes");
pub(crate) const PARTICLES: Limit = limit(20_000_000, "live particles");
pub(crate) const PARTICLE_STEPS: Limit = limit(5_000_000_000, "particle steps to reach one time");
pub(crate) const POINTS: Limit = limit(50_000_000, "points");
pub(crate) const INSTANCES: Limit = limit(10_000_000, "instances");
pub(crate) const TRIANGLES: Limit = limit(100_000_000, "triangles");
pub(crate) const DECODED_BYTES: Limit =
    limit(4 << 30, "bytes (4 GiB) in a model once it is decoded");
pub(crate) const JOINTS: Limit = limit(1_000_000, "nodes, joints and morph weights in play");
pub(crate) const DEFORMATION: Limit =
    limit(30_000_000, "joint weights and morph shifts in one mesh");
pub(crate) const RIG_VALUES: Limit = limit(
    200_000_000,
    "values in the skins, morphs or keys of a model",
);
pub(crate) const NODE_DEPTH: Limit = limit(1000, "levels of nodes above one that is attached to");
pub(crate) const IMAGE_SIDE: Limit = limit(16_384, "pixels on a side");
pub(crate) const SUPERSAMPLE: Limit = limit(8, "drawn pixels along one of the picture");
pub(crate) const PADDING: Limit = limit(1024, "pixels between the cells of a sheet");
pub(crate) const ATLAS_FRAMES: Limit = limit(65_536, "frames in an atlas");
pub(crate) const ANIMATED_PIXELS: Limit =
    limit(250_000_000, "pixels in the frames of an animated image");
pub(crate) const TAGGED_FRAMES: Limit = limit(10_000_000, "frames in the tags of an atlas");
pub(crate) const POLYGON_ROWS: Limit = limit(
    200_000_000,
    "triangles times rows of pixels in the polygon-packed frames of a sheet",
);
pub(crate) const SPRITE_FRAMES: Limit = limit(1 << 20, "frames in the sprites of one scene");
/// These two keep a texture under 2 GiB, past which drivers refuse it whatever memory they have.
/// Mesa reckons a third more for mipmaps, even for a texture that has none.
pub(crate) const SPRITE_TEXELS: Limit = limit(
    400_000_000,
    "pixels in the sprites of one scene, with their mipmaps",
);
pub(crate) const DEEP_TEXELS: Limit =
    limit(200_000_000, "pixels in a height map or a 16-bit data image");
pub(crate) const SHADER_TEXTURES: Limit = limit(8, "textures in a shader");
pub(crate) const VARYING_TEXTURES: Limit = limit(4, "Flipbook or Random textures in a shader");
pub(crate) const TIME: Limit = limit(1_000_000, "seconds");
pub(crate) const FRAMES: Limit = limit(1_000_000, "frames");

/// Blended triangles in one frame that other things are ordered around. A mesh past this is not
/// refused, but sorted as a single point.
pub(crate) const ORDERED_TRIANGLES: usize = 250_000;

/// The window forgets its oldest edits past either of these. The bytes are of the scene's text.
pub(crate) const UNDO_STEPS: usize = 1000;
pub(crate) const UNDO_BYTES: usize = 512 << 20;

impl Limit {
    /// Takes a float, so that a product of counts cannot overflow on its way here.
    pub fn check(self, value: f64) -> Result<()> {
        if value <= self.most as f64 {
            return Ok(());
        }
        Err(Diagnostic::error(format!(
            "too many {}: {value:.0}, and the limit is {}",
            self.unit, self.most
        )))
    }
}
