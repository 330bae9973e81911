//! Getting a newly loaded scene ready to draw. The old one stays usable if that fails.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::keys::{Conditions, MeshKey, PassKind, ProgramKey, ScreenKey, SpriteKey};
use super::pages::Pages;
use super::uniforms::Fault;
use super::{Renderer, uniforms};
use crate::asset::AssetId;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::{Error, Outcome, Status};
use crate::document::MOST_DIAGNOSTICS;
use crate::draws::{SpriteForm, Variant};
use crate::scene::builtins::Builtins;
use crate::scene::object::Body;
use crate::scene::shader::Shader;
use crate::scene::{Loaded, Scene};

/// What the scene that is ready to draw has on the GPU.
#[derive(Default)]
pub(super) struct InUse {
    builtins: AssetId,
    /// By fingerprint.
    shaders: FxHashSet<u64>,
    assets: FxHashSet<AssetId>,
}

impl Renderer {
    /// Returns the scene with its warnings, or every error in it and its shaders.
    pub fn accept(&mut self, loaded: Loaded) -> Outcome<(Arc<Scene>, Vec<Diagnostic>)> {
        let mut diagnostics = loaded.diagnostics;
        let Some(scene) = loaded.scene else {
            if let Some(builtins) = &loaded.builtins {
                for shader in &loaded.shaders {
                    self.check_alone(builtins, shader, &mut diagnostics)?;
                }
            }
            return Err(diagnostics.into());
        };

        self.prepare(&scene, &mut diagnostics)?;
        Ok((Arc::new(scene), diagnostics))
    }

    /// Adds the shaders' warnings to `diagnostics`; an error takes them all.
    pub fn prepare(&mut self, scene: &Scene, diagnostics: &mut Vec<Diagnostic>) -> Outcome<()> {
        let outcome = self.switch_to(scene, diagnostics);

        // This frees the old scene's things, or after a failure the new one's.
        let in_use = &self.in_use;
        self.device
            .programs
            .retain(in_use.builtins, &in_use.shaders);
        self.device.resources.retain(&in_use.assets);
        outcome
    }

    fn switch_to(&mut self, scene: &Scene, diagnostics: &mut Vec<Diagnostic>) -> Outcome<()> {
        self.check_shaders(scene, diagnostics)?;
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(std::mem::take(diagnostics).into());
        }

        let assets = self.upload_assets(scene)?;
        Pages::update(&mut self.device.pages, &self.device.gl, &scene.cells)?;

        self.device.load += 1;
        self.has_new_scene = true;
        diagnostics.extend(self.check_anisotropy(scene));

