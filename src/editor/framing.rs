//! The camera that frames a scene. It works with spheres, so turning an object about its middle
//! does not move it, and with the whole timeline, so time does not either.

mod times;

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3, Vec2};
use times::{emitter_times, motion_times};

use crate::base::bounds::Bounds;
use crate::scene::camera::{Camera, DEFAULT_FOV, FittedPlanes, Projection};
use crate::scene::emitter::{ParticleForm, ParticleSpec};
use crate::scene::object::{Billboard, Body, Extent};
use crate::scene::picture::Moment;
use crate::scene::sprite::{Look, Units};
use crate::world::particles::{Memory, Particle, Simulation};
use crate::world::{Stage, mean_scale};

/// How much larger than its subject the picture is.
const MARGIN: f64 = 1.1;
/// From the target towards the eye: from the front, a little right and above.
const VIEWPOINT: DVec3 = DVec3::new(0.35, 0.3, 1.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sphere {
    center: DVec3,
    radius: f64,
}

impl Sphere {
    fn is_finite(&self) -> bool {
        self.center.is_finite() && self.radius.is_finite()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Framing {
    Sphere(Sphere),
    /// A lone image, seen straight on.
    Rectangle {
        center: DVec3,
        size: DVec2,
    },
}

impl Framing {
    pub fn of(stage: Stage) -> Self {
        let objects = 0..stage.scene.objects.len();
        Self::of_lone_image(stage).unwrap_or_else(|| Self::Sphere(enclose(stage, objects)))
    }

    fn of_lone_image(stage: Stage) -> Option<Self> {
        let [object] = &stage.scene.objects[..] else {
            return None;
        };
        let Body::Billboard(billboard) = &object.body else {
            return None;
        };
        let is_still_image = !billboard.look.picture.kind().is_shape()
            && billboard.look.units == Units::World
            && billboard.size.fixed().is_some_and(|size| size.height > 0.0)
            && billboard.angle.fixed() == Some(0.0)
            && !object.placement.moves();
        if !is_still_image {
            return None;
        }

        let (size, anchor) = size_and_anchor(billboard);
        let size = size * object.placement.scale.fixed()?.0.truncate().abs();
        let to_middle = DVec2::new(0.5 - anchor.x, anchor.y - 0.5) * size;
        let center = stage.transform(0, 0.0).translation + to_middle.extend(0.0);
        Some(Self::Rectangle { center, size })
    }

    pub fn camera(self, picture_size: [u32; 2]) -> Camera {
        let mut camera = Camera {
            name: None,
            position: VIEWPOINT,
            target: DVec3::ZERO,
            up: DVec3::Y,
            projection: Projection::Perspective { fov: DEFAULT_FOV },
            near: 0.0,
            far: 0.0,
            fitted: FittedPlanes {
                near: true,
                far: true,
            },
        };

        match self {
            Self::Sphere(sphere) => fit(&mut camera, sphere, picture_size),
            Self::Rectangle { center, size } => {
                let height = size.y.max(size.x / aspect(picture_size));
                let distance = MARGIN * height / camera.height_at(1.0);
                place(&mut camera, center, DVec3::Z, distance);
            }
        }
        camera
    }
}

/// Moves `camera` so that `sphere` fills its picture, keeping its direction.
pub(super) fn fit(camera: &mut Camera, sphere: Sphere, picture_size: [u32; 2]) {
    let radius = sphere.radius * MARGIN;
    // In picture heights.
    let shorter_side = aspect(picture_size).min(1.0);

    let distance = match &mut camera.projection {
        Projection::Orthographic { height } => {
            *height = 2.0 * radius / shorter_side;
            3.0 * radius
        }
        Projection::Perspective { fov } => {
            let half_angle = ((fov.to_radians() / 2.0).tan() * shorter_side).atan();
            radius / half_angle.sin()
        }
    };
    place(camera, sphere.center, camera.axes().z_axis, distance);
}

fn aspect([width, height]: [u32; 2]) -> f64 {
    f64::from(width) / f64::from(height)
}

fn place(camera: &mut Camera, target: DVec3, back: DVec3, distance: f64) {
    camera.target = target;
    camera.position = target + back * distance;
    camera.near = distance / 100.0;
    camera.far = camera.far.max(distance * 100.0);
}

/// A sphere about the visible ones of `objects` at one time, without any huge floor or sky.
pub(super) fn enclose_subject(
    stage: Stage,
    objects: impl Iterator<Item = usize>,
    time: f64,
) -> Sphere {
    /// A backdrop is so many times as large as all the rest.
    const HUGE: f64 = 2.0;
    /// A floor, four walls, a ceiling and a sky.
    const MOST_BACKDROPS: usize = 7;

    let mut spheres = Vec::new();
    for object in objects.filter(|object| stage.scene.objects[*object].visible) {
        let mut own = Vec::new();
        add_spheres(stage, object, time, &mut own);
        own.retain(Sphere::is_finite);
        spheres.extend(own.into_iter().map(|sphere| (sphere, object)));
    }
    spheres.sort_by(|a, b| b.0.radius.total_cmp(&a.0.radius));
    let (spheres, objects): (Vec<Sphere>, Vec<usize>) = spheres.into_iter().unzip();

    let mut left_out = 0;
    for count in 1..spheres.len().min(MOST_BACKDROPS + 1) {
        let rest = around_spheres(&spheres[count..]);
        if !is_backdrop(stage, objects[count - 1], time, spheres[count - 1], rest) {
            break;
        }
        if spheres[count - 1].radius > HUGE * rest.radius {
            left_out = count;
        }
    }
    around_spheres(&spheres[left_out..])
}

/// Whether an object is a slab, or holds the `rest` deep within it.
fn is_backdrop(stage: Stage, object: usize, time: f64, own: Sphere, rest: Sphere) -> bool {
    let body = &stage.scene.objects[object].body;
    let Some(mesh) = body.as_mesh() else {
        return matches!(body, Body::Billboard(_));
    };
    let axes = stage.transform(object, time).matrix3;
    let scale = DVec3::from([0, 1, 2].map(|axis| axes.col(axis).length()));
    let size = (mesh.extent.bounds.max - mesh.extent.bounds.min) * scale;
    let is_slab = size.min_element() < size.max_element() / 4.0;
    is_slab || own.center.distance(rest.center) + rest.radius < own.radius / 4.0
}

/// A sphere about the visible ones of `objects`, over the whole timeline.
fn enclose(stage: Stage, objects: Range<usize>) -> Sphere {
    let mut spheres = Vec::new();
    for number in objects {
        let object = &stage.scene.objects[number];
        if !object.visible {
            continue;
        }

        let times = match &object.body {
            Body::Emitter(emitter) => emitter_times(stage, number, emitter),
            _ => motion_times(stage, number),
        };
        // What a negative `delay` puts before the timeline is never seen.
        let mut lineage = stage.scene.lineage(number);
        let starts_early = lineage.any(|link| stage.scene.objects[link].clock.delay < 0.0);
        let earliest = if starts_early { 0.0 } else { f64::NEG_INFINITY };
        for time in times {
            add_spheres(stage, number, time.max(earliest), &mut spheres);
        }
    }

    spheres.retain(Sphere::is_finite);
    around_spheres(&spheres)
}

fn around_spheres(spheres: &[Sphere]) -> Sphere {
    let box_of = |sphere: &Sphere| Bounds::around([sphere.center]).grown(sphere.radius);
    let bounds = spheres
        .iter()
        .map(box_of)
        .fold(Bounds::EMPTY, Bounds::union);
    let center = bounds.center();

    let reach = |sphere: &Sphere| sphere.center.distance(center) + sphere.radius;
    let radius = spheres.iter().map(reach).fold(0.0, f64::max);

    // A single point has no size to frame, apart from rounding.
    let has_size = radius > 1e-13 * center.length();
    Sphere {
        center,
        radius: if has_size { radius } else { 1.0 },
    }
}

/// Adds spheres that hold an object's own body at a time.
fn add_spheres(stage: Stage, object: usize, time: f64, spheres: &mut Vec<Sphere>) {
    let transform = stage.transform(object, time);
    match &stage.scene.objects[object].body {
        Body::Emitter(emitter) => {
            let simulation = stage.simulation(object, emitter, time);
            add_particles(simulation, mean_scale(&transform), spheres);
        }
        Body::Trail(_) | Body::Beam(_) => {
            if let Some(ribbon) = stage.ribbon(object, time) {
                let radius = ribbon.look.width.greatest() * mean_scale(&transform) / 2.0;
                spheres.extend(ribbon.outline().map(|center| Sphere { center, radius }));
            }
        }
        _ if !stage.reading(object, time).is_present => {}
        Body::Group | Body::Use | Body::Camera | Body::Light(_) => {}
        Body::Mesh(body) => spheres.extend(around_extent(&body.extent, &transform, 0.0)),
        Body::Billboard(billboard) => spheres.push(around_billboard(billboard, &transform)),
        Body::Points(points) => {
            let own_sizes = points.own.iter().filter_map(|own| own.size);
            let largest = f64::from(own_sizes.fold(points.size.greatest() as f32, f32::max));
            let margin = sprite_reach(&points.look, largest * mean_scale(&transform));
            spheres.extend(around_extent(&points.extent, &transform, margin));
        }
    }
}

fn around_extent(extent: &Extent, transform: &DAffine3, margin: f64) -> Option<Sphere> {
    let center = transform.transform_point3(extent.bounds.center());
    let distance = |corner| transform.transform_point3(corner).distance(center);
    let by_box = extent.bounds.corners().map(distance).reduce(f64::max)?;
    let by_sphere = extent.radius * largest_scale(transform);

    // Under an uneven scale the box can be the tighter of the two.
    Some(Sphere {
        center,
        radius: by_box.min(by_sphere) + margin,
    })
}

fn around_billboard(billboard: &Billboard, transform: &DAffine3) -> Sphere {
    let (size, anchor) = size_and_anchor(billboard);
    let farthest_corner = size * anchor.abs().max((1.0 - anchor).abs());
    let radius = match billboard.look.units {
        Units::World => farthest_corner.length() * largest_scale(transform),
        Units::Pixels => 0.0,
    };
    Sphere {
        center: transform.translation,
        radius,
    }
}

fn add_particles(mut simulation: Simulation, scale: f64, spheres: &mut Vec<Sphere>) {
    const SAMPLE: usize = 200;

    let spheres_of = |spec: &ParticleSpec, particles: &[Particle], _| -> Vec<Sphere> {
        let reach = match &spec.form {
            ParticleForm::Sprite(look) => sprite_reach(look, scale),
            ParticleForm::Mesh(body, _) => body.extent.radius * scale,
        };
        let sphere_of = |particle: &Particle| Sphere {
            center: particle.position,
            radius: particle.size * reach,
        };
        particles.iter().map(sphere_of).collect()
    };

    simulation.sample = Some(SAMPLE);
    let sampled = simulation.run(&mut Memory::default(), spheres_of, |chunk| {
        spheres.extend(chunk);
        Ok(())
    });
    sampled.expect("so little memory is taken without asking");
}

/// With the largest size that its keys give it.
fn size_and_anchor(billboard: &Billboard) -> (DVec2, DVec2) {
    let shape = billboard.look.picture.at(Moment::default()).shape;
    let size = billboard.size.greatest();
    let anchor = billboard.look.anchor.unwrap_or(shape.pivot);
    (
        Vec2::new(size.width(shape.aspect), size.height as f32).as_dvec2(),
        anchor.as_dvec2(),
    )
}

/// How far a square sprite of this size reaches from its position, in the world.
fn sprite_reach(look: &Look, size: f64) -> f64 {
    match look.units {
        Units::World => size * FRAC_1_SQRT_2,
        Units::Pixels => 0.0,
    }
}

fn largest_scale(transform: &DAffine3) -> f64 {
    let axes = transform.matrix3;
    let [x, y, z] = [axes.x_axis, axes.y_axis, axes.z_axis].map(DVec3::length);
    x.max(y).max(z)
}
