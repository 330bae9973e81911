//! The scene that is made up around a model, an image, a sheet or a shader that is opened by itself.

use std::path::Path;

use super::Scene;
use super::build::{CloudReading, find_clip};
use super::camera::{CameraSource, CameraSpec};
use super::load::{Loaded, Request, load_source};
use super::object::{Body, Object};
use crate::asset::animated::AnimatedImage;
use crate::asset::format::{self, Format};
use crate::asset::glsl::{Hook, ShaderFile};
use crate::asset::image::Image;
use crate::asset::model::rig::Rig;
use crate::asset::model::{Content, Model};
use crate::base::diagnostic::{Diagnostic, Place, Result};
use crate::base::limits;
use crate::document::{ClipName, Keyed, Up};
use crate::io::files::{Files, Source, extension_of};

/// The name of the scene around a file that is opened by itself.
const MADE_UP_NAME: &str = "(no scene file)";

/// The fields of that scene under `--studio`. Only what is far brighter than white glows.
const STUDIO: &str =
    "environment: Studio, lights: [], tonemap: Neutral, bloom: (0.15, 2), dither: true, ";

/// In seconds. A shorter clip is a single pose, and does not set the scene's `duration`.
const SHORTEST_TIMELINE: f32 = 0.001;

/// The flags that are for a model that is opened by itself.
#[derive(Clone, Default)]
pub(crate) struct ModelFlags {
    /// Shows it as in a photographer's studio.
    pub in_studio: bool,
    /// The name of a clip to play, or else its number.
    pub animation: Option<String>,
    pub up: Option<Up>,
}

impl ModelFlags {
    /// Refuses any of them for `path`, which is no model.
    pub(super) fn check_unused(&self, path: &Path) -> Result<()> {
        let (flag, in_a_scene) = if self.in_studio {
            ("--studio", "environment: Studio, tonemap: Neutral")
        } else if self.animation.is_some() {
            ("--animation", "Mesh(animation: \"Run\", ...)")
        } else if self.up.is_some() {
            ("--up", "File(path: \"a.stl\", up: Z)")
        } else {
            return Ok(());
        };

        let error = Diagnostic::error(format!("{flag} is for a model that is opened by itself"));
        let hint = format!("a scene can have `{in_a_scene}`");
        Err(error.hint(hint).in_file(path).into_misuse())
    }

    fn up(&self) -> Up {
        self.up.unwrap_or(Up::Y)
    }

    fn clip(&self, rig: Option<&Rig>) -> Result<Option<usize>> {
        let Some(name) = &self.animation else {
            return Ok(None);
        };
        let by_name = find_clip(rig, &ClipName::Name(name.clone()));
        match (by_name, name.parse()) {
            (Err(_), Ok(number)) => find_clip(rig, &ClipName::Number(number)).map(Some),
            (by_name, _) => by_name.map(Some),
        }
    }
}

/// The text of a scene that shows just this file.
fn scene_around(files: &Files, path: &Path, format: Format, flags: &ModelFlags) -> Result<String> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let playing = |atlas: &str| {
        format!(
            r#"(
                atlases: {{"frames": {atlas}({file:?})}},
                objects: [Billboard(name: {name:?}, sprite: Flipbook(atlas: "frames"))],
            )"#
        )
    };

    Ok(match format {
        Format::Shader => {
            let hook = ShaderFile::load(files, path, Hook::Shade)?.hook;
            scene_around_shader(&name, &file, hook)
        }
        Format::Sheet => playing("Sheet"),
        Format::Image if is_animated(files, path)? => playing("Animated"),
        Format::Image => {
            Image::load(files, path)?;
            format!("(objects: [Billboard(name: {name:?}, sprite: Image({file:?}))])")
        }
        Format::Model => scene_around_model(files, path, &name, &file, flags)?,
    })
}

/// One whose later frames are damaged or too many still shows its first, with a warning.
fn is_animated(files: &Files, path: &Path) -> Result<bool> {
    if !format::may_be_animated(&files.bytes(path)?) {
        return Ok(false);
    }
    match AnimatedImage::load(files, path) {
        Ok(image) => Ok(image.frames.len() > 1),
        Err(error) => {
            Image::load(files, path)?;
            let message = format!("only the first frame is shown: {}", error.message);
            files.warn(Diagnostic::warning(message));
            Ok(false)
        }
    }
}

