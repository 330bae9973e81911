//! An artist's shaders.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use super::lone::is_made_up;
use super::picture::SpritePicture;
use crate::asset::glsl::shadertoy::{self, Canvas};
use crate::asset::glsl::{Hook, ShaderFile};
use crate::asset::texture::Texture;
use crate::base::color;
use crate::base::diagnostic::Diagnostic;
use crate::document::{Keyed, Playhead, UniformValue};
use crate::io::files::Source;

pub(crate) struct Shader {
    /// Equal for two shaders that compile alike, also from one load to the next.
    pub fingerprint: u64,
    pub vertex: Option<Arc<ShaderFile>>,
    pub fragment: Option<Arc<ShaderFile>>,
    pub uniforms: Vec<Uniform>,
    pub textures: Vec<(String, ShaderTexture)>,
    /// The images of `shadertoy::CHANNELS`, with their rows from the bottom.
    pub channels: [Option<Arc<Texture>>; 4],
    /// The scene, in which `span` and the uniforms' spans count.
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

pub(crate) struct Uniform {
    /// That of a struct's member has dots, as in `lights[0].color`.
    pub name: String,
    pub value: UniformValue,
    pub span: Range<usize>,
}

impl Uniform {
    /// Then it has four numbers, of which a `vec3` takes the first three.
    pub fn is_color(&self) -> bool {
        matches!(self.value, UniformValue::Color(_))
    }

    fn varies(&self) -> bool {
        match &self.value {
            UniformValue::Numbers(numbers) => numbers.iter().any(Keyed::varies),
            UniformValue::Color(color) => color.varies(),
        }
    }
}

/// The variable that a uniform's name starts with.
pub(crate) fn variable_of(uniform: &str) -> &str {
    uniform.split(['.', '[']).next().unwrap_or_default()
}

pub(crate) enum ShaderTexture {
    Picture(SpritePicture),
    Data(Arc<Texture>),
}

impl Shader {
    pub fn with_fingerprint(self) -> Self {
        let mut hasher = Xxh3::new();
        for file in [&self.vertex, &self.fragment] {
            file.as_ref().map(|file| &file.glsl.code).hash(&mut hasher);
        }

        // A program keeps its uniforms' values, so shaders that set different ones cannot share it.
        let names = self.uniforms.iter().map(|uniform| &uniform.name);
        let mut settable = Vec::from_iter(names.filter(|name| self.mentions(variable_of(name))));
        settable.sort();
        settable.hash(&mut hasher);
        self.shadertoy_canvas().hash(&mut hasher);

        for (name, texture) in &self.textures {
            let form = texture
                .picture()
                .map(|picture| (picture.kind().bit(), picture.varies()));
            (name, form).hash(&mut hasher);
        }
        Self {
            fingerprint: hasher.digest(),
            ..self
        }
    }

    /// The fragment file comes first.
    pub fn files(&self) -> impl Iterator<Item = &ShaderFile> {
        let both = [self.fragment.as_deref(), self.vertex.as_deref()];
        both.into_iter().flatten()
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.files().any(|file| file.mentions(name))
    }

    /// What one of its uniforms is set to.
    pub fn numbers_of(&self, uniform: &Uniform, playhead: Playhead) -> Vec<f64> {
        match &uniform.value {
            UniformValue::Numbers(numbers) => numbers.iter().map(|one| one.at(playhead)).collect(),
            UniformValue::Color(keyed) => {
                let mut rgba = keyed.at(playhead).0;
                // What `mainImage` gives is shown unconverted, so it works in sRGB.
                if self.shadertoy_canvas().is_some() {
                    rgba = rgba.truncate().map(color::encode).extend(rgba.w);
                }
                rgba.as_dvec4().to_array().to_vec()
            }
        }
    }

    pub fn has_keyed_uniform(&self) -> bool {
        self.uniforms.iter().any(Uniform::varies)
    }

    pub fn changes_with_time(&self) -> bool {
        self.files().any(ShaderFile::is_animated)
            || self.has_keyed_uniform()
            || self.varying_pictures().next().is_some()
    }

    pub fn sets(&self, name: &str) -> bool {
        self.uniforms.iter().any(|uniform| uniform.name == name)
    }

    /// None unless its fragment file is one for Shadertoy.
    pub fn shadertoy_canvas(&self) -> Option<Canvas> {
        if self.fragment.as_ref()?.hook != Hook::MainImage {
            None
        } else if self.sets(shadertoy::RESOLUTION) {
            Some(Canvas::Uvs)
        } else {
            Some(Canvas::Picture)
        }
    }

    /// Those that a sampler reads: its `Data` and its channels.
    pub fn data_textures(&self) -> impl Iterator<Item = &Arc<Texture>> {
        let data = self
            .textures
            .iter()
            .filter_map(|(_, texture)| match texture {
                ShaderTexture::Data(image) => Some(image),
                ShaderTexture::Picture(_) => None,
            });
        data.chain(self.channels.iter().flatten())
    }

    pub fn pictures(&self) -> impl Iterator<Item = &SpritePicture> {
        self.textures
            .iter()
            .filter_map(|(_, texture)| texture.picture())
    }

    pub fn has_data_texture(&self) -> bool {
        self.data_textures().next().is_some()
    }

    /// Adds a place in the scene to a fault, unless that scene is made up.
    pub fn blame(&self, fault: Diagnostic, span: Range<usize>) -> Diagnostic {
        let place = self.source.place(span);
        if is_made_up(&place) {
            fault
        } else {
            self.source.with_uses(fault.at(place))
        }
    }

    /// The textures whose frame is chosen for each sprite.
    pub fn varying_pictures(&self) -> impl Iterator<Item = &SpritePicture> {
        self.pictures().filter(|picture| picture.varies())
    }
}

impl ShaderTexture {
    fn picture(&self) -> Option<&SpritePicture> {
        match self {
            Self::Picture(picture) => Some(picture),
            Self::Data(_) => None,
        }
    }
}
