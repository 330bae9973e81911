//! Outlines of what the selection has and the picture does not show: where particles are born,
//! what pushes them, and where a path, a light or a camera goes.

use glam::{DAffine3, DVec3};

use super::Viewer;
use super::handles::circle;
use crate::document::{Aim, Playhead};
use crate::scene::emitter::{Floor, ForceField, ParticleSpec, Shape};
use crate::scene::light::LightSource;
use crate::scene::object::Body;
use crate::world::Stage;

/// The size of a mark that has none of its own, in heights of the picture.
const MARK: f64 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GuideKind {
    /// Also of a light or a camera.
    Shape,
    Force,
    Floor,
    Path,
}

pub(crate) struct Guide {
    pub kind: GuideKind,
    /// A line through these, in the world.
    pub points: Vec<DVec3>,
}

impl Viewer {
    /// Those of the selection.
    pub fn guides(&self) -> Vec<Guide> {
        let Some(object) = self.selection else {
            return Vec::new();
        };
        let stage = self.stage();
        let time = self.scene_time();
        let origin = stage.transform(object, time).translation;
        let camera = self.current_camera();

        let mut sketch = Sketch {
            stage,
            object,
            time,
            playhead: stage.playhead(object, time),
            origin,
            mark: MARK * camera.height_at(origin.distance(camera.position)),
            guides: Vec::new(),
        };
        sketch.path();
        match &self.scene.objects[object].body {
            Body::Emitter(emitter) => sketch.emitter(&emitter.spec),
            Body::Light(_) => sketch.light(),
            Body::Camera => sketch.camera(f64::from(self.size[0]) / f64::from(self.size[1])),
            Body::Group | Body::Use => sketch.cross(GuideKind::Shape, origin),
            _ => {}
        }
        sketch.guides
    }
}

struct Sketch<'a> {
    stage: Stage<'a>,
    object: usize,
    time: f64,
    playhead: Playhead,
    /// These two are in the world.
    origin: DVec3,
    mark: f64,
    guides: Vec<Guide>,
}

