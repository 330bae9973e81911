//! Fits the clipping planes that a scene leaves unstated to what is in view.
//!
//! Moving a plane changes how every depth is rounded, and with that a few pixels wherever surfaces
//! meet. So a plane stays where the camera has it, unless it would cut something off, or leave
//! depths too coarse to tell surfaces apart.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::View;
use super::frustum::Frustum;
use super::sprite_builder::SpriteBuilder;
use crate::base::bounds::Bounds;
use crate::scene::camera::Camera;
use crate::scene::object::{Billboard, Body, Facing, MeshBody};
use crate::scene::shader::Shader;
use crate::scene::sprite::Look;
use crate::world::{Swarm, World};

/// Beyond this many times `near`, one step of a 24-bit depth is over a ten-thousandth of the
/// distance: a tenth of a pixel's width in an ordinary picture.
const COARSE_RATIO: f64 = 1700.0;

/// The most that `far` may be over `near` for the sake of something close to the eye.
const WIDEST_RATIO: f64 = 1e6;

/// What reaches right up to the eye would pull `near` to zero. So a mesh pulls it only to this
/// share of its own far end, and sprites, which fill the picture when they are that close, to that.
const NEAREST_OF_MESH: f64 = 1e-3;
const NEAREST_OF_SPRITES: f64 = 0.1;

/// Where a box says too little, this many triangles of a frame are looked at one by one.
const MOST_TRIANGLES: usize = 100_000;

/// A stretch of depths.
#[derive(Clone, Copy)]
struct Depths {
    min: f64,
    max: f64,
}

impl Depths {
    const EMPTY: Self = Self {
        min: f64::INFINITY,
        max: f64::NEG_INFINITY,
    };

    fn at(depth: f64) -> Self {
        Self {
            min: depth,
            max: depth,
        }
    }

    fn of(points: &[DVec3]) -> Self {
        points
            .iter()
            .map(|point| Self::at(point.z))
            .fold(Self::EMPTY, Self::union)
    }

    fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// Whether it is neither empty nor all behind the eye.
    fn is_ahead(self) -> bool {
        self.max > 0.0 && self.max.is_finite()
    }
}

/// Goes through the objects, and gathers the depths that must lie between the planes.
struct Survey<'a> {
    world: &'a World<'a>,
    view: &'a View,
    frustum: Frustum,
    needed: Depths,
    /// The far end of what lies wholly ahead. A floor or a sky that passes the eye has no detail to
    /// tell apart at its far end, so it does not count as making depths too coarse.
    farthest_detail: f64,
    /// False if something may be anywhere, so that the planes must not close in.
    is_certain: bool,
    /// Whether a mesh's box is too loose to say how near it comes, although that might matter.
    looks_closely: bool,
    triangles_left: usize,
    /// Without perspective the eye's place along the view means little, so a floor that passes
    /// under it is shown whole. But not if the camera is there to cut away a ceiling or a sky.
    reaches_behind_eye: bool,
}

impl View {
    /// With each clipping plane that is not stated where `world` needs it.
    pub fn fitted_to(self, world: &World) -> Self {
        let fits = self.camera.fitted;
        if !fits.near && !fits.far {
            return self;
        }

        let mut survey = Survey::new(world, &self, false);
        if survey.needs_farther_near() {
            survey = Survey::new(world, &self, true);
        }
        if !survey.needed.is_ahead() {
            return self;
        }

        let mut camera = self.camera.clone();
        if fits.far {
            camera.far = survey.far();
        }
        if fits.near {
            camera.near = survey.near().min(camera.far / 2.0);
        }
        if camera.near < camera.far {
            Self::new(camera, self.size)
        } else {
            self
        }
    }
}

impl<'a> Survey<'a> {
    fn new(world: &'a World<'a>, view: &'a View, looks_closely: bool) -> Self {
        let mut survey = Self {
            world,
            view,
            frustum: Frustum::of(view),
            needed: Depths::EMPTY,
            farthest_detail: 0.0,
            is_certain: true,
            looks_closely,
            triangles_left: MOST_TRIANGLES,
            reaches_behind_eye: !view.is_perspective() && !has_mesh_at_back(world, view),
        };
        for (number, _) in world.shown() {
            survey.add_object(number);
        }
        survey
    }

