//! Builds lights: those of the scene's list or the default ones, and then the objects.

use glam::{DVec3, Vec4};

use super::Builder;
use super::model_lights::model_lights;
use super::objects::{ObjectList, Written};
use crate::base::limits::{self, Limit};
use crate::base::time;
use crate::document::{self, Color, Document, Keyed, Kinds, LightFields, Read};
use crate::scene::Scene;
use crate::scene::clock::Reading;
use crate::scene::light::{LightSource, LightSpec};

/// A key light from above left, and a weaker fill from the right.
fn default_lights() -> Vec<LightSpec> {
    let light = |along: DVec3, intensity| LightSpec {
        object: None,
        source: LightSource::FollowsCamera(along.normalize()),
        color: Keyed::Fixed(Color(Vec4::ONE)),
        intensity: Keyed::Fixed(intensity),
        has_shadows: false,
    };
    vec![
        light(DVec3::new(0.45, -0.6, -0.66), 0.8),
        light(DVec3::new(-0.75, 0.2, -0.6), 0.22),
    ]
}

fn light(object: Option<usize>, source: LightSource, fields: &LightFields) -> LightSpec {
    LightSpec {
        object,
        source,
        color: fields.color.value.clone(),
        intensity: fields.intensity.value.clone(),
        has_shadows: *fields.shadows,
    }
}

fn listed_light(stated: &document::Light) -> Read<LightSpec> {
    Ok(match stated {
        document::Light::Directional(sun) => {
            let source = LightSource::Directional(sun.aim.direction.get()?.clone());
            light(None, source, &sun.light)
        }
        document::Light::Point(lamp) => {
            let source = LightSource::Point(lamp.place.position.get()?.clone());
            light(None, source, &lamp.light)
        }
        document::Light::Spot(spot) => {
            let source = LightSource::Spot {
                position: spot.place.position.get()?.clone(),
                direction: spot.aim.direction.get()?.clone(),
                cone: spot.cone.clone(),
            };
            light(None, source, &spot.light)
        }
    })
}

/// None if the object is no light.
fn object_light(number: usize, stated: &document::Object) -> Option<LightSpec> {
    Some(match stated {
        document::Object::Directional(sun) => {
            let source = LightSource::Directional(sun.aim.direction.get().ok()?.clone());
            light(Some(number), source, &sun.light)
        }
        document::Object::Point(lamp) => {
            let source = LightSource::Point(Keyed::Fixed(DVec3::ZERO));
            light(Some(number), source, &lamp.light)
        }
        document::Object::Spot(spot) => {
            let source = LightSource::Spot {
                position: Keyed::Fixed(DVec3::ZERO),
                direction: spot.aim.direction.get().ok()?.clone(),
                cone: spot.cone.clone(),
            };
            light(Some(number), source, &spot.light)
        }
        _ => return None,
    })
}

impl Builder<'_> {
    pub(super) fn lights(&self, document: &Document, list: &ObjectList) -> Vec<LightSpec> {
        let mut lights = match &*document.lights {
            Some(stated) => {
                let built = stated.iter().map(listed_light);
                built.filter_map(Result::ok).collect()
            }
            None => default_lights(),
        };

        let with_shadows = lights.iter().filter(|light| light.has_shadows).count();
        let counted = limits::LIGHTS.check(lights.len() as f64);
        if let Err(error) = counted.and(limits::SHADOW_LIGHTS.check(with_shadows as f64)) {
            self.report().add(document.lights.span, error);
        }

        for (number, written) in list.written.iter().enumerate() {
            let object = &list.objects[number];
            let mut own = Vec::from_iter(object_light(number, written.object));
            if let (document::Object::Mesh(mesh), Some(body)) =
                (written.object, object.body.as_mesh())
                && *mesh.lights
            {
                let remark;
                (own, remark) = model_lights(number, body);
                if let Some(remark) = remark {
                    written.part.report.add(mesh.lights.span, remark);
                }
            }

            if object.visible {
                lights.extend(own);
            }
        }
        lights
    }
}

/// Reports the first time on the timeline at which too many lights are present. A `World` checks
/// its own time too, as this gives up on clocks that switch very often.
pub(super) fn check_counts(scene: &Scene, written: &[Written]) {
    let mut lights = Vec::from_iter(&scene.lights);
    check_count(scene, written, &lights, limits::LIGHTS);
    lights.retain(|light| light.has_shadows);
    check_count(scene, written, &lights, limits::SHADOW_LIGHTS);
}

/// Those of `lights` that are no objects are within the limit.
fn check_count(scene: &Scene, written: &[Written], lights: &[&LightSpec], limit: Limit) {
    const MOST_READINGS: usize = 1_000_000;

    let most = limit.most as usize;
    if lights.len() <= most {
        return;
    }
    let objects: Vec<usize> = lights.iter().filter_map(|light| light.object).collect();
    let listed = lights.len() - objects.len();

    let mut time = 0.0;
    for _ in 0..MOST_READINGS / objects.len() {
        let mut wait = f64::INFINITY;
        let mut present = objects.clone();
        present.retain(|object| read_clock(scene, *object, time, &mut wait).is_present);

        if let Err(mut error) = limit.check((listed + present.len()) as f64) {
            error.message += &format!(", at {time} s");
            let hint = "a light with a `delay` and a `duration` counts only while it is there";
            let Written { object, part } = written[present[most - listed]];
            return part.report.add(object.origin().span, error.hint(hint));
        }

        time = time::rounded(time + wait);
        if time >= scene.duration {
            return;
        }
    }
}

/// Also lowers `wait` to the time until the object may next come or go.
fn read_clock(scene: &Scene, object: usize, time: f64, wait: &mut f64) -> Reading {
    let object = &scene.objects[object];
    let parent = match object.parent {
        Some(parent) => read_clock(scene, parent, time, wait),
        None => Reading::at(time),
    };

    *wait = wait.min(object.clock.until_change(parent.time));
    object.clock.read(parent)
}
