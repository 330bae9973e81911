//! Objects, and what each kind holds.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::clock::Clock;
use super::emitter::{Emitter, ParticleSpec};
use super::material::Material;
use super::picture::SpritePicture;
use super::placement::Placement;
use super::playback::Playback;
use super::ribbon::{Beam, RibbonLook, Trail};
use super::sprite::Look;
use crate::asset::convexity::Convexity;
use crate::asset::mesh::{Mesh, Topology};
use crate::asset::model::rig::{ClipTime, Pose, Rig, RigPart};
use crate::asset::surface::Blend;
use crate::base::bounds::Bounds;
use crate::base::color::Color16;
pub(crate) use crate::document::Facing;
use crate::document::{BillboardSize, Keyed};

pub(crate) struct Object {
    pub name: String,
    /// False if the name is generated.
    pub is_named: bool,
    pub parent: Option<usize>,
    /// One past its last descendant.
    pub end: usize,
    /// A position in `Scene::scopes`: that of the file which the object is written in.
    pub scope: usize,
    pub clock: Clock,
    /// For `Playhead::own_seed`.
    pub noise_seed: u64,
    pub placement: Placement,
    /// The node of its parent's model in whose space it is.
    pub attached_to: Option<usize>,
    /// False also under a hidden ancestor.
    pub visible: bool,
    pub pickable: bool,
    /// If its body can.
    pub casts_shadow: bool,
    /// Of what it blends.
    pub order: f64,
    pub body: Body,
}

pub(crate) enum Body {
    Group,
    /// The used file's objects come before its own children.
    Use,
    /// These two have their values in the scene's lists. A light holds its kind.
    Camera,
    Light(&'static str),
    Mesh(MeshBody),
    Billboard(Box<Billboard>),
    Points(Box<Points>),
    Emitter(Box<Emitter>),
    Trail(Box<Trail>),
    Beam(Box<Beam>),
}

impl Body {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::Use => "use",
            Self::Camera => "camera",
            Self::Light(kind) => kind,
            Self::Mesh(_) => "mesh",
            Self::Billboard(_) => "billboard",
            Self::Points(_) => "points",
            Self::Emitter(_) => "emitter",
            Self::Trail(_) => "trail",
            Self::Beam(_) => "beam",
        }
    }

    pub fn as_mesh(&self) -> Option<&MeshBody> {
        match self {
            Self::Mesh(body) => Some(body),
            _ => None,
        }
    }

    fn generations(&self) -> impl Iterator<Item = &ParticleSpec> {
        let emitter = match self {
            Self::Emitter(emitter) => Some(emitter),
            _ => None,
        };
        emitter
            .into_iter()
            .flat_map(|emitter| emitter.spec.generations())
            .map(|(spec, _)| spec)
    }

    /// Of its own mesh, or of its particles' meshes.
    pub fn mesh_parts(&self) -> impl Iterator<Item = &MeshPart> {
        let bodies = self
            .as_mesh()
            .into_iter()
            .chain(self.generations().filter_map(ParticleSpec::mesh));
        bodies.flat_map(|body| body.parts.iter())
    }

    /// Its own, or the trails of its particles.
    pub fn ribbons(&self) -> impl Iterator<Item = &RibbonLook> {
        let own = match self {
            Self::Trail(trail) => Some(&trail.ribbon),
            Self::Beam(beam) => Some(&beam.ribbon),
            _ => None,
        };
        let trails = self.generations().filter_map(|spec| spec.trail.as_ref());
        own.into_iter().chain(trails.map(|trail| &trail.ribbon))
    }

    /// Of its sprites and its ribbons.
    pub fn looks(&self) -> impl Iterator<Item = &Look> {
        let own = match self {
            Self::Billboard(billboard) => Some(&billboard.look),
            Self::Points(points) => Some(&points.look),
            Self::Trail(trail) => Some(&trail.ribbon.look),
            Self::Beam(beam) => Some(&beam.ribbon.look),
            _ => None,
        };
        let of_particles = self.generations().flat_map(|spec| {
            let trail = spec.trail.as_ref().map(|trail| &trail.ribbon.look);
            spec.look().into_iter().chain(trail)
        });
        own.into_iter().chain(of_particles)
    }

    /// Of all that it draws.
    pub fn blends(&self) -> impl Iterator<Item = Blend> {
        let of_meshes = self.mesh_parts().map(|part| part.material.surface.blend);
        of_meshes.chain(self.looks().map(|look| look.blend))
    }

    pub fn can_cast_shadow(&self) -> bool {
        let as_sprite = match self {
            Self::Billboard(billboard) => billboard.can_cast_shadow(),
            Self::Points(points) => points.look.can_cast_shadow(),
            _ => self
                .generations()
                .filter_map(ParticleSpec::look)
                .any(Look::can_cast_shadow),
        };
        as_sprite || self.mesh_parts().any(MeshPart::can_cast_shadow)
    }

    /// Whether it is there only to hold other objects.
    pub fn is_group(&self) -> bool {
        matches!(self, Self::Group | Self::Use)
    }
}

/// What a set of positions takes up, in object space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub bounds: Bounds,
    /// Of the sphere about the centre of `bounds` that holds them all.
    pub radius: f64,
}

