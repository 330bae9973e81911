//! Builds cameras: those of the scene's list, and then the objects.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::Builder;
use super::objects::{ObjectList, find_object};
use crate::base::diagnostic::Diagnostic;
use crate::document::{self, CameraFields, Document, Report};
use crate::scene::camera::{CameraSpec, Mount, StatedCamera};

impl Builder<'_> {
    pub(super) fn cameras(&self, document: &Document, list: &ObjectList) -> Vec<CameraSpec> {
        // Most scenes have no use for it, and some have very many objects.
        let objects = LazyCell::new(|| list.by_name());
        let looked_at = |view: &CameraFields, prefix: &str, report: &Report| {
            let name = view.look_at.as_ref().filter(|_| !report.is_full())?;
            let found = find_object(&objects, prefix, &name.0);
            found
                .map_err(|error| report.add(view.look_at.span, error))
                .ok()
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
                let stated = StatedCamera {
                    mount: Mount::World(position.clone()),
                    view: camera.view.clone(),
                    looks_at,
                };
                cameras.push(CameraSpec::new(camera.name.value.clone(), stated));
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

            let looks_at = looked_at(&camera.view, &list.prefix_of(number), report);
            if looks_at == Some(number) {
                report.error(camera.view.look_at.span, "a camera cannot look at itself");
            }
            let stated = StatedCamera {
                mount: Mount::Object(number),
                view: camera.view.clone(),
                looks_at,
            };
            cameras.push(CameraSpec::new(Some(object.name.clone()), stated));
        }
        cameras
    }
}
