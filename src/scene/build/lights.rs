//! Builds lights: those of the scene's list or the default ones, and then the objects.

use glam::{DVec3, Vec4};

use super::Builder;
use super::objects::{ObjectList, Written};
use crate::base::{limits, time};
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
    }
}

fn listed_light(stated: &document::Light) -> Read<LightSpec> {
    Ok(match stated {
        document::Light::Directional(sun) => {
            let source = LightSource::Directional(sun.aim.direction.get()?.clone());
            light(None, source, &sun.light)
        }
        document::Light::Point(lamp) => {
            let source = LightSource::Point(lamp.position.get()?.clone());
            light(None, source, &lamp.light)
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
        _ => return None,
    })
}

impl Builder<'_> {
    pub(super) fn lights(&self, document: &Document, list: &ObjectList) -> Vec<LightSpec> {
        let mut lights = match &*document.lights {
            Some(stated) => {
                if let Err(error) = limits::LIGHTS.check(stated.len() as f64) {
                    self.report().add(document.lights.span, error);
                }
                let built = stated.iter().map(listed_light);
                built.filter_map(Result::ok).collect()
            }
            None => default_lights(),
        };

        for (number, written) in list.written.iter().enumerate() {
            if list.objects[number].visible {
                lights.extend(object_light(number, written.object));
            }
        }
        lights
    }
}

/// Reports the first time on the timeline at which too many lights are present. A `World` checks
/// its own time too, as this gives up on clocks that switch very often.
pub(super) fn check_count(scene: &Scene, written: &[Written]) {
    const MOST_READINGS: usize = 1_000_000;

    let most = limits::LIGHTS.most as usize;
    if scene.lights.len() <= most {
        return;
    }
    let objects: Vec<usize> = scene.lights.iter().filter_map(|it| it.object).collect();
    let listed = scene.lights.len() - objects.len();

    let mut time = 0.0;
    for _ in 0..MOST_READINGS / objects.len() {
        let mut wait = f64::INFINITY;
        let mut present = objects.clone();
        present.retain(|object| read_clock(scene, *object, time, &mut wait).is_present);

        if let Err(mut error) = limits::LIGHTS.check((listed + present.len()) as f64) {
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
