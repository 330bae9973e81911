//! `sceneview info`: a scene as JSON.

use serde_json::{Map, Value, json};

use crate::app::report::print_diagnostics;
use crate::asset::model::rig::{Clip, Rig};
use crate::base::bounds::Bounds;
use crate::base::error::Outcome;
use crate::editor::Viewer;
use crate::editor::report::tidy_position;
use crate::io::files::{Files, paths_read};
use crate::io::output::to_stdout;
use crate::render::id_color;
use crate::scene::camera::{Camera, Projection};
use crate::scene::object::Body;
use crate::scene::{self, AtlasListing, Request};
use crate::world::Stage;

/// The picture that a scene without cameras is framed for: the default of `--size`.
const FRAMED_SIZE: [u32; 2] = [1280, 720];

pub(super) fn run(request: &Request, time: f64) -> Outcome<()> {
    let loaded = scene::load(&Files::default(), request);
    let Some(scene) = loaded.scene else {
        return Err(loaded.diagnostics.into());
    };
    print_diagnostics(&loaded.diagnostics);

    let viewer = Viewer::new(scene.into(), FRAMED_SIZE, time);
    let scene = viewer.scene();
    let stage = viewer.stage();
    stage.check_reachable(time)?;

    // The viewer's own is the framing camera, if the scene has that.
    let camera_at = |number| {
        let stated = stage.camera(number, viewer.scene_time());
        camera_json(&stated.unwrap_or_else(|| viewer.current_camera()))
    };
    let cameras: Vec<Value> = (0..scene.cameras.len().max(1)).map(camera_at).collect();
    let atlases: Map<String, Value> = scene
        .atlases
        .iter()
        .map(|atlas| (atlas.name.clone(), atlas_json(atlas)))
        .collect();
    let files: Vec<_> = paths_read(&loaded.records)
        .map(|path| path.to_string_lossy())
        .collect();

    let info = json!({
        "time": time,
        "duration": scene.duration,
        "loop": scene.scopes[0].lap.is_some(),
        "cameras": cameras,
        "objects": objects_json(stage, viewer.scene_time())?,
        "atlases": atlases,
        "files": files,
    });
    to_stdout(format!("{info}\n"))
}

fn camera_json(camera: &Camera) -> Value {
    let mut entry = json!({
        "name": camera.name,
        "position": tidy_position(camera.position),
        "target": tidy_position(camera.target),
        "up": tidy_position(camera.up),
    });

    match camera.projection {
        Projection::Perspective { fov } => {
            entry["projection"] = json!("perspective");
            entry["fov"] = json!(fov);
        }
        Projection::Orthographic { height } => {
            entry["projection"] = json!("orthographic");
            entry["height"] = json!(height);
        }
    }

    entry["near"] = json!(camera.near);
    entry["far"] = json!(camera.far);
    entry
}

fn atlas_json(atlas: &AtlasListing) -> Value {
    let frames: Vec<Value> = atlas
        .frames
        .iter()
        .map(|(name, size)| json!({"name": name, "size": size}))
        .collect();
    json!({"frames": frames})
}

fn objects_json(stage: Stage, time: f64) -> Outcome<Value> {
    let objects = &stage.scene.objects;
    let (own_bounds, particle_counts): (Vec<Bounds>, Vec<usize>) = (0..objects.len())
        .map(|number| stage.measure(number, time))
        .collect::<Result<_, _>>()?;

    let mut entries = Vec::with_capacity(objects.len());
    for (number, object) in objects.iter().enumerate() {
        // A group takes up what its descendants do.
        let bounds = match object.body {
            Body::Group | Body::Use => own_bounds[number..object.end]
                .iter()
                .fold(Bounds::EMPTY, |all, bounds| all.union(*bounds)),
            _ => own_bounds[number],
        };

        let mut entry = json!({
            "name": object.name,
            "kind": object.body.kind(),
            "parent": object.parent.map(|parent| &objects[parent].name),
            "id_color": id_color(number),
            "bounds": bounds_json(bounds),
            "present": stage.reading(number, time).is_present,
        });
        match &object.body {
            Body::Mesh(mesh) => {
                entry["triangles"] = mesh.triangles().into();
                if let Some(rig) = &mesh.rig {
                    add_rig(&mut entry, rig);
                }
            }
            Body::Points(points) => entry["points"] = points.cloud.positions.len().into(),
            Body::Emitter(_) => entry["particles"] = particle_counts[number].into(),
            Body::Camera | Body::Light(_) => {
                entry["position"] = tidy_position(stage.transform(number, time).translation).into();
            }
            Body::Billboard(_) | Body::Trail(_) | Body::Beam(_) | Body::Group | Body::Use => {}
        }
        entries.push(entry);
    }
    Ok(Value::Array(entries))
}

fn add_rig(entry: &mut Value, rig: &Rig) {
    // A file has its times in single precision, whose shortest digits are those that were meant.
    let clip_json = |clip: &Clip| {
        let duration: Option<f64> = (clip.duration as f32).to_string().parse().ok();
        json!({"name": clip.name, "duration": duration})
    };
    entry["animations"] = rig.clips.iter().map(clip_json).collect();
    entry["nodes"] = rig.nodes.iter().map(|node| node.name.as_str()).collect();
}

fn bounds_json(bounds: Bounds) -> Value {
    if bounds.is_empty() {
        return Value::Null;
    }
    json!([tidy_position(bounds.min), tidy_position(bounds.max)])
}
