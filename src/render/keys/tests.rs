//! Mesa accepts much that other drivers refuse, so the programs also go through glslangValidator,
//! Khronos's reference compiler.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use rustc_hash::FxHashSet;

use super::*;
use crate::document::Tonemap;
use crate::gl::ShaderStage;
use crate::io::files::Files;
use crate::render::Alpha;
use crate::render::artist::{Route, artists_units, built_in_units};
use crate::render::tests::Dice;
use crate::scene::{self, Request, Scene};

/// Enough random cases that each pair of defines is among them many times.
const CANDIDATES: usize = 1500;

const PLACE: &str = "#ifdef GL_no_such
#extension GL_no_such : require
#endif
uniform float u_time;
void place(inout Vertex v) { v.position += sample_book(v.uv).xyz * u_time + gl_InstanceID; }";

const SHADE: &str = "vec4 shade(Fragment f) {
    return sample_data(f.uv) * sample_book(gl_FragCoord.xy / u_resolution) + gl_PrimitiveID;
}";

const MAIN_IMAGE: &str = "float noise2(vec2 p) { float sum; return sum + p.x; }
void mainImage(out vec4 c, in vec2 p) {
    c += texture(iChannel0, p / iChannelResolution[0].xy) * noise2(iResolution.xy) * iTime;
}";

const SHADERS: [&str; 5] = [
    r#"vertex: "a.vert", textures: {"book": Star()}"#,
    r#"fragment: "a.frag", textures: {"data": Data("a.png"), "book": Random("a")}"#,
    r#"vertex: "a.vert", fragment: "a.frag", textures: {"data": Soft, "book": Flipbook("a")}"#,
    r#"fragment: "toy.frag", textures: {"iChannel0": Data("a.png")}"#,
    r#"fragment: "toy.frag", uniforms: {"iResolution": (8, 8, 1)}"#,
];

fn scene_with_each_shader() -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let objects = SHADERS.map(|shader| format!("Points(points: [], shader: ({shader})),"));
    let scene = format!(
        r#"(atlases: {{"a": Grid(image: "a.png", columns: 2, rows: 2)}}, objects: [{}])"#,
        objects.concat()
    );

    image::RgbaImage::new(2, 2).save(path("a.png")).unwrap();
    for (name, text) in [
        ("a.ron", scene.as_str()),
        ("a.vert", PLACE),
        ("a.frag", SHADE),
        ("toy.frag", MAIN_IMAGE),
    ] {
        std::fs::write(path(name), text).unwrap();
    }

    let loaded = scene::load(&Files::default(), &Request::new(path("a.ron")));
    let diagnostics = loaded.diagnostics;
    loaded.scene.unwrap_or_else(|| panic!("{diagnostics:?}"))
}

#[derive(Clone, Copy)]
struct Case<'a> {
    key: ProgramKey,
    shader: Option<&'a Shader>,
    route: Route,
}

impl<'a> Case<'a> {
    fn random(dice: &mut Dice, scene: &'a Scene) -> Self {
        let shader = &*scene.shaders[dice.pick(&Vec::from_iter(0..SHADERS.len()))];
        let shader = dice.pick(&[None, Some(shader), Some(shader)]);

        let color = |is_multisampled| PassKind::Color { is_multisampled };
        let pass = dice.pick(&[color(false), color(true), PassKind::Index, PassKind::Shadow]);
        let blend = dice.pick(&[
            Blend::Opaque,
            Blend::Cutout,
            Blend::Alpha,
            Blend::Multiply,
            Blend::Distort,
        ]);
        let every_kind = (PictureKind::FeatheredRing.bit() << 1) - 1;
        let kinds = dice.pick(&[0, PictureKind::Cell.bit(), every_kind]);
        let conditions = Conditions {
            lights: random_lights(dice),
            has_fog: dice.flip(),
            has_bloom: dice.flip(),
            anisotropy: dice.pick(&[1, 16]),
            objects: 1,
        };
        let surface = SurfaceKey::new(pass, conditions, blend, kinds, shader);

        // Only sprites without a shader are drawn as points.
        let is_points = shader.is_none() && blend != Blend::Distort && dice.flip();
        let sprite = ProgramKey::Sprite(SpriteKey {
            surface,
            has_bloom: conditions.has_bloom,
            form: [SpriteForm::Quads, SpriteForm::Points][usize::from(is_points)],
            features: SpriteFeatures {
                soft_edges: dice.flip(),
                flat: !is_points && dice.flip(),
                dissolve: !is_points && dice.flip(),
                crossfade: !is_points && dice.flip(),
                ribbons: !is_points && dice.flip(),
            },
            lights: (!is_points && dice.flip()).then_some(conditions.lights),
        });
        let mesh = ProgramKey::Mesh(random_mesh(dice, surface, conditions.lights));

        let key = dice.pick(&[mesh, sprite]);
        let is_relayed = key.gains_by_relaying() && dice.flip();
        Self {
            key,
            shader,
            route: [Route::Direct, Route::Relayed][usize::from(is_relayed)],
        }
    }