    fn needs_farther_near(&self) -> bool {
        let Camera { near, far, .. } = self.view.camera;
        let is_coarse = self.farthest_detail > COARSE_RATIO * near || self.needed.max > far;
        is_coarse && self.is_certain && self.view.is_perspective()
    }

    fn far(&self) -> f64 {
        let far = self.view.camera.far;
        // Without perspective, depth is spread evenly, so it is `far` that makes it coarse.
        let is_coarse = !self.view.is_perspective() && far > COARSE_RATIO * self.needed.max;

        if self.needed.max > far || (is_coarse && self.is_certain) {
            2.0 * self.needed.max
        } else {
            far
        }
    }

    fn near(&self) -> f64 {
        let near = self.view.camera.near;
        let Depths { min, max } = self.needed;
        if !self.view.is_perspective() {
            return match min {
                _ if min >= near => near,
                _ if min > 0.0 => min / 2.0,
                _ => min - 0.001 * (max - min),
            };
        }

        if min < near {
            (min / 2.0).max(max / WIDEST_RATIO).min(near)
        } else if self.needs_farther_near() {
            (0.9 * min).max(near)
        } else {
            near
        }
    }

    fn add_object(&mut self, object: usize) {
        let to_view = self.view.to_view_space() * self.world.transforms[object];
        match &self.world.scene.objects[object].body {
            Body::Group
            | Body::Use
            | Body::Camera
            | Body::Light(_)
            | Body::Trail(_)
            | Body::Beam(_) => {}
            Body::Mesh(body) => self.add_mesh(object, body, to_view),
            Body::Billboard(billboard) => {
                let depths = self.billboard_depths(object, billboard);
                self.add_sprites(&billboard.look, depths);
            }
            Body::Points(points) => {
                let corners = corners(points.extent.bounds, &to_view);
                self.add_sprites(
                    &points.look,
                    corners.map_or(Depths::EMPTY, |all| Depths::of(&all)),
                );
            }
            Body::Emitter(_) => {
                for swarm in self.world.swarms(object) {
                    self.add_swarm(swarm);
                }
            }
        }

        for ribbon in self.world.ribbons(object) {
            let depths = ribbon
                .outline()
                .map(|point| self.view.depth(point - self.view.eye()));
            let ahead = depths.filter(|depth| *depth > 0.0).map(Depths::at);
            self.add_sprites(&ribbon.look.look, ahead.fold(Depths::EMPTY, Depths::union));
        }
    }

    fn add_swarm(&mut self, swarm: &Swarm) {
        let depths = self.particle_depths(swarm);
        match swarm.spec.look() {
            Some(look) if look.facing == Facing::Screen => self.add_sprites(look, depths),
            // These reach nearer and farther than their centres.
            _ => {
                self.is_certain = false;
                self.add(depths, NEAREST_OF_SPRITES);
            }
        }
    }

    fn note_shader(&mut self, shader: Option<&Shader>) {
        self.is_certain &= shader.is_none_or(|shader| shader.vertex.is_none());
    }

    fn note_detail(&mut self, depths: Depths) {
        if depths.min > 0.0 {
            self.farthest_detail = self.farthest_detail.max(depths.max);
        }
    }

    /// Adds something that may pull `near` in only as far as the share `nearest` of its far end.
    fn add(&mut self, depths: Depths, nearest: f64) {
        if depths.is_ahead() {
            let limit = self.view.camera.near.min(nearest * depths.max);
            self.needed = self.needed.union(Depths {
                min: depths.min.max(limit),
                ..depths
            });
        }
    }

    fn add_sprites(&mut self, look: &Look, depths: Depths) {
        self.note_shader(
            self.world.scene.sprite_classes[look.class]
                .shader
                .as_deref(),
        );
        self.note_detail(depths);
        self.add(depths, NEAREST_OF_SPRITES);
    }

