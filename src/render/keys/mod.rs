//! Which program draws a thing. Each family of built-in shaders has a key of its own, which holds
//! all that its defines depend on, so two things with equal keys can share a program.

mod conditions;
mod screen;

use std::sync::Arc;

pub(super) use conditions::Conditions;
use conditions::Lights;
pub(super) use screen::{FinishKey, ScreenKey};

use crate::asset::glsl::Glsl;
use crate::asset::mesh::Topology;
use crate::asset::surface::{Blend, Role, Shading};
use crate::draws::{SpriteForm, Variant};
use crate::scene::builtins::Builtins;
use crate::scene::material::MaterialFeatures;
use crate::scene::object::MeshPart;
use crate::scene::picture::PictureKind;
use crate::scene::shader::Shader;
use crate::scene::sprite::{SpriteClass, SpriteFeatures};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ProgramKey {
    Mesh(MeshKey),
    Sprite(SpriteKey),
    Screen(ScreenKey),
}

impl ProgramKey {
    /// The vertex and the fragment shader of its family.
    pub fn sources(self, builtins: &Builtins) -> &[Arc<Glsl>; 2] {
        match self {
            Self::Mesh(_) => &builtins.mesh,
            Self::Sprite(_) => &builtins.sprite,
            Self::Screen(key) => key.sources(builtins),
        }
    }

    /// The lines of GLSL that specialise those shaders.
    pub fn defines(self) -> String {
        let mut defines = Defines::default();
        match self {
            Self::Mesh(key) => key.define(&mut defines),
            Self::Sprite(key) => key.define(&mut defines),
            Self::Screen(key) => key.define(&mut defines),
        }
        defines.0
    }

    /// The fingerprint of the artist's shader that is linked in.
    pub fn artists_shader(self) -> Option<u64> {
        Some(self.surface()?.hooks?.fingerprint)
    }

    pub fn uses_alpha_to_coverage(self) -> bool {
        self.surface()
            .is_some_and(|surface| surface.alpha_to_coverage)
    }

    pub fn multiplies(self) -> bool {
        self.surface().is_some_and(|surface| surface.multiplies)
    }

    /// Whether its fragments read enough uniforms, and outnumber its vertices enough, to be quicker
    /// by `Route::Relayed` in software.
    pub fn gains_by_relaying(self) -> bool {
        /// The varyings of more would not fit.
        const MOST_LIGHTS: usize = 6;

        let Some(surface) = self.surface() else {
            return false;
        };
        let has_large_fragments = match self {
            Self::Mesh(key) => !key.is_dense && !key.is_particle && !key.is_copied,
            _ => surface.has_fog || self.lights().is_some(),
        };
        has_large_fragments
            && !surface.writes_index
            && !surface.casts_shadow
            && self
                .lights()
                .is_none_or(|lights| lights.count <= MOST_LIGHTS)
    }

    /// None if it is not lit.
    pub fn lights(self) -> Option<Lights> {
        match self {
            Self::Mesh(key) => match key.lighting {
                Lighting::Unlit => None,
                Lighting::Phong(lights) | Lighting::MetallicRoughness(lights) => Some(lights),
            },
            Self::Sprite(key) => key.lights,
            Self::Screen(_) => None,
        }
    }

    fn surface(self) -> Option<SurfaceKey> {
        match self {
            Self::Mesh(key) => Some(key.surface),
            Self::Sprite(key) => Some(key.surface),
            Self::Screen(_) => None,
        }
    }
}

/// The passes that draw meshes and sprites.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PassKind {
    Color { is_multisampled: bool },
    Index,
    Shadow,
}

