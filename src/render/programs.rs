//! Compiles each program when it is first needed, and keeps it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::artist::{Route, StageUnit, artists_units, built_in_units};
use super::keys::ProgramKey;
use crate::asset::AssetId;
use crate::asset::glsl::Suspects;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Outcome;
use crate::gl::{Gl, Program, ShaderStage, ShaderUnit};
use crate::scene::builtins::Builtins;
use crate::scene::shader::Shader;

pub(super) struct Programs {
    gl: Gl,
    is_supersampled: bool,
    /// Whether `Route::Relayed` can be the quicker one.
    may_relay: bool,
    /// By the identity of the built-in shaders too, since those can be reloaded.
    known: RefCell<FxHashMap<(AssetId, ProgramKey), Rc<Program>>>,
}

impl Programs {
    pub fn new(gl: Gl) -> Self {
        Self {
            may_relay: gl.limits().is_software,
            gl,
            is_supersampled: false,
            known: RefCell::default(),
        }
    }

    /// Says whether more pixels are drawn than the finished picture has.
    pub fn set_supersampled(&mut self, is_supersampled: bool) {
        self.is_supersampled = is_supersampled;
        self.known.get_mut().clear();
    }

    /// `shader` is the artist's shader that `key` was made with.
    pub fn get(
        &self,
        builtins: &Builtins,
        key: ProgramKey,
        shader: Option<&Shader>,
    ) -> Outcome<Rc<Program>> {
        if let Some(program) = self.known.borrow().get(&(builtins.id, key)) {
            return Ok(program.clone());
        }

        let program = Rc::new(self.build(builtins, key, shader)?);
        self.known
            .borrow_mut()
            .insert((builtins.id, key), program.clone());
        Ok(program)
    }

    /// Keeps the programs of these built-in shaders, alone or with one of these artist's shaders.
    pub fn retain(&self, builtins: AssetId, fingerprints: &FxHashSet<u64>) {
        self.known.borrow_mut().retain(|(id, key), _| {
            let shader = key.artists_shader();
            *id == builtins && shader.is_none_or(|shader| fingerprints.contains(&shader))
        });
    }

    /// Finds the faults that an artist's files have before they are linked.
    pub fn check_alone(&self, builtins: &Builtins, shader: &Shader) -> Outcome<()> {
        let units = artists_units(builtins, "", shader);
        self.compile(&units, Some(shader)).map(drop)
    }

    fn build(
        &self,
        builtins: &Builtins,
        key: ProgramKey,
        shader: Option<&Shader>,
    ) -> Outcome<Program> {
        // There may be no room for so many varyings. Any other fault shows again without them.
        if self.may_relay
            && key.gains_by_relaying()
            && let Ok(program) = self.link(builtins, key, shader, Route::Relayed)
        {
            return Ok(program.without_suffix("_relayed"));
        }
        self.link(builtins, key, shader, Route::Direct)
    }

    fn link(
        &self,
        builtins: &Builtins,
        key: ProgramKey,
        shader: Option<&Shader>,
        route: Route,
    ) -> Outcome<Program> {
        let mut artists = Vec::new();
        if let Some(shader) = shader {
            let mut defines = key.defines();
            if self.is_supersampled {
                defines += "#define SV_SUPERSAMPLED\n";
            }
            artists = artists_units(builtins, &defines, shader);
        }
        let mut compiled = self.compile(&artists, shader)?;

        // An include that is at fault is so in each stage.
        let built_in = built_in_units(builtins, key, shader, route);
        for unit in built_in.chunks(1) {
            compiled.extend(self.compile(unit, None)?);
        }

        Program::link(&self.gl, &compiled)?.map_err(|log| {
            let units = if artists.is_empty() {
                &built_in
            } else {
                &artists
            };
            named_by(shader, link_errors(units, shader, &log)).into()
        })
    }

    /// The errors of all the units come together. `shader` is the one that they are from.
    fn compile(&self, units: &[StageUnit], shader: Option<&Shader>) -> Outcome<Vec<ShaderUnit>> {
        let mut compiled = Vec::new();
        let mut errors = Vec::new();
        for StageUnit { stage, unit } in units {
            match ShaderUnit::compile(&self.gl, *stage, &unit.text)? {
                Ok(unit) => compiled.push(unit),
                Err(log) => errors.extend(unit.explain(&log)),
            }
        }

        if errors.is_empty() {
            Ok(compiled)
        } else {
            Err(named_by(shader, errors).into())
        }
    }
}

fn link_errors(units: &[StageUnit], shader: Option<&Shader>, log: &str) -> Vec<Diagnostic> {
    let of_stage = |stage| Some(&units.iter().find(|one| one.stage == stage)?.unit);
    let files = || shader.into_iter().flat_map(Shader::files);

    let suspects = Suspects {
        vertex: of_stage(ShaderStage::Vertex),
        fragment: of_stage(ShaderStage::Fragment),
        is_variable: &|name| files().any(|file| file.declares(name)),
    };
    suspects.explain(log)
}

/// Adds the scene's line to errors in the files of its shader.
fn named_by(shader: Option<&Shader>, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let Some(shader) = shader else {
        return errors;
    };
    let blame = |error| shader.blame(error, shader.span.clone());
    errors.into_iter().map(blame).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::Headless;
    use crate::render::keys::{Conditions, MeshKey, PassKind};
    use crate::render::tests::{first_view, world_at};
    use crate::render::{Finish, Renderer};
    use crate::scene::Scene;

    #[test]
    fn relayed_uniforms_fit_and_give_the_same_picture() {
        let scene = Scene::parse(
            r##"(environment: Sky(), fog: Fog(start: 2, end: 9), cameras: [(position: (0, 2, 4))],
                lights: [Spot(position: (2, 3, 1), direction: (-2, -3, -1), shadows: true),
                    Point(position: (-1, 1, 1), color: "red"), Directional(direction: (0, -1, 0))],
                objects: [
                    Mesh(geometry: Plane((9, 9)), material: (specular: 0.5, emissive: "#002")),
                    Mesh(geometry: Sphere(), material: (color: "gold", metallic: 1)),
                    Billboard(position: (1, 1, 0), lit: true),
                ])"##,
        );
        let world = world_at(&scene, 0.0);
        let context = Headless::new().unwrap();

        let [direct, relayed] = [false, true].map(|may_relay| {
            let mut renderer = Renderer::new(context.gl.clone(), 1).unwrap().0;
            renderer.device.programs.may_relay = may_relay;
            let view = first_view(&scene, [64, 48]);
            renderer.draw(&world, &view, Finish::default()).unwrap();
            renderer.read_picture().unwrap()
        });
        assert!(
            direct
                .iter()
                .zip(&*relayed)
                .all(|(a, b)| a.abs_diff(*b) <= 1)
        );

        // A program that does not link is built the other way, in silence.
        let programs = Programs::new(context.gl.clone());
        let pass = PassKind::Color {
            is_multisampled: false,
        };
        for part in scene.objects.iter().flat_map(|it| it.body.mesh_parts()) {
            let key = ProgramKey::Mesh(MeshKey::new(part, Conditions::of(&world), pass));
            assert!(key.gains_by_relaying());
            let linked = programs.link(&scene.builtins, key, None, Route::Relayed);
            assert!(linked.is_ok());
        }
    }
}