        let fingerprints = scene.shaders.iter().map(|shader| shader.fingerprint);
        self.in_use = InUse {
            builtins: scene.builtins.id,
            shaders: fingerprints.collect(),
            assets,
        };
        Ok(())
    }

    fn check_anisotropy(&self, scene: &Scene) -> Option<Diagnostic> {
        let asked = scene.atmosphere.anisotropy;
        let most = self.gl().limits().anisotropy;
        let place = scene
            .atmosphere
            .anisotropy_place
            .clone()
            .filter(|_| asked > most)?;

        let message = format!(
            "this driver's anisotropy is at most {most}, so images get that and not {asked}"
        );
        Some(Diagnostic::warning(message).at(place))
    }

    /// Returns those that the scene draws with.
    fn upload_assets(&self, scene: &Scene) -> Outcome<FxHashSet<AssetId>> {
        let resources = &self.device.resources;
        let mut assets = FxHashSet::default();

        for object in scene.objects.iter().filter(|object| object.visible) {
            // Only some clouds are drawn from a buffer, so each is uploaded when first drawn.
            if let Body::Points(points) = &object.body {
                assets.insert(points.cloud.id);
            }

            for part in object.body.mesh_parts() {
                resources.mesh(&part.mesh)?;
                assets.insert(part.mesh.id);
                if let Some(rigged) = &part.rigged {
                    resources.deformation(&rigged.moved.deformation)?;
                    assets.insert(rigged.moved.deformation.id);
                }
                for map in &part.material.maps {
                    resources.texture(&map.image)?;
                    assets.insert(map.image.id);
                }
            }
        }

        if let Some((_, light)) = &scene.atmosphere.environment {
            resources.environment(light)?;
            assets.insert(light.id);
        }

        for image in scene.shaders.iter().flat_map(|one| one.data_textures()) {
            resources.texture(image)?;
            assets.insert(image.id);
        }
        Ok(assets)
    }

    /// Builds every program that can hold a fault. The built-in ones wait until they are drawn.
    fn check_shaders(&self, scene: &Scene, diagnostics: &mut Vec<Diagnostic>) -> Outcome<()> {
        let mut checked = FxHashSet::default();
        let mut failed = FxHashSet::default();

        for (key, shader) in self.programs_of(scene) {
            let is_suspect = shader.is_some() || scene.builtins.are_replaced;
            // Shaders that share a program still have uniforms of their own to check.
            let is_new = is_suspect && checked.insert((key, shader.map(std::ptr::from_ref)));
            if !has_room(diagnostics, Severity::Error) {
                return Ok(());
            }
            if !is_new || failed.contains(&key) {
                continue;
            }

            match self.device.programs.get(&scene.builtins, key, shader) {
                Ok(program) => {
                    if let Some(shader) = shader {
                        add_faults(diagnostics, shader, uniforms::check(shader, &program));
                    }
                }
                Err(error) => {
                    failed.insert(key);
                    add_new(diagnostics, faults_in(error)?);
                }
            }
        }

        // A material that nothing uses yet is checked too.
        let used: FxHashSet<_> = checked.iter().filter_map(|(_, shader)| *shader).collect();
        for shader in &scene.shaders {
            if !used.contains(&Arc::as_ptr(shader)) {
                self.check_alone(&scene.builtins, shader, diagnostics)?;
            }
        }
        Ok(())
    }

    /// A program for each thing in the scene and for each family, with its artist's shader.
    fn programs_of<'a>(
        &self,
        scene: &'a Scene,
    ) -> impl Iterator<Item = (ProgramKey, Option<&'a Shader>)> {
        let pass = PassKind::Color {
            is_multisampled: self.fineness.samples > 1,
        };

        let conditions = Conditions::at_most(scene);
        let meshes = scene.objects.iter().flat_map(move |object| {
            object.body.mesh_parts().map(move |part| {
                let mut key = MeshKey::new(part, conditions, pass);
                if matches!(object.body, Body::Emitter(_)) {
                    key = key.for_particles(false);
                }
                (ProgramKey::Mesh(key), part.material.shader.as_deref())
            })
        });

        let sprites = scene.sprite_classes.iter().map(move |class| {
            let key = SpriteKey::new(
                class,
                Variant::whole(class),
                SpriteForm::Quads,
                conditions,
                pass,
            );
            (ProgramKey::Sprite(key), class.shader.as_deref())
        });

        let screens =
            ScreenKey::families(self.fineness.samples).map(|key| (ProgramKey::Screen(key), None));
        meshes.chain(sprites).chain(screens)
    }

    fn check_alone(
        &self,
        builtins: &Builtins,
        shader: &Shader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Outcome<()> {
        if has_room(diagnostics, Severity::Error)
            && let Err(error) = self.device.programs.check_alone(builtins, shader)
        {
            add_new(diagnostics, faults_in(error)?);
        }
        Ok(())
    }
}

/// Only a fault of the machine stays an error, and ends the checking.
fn faults_in(error: Error) -> Outcome<Vec<Diagnostic>> {
    if error.status == Status::Machine {
        Err(error)
    } else {
        Ok(error.diagnostics)
    }
}

fn has_room(diagnostics: &[Diagnostic], severity: Severity) -> bool {
    let alike = diagnostics.iter().filter(|one| one.severity == severity);
    alike.count() < MOST_DIAGNOSTICS
}

fn add_faults(diagnostics: &mut Vec<Diagnostic>, shader: &Shader, faults: Vec<Fault>) {
    for Fault { diagnostic, span } in faults {
        if has_room(diagnostics, diagnostic.severity) {
            add_new(diagnostics, vec![shader.blame(diagnostic, span)]);
        }
    }
}

/// One fault shows in every program that its file is part of, and is reported once.
fn add_new(diagnostics: &mut Vec<Diagnostic>, found: Vec<Diagnostic>) {
    for fault in found {
        let is_same =
            |known: &Diagnostic| known.message == fault.message && known.place == fault.place;
        if !diagnostics.iter().any(is_same) {
            diagnostics.push(fault);
        }
    }
}