    /// Its defines by name, as 0 or 1, and any canvas of `mainImage` under the empty name.
    fn choices(self) -> BTreeMap<String, u64> {
        let mut choices = BTreeMap::new();
        for line in self.key.defines().lines() {
            let name = line.split(' ').nth(1).unwrap();
            choices.insert(name.to_owned(), u64::from(!line.ends_with(" 0")));
        }

        if self.route == Route::Relayed {
            choices.insert("SV_RELAYS".into(), 1);
        }

        let canvas = self.shader.and_then(Shader::shadertoy_canvas);
        choices.extend(canvas.map(|canvas| (String::new(), canvas as u64)));
        choices
    }

    fn validate(self, builtins: &Builtins) {
        let mut units = built_in_units(builtins, self.key, self.shader, self.route);
        if let Some(shader) = self.shader {
            units.extend(artists_units(builtins, &self.key.defines(), shader));
        }

        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new("glslangValidator");
        command.arg("-l").current_dir(folder.path());
        for (number, one) in units.iter().enumerate() {
            let name = match one.stage {
                ShaderStage::Vertex => format!("{number}.vert"),
                ShaderStage::Fragment => format!("{number}.frag"),
            };
            std::fs::write(folder.path().join(&name), &one.unit.text).unwrap();
            command.arg(name);
        }

        let output = command
            .output()
            .expect("tests/run installs glslangValidator");
        assert!(
            output.status.success(),
            "{}in {}",
            String::from_utf8_lossy(&output.stdout),
            folder.keep().display()
        );
    }
}

fn random_lights(dice: &mut Dice) -> Lights {
    let count = dice.pick(&[0, 4, 16]);
    Lights {
        count,
        suns: dice.pick(&[0, 4]).min(count / 2),
        lamps: dice.pick(&[0, 4]).min(count / 2),
        has_cones: dice.flip(),
        has_ranges: dice.flip(),
        has_environment: dice.flip(),
    }
}

fn random_mesh(dice: &mut Dice, surface: SurfaceKey, lights: Lights) -> MeshKey {
    let lighting = dice.pick(&[
        Lighting::Unlit,
        Lighting::Phong(lights),
        Lighting::MetallicRoughness(lights),
    ]);
    let roles = MapSlot::ROLES.into_iter().filter(|_| dice.flip());

    MeshKey {
        surface,
        lighting,
        maps: roles.map(role_bit).sum(),
        has_picture: dice.flip(),
        has_transmission: dice.flip(),
        features: MaterialFeatures {
            moves_uvs: dice.flip(),
            reveal: dice.flip(),
            brightness: dice.flip(),
            rim: dice.flip(),
            dissolve: dice.flip(),
        },
        crossfades: dice.flip(),
        is_particle: dice.flip(),
        is_copied: dice.flip(),
        is_dense: false,
        is_rigged: dice.flip(),
        is_deformed: dice.flip(),
        is_faceted: dice.flip(),
        has_vertex_colors: dice.flip(),
        has_two_sides: dice.flip(),
        is_points: dice.flip(),
        is_wireframe: dice.flip(),
    }
}

