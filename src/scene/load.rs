//! Loading what the command line names: a scene file, or another file by itself.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Scene;
use super::build::Builder;
use super::builtins::Builtins;
use super::object::{Body, Object};
use super::parts::Parts;
use super::shader::Shader;
use crate::asset::animated::AnimatedImage;
use crate::asset::format::{self, Format};
use crate::asset::glsl::{Hook, ShaderFile};
use crate::asset::image::Image;
use crate::asset::model::{Content, Model};
use crate::base::diagnostic::{Diagnostic, Place, Result};
use crate::base::limits;
use crate::base::memory::WorkOn;
use crate::document::Keyed;
use crate::document::path::Assignment;
use crate::io::files::{Files, Record, Source, extension_of};

/// The name of the scene around a file that is opened by itself.
const MADE_UP_NAME: &str = "(no scene file)";

/// The fields of that scene under `--studio`. Only what is far brighter than white glows.
const STUDIO: &str =
    "environment: Studio, lights: [], tonemap: Neutral, bloom: (0.15, 2), dither: true, ";

#[derive(Clone)]
pub(crate) struct Request {
    pub path: PathBuf,
    /// Replaces the scene's, and that of each scene that it uses.
    pub seed: Option<u64>,
    pub shader_dir: Option<PathBuf>,
    /// Made in this order, before the scene is read.
    pub assignments: Vec<Assignment>,
    /// Shows a model that is opened by itself as in a photographer's studio.
    pub in_studio: bool,
}

impl Request {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            seed: None,
            shader_dir: None,
            assignments: Vec::new(),
            in_studio: false,
        }
    }
}

#[derive(Default)]
pub(crate) struct Loaded {
    /// None if there are errors.
    pub scene: Option<Scene>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every sound `Shader(...)`, also of a scene with errors, so that GLSL errors come with the
    /// rest.
    pub shaders: Vec<Arc<Shader>>,
    pub builtins: Option<Arc<Builtins>>,
    /// Every path that was read or looked for.
    pub records: Vec<Record>,
}

impl From<Diagnostic> for Loaded {
    fn from(error: Diagnostic) -> Self {
        Self {
            diagnostics: vec![error],
            ..Self::default()
        }
    }
}

pub(crate) fn load(files: &Files, request: &Request) -> Loaded {
    let _work = WorkOn::scene(&request.path);
    let mut loaded = open(files, request).unwrap_or_else(Loaded::from);
    loaded.diagnostics.extend(files.take_warnings());
    loaded.records = files.finish_load(loaded.scene.is_some());
    loaded
}

fn open(files: &Files, request: &Request) -> Result<Loaded> {
    let path = files.locate(request.path.clone())?;
    let check_studio = |is_model: bool| {
        if request.in_studio && !is_model {
            let error = Diagnostic::error("--studio is for a model that is opened by itself");
            let hint = "a scene can have `environment: Studio, tonemap: Neutral`";
            return Err(error.hint(hint).in_file(&path).into_misuse());
        }
        Ok(())
    };

    let format = match Format::by_name(files, &path) {
        Some(format) => format,
        None => {
            let bytes = files.read(&path, Some(limits::SCENE_BYTES))?;
            match format::recognize(&bytes).map_err(|error| error.in_file(&path))? {
                Some(format) => format,
                None => {
                    check_studio(false)?;
                    let source = Source::decode(&path, bytes);
                    return Ok(load_source(files, source, request, Content::Vertices));
                }
            }
        }
    };

    check_studio(format == Format::Model)?;
    let text = scene_around(files, &path, format, request.in_studio)?;
    Ok(load_lone_asset(files, &path, text, request))
}

/// `cloud_content` is what `Points(file)` takes from its file.
pub(super) fn load_source(
    files: &Files,
    source: Source,
    request: &Request,
    cloud_content: Content,
) -> Loaded {
    let builtins = Builtins::load(files, request.shader_dir.as_deref());
    // These are about no line of the scene.
    let warnings = files.take_warnings();
    let parts = Parts::read(files, source, &request.assignments);
    let (builtins, parts) = match (builtins, parts) {
        (Ok(builtins), Ok(parts)) => (builtins, parts),
        (builtins, parts) => {
            let errors = builtins.err().into_iter().chain(parts.err());
            return Loaded {
                diagnostics: warnings.into_iter().chain(errors).collect(),
                ..Loaded::default()
            };
        }
    };

    let mut builder = Builder::new(&parts, files, cloud_content, request.seed);
    let scene = builder.build(builtins.clone());
    Loaded {
        scene,
        shaders: builder.shaders,
        diagnostics: [warnings, parts.into_diagnostics()].concat(),
        builtins: Some(builtins),
        ..Loaded::default()
    }
}

/// The text of a scene that shows just this file.
fn scene_around(files: &Files, path: &Path, format: Format, in_studio: bool) -> Result<String> {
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
        Format::Model => scene_around_model(files, path, &name, &file, in_studio)?,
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
    in_studio: bool,
) -> Result<String> {
    let object = if Model::load(files, path, Content::Everything)?.is_cloud() {
        let look = "size: 2, units: Pixels, sprite: Square, blend: Opaque";
        format!("Points(name: {name:?}, file: {file:?}, {look})")
    } else {
        format!("Mesh(name: {name:?}, geometry: File({file:?}))")
    };

    let light = match extension_of(path).as_str() {
        _ if in_studio => STUDIO,
        // Metal shows nothing but its surroundings, so a glTF model gets brighter ones.
        "gltf" | "glb" | "vrm" => "ambient: \"#787878\", ",
        _ => "",
    };
    Ok(format!("({light}objects: [{object}])"))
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

/// Loads the made-up `text`, and hides it from messages.
fn load_lone_asset(files: &Files, path: &Path, text: String, request: &Request) -> Loaded {
    let made_up = path.with_file_name(MADE_UP_NAME);
    // A lone cloud has been parsed whole already, to learn that it is one.
    let mut loaded = load_source(
        files,
        Source::new(&made_up, text),
        request,
        Content::Everything,
    );

    for diagnostic in &mut loaded.diagnostics {
        diagnostic.named_at.take_if(|place| is_made_up(place));
        diagnostic.place.take_if(|place| is_made_up(place));
    }

    if let Some(scene) = &mut loaded.scene {
        scene.source = None;
        scene.atmosphere.has_studio_floor = request.in_studio;
        if let Some(object) = scene.objects.first_mut() {
            turn_about_center(object);
        }
    }
    loaded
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
    extent.bounds.min -= center;
    extent.bounds.max -= center;
    *position += center;
}
