//! Objects: what all have in common, and the kinds that are simple.

use super::animation::Animation;
use super::camera::CameraObject;
use super::emitter::Emitter;
use super::geometry::Geometry;
use super::light::{DirectionalObject, PointObject, SpotObject};
use super::material::MaterialUse;
use super::paint::{SpriteFields, TintFields};
use super::prelude::*;
use super::reuse::Use;
use super::ribbon::{Beam, Trail};
use super::sprite::Sprite;
use crate::base::limits;

kinds! {
    /// Something in the scene.
    Object {
        Mesh(Box<Mesh>),
        Billboard(Box<Billboard>),
        Points(Box<Points>),
        Emitter(Box<Emitter>),
        Trail(Box<Trail>),
        Beam(Box<Beam>),
        Group(Box<Group>),
        Use(Box<Use>),
        Camera(Box<CameraObject>),
        Directional(Box<DirectionalObject>),
        Point(Box<PointObject>),
        Spot(Box<SpotObject>),
    }
}

impl Object {
    pub fn common(&self) -> &ObjectFields {
        match self {
            Self::Mesh(mesh) => &mesh.common,
            Self::Billboard(billboard) => &billboard.common,
            Self::Points(points) => &points.common,
            Self::Emitter(emitter) => &emitter.common,
            Self::Trail(trail) => &trail.common,
            Self::Beam(beam) => &beam.common,
            Self::Group(group) => &group.common,
            Self::Use(used) => &used.common,
            Self::Camera(camera) => &camera.common,
            Self::Directional(light) => &light.common,
            Self::Point(light) => &light.common,
            Self::Spot(light) => &light.common,
        }
    }
}

record! {
    /// The fields of every object.
    ObjectFields {
        /// Unique in the scene. Without one, an object is called by its kind and its place in the
        /// file, from 1: `mesh#3`.
        name: Option<String>, also_called: ["id", "label"];

        /// Where it is in its parent's space. It is applied last.
        position: Keyed<DVec3> = (0, 0, 0),
            also_called: ["location", "translation", "translate", "pos"];

        /// Turns it about Z, then X, then Y.
        rotation: Keyed<DVec3> = (0, 0, 0), unit: "degrees",
            also_called: ["rotation_degrees", "rotation_euler", "euler", "orientation", "rot"];

        /// Stretches it along its own axes. It is applied first.
        scale: Keyed<Size3> = 1, range: NotZero, also_called: ["scaling"];

        /// Keeps turning it about its parent's axes, after `rotation`.
        spin: DVec3 = (0, 0, 0), unit: "degrees a second";

        /// `[(time, (x, y, z)), ...]`: offsets from `position`. Each key may have an ease.
        path: TimeKeys<DVec3> = [], also_called: ["keyframes", "waypoints"];

        /// What `path` does after its last key.
        path_mode: PathMode = Loop;

        /// Its clock reads 0 when its parent's reads this. Before that it is not there.
        delay: f64 = 0, range: SignedTime, unit: "seconds", also_called: ["time_offset", "begin"];

        /// It is gone, particles and all, from this time on its own clock. Left out, it stays.
        duration: Option<f64>, range: Between(1e-6, limits::TIME.most as f64), unit: "seconds";

        /// Plays its `duration` again and again, the same each time.
        repeat: bool = false, also_called: ["loop", "looping"];

        /// `false` hides the children as well.
        visible: bool = true, also_called: ["hidden", "enabled", "active", "show"];

        /// Whether a click can hit it. Left out, it is `true`, or as on the group that holds it.
        pickable: Option<bool>, also_called: ["selectable", "clickable"];

        /// Whether it casts shadows. Left out, it is `true`, or as on the group
        /// that holds it.
        casts_shadow: Option<bool>, also_called: ["cast_shadow"];

        /// Of blended things, those of a higher order are drawn later, whatever their depth. Left
        /// out, it is 0, or as on the group that holds it.
        order: Option<f64>, also_called: ["render_priority", "render_order", "z_index", "layer"];

        /// A node of the parent's model, such as a bone. It then lives in that node's space.
        attach: Option<String>, refers_to: Referent::Node,
            also_called: ["bone", "bone_name", "socket", "joint", "node"];

        /// Objects in this one's space.
        children: Vec<Object> = [], also_called: ["objects", "nodes"];
    }
}

impl ObjectFields {
    fn check(&self, report: &Report) {
        if *self.repeat && self.duration.is_none() {
            let error = Diagnostic::error("`repeat` needs a `duration`");
            report.add(
                self.repeat.span,
                error.hint("state how long one play lasts"),
            );
        }
    }
}

choice! {
    /// What a path does after its last key.
    PathMode {
        /// Starts again, so that it repeats with the last key's time.
        Loop, also_called: ["Repeat", "Cycle"];
        /// Stays there.
        Once, also_called: ["Clamp", "Hold"];
    }
}

record! {
    /// Holds other objects, and draws nothing itself.
    Group {
        ..common: ObjectFields;
    }
    also_called: ["Node", "Node3D", "Empty", "Object3D", "Transform"];
}

record! {
    /// A surface, or lines.
    Mesh {
        ..common: ObjectFields;

        /// Its shape.
        geometry: Required<Geometry>, also_called: ["mesh", "shape", "model", "file"];

        /// A name from `materials`, or a `Material(...)`. Without one, a file keeps its own.
        material: Option<MaterialUse>, refers_to: Referent::Material,
            also_called: ["material_override"];

        /// Draws so many copies in one call, for a vertex shader to place.
        instances: u64 = 1, range: NotNegative,
            also_called: ["instance_count", "count", "copies"];

        /// A clip of its model, by name or number, or a `Play(...)`. Without one, the model rests.
        animation: Option<Animation>, refers_to: Referent::Clip,
            also_called: ["clip", "play", "autoplay", "action"];

        /// Lets the lights of its model shine.
        lights: bool = false, also_called: ["import_lights"];
    }
    also_called: ["Model", "MeshInstance", "MeshInstance3D"];
}