    fn billboard_depths(&self, object: usize, billboard: &Billboard) -> Depths {
        let sprite = SpriteBuilder::new(self.world, self.view, object).billboard(billboard);
        let depth = self.view.depth(sprite.position.as_dvec3());
        if billboard.look.facing == Facing::Screen {
            return Depths::at(depth);
        }

        let radius = sprite.radius(self.view, depth);
        Depths {
            min: depth - radius,
            max: depth + radius,
        }
    }

    /// Of their centres.
    fn particle_depths(&self, swarm: &Swarm) -> Depths {
        const PER_TASK: usize = 1 << 14;
        let view = self.view;
        let particles = swarm.particles.par_iter().with_min_len(PER_TASK);
        particles
            .map(|particle| view.depth(particle.position - view.eye()))
            .filter(|depth| *depth > 0.0)
            .map(Depths::at)
            .reduce(|| Depths::EMPTY, Depths::union)
    }

    fn add_mesh(&mut self, object: usize, body: &MeshBody, to_view: DAffine3) {
        for part in body.parts.iter() {
            self.note_shader(part.material.shader.as_deref());
        }
        let Some(corners) = corners(self.world.mesh_bounds(object, body), &to_view) else {
            return;
        };
        let mut depths = Depths::of(&corners);
        if body.instances == 0 || !depths.is_ahead() || self.frustum.excludes(&corners) {
            return;
        }

        self.note_detail(depths);
        let shows_whole = self.reaches_behind_eye;
        let near = self.view.camera.near;
        if depths.min < near || (self.looks_closely && depths.min < self.needed.min) {
            let from = if shows_whole { f64::NEG_INFINITY } else { 0.0 };
            match self.visible_depths(object, body, to_view, from) {
                Some(visible) => depths = visible,
                // All that is known is that it passes the eye.
                None if depths.min <= 0.0 && !shows_whole => depths.min = near.min(depths.max),
                None => {}
            }
        }

        if shows_whole && depths.is_ahead() {
            self.needed = self.needed.union(depths);
        } else {
            self.add(depths, NEAREST_OF_MESH);
        }
    }

    /// Of the parts of its triangles that are in view, from a depth on. None if it has lines or
    /// points, or more triangles than there is time for.
    fn visible_depths(
        &mut self,
        object: usize,
        body: &MeshBody,
        to_view: DAffine3,
        from: f64,
    ) -> Option<Depths> {
        let to_view = to_view * DAffine3::from_translation(body.origin);
        let mut depths = Depths::EMPTY;
        for part in body.parts.iter() {
            let triangles = part.mesh.triangles();
            if part.mesh.triangle_count() == 0 {
                return None;
            }
            self.triangles_left = self.triangles_left.checked_sub(triangles.len())?;

            let shape = self.world.part_shape(object, body, part);
            for triangle in triangles {
                let corners = shape
                    .corners(*triangle)
                    .map(|at| to_view.transform_point3(at));
                depths = depths.union(Depths::of(self.frustum.clip(corners, from).corners()));
            }
        }
        Some(depths)
    }
}

/// Whether the line from the eye straight backwards meets the box of any mesh.
fn has_mesh_at_back(world: &World, view: &View) -> bool {
    world.shown().any(|(number, object)| {
        let Body::Mesh(body) = &object.body else {
            return false;
        };
        let inward = world.transforms[number].inverse();
        let origin = inward.transform_point3(view.eye());
        let direction = inward.transform_vector3(view.axes.z_axis);

        // Where the line crosses the two sides of the box along each axis.
        let Bounds { min, max } = world.mesh_bounds(number, body);
        let (first, second) = ((min - origin) / direction, (max - origin) / direction);
        let enters = first.min(second).max_element();
        let leaves = first.max(second).min_element();
        enters <= leaves && leaves > 0.0
    })
}

/// None for an empty box.
fn corners(bounds: Bounds, transform: &DAffine3) -> Option<[DVec3; 8]> {
    let mut corners = [DVec3::ZERO; 8];
    for (place, corner) in corners.iter_mut().zip(bounds.corners()) {
        *place = transform.transform_point3(corner);
    }
    (!bounds.is_empty()).then_some(corners)
}