impl PassKind {
    /// A pick needs the light only because `shade` may make its alpha of that.
    fn needs_light(self, shader: Option<&Shader>) -> bool {
        match self {
            Self::Color { .. } => true,
            Self::Index => shader.is_some_and(|shader| shader.fragment.is_some()),
            Self::Shadow => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MeshKey {
    surface: SurfaceKey,
    lighting: Lighting,
    /// A bit for each `Role` that has a map.
    maps: u32,
    has_picture: bool,
    has_transmission: bool,
    features: MaterialFeatures,
    crossfades: bool,
    /// Whether its instances are particles.
    is_particle: bool,
    /// Whether they are objects, each with a transform of its own.
    is_copied: bool,
    /// Whether its vertices may well cost more than its fragments.
    is_dense: bool,
    /// Whether a pose moves it; whether that moves its vertices apart; and whether it must then
    /// find the normals of its triangles.
    is_rigged: bool,
    is_deformed: bool,
    is_faceted: bool,
    has_vertex_colors: bool,
    has_two_sides: bool,
    is_points: bool,
    is_wireframe: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Lighting {
    Unlit,
    Phong(Lights),
    MetallicRoughness(Lights),
}

impl MeshKey {
    pub fn new(part: &MeshPart, conditions: Conditions, pass: PassKind) -> Self {
        let material = &part.material;
        // Lines and points have no normals to light or to bend.
        let has_faces = part.mesh.topology == Topology::Triangles;

        let shader = material.shader.as_deref();
        let is_lit = has_faces && pass.needs_light(shader);
        let lighting = match material.surface.shading {
            Shading::Phong { .. } if is_lit => Lighting::Phong(conditions.lights),
            Shading::MetallicRoughness { .. } if is_lit => {
                Lighting::MetallicRoughness(conditions.lights)
            }
            _ => Lighting::Unlit,
        };

        let mut maps = 0;
        for map in &material.maps {
            if has_faces || !map.role.is_bump() {
                maps |= role_bit(map.role);
            }
        }

        let rigged = part.rigged.as_ref().map(|rigged| &rigged.moved);
        let deformed = rigged.filter(|rigged| !rigged.deformation.is_rigid());
        let is_filled = has_faces && !material.wireframe;

        let picture = material.picture.as_ref();
        let kinds = picture.map_or(0, |tiled| tiled.picture.kind().bit());

        Self {
            surface: SurfaceKey::new(pass, conditions, material.surface.blend, kinds, shader),
            lighting,
            maps,
            has_picture: picture.is_some(),
            features: material.features,
            crossfades: picture.is_some_and(|tiled| tiled.picture.crossfades()),
            is_particle: false,
            is_copied: false,
            is_dense: is_dense(part, conditions),
            is_rigged: rigged.is_some(),
            is_deformed: deformed.is_some(),
            is_faceted: is_filled && deformed.is_some_and(|rigged| rigged.is_faceted),
            has_transmission: material.surface.transmission.is_some() && pass != PassKind::Index,
            has_vertex_colors: !part.mesh.colors.is_empty(),
            has_two_sides: part.double_sided && has_faces,
            is_points: part.mesh.topology == Topology::Points,
            is_wireframe: material.wireframe,
        }
    }

    pub fn for_copies(mut self) -> Self {
        self.is_copied = true;
        self
    }

    /// `dissolves` says that its particles do, whatever the material.
    pub fn for_particles(mut self, dissolves: bool) -> Self {
        self.is_particle = true;
        self.features.dissolve |= dissolves;
        self
    }

    fn define(self, defines: &mut Defines) {
        self.surface.define(defines);

        match self.lighting {
            Lighting::Unlit => defines.number("SV_LIGHTS", 0),
            Lighting::Phong(lights) => {
                defines.switch("SV_PHONG", true);
                lights.define(defines);
            }
            Lighting::MetallicRoughness(lights) => {
                defines.switch("SV_METALLIC_ROUGHNESS", true);
                lights.define(defines);
            }
        }

        for role in MapSlot::ROLES {
            defines.switch(MapSlot::of(role).define, self.maps & role_bit(role) != 0);
        }

        defines.switch("SV_PICTURE", self.has_picture);
        defines.switch("SV_TRANSMISSION", self.has_transmission);
        defines.switch("SV_MOVES_UVS", self.features.moves_uvs);
        defines.switch("SV_REVEAL", self.features.reveal);
        defines.switch("SV_BRIGHTNESS", self.features.brightness);
        defines.switch("SV_RIM", self.features.rim);
        defines.switch("SV_DISSOLVE", self.features.dissolve);
        defines.switch("SV_CROSSFADE", self.crossfades);
        defines.switch("SV_PARTICLES", self.is_particle);
        defines.switch("SV_COPIES", self.is_copied);
        defines.switch("SV_RIGGED", self.is_rigged);
        defines.switch("SV_DEFORMED", self.is_deformed);
        defines.switch("SV_FACETED", self.is_faceted);
        defines.switch("SV_VERTEX_COLOR", self.has_vertex_colors);
        defines.switch("SV_TWO_SIDES", self.has_two_sides);
        defines.switch("SV_POINTS", self.is_points);
        defines.switch("SV_WIREFRAME", self.is_wireframe);
    }
}

/// A guess that holds for the whole scene, so that no move of the camera asks for another program.
fn is_dense(part: &MeshPart, conditions: Conditions) -> bool {
    const MANY_IN_ONE: usize = 8000;
    const MANY_IN_ALL: usize = 100_000;

    // A vertex shader is what spreads instances out.
    let shader = part.material.shader.as_ref();
    let elements = part.mesh.elements();
    elements > MANY_IN_ONE
        || elements.saturating_mul(conditions.objects) > MANY_IN_ALL
        || shader.is_some_and(|shader| shader.vertex.is_some())
}

fn role_bit(role: Role) -> u32 {
    1 << role as u32
}

/// The names that a map has in `mesh.frag`.
pub(super) struct MapSlot {
    define: &'static str,
    pub sampler: &'static str,
    pub transform: &'static str,
}

impl MapSlot {
    const ROLES: [Role; 10] = [
        Role::Color,
        Role::Opacity,
        Role::Normal,
        Role::Height,
        Role::Occlusion,
        Role::Emissive,
        Role::MetallicRoughness,
        Role::Specular,
        Role::SpecularGlossiness,
        Role::Transmission,
    ];

    pub fn of(role: Role) -> Self {
        let slot = |define, sampler, transform| Self {
            define,
            sampler,
            transform,
        };
        match role {
            Role::Color => slot("SV_COLOR_MAP", "sv_color_map", "sv_color_uv"),
            Role::Opacity => slot("SV_OPACITY_MAP", "sv_opacity_map", "sv_opacity_uv"),
            Role::Normal => slot("SV_NORMAL_MAP", "sv_normal_map", "sv_normal_uv"),
            Role::Height => slot("SV_HEIGHT_MAP", "sv_height_map", "sv_height_uv"),
            Role::Occlusion => slot("SV_OCCLUSION_MAP", "sv_occlusion_map", "sv_occlusion_uv"),
            Role::Emissive => slot("SV_EMISSIVE_MAP", "sv_emissive_map", "sv_emissive_uv"),
            Role::MetallicRoughness => slot("SV_METAL_MAP", "sv_metal_map", "sv_metal_uv"),
            Role::Specular => slot("SV_SPECULAR_MAP", "sv_specular_map", "sv_specular_uv"),
            Role::SpecularGlossiness => slot("SV_GLOSS_MAP", "sv_gloss_map", "sv_gloss_uv"),
            Role::Transmission => slot("SV_GLASS_MAP", "sv_glass_map", "sv_glass_uv"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SpriteKey {
    surface: SurfaceKey,
    form: SpriteForm,
    features: SpriteFeatures,
    has_bloom: bool,
    /// None if it is not lit.
    lights: Option<Lights>,
}

impl SpriteKey {
    pub fn new(
        class: &SpriteClass,
        variant: Variant,
        form: SpriteForm,
        conditions: Conditions,
        pass: PassKind,
    ) -> Self {
        // Only the plain members of a class are drawn as points.
        let mut features = match form {
            SpriteForm::Points => SpriteFeatures::default(),
            SpriteForm::Quads => variant.features,
        };
        features.soft_edges = variant.features.soft_edges && pass != PassKind::Shadow;

        Self {
            surface: SurfaceKey::new(
                pass,
                conditions,
                class.blend,
                variant.kinds,
                class.shader.as_deref(),
            ),
            form,
            features,
            // A spark that is spread wider would be too faint to pick.
            has_bloom: conditions.has_bloom && matches!(pass, PassKind::Color { .. }),
            lights: (class.is_lit && pass.needs_light(class.shader.as_deref()))
                .then_some(conditions.lights),
        }
    }

    fn define(self, defines: &mut Defines) {
        self.surface.define(defines);
        defines.switch("SV_POINTS", self.form == SpriteForm::Points);
        defines.switch("SV_SOFT_EDGES", self.features.soft_edges);
        defines.switch("SV_BLOOM", self.has_bloom);
        defines.switch("SV_FLAT", self.features.flat);
        defines.switch("SV_DISSOLVE", self.features.dissolve);
        defines.switch("SV_CROSSFADE", self.features.crossfade);
        defines.switch("SV_RIBBONS", self.features.ribbons);

        if let Some(lights) = self.lights {
            defines.switch("SV_LIT", true);
            lights.define(defines);
        } else {
            defines.number("SV_LIGHTS", 0);
        }
    }
}

/// What meshes and sprites have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SurfaceKey {
    writes_index: bool,
    casts_shadow: bool,
    has_fog: bool,
    /// For cells, which the shaders filter themselves.
    anisotropy: u32,
    is_blended: bool,
    is_cutout: bool,
    multiplies: bool,
    distorts: bool,
    /// Smooths the outline of a shape that does not blend.
    alpha_to_coverage: bool,
    /// The `PictureKind::bit`s of all that it samples.
    picture_kinds: u32,
    hooks: Option<Hooks>,
}

/// What an artist's shader brings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Hooks {
    fingerprint: u64,
    has_place: bool,
    has_shade: bool,
}

impl SurfaceKey {
    /// `own_kinds` are those of the thing's own pictures, without its shader's.
    fn new(
        pass: PassKind,
        conditions: Conditions,
        blend: Blend,
        own_kinds: u32,
        shader: Option<&Shader>,
    ) -> Self {
        let square_kinds = PictureKind::Cell.bit() | PictureKind::Square.bit();
        let has_outline = own_kinds & !square_kinds != 0;
        let is_multisampled = matches!(
            pass,
            PassKind::Color {
                is_multisampled: true
            }
        );

        let mut picture_kinds = own_kinds;
        for picture in shader.into_iter().flat_map(Shader::pictures) {
            picture_kinds |= picture.kind().bit();
        }

        Self {
            writes_index: pass == PassKind::Index,
            casts_shadow: pass == PassKind::Shadow,
            has_fog: conditions.has_fog && matches!(pass, PassKind::Color { .. }),
            anisotropy: match picture_kinds & PictureKind::Cell.bit() {
                0 => 1,
                _ => conditions.anisotropy,
            },
            is_blended: blend.is_blended(),
            is_cutout: blend == Blend::Cutout,
            multiplies: blend == Blend::Multiply,
            distorts: blend == Blend::Distort,
            alpha_to_coverage: has_outline && is_multisampled && !blend.is_blended(),
            picture_kinds,
            hooks: shader.map(|shader| Hooks {
                fingerprint: shader.fingerprint,
                has_place: shader.vertex.is_some(),
                has_shade: shader.fragment.is_some(),
            }),
        }
    }

    fn define(self, defines: &mut Defines) {
        defines.switch("SV_INDEX", self.writes_index);
        defines.switch("SV_CASTS", self.casts_shadow);
        defines.switch("SV_FOG", self.has_fog);
        if self.anisotropy > 1 {
            defines.number("SV_ANISOTROPY", self.anisotropy as usize);
        }
        defines.switch("SV_BLENDED", self.is_blended);
        defines.switch("SV_CUTOUT", self.is_cutout);
        defines.switch("SV_MULTIPLIES", self.multiplies);
        defines.switch("SV_DISTORTS", self.distorts);
        defines.switch("SV_ALPHA_TO_COVERAGE", self.alpha_to_coverage);
        defines.number("SV_KINDS", self.picture_kinds as usize);

        if let Some(hooks) = self.hooks {
            defines.switch("SV_PLACE", hooks.has_place);
            defines.switch("SV_SHADE", hooks.has_shade);
        }
    }
}

#[derive(Default)]
struct Defines(String);

impl Defines {
    fn switch(&mut self, name: &str, is_on: bool) {
        if is_on {
            self.0 += &format!("#define {name}\n");
        }
    }

    fn number(&mut self, name: &str, value: usize) {
        self.0 += &format!("#define {name} {value}\n");
    }
}

#[cfg(test)]
mod tests;
