//! Format version 1. This is the only place that lists its fields.

mod animation;
mod atlas;
mod camera;
mod color;
mod emitter;
mod finish;
mod forces;
mod frames;
pub(crate) mod geometry;
mod keys;
mod launch;
mod light;
mod material;
mod object;
mod paint;
mod particle_look;
mod reuse;
mod ribbon;
mod scene;
mod shader;
mod shot;
mod spawn;
mod sprite;
mod surroundings;
mod values;

pub(crate) use animation::*;
pub(crate) use atlas::*;
pub(crate) use camera::*;
pub(crate) use color::{Color, color_names};
pub(crate) use emitter::*;
pub(crate) use finish::*;
pub(crate) use forces::*;
pub(crate) use frames::*;
pub(crate) use geometry::{Geometry, Up};
pub(crate) use keys::*;
pub(crate) use launch::*;
pub(crate) use light::*;
pub(crate) use material::*;
pub(crate) use object::*;
pub(crate) use paint::*;
pub(crate) use particle_look::*;
pub(crate) use reuse::*;
pub(crate) use ribbon::*;
pub(crate) use scene::*;
pub(crate) use shader::*;
pub(crate) use shot::{DEFAULT_SHOTS, Shot};
pub(crate) use spawn::*;
pub(crate) use sprite::*;
pub(crate) use surroundings::*;
pub(crate) use values::*;

/// What a file of declarations needs.
mod prelude {
    pub(super) use glam::{DVec2, DVec3, DVec4};

    pub(super) use super::color::Color;
    pub(super) use super::values::*;
    pub(super) use crate::base::diagnostic::Diagnostic;
    pub(super) use crate::document::declare::{choice, kinds, record};
    pub(super) use crate::document::keys::{Keyed, Mix, Playhead};
    pub(super) use crate::document::read::{Entry, Field, Reader, Record, Required, Value};
    pub(super) use crate::document::report::{Read, Report};
    pub(super) use crate::document::schema::Allowed::*;
    pub(super) use crate::document::schema::Type;
    pub(super) use crate::syntax::{Node, NodeKind};
}