/// A few of the `candidates`, among which each two defines meet in each way that they do
/// among all, set or not. The case that adds the most is taken first.
fn covering_pairs(candidates: Vec<Case>) -> Vec<Case> {
    let choices = Vec::from_iter(candidates.iter().map(|case| case.choices()));
    let names = BTreeSet::from_iter(choices.iter().flat_map(BTreeMap::keys));

    // A choice is unset, 0 or 1, so a pair has nine states.
    let pairs_of = |choices: &BTreeMap<String, u64>| {
        let state = |name: &&String| choices.get(*name).map_or(2, |value| *value as usize);
        let states = Vec::from_iter(names.iter().map(state));
        let mut pairs = Vec::new();
        for (position, first) in states.iter().enumerate() {
            for second in &states[..position] {
                pairs.push(pairs.len() * 9 + first * 3 + second);
            }
        }
        pairs
    };
    let mut uncovered = Vec::from_iter(choices.iter().map(pairs_of));

    let mut chosen = Vec::new();
    let mut is_covered = vec![false; names.len().pow(2) * 9];
    loop {
        let numbers = 0..candidates.len();
        let best = numbers.max_by_key(|one| uncovered[*one].len()).unwrap();
        if uncovered[best].is_empty() {
            return chosen;
        }

        chosen.push(candidates[best]);
        for pair in &uncovered[best] {
            is_covered[*pair] = true;
        }
        for pairs in &mut uncovered {
            pairs.retain(|pair| !is_covered[*pair]);
        }
    }
}

/// Meshes and sprites are each covered without a shader, with hooks, and with `mainImage`.
fn cases(scene: &Scene) -> Vec<Case<'_>> {
    let mut dice = Dice(0, 0);
    let mut groups: BTreeMap<_, Vec<Case>> = BTreeMap::new();
    for _ in 0..CANDIDATES {
        let case = Case::random(&mut dice, scene);
        let is_mesh = matches!(case.key, ProgramKey::Mesh(_));
        let is_shadertoy = case.shader.map(|one| one.shadertoy_canvas().is_some());
        groups
            .entry((is_mesh, is_shadertoy))
            .or_default()
            .push(case);
    }

    let mut screens = [ScreenKey::families(1), ScreenKey::families(4)].concat();
    screens.push(ScreenKey::Sky { is_panorama: true });
    for (tonemap, checkerboard) in [(Tonemap::Neutral, false), (Tonemap::Filmic, true)] {
        for alpha in [Alpha::Linear, Alpha::Srgb, Alpha::Premultiplied] {
            screens.push(ScreenKey::Finish(FinishKey {
                samples: 4,
                supersample: 3,
                is_shifted: true,
                has_bloom: true,
                tonemap,
                dither: true,
                alpha: Some(alpha),
                checkerboard,
            }));
        }
    }

    let mut cases = Vec::from_iter(groups.into_values().flat_map(covering_pairs));
    cases.extend(screens.into_iter().map(|key| Case {
        key: ProgramKey::Screen(key),
        shader: None,
        route: Route::Direct,
    }));
    cases
}

#[test]
fn every_pair_of_defines_passes_the_reference_compiler() {
    let scene = scene_with_each_shader();
    let cases = cases(&scene);

    // A new switch in the shaders must be among the cases.
    let mut defined = FxHashSet::default();
    let mut asked = BTreeSet::new();
    for case in &cases {
        case.validate(&scene.builtins);

        defined.extend(case.choices().into_keys());
        for glsl in case.key.sources(&scene.builtins) {
            let conditions = glsl.code.lines().filter(|line| is_condition(line));
            asked.extend(conditions.flat_map(|line| line.split([' ', '(', ')', '!'])));
        }
    }

    let is_of_unit = |name| matches!(name, "SV_FRAGMENT" | "SV_SHADERTOY");
    asked.retain(|name| name.starts_with("SV_") && !name.starts_with("SV_INCLUDED_"));
    asked.retain(|name| !defined.contains(*name) && !is_of_unit(name));
    assert_eq!(asked, BTreeSet::new());
}

fn is_condition(line: &str) -> bool {
    line.starts_with("#if") || line.starts_with("#elif")
}
