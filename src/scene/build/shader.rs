//! Builds an artist's shader.

use std::sync::Arc;

use super::Builder;
use super::picture::{Owner, PictureUse};
use crate::asset::glsl::shadertoy::CHANNELS;
use crate::asset::glsl::{GIVEN_UNIFORMS, Hook, ShaderFile};
use crate::asset::surface::Blend;
use crate::asset::texture::{Texture, Usage};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::document::{
    self, Entry, Failure, Field, FilePath, Read, Record, Sprite, UniformValue, fail,
};
use crate::scene::shader::{Shader, ShaderTexture, Uniform};

fn check_name(name: &str) -> Read<()> {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if name.is_empty() || !name.bytes().all(is_allowed) {
        return fail(format!(
            "`{name}` cannot be a name in GLSL: use ASCII letters, digits and _"
        ));
    }
    Ok(())
}

/// Also takes a member of a struct, such as `lights[0].color`.
fn check_uniform_name(name: &str) -> Read<()> {
    let Some((outer, member)) = name.rsplit_once('.') else {
        return check_name(name);
    };

    for part in outer.split('.') {
        let indexed = part.strip_suffix(']').and_then(|part| part.split_once('['));
        match indexed {
            Some((array, index)) if index.parse::<usize>().is_ok() => check_name(array)?,
            _ => check_name(part)?,
        }
    }
    check_name(member)
}

fn uniform(entry: &Entry<UniformValue>, value: &UniformValue) -> Read<Uniform> {
    let name = &entry.name;
    check_uniform_name(name)?;
    if GIVEN_UNIFORMS.contains(&name.as_str()) || name.starts_with("sv_") {
        return fail(format!(
            "`{name}` is set by sceneview, and cannot be given a value"
        ));
    }

    Ok(Uniform {
        name: name.clone(),
        value: value.clone(),
        span: entry.name_span.range(),
    })
}

impl Builder<'_> {
    pub(super) fn shader(
        &mut self,
        field: &Field<Option<Box<document::Shader>>>,
        owner: Owner,
    ) -> Read<Option<Arc<Shader>>> {
        let Some(stated) = field.as_deref() else {
            return Ok(None);
        };
        let key = (self.text(stated.span()), owner);
        if let Some(known) = self.open.known.shaders.get(&key) {
            return Ok(Some(known.clone()));
        }

        let shader = self.new_shader(stated, owner);
        let shader = Arc::new(self.placed(field.span, shader)?);
        self.shaders.push(shader.clone());
        self.open.known.shaders.insert(key, shader.clone());
        Ok(Some(shader))
    }

    fn new_shader(&mut self, stated: &document::Shader, owner: Owner) -> Read<Shader> {
        let vertex = self.shader_file(&stated.vertex, Hook::Place);
        let fragment = self.shader_file(&stated.fragment, Hook::Shade);
        let hook = match &fragment {
            Ok(Some(file)) => file.hook,
            _ => Hook::Shade,
        };
        let uniforms = self.all(&stated.uniforms, |this, entry| {
            this.entry(entry, |_, value| uniform(entry, value))
        });

        let texture_count = limits::SHADER_TEXTURES.check(stated.textures.len() as f64);
        self.placed(stated.textures.span, texture_count)?;
        let mut textures = Vec::new();
        let mut channels: [_; CHANNELS.len()] = Default::default();
        let all_textures = self.all(&stated.textures, |this, entry| {
            this.entry(entry, |this, texture| {
                check_name(&entry.name)?;
                match CHANNELS.iter().position(|name| *name == entry.name) {
                    Some(number) if hook == Hook::MainImage => {
                        channels[number] = Some(this.channel(texture)?);
                    }
                    _ => textures.push((entry.name.clone(), this.shader_texture(texture, owner)?)),
                }
                Ok(())
            })
        });
        all_textures?;
        if !stated.is_sound() {
            return Err(Failure::Reported);
        }

        let shader = Shader {
            fingerprint: 0,
            vertex: vertex?,
            fragment: fragment?,
            uniforms: uniforms?,
            textures,
            channels,
            source: self.report().source.clone(),
            span: stated.span().range(),
        };
        limits::VARYING_TEXTURES.check(shader.varying_pictures().count() as f64)?;

        let shader = shader.with_fingerprint();
        if self.fingerprints.insert(shader.fingerprint) {
            self.totals.shaders.add(1.0)?;
        }
        Ok(shader)
    }

    fn shader_file(
        &mut self,
        stated: &Option<FilePath>,
        hook: Hook,
    ) -> Read<Option<Arc<ShaderFile>>> {
        let Some(stated) = stated else {
            return Ok(None);
        };
        let path = self.file(stated)?;
        let file = self.placed(stated.span, ShaderFile::load(self.files, &path, hook))?;

        self.is_animated |= file.is_animated();
        Ok(Some(file))
    }

    /// As Shadertoy reads an image by default: its stored values, with v upwards.
    fn channel(&mut self, texture: &document::ShaderTexture) -> Read<Arc<Texture>> {
        let image = match texture {
            document::ShaderTexture::Data(data) => self.image(&data.path.get()?.0)?,
            document::ShaderTexture::Sprite(Sprite::Image(image)) => self.straight_image(image)?,
            document::ShaderTexture::Sprite(_) => {
                let error = Diagnostic::error("a channel takes `Image(...)` or `Data(...)`")
                    .hint("under another name, any sprite can be read with its `sample_` function");
                return Err(error.into());
            }
        };

        let flipped = || Ok(Texture::from_image(&image.pixels.flipv(), Usage::Data));
        Ok(self.files.cached((image.id, "channel"), flipped)?)
    }

    fn shader_texture(
        &mut self,
        texture: &document::ShaderTexture,
        owner: Owner,
    ) -> Read<ShaderTexture> {
        Ok(match texture {
            document::ShaderTexture::Sprite(sprite) => {
                let picture = self.picture(sprite, PictureUse::new(owner, Blend::Alpha))?;
                if picture.crossfades() {
                    return fail("a shader's texture cannot `crossfade`");
                }
                ShaderTexture::Picture(picture)
            }
            document::ShaderTexture::Data(data) => {
                let image = self.image(&data.path.get()?.0)?;
                ShaderTexture::Data(Texture::of(self.files, &image, Usage::Data)?)
            }
        })
    }
}
