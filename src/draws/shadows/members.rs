//! The objects that cast or take shadows, and where they are.

use glam::{DAffine3, DVec3};

use crate::asset::convexity::Convexity;
use crate::asset::surface::Shading;
use crate::base::bounds::Bounds;
use crate::scene::emitter::ParticleForm;
use crate::scene::object::{Body, MeshBody, MeshPart};
use crate::scene::picture::{FrameShape, Moment, SpritePicture};
use crate::scene::shader::Shader;
use crate::scene::sprite::Look;
use crate::world::{World, mean_scale};

pub(super) struct Member {
    pub object: usize,
    /// Of a box about it, in the world. None if a vertex shader may put it anywhere.
    pub corners: Option<[DVec3; 8]>,
    pub casts: bool,
    pub receives: bool,
}

pub(super) struct Members {
    /// The largest that cannot shadow itself.
    pub ground: Option<Member>,
    pub others: Vec<Member>,
    /// About all that receive. None if one of them may be anywhere.
    pub receivers: Option<Bounds>,
}

impl Members {
    pub fn of(world: &World) -> Self {
        let shown = world.shown();
        let mut others: Vec<Member> = shown
            .filter_map(|(number, _)| Member::new(world, number))
            .collect();

        let mut receivers = Some(Bounds::EMPTY);
        for member in others.iter().filter(|member| member.receives) {
            let own = member.corners.map(Bounds::around);
            receivers = receivers.zip(own).map(|(all, own)| all.union(own));
        }

        let size = |at: &usize| {
            others[*at]
                .corners
                .map_or(0.0, |all| all[0].distance(all[7]))
        };
        let largest = (0..others.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let is_ground = |at: &usize| match &world.scene.objects[others[*at].object].body {
            Body::Mesh(body) => others[*at].corners.is_some() && cannot_shadow_itself(body),
            _ => false,
        };
        Self {
            ground: largest.filter(is_ground).map(|at| others.remove(at)),
            others,
            receivers,
        }
    }

    /// Those that cast, in the file's order: the ground, and the others that `is_seen` by the light.
    pub fn casters(&self, is_seen: impl Fn(usize) -> bool) -> Vec<usize> {
        let seen = (0..self.others.len()).filter(|at| is_seen(*at));
        let members = seen.map(|at| &self.others[at]).chain(&self.ground);
        let mut casters: Vec<usize> = members
            .filter(|one| one.casts)
            .map(|one| one.object)
            .collect();
        casters.sort_unstable();
        casters
    }
}

impl Member {
    /// None if it has nothing to do with shadows.
    fn new(world: &World, number: usize) -> Option<Self> {
        let object = &world.scene.objects[number];
        let casts = object.casts_shadow && object.body.can_cast_shadow();
        let is_lit = |part: &MeshPart| part.material.surface.shading != Shading::Unlit;
        let receives =
            object.body.mesh_parts().any(is_lit) || object.body.looks().any(|look| look.is_lit);
        if !casts && !receives {
            return None;
        }

        let (bounds, transform) = bounds_of(world, number);
        if bounds.is_empty() {
            return None;
        }
        let mut corners = [DVec3::ZERO; 8];
        for (place, corner) in corners.iter_mut().zip(bounds.corners()) {
            *place = transform.transform_point3(corner);
        }

        let is_placed = shaders_of(world, &object.body).any(|shader| shader.vertex.is_some());
        let is_known = !is_placed && corners.iter().all(|corner| corner.is_finite());
        Some(Self {
            object: number,
            corners: is_known.then_some(corners),
            casts,
            receives,
        })
    }
}

/// A box about an object, and the way from its space to the world.
pub(super) fn bounds_of(world: &World, object: usize) -> (Bounds, DAffine3) {
    let transform = world.transforms[object];
    let playhead = world.playhead(object);
    let scale = mean_scale(&transform);

    let in_world = match &world.scene.objects[object].body {
        Body::Mesh(body) => return (world.mesh_bounds(object, body), transform),
        Body::Billboard(billboard) => {
            let size = billboard.size.at(playhead);
            let axes = transform.matrix3;
            let height = size.height.max(size.width(0.0).into());
            let largest_scale = [axes.x_axis, axes.y_axis, axes.z_axis]
                .map(DVec3::length)
                .into_iter()
                .fold(0.0, f64::max);
            let reach = reach(&billboard.look, &billboard.look.picture);
            Bounds::around([transform.translation]).grown(height * largest_scale * reach)
        }
        Body::Points(points) => {
            let mut height = points.size.at(playhead);
            let mut farthest = reach(&points.look, &points.look.picture);
            for own in &points.own {
                height = height.max(own.size.unwrap_or_default().into());
                if let Some(picture) = &own.picture {
                    farthest = farthest.max(reach(&points.look, picture));
                }
            }
            points
                .extent
                .bounds
                .transformed(&transform)
                .grown(height * scale * farthest)
        }
        Body::Emitter(_) => {
            let mut bounds = Bounds::EMPTY;
            for swarm in world.swarms(object) {
                let reach = match &swarm.spec.form {
                    ParticleForm::Mesh(body, _) => {
                        body.extent.bounds.center().length() + body.extent.radius
                    }
                    ParticleForm::Sprite(look) if look.can_cast_shadow() || look.is_lit => {
                        reach(look, &look.picture)
                    }
                    ParticleForm::Sprite(_) => continue,
                };
                for (number, particle) in swarm.particles.iter().enumerate() {
                    let streak = swarm.streak(number).map_or(0.0, DVec3::length);
                    let height =
                        f64::from(particle.size * swarm.aspect(number).max(1.0)) * scale + streak;
                    bounds =
                        bounds.union(Bounds::around([particle.position]).grown(height * reach));
                }
            }
            bounds
        }
        Body::Group
        | Body::Use
        | Body::Camera
        | Body::Light(_)
        | Body::Trail(_)
        | Body::Beam(_) => Bounds::EMPTY,
    };
    (in_world, DAffine3::IDENTITY)
}

/// How far any frame of a sprite reaches from its position, in its heights.
fn reach(look: &Look, picture: &SpritePicture) -> f64 {
    let of_shape = |shape: &FrameShape| {
        let anchor = look.anchor.unwrap_or(shape.pivot);
        let corner = anchor.abs().max((1.0 - anchor).abs());
        f64::from((corner.x * shape.aspect.max(1.0)).hypot(corner.y))
    };
    match picture {
        SpritePicture::Frames(frames) => frames.frames.iter().map(of_shape).fold(0.0, f64::max),
        SpritePicture::Shape(..) => of_shape(&picture.at(Moment::default()).shape),
    }
}

/// The artist's shaders that draw a body.
fn shaders_of<'a>(world: &'a World, body: &'a Body) -> impl Iterator<Item = &'a Shader> {
    let of_looks = body
        .looks()
        .map(|look| &world.scene.sprite_classes[look.class].shader);
    let of_meshes = body.mesh_parts().map(|part| &part.material.shader);
    of_looks.chain(of_meshes).filter_map(Option::as_deref)
}

/// Whether it is flat, or convex and seen only from outside.
fn cannot_shadow_itself(body: &MeshBody) -> bool {
    // Looking at a larger mesh in every frame would cost more than it saves.
    const MOST_TRIANGLES: usize = 1000;

    if body.playback.is_some() {
        return false;
    }
    let Bounds { min, max } = body.extent.bounds;
    if min.cmpeq(max).any() {
        return true;
    }
    let [part] = &body.parts[..] else {
        return false;
    };
    if !(1..=MOST_TRIANGLES).contains(&part.mesh.triangle_count()) {
        return false;
    }

    match Convexity::of(&part.mesh) {
        Convexity::Flat => true,
        Convexity::Convex { inside } if !part.double_sided => {
            part.mesh.triangles().iter().all(|triangle| {
                let [a, b, c] = part.mesh.corners(*triangle);
                (b - a).cross(c - a).dot(a - inside) >= 0.0
            })
        }
        _ => false,
    }
}