impl Sketch<'_> {
    fn line(&mut self, kind: GuideKind, points: impl IntoIterator<Item = DVec3>) {
        let points = points.into_iter().collect();
        self.guides.push(Guide { kind, points });
    }

    fn line_in(
        &mut self,
        space: DAffine3,
        kind: GuideKind,
        points: impl IntoIterator<Item = DVec3>,
    ) {
        self.line(
            kind,
            points.into_iter().map(|at| space.transform_point3(at)),
        );
    }

    fn ring(&mut self, kind: GuideKind, center: DVec3, axis: DVec3, radius: f64) {
        self.line_in(
            DAffine3::from_translation(center),
            kind,
            circle(axis, radius),
        );
    }

    fn cross(&mut self, kind: GuideKind, center: DVec3) {
        for arm in DVec3::AXES.map(|axis| axis * self.mark / 2.0) {
            self.line(kind, [center - arm, center + arm]);
        }
    }

    fn ball(&mut self, space: DAffine3, kind: GuideKind, radius: f64) {
        for axis in DVec3::AXES {
            self.line_in(space, kind, circle(axis, radius));
        }
    }

    fn arrow(&mut self, kind: GuideKind, from: DVec3, to: DVec3) {
        let Some(along) = (to - from).try_normalize() else {
            return;
        };
        self.line(kind, [from, to]);

        let neck = to - along * self.mark * 0.4;
        let sides = along.any_orthonormal_pair();
        for side in [sides.0, sides.1].map(|side| side * self.mark * 0.14) {
            self.line(kind, [neck - side, to, neck + side]);
        }
    }

    /// From the origin. `angle` is half of the cone's, in degrees.
    fn cone(&mut self, axis: DVec3, angle: f64, length: f64) {
        let (sin, cos) = angle.to_radians().sin_cos();
        let middle = self.origin + axis * cos * length;
        self.arrow(GuideKind::Shape, self.origin, self.origin + axis * length);
        if angle > 0.0 && angle < 180.0 {
            self.ring(GuideKind::Shape, middle, axis, sin * length);
            for spoke in circle(axis, sin * length).into_iter().step_by(16).skip(1) {
                self.line(GuideKind::Shape, [self.origin, middle + spoke]);
            }
        }
    }

    /// Where its `path` and the keys of its `position` take it, in its parent's space as that is now.
    fn path(&mut self) {
        const STEPS: u32 = 256;
        const MOST_MARKS: usize = 200;

        let placement = &self.stage.scene.objects[self.object].placement;
        let curves = placement.path.iter().chain([&placement.position]);
        let curves = Vec::from_iter(curves.filter_map(|keyed| keyed.curve()));
        let Some(end) = curves.iter().map(|curve| curve.end()).reduce(f64::max) else {
            return;
        };

        let outer = self.stage.parent_transform(self.object, self.time);
        let playhead = self.playhead;
        // Just before its time, since a loop has jumped back at its last key.
        let place_at = |time: f64| {
            let time = (time - 1e-5).max(0.0);
            outer.transform_point3(placement.origin(Playhead { time, ..playhead }))
        };

        let times = (0..=STEPS).map(|step| end * f64::from(step) / f64::from(STEPS));
        self.line(GuideKind::Path, times.map(place_at));
        for key in curves.iter().flat_map(|curve| &curve.keys).take(MOST_MARKS) {
            let space = DAffine3::from_translation(place_at(key.time));
            self.ball(space, GuideKind::Path, self.mark / 10.0);
        }
    }

    fn emitter(&mut self, spec: &ParticleSpec) {
        let pose = self.stage.pose(self.object, self.time);
        self.shape(&spec.shape, pose.transform);
        if let Aim::Along(direction) = &spec.direction
            && spec.speed.greatest().max != 0.0
        {
            let axis = pose
                .transform
                .transform_vector3(direction.at(self.playhead).0);
            let spread = spec.spread.at(self.playhead);
            self.cone(axis.normalize_or(DVec3::Y), spread, 3.0 * self.mark);
        }

        // That of gravity, forces and the floor.
        let space = match pose.use_space {
            _ if spec.is_local => pose.transform,
            Some(used) => {
                DAffine3::from_translation(used.origin)
                    * DAffine3::from_scale(DVec3::splat(used.unit))
            }
            None => DAffine3::IDENTITY,
        };
        if let Some(push) = space.transform_vector3(spec.push).try_normalize() {
            self.arrow(
                GuideKind::Force,
                self.origin,
                self.origin + push * 2.5 * self.mark,
            );
        }
        for field in &spec.fields {
            self.force(*field, space);
        }
        if let Some(Floor::Kill { y } | Floor::Bounce { y, .. }) = spec.floor {
            self.floor(space, y);
        }
    }

    fn shape(&mut self, shape: &Shape, space: DAffine3) {
        let kind = GuideKind::Shape;
        match *shape {
            Shape::Point => self.cross(kind, self.origin),
            Shape::Sphere(radius) | Shape::Shell(radius) => self.ball(space, kind, radius),
            Shape::Disc(radius) | Shape::Ring(radius) => {
                self.line_in(space, kind, circle(DVec3::Y, radius));
            }
            Shape::Line(ends) => self.line_in(space, kind, ends),
            Shape::Box(size) => self.cuboid(space, -size / 2.0, size / 2.0),
            Shape::Surface(ref surface) => {
                self.cuboid(space, surface.bounds.min, surface.bounds.max)
            }
        }
    }

    fn cuboid(&mut self, space: DAffine3, min: DVec3, max: DVec3) {
        let level = |y: f64| {
            let corners = [
                (min.x, min.z),
                (max.x, min.z),
                (max.x, max.z),
                (min.x, max.z),
            ];
            [0, 1, 2, 3, 0].map(|at| DVec3::new(corners[at].0, y, corners[at].1))
        };
        self.line_in(space, GuideKind::Shape, level(min.y));
        self.line_in(space, GuideKind::Shape, level(max.y));
        for corner in &level(min.y)[..4] {
            self.line_in(space, GuideKind::Shape, [*corner, corner.with_y(max.y)]);
        }
    }

    fn force(&mut self, field: ForceField, space: DAffine3) {
        let kind = GuideKind::Force;
        match field {
            ForceField::Attractor {
                position, radius, ..
            } => {
                self.cross(kind, space.transform_point3(position));
                if radius.is_finite() {
                    self.ball(space * DAffine3::from_translation(position), kind, radius);
                }
            }
            ForceField::Vortex {
                position,
                axis,
                strength,
                radius,
            } => {
                let center = space.transform_point3(position);
                let spindle = space.transform_vector3(axis).normalize_or(DVec3::Y);
                let half = spindle * 3.0 * self.mark;
                self.line(kind, [center - half, center + half]);

                // Three quarters of a ring, with an arrow the way that it pushes.
                let ring = circle(spindle * strength.signum(), 1.5 * self.mark);
                self.line(kind, ring[..=48].iter().map(|at| center + at));
                self.arrow(kind, center + ring[46], center + ring[48]);
                if radius.is_finite() {
                    self.line_in(
                        space * DAffine3::from_translation(position),
                        kind,
                        circle(axis, radius),
                    );
                }
            }
            // It is everywhere, so a wave as long as a swirl is wide stands for it.
            ForceField::Turbulence { scale, .. } => {
                let wave = (-16..=16).map(|step| {
                    let share = f64::from(step) / 32.0;
                    DVec3::new(share, (share * std::f64::consts::TAU).sin() / 10.0, 0.0) * scale
                });
                let origin = self.origin;
                self.line(kind, wave.map(|at| origin + space.transform_vector3(at)));
            }
        }
    }

    /// A patch of it under the emitter.
    fn floor(&mut self, space: DAffine3, y: f64) {
        let under = space.inverse().transform_point3(self.origin).with_y(y);
        let center = space.transform_point3(under);
        let [x, z] = [DVec3::X, DVec3::Z]
            .map(|axis| space.transform_vector3(axis).normalize_or_zero() * 5.0 * self.mark);

        for share in [-1.0, -0.5, 0.0, 0.5, 1.0] {
            self.line(
                GuideKind::Floor,
                [center + x * share - z, center + x * share + z],
            );
            self.line(
                GuideKind::Floor,
                [center + z * share - x, center + z * share + x],
            );
        }
    }

    fn light(&mut self) {
        let Self {
            stage,
            object,
            time,
            playhead,
            origin,
            mark,
            ..
        } = *self;
        self.ball(
            DAffine3::from_translation(origin),
            GuideKind::Shape,
            mark / 2.0,
        );

        let Some(light) = stage
            .scene
            .lights
            .iter()
            .find(|light| light.object == Some(object))
        else {
            return;
        };
        let (direction, angle) = match &light.source {
            LightSource::Directional(direction) => (direction, 0.0),
            LightSource::Spot {
                direction, cone, ..
            } => (direction, cone.angle.at(playhead)),
            _ => return,
        };
        let turned = stage.turn(object, time) * direction.at(playhead).0;
        let axis = stage
            .parent_transform(object, time)
            .transform_vector3(turned);
        self.cone(axis.normalize_or(DVec3::NEG_Y), angle, 6.0 * mark);
    }

    /// A pyramid from the eye, and a line to the target.
    fn camera(&mut self, aspect: f64) {
        let scene = self.stage.scene;
        let number = scene.find_camera(&scene.objects[self.object].name).ok();
        let Some(camera) = number.and_then(|number| self.stage.camera(number, self.time)) else {
            return;
        };

        let axes = camera.axes();
        let depth = 3.0 * self.mark;
        let half = camera.height_at(depth) / 2.0;
        let corners = [
            (-1.0, -1.0),
            (1.0, -1.0),
            (1.0, 1.0),
            (-1.0, 1.0),
            (-1.0, -1.0),
        ]
        .map(|(x, y)| camera.position + axes * DVec3::new(x * half * aspect, y * half, -depth));

        self.line(GuideKind::Shape, corners);
        for corner in &corners[..4] {
            self.line(GuideKind::Shape, [camera.position, *corner]);
        }
        self.line(GuideKind::Path, [camera.position, camera.target]);
    }
}
