//! Builds cameras: those of the scene's list, and then the objects.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use super::objects::ObjectList;
use crate::base::diagnostic::Diagnostic;
use crate::document::{self, CameraFields, Document, Report};
use crate::scene::camera::{CameraSpec, Mount};

/// The objects, by their whole names.
type Names<'a> = FxHashMap<&'a str, usize>;

impl Builder<'_> {
    pub(super) fn cameras(&self, document: &Document, list: &ObjectList) -> Vec<CameraSpec> {
        // Most scenes have no use for it, and some have very many objects.
        let objects = LazyCell::new(|| {
            let names = list.objects.iter().map(|object| object.name.as_str());
            names.zip(0..).collect::<Names>()
        });
        let looked_at = |view: &CameraFields, prefix: &str, report: &Report| {
            view.look_at.as_ref()?;
            find_target(view, prefix, &objects, report)
        };

        let mut cameras = Vec::new();
        let mut listed_names = FxHashSet::default();
        for camera in &*document.cameras {
            if let Some(name) = camera.name.as_deref()
                && !listed_names.insert(name)
            {
                let message = format!("the camera name `{name}` is repeated");
                self.report().error(camera.name.span, message);
            }

            let looks_at = looked_at(&camera.view, "", self.report());
            if let Ok(position) = camera.position.get() {
                cameras.push(CameraSpec {
                    name: camera.name.value.clone(),
                    mount: Mount::World(position.clone()),
                    view: camera.view.clone(),
                    looks_at,
                });
            }
        }

        for (number, (object, written)) in list.objects.iter().zip(&list.written).enumerate() {
            let document::Object::Camera(camera) = written.object else {
                continue;
            };
            let report = &written.part.report;
            if listed_names.contains(object.name.as_str()) {
                let message = format!("the camera name `{}` is repeated", object.name);
                let error = Diagnostic::error(message).hint("one of `cameras` has it");
                report.add(camera.common.name.span, error);
            }

            let holder = list.scopes[object.scope].holder;
            let prefix = holder.map(|holder| format!("{}/", list.objects[holder].name));
            let looks_at = looked_at(&camera.view, &prefix.unwrap_or_default(), report);
            if looks_at == Some(number) {
                report.error(camera.view.look_at.span, "a camera cannot look at itself");
            }
            cameras.push(CameraSpec {
                name: Some(object.name.clone()),
                mount: Mount::Object(number),
                view: camera.view.clone(),
                looks_at,
            });
        }
        cameras
    }
}

/// The object that `look_at` names. `prefix` is what the names of the camera's file start with.
fn find_target(
    view: &CameraFields,
    prefix: &str,
    objects: &Names,
    report: &Report,
) -> Option<usize> {
    let name = &view.look_at.as_ref()?.0;
    let found = objects.get(format!("{prefix}{name}").as_str()).copied();

    if found.is_none() && !report.is_full() {
        let mut known: Vec<&str> = objects
            .keys()
            .filter_map(|whole| whole.strip_prefix(prefix))
            .collect();
        known.sort_unstable();
        let error = Diagnostic::error(format!("there is no object named `{name}`"));
        report.add(view.look_at.span, error.suggest(name, known));
    }
    found
}