record! {
    /// One sprite that turns to the camera.
    Billboard {
        ..common: ObjectFields;
        ..tint: TintFields;
        ..look: SpriteFields;

        /// What it shows.
        sprite: Sprite = Square, also_called: ["texture", "image", "map", "text"];

        /// The height, with the width in the picture's proportion; or `(width, height)`.
        size: Keyed<BillboardSize> = 1, range: NotNegative, also_called: ["width", "height"];

        /// Turns it counter-clockwise.
        angle: Keyed<f64> = 0, unit: "degrees", also_called: ["roll"];

        /// How it turns to the camera.
        facing: Facing = Screen, also_called: ["billboard", "billboard_mode", "alignment"];

        /// Draws it over everything.
        on_top: bool = false, also_called: ["no_depth_test", "depth_test", "overlay"];

        /// Fades it out over this distance in front of anything opaque.
        soft: f64 = 0, range: NotNegative, also_called: ["proximity_fade", "depth_fade"];
    }
    also_called: ["Sprite", "Sprite3D", "Label", "Label3D"];
}

impl Billboard {
    fn check(&self, report: &Report) {
        self.look.paint.check_soft(&self.soft, report);
        self.look.paint.check_tint(&self.tint, report);
        if *self.on_top && *self.soft > 0.0 {
            report.error(self.soft.span, "`soft` cannot go with `on_top`");
        }
    }
}

/// The width is in two parts, so that keys can go from a bare height to `(width, height)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BillboardSize {
    stated_width: f64,
    pub height: f64,
    /// Times the picture's proportion.
    following_width: f64,
}

impl BillboardSize {
    /// `aspect` is the picture's width over its height.
    pub fn width(self, aspect: f32) -> f32 {
        self.stated_width as f32 + self.following_width as f32 * aspect
    }
}

impl Value for BillboardSize {
    fn value_type() -> Type {
        Type::Either(vec![Type::Number, Type::Vector(2)])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        let parts = if node.is_sequence() {
            DVec2::read(node, reader)?.extend(0.0)
        } else {
            DVec3::new(0.0, 1.0, 1.0) * f64::read(node, reader)?
        };
        Ok(Self::from_parts(parts.extend(0.0)))
    }
}

impl Mix for BillboardSize {
    const ONE: Option<DVec4> = Some(DVec4::new(0.0, 1.0, 1.0, 0.0));
    const VECTOR_LENGTH: usize = 2;

    fn to_parts(self) -> DVec4 {
        DVec4::new(self.stated_width, self.height, self.following_width, 0.0)
    }

    fn from_parts(parts: DVec4) -> Self {
        Self {
            stated_width: parts.x,
            height: parts.y,
            following_width: parts.z,
        }
    }
}

choice! {
    /// How a sprite turns to the camera.
    Facing {
        /// Lies in the view plane.
        Screen, also_called: ["View"];
        /// Turns to the eye.
        Camera, also_called: ["Spherical"];
        /// Turns only about Y.
        Upright, also_called: ["Cylindrical", "FixedY", "Vertical"];
        /// Lies in the object's XZ plane, with its top towards -Z, and wins a tie with a surface there.
        Flat, also_called: ["Horizontal", "Ground", "Decal"];
    }
}

record! {
    /// Many sprites at fixed places. It takes either `points` or `file`.
    Points {
        ..common: ObjectFields;
        ..tint: TintFields;
        ..look: SpriteFields;

        /// What each point shows.
        sprite: Sprite = Circle, also_called: ["texture", "image", "map"];

        /// The height of each, with the width in the picture's proportion.
        size: Keyed<f64> = 0.1, range: NotNegative, also_called: ["point_size", "radius"];

        /// Turns each counter-clockwise.
        angle: Keyed<f64> = 0, unit: "degrees", also_called: ["roll"];

        /// Each is a bare `(x, y, z)`, or a `Point(...)`.
        points: Option<Vec<ListedPoint>>, also_called: ["positions", "vertices"];

        /// A model whose vertices are the points. Any colours in it replace `color`.
        file: Option<FilePath>, also_called: ["cloud", "geometry"];
    }
    also_called: ["PointCloud", "Cloud"];
}

impl Points {
    fn check(&self, report: &Report) {
        self.look.paint.check_tint(&self.tint, report);
        if self.points.is_some() == self.file.is_some() {
            report.error(self.file.span, "`Points` takes either `points` or `file`");
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ListedPoint {
    Bare(DVec3),
    Styled(Box<Point>),
}

impl Value for ListedPoint {
    fn value_type() -> Type {
        Type::Either(vec![Type::Vector(3), Point::value_type()])
    }

    fn read(node: Node, reader: Reader) -> Read<Self> {
        if node.is_sequence() && node.field_list().items().all(|item| item.key.is_none()) {
            DVec3::read(node, reader).map(Self::Bare)
        } else {
            reader.record(node).map(Self::Styled)
        }
    }
}

record! {
    /// One of a list of `points`. What it states replaces the object's value.
    Point {
        /// Where it is.
        position: Required<DVec3>, also_called: ["location", "pos"];

        /// Its height.
        size: Option<f64>, range: NotNegative;

        /// Multiplies its sprite.
        color: Option<Color>;

        /// What it shows.
        sprite: Option<Sprite>, also_called: ["texture", "image"];
    }
}