fn scene_around_model(
    files: &Files,
    path: &Path,
    name: &str,
    file: &str,
    flags: &ModelFlags,
) -> Result<String> {
    let model = Model::load(files, path, Content::Everything, flags.up())?;
    let rig = model.rig.as_deref();
    let clip = flags.clip(rig);
    let clip = clip.map_err(|error| error.in_file(path).into_misuse())?;

    let mut settings = String::new();
    let object = if model.is_cloud() {
        let look = "size: 2, units: Pixels, sprite: Square, blend: Opaque";
        format!("Points(name: {name:?}, file: {file:?}, {look})")
    } else {
        let mut fields = format!("geometry: File({file:?}, {:?})", flags.up());
        if let Some((rig, clip)) = rig.zip(clip) {
            fields += &format!(", animation: {clip}");
            let duration = rig.clips[clip].duration as f32;
            if duration >= SHORTEST_TIMELINE {
                settings += &format!("duration: {duration}, ");
            }
        }
        if rig.is_some_and(|rig| !rig.lights.is_empty()) && !flags.in_studio {
            fields += ", lights: true";
            settings += "lights: [], ";
        }
        format!("Mesh(name: {name:?}, {fields})")
    };

    let light = match extension_of(path).as_str() {
        _ if flags.in_studio => STUDIO,
        // Metal shows nothing but its surroundings, so formats that have it get brighter ones.
        "gltf" | "glb" | "vrm" | "fbx" => "ambient: \"#787878\", ",
        _ => "",
    };
    Ok(format!("({light}{settings}objects: [{object}])"))
}

/// `mainImage` fills the picture, and `shade` a square that is as high.
fn scene_around_shader(name: &str, file: &str, hook: Hook) -> String {
    let look = if hook == Hook::MainImage {
        // Large enough to cover any picture, wherever the camera is moved.
        let side = 16 * limits::IMAGE_SIDE.most;
        format!("size: {side}, units: Pixels, blend: Opaque, pickable: false")
    } else {
        "size: 2".to_owned()
    };

    format!(
        "(
            cameras: [(position: (0, 0, 1), projection: Orthographic(2), near: -1e6, far: 1e6)],
            objects: [Billboard(name: {name:?}, {look}, shader: Shader(fragment: {file:?}))],
        )"
    )
}

pub(super) fn is_made_up(place: &Place) -> bool {
    place.file.ends_with(MADE_UP_NAME)
}

/// The made-up text is hidden from messages.
pub(super) fn load(
    files: &Files,
    path: &Path,
    format: Format,
    request: &Request,
) -> Result<Loaded> {
    if format != Format::Model {
        request.model.check_unused(path)?;
    }
    let text = scene_around(files, path, format, &request.model)?;
    let source = Source::new(path.with_file_name(MADE_UP_NAME), text);

    // A lone cloud has been parsed whole already, to learn that it is one.
    let cloud_reading = CloudReading {
        content: Content::Everything,
        up: request.model.up(),
    };
    let mut loaded = load_source(files, source, request, cloud_reading);

    for diagnostic in &mut loaded.diagnostics {
        diagnostic.named_at.take_if(|place| is_made_up(place));
        diagnostic.place.take_if(|place| is_made_up(place));
    }

    if let Some(scene) = &mut loaded.scene {
        scene.source = None;
        scene.atmosphere.has_studio_floor = request.model.in_studio;
        if let Some(object) = scene.objects.first_mut() {
            turn_about_center(object);
        }
        offer_cameras(scene);
    }
    Ok(loaded)
}

/// Those of the model come after the framing one, unless `--set` has given the scene its own.
fn offer_cameras(scene: &mut Scene) {
    let Some(rig) = scene.lone_mesh().and_then(|body| body.rig.clone()) else {
        return;
    };
    if scene.cameras.is_empty() && !rig.cameras.is_empty() {
        let source = CameraSource::Framing;
        scene.cameras.push(CameraSpec { name: None, source });
    }

    for (number, camera) in rig.cameras.iter().enumerate() {
        scene.cameras.push(CameraSpec {
            name: Some(camera.name.clone()),
            source: CameraSource::OfModel(number),
        });
    }
}

/// Moves the object's origin to its middle, leaving it where it is, so that the trackball keeps it
/// in view.
fn turn_about_center(object: &mut Object) {
    let (origin, extent) = match &mut object.body {
        Body::Mesh(mesh) => (&mut mesh.origin, &mut mesh.extent),
        Body::Points(points) => (&mut points.origin, &mut points.extent),
        _ => return,
    };

    let Keyed::Fixed(position) = &mut object.placement.position else {
        return;
    };

    let center = extent.bounds.center();
    *origin -= center;
    *extent = extent.moved_by(-center);
    *position += center;
}