impl Extent {
    pub fn of<'a>(origin: DVec3, positions: impl Iterator<Item = &'a Vec3> + Clone) -> Self {
        Self::around(positions.map(|position| origin + position.as_dvec3()))
    }

    pub fn around(points: impl Iterator<Item = DVec3> + Clone) -> Self {
        let bounds = Bounds::around(points.clone());
        let center = bounds.center();

        let distances = points.map(|point| point.distance_squared(center));
        Self {
            bounds,
            radius: distances.fold(0.0, f64::max).sqrt(),
        }
    }

    pub fn moved_by(mut self, offset: DVec3) -> Self {
        self.bounds.min += offset;
        self.bounds.max += offset;
        self
    }
}

#[derive(Clone)]
pub(crate) struct MeshBody {
    /// Added to every position of the parts.
    pub origin: DVec3,
    /// If it plays a clip: of that from start to end, as far as samples tell.
    pub extent: Extent,
    pub parts: Arc<[MeshPart]>,
    pub instances: u32,
    /// That of its model, if the format has nodes.
    pub rig: Option<Arc<Rig>>,
    /// With this, and only with this, each part is `rigged`.
    pub playback: Option<Playback>,
}

pub(crate) struct MeshPart {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    pub double_sided: bool,
    /// How many elements the parts before it have.
    pub first_element: u32,
    /// Where it sorts, among its positions: at zero, unless it is one of several parts.
    pub center: DVec3,
    /// Only for blended triangles, which are ordered by it.
    pub convexity: Option<Convexity>,
    /// For each UV set, the least and the greatest value.
    pub uv_range: [[Vec2; 2]; 2],
    /// What moves it. `mesh` is then in a space of its own, and only a pose tells where it is.
    pub rigged: Option<Box<RiggedPart>>,
}

pub(crate) struct RiggedPart {
    pub moved: RigPart,
    /// From the mesh's space to about where it rests, for patterns that must stick to it.
    pub to_rest: DAffine3,
}

impl MeshPart {
    /// Lines and points have no width in the world, and added light hides nothing.
    pub fn can_cast_shadow(&self) -> bool {
        self.mesh.topology == Topology::Triangles
            && !self.material.wireframe
            && self.material.surface.blend.covers()
    }
}

impl MeshBody {
    /// Where its clip stands when the object's clock reads `own_time`.
    pub fn clip_at(&self, own_time: f64) -> ClipTime<'_> {
        let playback = self.playback?;
        let clip = &self.rig.as_ref()?.clips[playback.clip];
        Some((clip, playback.clip_time(clip.duration, own_time)))
    }

    /// None if it plays no clip.
    pub fn pose_at(&self, own_time: f64) -> Option<Pose> {
        let at = self.clip_at(own_time)?;
        Some(self.rig.as_ref()?.pose(Some(at)))
    }

    /// None if it plays no clip, and else one for each part.
    pub fn rigged_parts(&self) -> impl Iterator<Item = &RigPart> {
        let rigged = self.parts.iter().filter_map(|part| part.rigged.as_ref());
        rigged.map(|rigged| &rigged.moved)
    }

    /// From the space of one of its model's nodes to the object's.
    pub fn node_transform(&self, node: usize, own_time: f64) -> DAffine3 {
        let at = self.clip_at(own_time);
        let in_model = self.rig.as_ref().map(|rig| rig.node_transform(node, at));
        DAffine3::from_translation(self.origin) * in_model.unwrap_or_default()
    }

    /// The part that an element belongs to, by its number in the whole body.
    pub fn part_with(&self, element: u32) -> Option<&MeshPart> {
        let mut parts = self.parts.iter();
        parts.rfind(|part| part.first_element <= element)
    }

    /// Of all instances.
    pub fn triangles(&self) -> u64 {
        let each: usize = self
            .parts
            .iter()
            .map(|part| part.mesh.triangle_count())
            .sum();
        each as u64 * u64::from(self.instances)
    }
}

pub(crate) struct Billboard {
    pub look: Look,
    pub size: Keyed<BillboardSize>,
    /// In degrees.
    pub angle: Keyed<f64>,
    pub on_top: bool,
    pub soft: f64,
    pub seed: u64,
}

impl Billboard {
    pub fn can_cast_shadow(&self) -> bool {
        self.look.can_cast_shadow() && !self.on_top
    }
}

pub(crate) struct Points {
    pub look: Look,
    pub size: Keyed<f64>,
    /// In degrees.
    pub angle: Keyed<f64>,
    /// Added to every position of the cloud.
    pub origin: DVec3,
    pub extent: Extent,
    /// Its colours, if it has any, replace the look's.
    pub cloud: Arc<Mesh>,
    /// For each point, or empty.
    pub own: Vec<OwnLook>,
    pub seed: u64,
}

/// What one point has in the place of its object's.
#[derive(Clone, Default)]
pub(crate) struct OwnLook {
    pub size: Option<f32>,
    pub color: Option<Color16>,
    pub picture: Option<SpritePicture>,
}

impl OwnLook {
    pub fn is_empty(&self) -> bool {
        self.size.is_none() && self.color.is_none() && self.picture.is_none()
    }
}
