//! Where a camera is at a time, and which camera is the first.

use glam::{DAffine3, DVec3};

use super::{Rotations, Stage};
use crate::asset::model::rig::Lens;
use crate::document::{self, CameraFields, Playhead};
use crate::scene::camera::{Camera, CameraSource, CameraSpec, FittedPlanes, Mount, Projection};

/// Where a camera is and how it is turned, in world space.
struct Aim {
    position: DVec3,
    target: DVec3,
    up: DVec3,
    /// What its lengths are multiplied by, for the scale of the use that it is in.
    unit: f64,
}

impl Stage<'_> {
    /// The first that is there at `time`, so that clocks can cut from one to the next. If none is
    /// there, the first of all.
    pub fn default_camera(self, time: f64) -> usize {
        let mut cameras = self.scene.cameras.iter();
        let first = cameras.position(|camera| match camera.stated().map(|stated| &stated.mount) {
            Some(&Mount::Object(object)) => {
                self.scene.objects[object].visible && self.reading(object, time).is_present
            }
            Some(Mount::World(_)) | None => true,
        });
        first.unwrap_or(0)
    }

    /// None if the scene has no camera of that number, or if that is the framing one.
    pub fn camera(self, number: usize, time: f64) -> Option<Camera> {
        let CameraSpec { name, source } = self.scene.cameras.get(number)?;
        let spec = match source {
            CameraSource::Stated(spec) => spec,
            CameraSource::Framing => return None,
            CameraSource::OfModel(own) => return self.camera_of_model(*own, time),
        };
        let view = &spec.view;

        let playhead;
        let mut aim;
        match &spec.mount {
            Mount::World(position) => {
                playhead = self.scene.own_playhead(time, number);
                aim = Aim {
                    position: position.at(playhead),
                    target: view.target.at(playhead),
                    up: view.up.at(playhead).0,
                    unit: 1.0,
                };
            }
            Mount::Object(object) => {
                playhead = self.playhead(*object, time);
                aim = self.aim_of_object(*object, view, time);
            }
        }
        if let Some(object) = spec.looks_at {
            aim.target = self.transform(object, time).translation;
        }

        Some(with_lens(name.clone(), aim, view, playhead))
    }

    /// It stays where the file has it while the model is dragged, or nothing would seem to turn.
    fn camera_of_model(self, number: usize, time: f64) -> Option<Camera> {
        let body = self.scene.lone_mesh()?;
        let own = &body.rig.as_ref()?.cameras[number];
        let undragged = Stage {
            rotations: &Rotations::new(),
            ..self
        };
        let to_world = undragged.transform(0, time);
        let node = to_world * body.node_transform(own.node, self.reading(0, time).time);

        // It orbits about a point as far off as the middle of the model.
        let ahead = -node.matrix3.z_axis.normalize_or(DVec3::Z);
        let middle = to_world.transform_point3(body.extent.bounds.center());
        let distance = node
            .translation
            .distance(middle)
            .max(body.extent.radius / 2.0);

        let (near, far) = clipping_planes(Some(own.near), own.far);
        Some(Camera {
            name: Some(own.name.clone()),
            position: node.translation,
            target: node.translation + ahead * if distance > 0.0 { distance } else { 1.0 },
            up: node.matrix3.y_axis.normalize_or(DVec3::Y),
            projection: match own.lens {
                Lens::Perspective { fov } => Projection::Perspective { fov },
                Lens::Orthographic { height } => Projection::Orthographic { height },
            },
            near,
            far,
            fitted: FittedPlanes {
                near: false,
                far: own.far.is_none(),
            },
        })
    }

    fn aim_of_object(self, object: usize, view: &CameraFields, time: f64) -> Aim {
        let playhead = self.playhead(object, time);
        let origin = self.scene.objects[object].placement.origin(playhead);
        let outer = self.parent_transform(object, time);
        let turned = outer * DAffine3::from_rotation_translation(self.turn(object, time), origin);

        let up = turned.transform_vector3(view.up.at(playhead).0);
        let unit = self.unit(object, time);
        Aim {
            position: turned.translation,
            target: turned.transform_point3(view.target.at(playhead) - origin),
            up: up.normalize_or(DVec3::Y),
            unit: if unit > 0.0 { unit } else { 1.0 },
        }
    }
}

fn with_lens(name: Option<String>, aim: Aim, view: &CameraFields, playhead: Playhead) -> Camera {
    let length = |keyed: &document::Keyed<f64>| keyed.at(playhead) * aim.unit;
    let projection = match &*view.projection {
        document::Projection::Perspective(lens) => Projection::Perspective {
            fov: lens.fov.at(playhead),
        },
        document::Projection::Orthographic(lens) => Projection::Orthographic {
            height: length(&lens.height),
        },
    };

    let (near, far) = clipping_planes(
        view.near.as_ref().map(length),
        view.far.as_ref().map(length),
    );
    Camera {
        name,
        position: aim.position,
        target: aim.target,
        up: aim.up,
        projection,
        near,
        far,
        fitted: FittedPlanes {
            near: view.near.is_none(),
            far: view.far.is_none(),
        },
    }
}

/// One that is not stated starts at its usual distance, or as far from the other as usual.
fn clipping_planes(near: Option<f64>, far: Option<f64>) -> (f64, f64) {
    const NEAR: f64 = 0.1;
    const FAR: f64 = 1000.0;
    match (near, far) {
        (Some(near), None) if near >= FAR => (near, near * FAR / NEAR),
        (None, Some(far)) if far <= NEAR => (far * NEAR / FAR, far),
        // Keys may cross between their times, and then next to nothing is shown.
        (Some(near), Some(far)) if near >= far => (near, near * (1.0 + 1e-6)),
        _ => (near.unwrap_or(NEAR), far.unwrap_or(FAR)),
    }
}
