//! A scene's meshes and textures on the GPU. They are kept by identity, so that a reload uploads
//! only what has changed.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cloud::Cloud;
use super::deformation;
use crate::asset::environment::{Environment, LightLevel};
use crate::asset::mesh::Mesh;
use crate::asset::model::rig::Deformation;
use crate::asset::{AssetId, texture};
use crate::base::error::{Error, Outcome};
use crate::gl::{
    Attribute, AttributeType, Attributes, Buffer, Gl, GpuSampler, GpuTexture, Sampling,
    TexelFormat, TextureLayout,
};

pub(super) struct Resources {
    gl: Gl,
    meshes: Cache<AssetId, MeshBuffers>,
    clouds: Cache<AssetId, Cloud>,
    textures: Cache<AssetId, GpuTexture>,
    environments: Cache<AssetId, EnvironmentTextures>,
    samplers: Cache<Sampling, GpuSampler>,
}

impl Resources {
    pub fn new(gl: Gl) -> Self {
        Self {
            gl,
            meshes: Cache::new(),
            clouds: Cache::new(),
            textures: Cache::new(),
            environments: Cache::new(),
            samplers: Cache::new(),
        }
    }

    pub fn retain(&self, wanted: &FxHashSet<AssetId>) {
        self.meshes.retain(wanted);
        self.clouds.retain(wanted);
        self.textures.retain(wanted);
        self.environments.retain(wanted);
    }

    pub fn mesh(&self, mesh: &Mesh) -> Outcome<Rc<MeshBuffers>> {
        self.meshes
            .get_or_make(mesh.id, || MeshBuffers::new(&self.gl, mesh))
    }

    pub fn cloud(&self, points: &Mesh) -> Outcome<Rc<Cloud>> {
        self.clouds
            .get_or_make(points.id, || Cloud::new(&self.gl, points))
    }

    pub fn texture(&self, image: &texture::Texture) -> Outcome<Rc<GpuTexture>> {
        self.textures
            .get_or_make(image.id, || upload_texture(&self.gl, image))
    }

    /// None if it is rigid, and needs no table.
    pub fn deformation(&self, lists: &Deformation) -> Outcome<Option<Rc<GpuTexture>>> {
        if lists.is_rigid() {
            return Ok(None);
        }
        let make = || deformation::upload(&self.gl, lists);
        self.textures.get_or_make(lists.id, make).map(Some)
    }

    pub fn environment(&self, light: &Environment) -> Outcome<Rc<EnvironmentTextures>> {
        self.environments
            .get_or_make(light.id, || EnvironmentTextures::new(&self.gl, light))
    }

    pub fn sampler(&self, sampling: Sampling) -> Outcome<Rc<GpuSampler>> {
        self.samplers
            .get_or_make(sampling, || GpuSampler::new(&self.gl, sampling))
    }
}

struct Cache<K, V>(RefCell<FxHashMap<K, Rc<V>>>);

impl<K: Hash + Eq, V> Cache<K, V> {
    fn new() -> Self {
        Self(RefCell::default())
    }

    fn get_or_make(&self, key: K, make: impl FnOnce() -> Outcome<V>) -> Outcome<Rc<V>> {
        if let Some(known) = self.0.borrow().get(&key) {
            return Ok(known.clone());
        }

        let made = Rc::new(make()?);
        self.0.borrow_mut().insert(key, made.clone());
        Ok(made)
    }

    fn retain(&self, wanted: &FxHashSet<K>) {
        self.0.borrow_mut().retain(|key, _| wanted.contains(key));
    }
}

/// Each is None if the mesh lacks it.
pub(super) struct MeshBuffers {
    positions: Option<Buffer>,
    normals: Option<Buffer>,
    uvs: Option<Buffer>,
    second_uvs: Option<Buffer>,
    colors: Option<Buffer>,
    tangents: Option<Buffer>,
    sources: Option<Buffer>,
    /// None also if the vertices are simply drawn in their order.
    pub indices: Option<Buffer>,
}

impl MeshBuffers {
    fn new(gl: &Gl, mesh: &Mesh) -> Outcome<Self> {
        let is_in_order = mesh
            .indices
            .iter()
            .copied()
            .eq(0..mesh.indices.len() as u32);
        let indices: &[u32] = if is_in_order { &[] } else { &mesh.indices };

        Ok(Self {
            positions: upload_if_any(gl, &mesh.positions)?,
            normals: upload_if_any(gl, &mesh.normals)?,
            uvs: upload_if_any(gl, &mesh.uvs[0])?,
            second_uvs: upload_if_any(gl, &mesh.uvs[1])?,
            colors: upload_if_any(gl, &mesh.colors)?,
            tangents: upload_if_any(gl, &mesh.tangents)?,
            sources: upload_if_any(gl, &mesh.sources)?,
            indices: upload_if_any(gl, indices)?,
        })
    }

    /// By location in `mesh.vert`.
    pub fn attributes<'a>(&'a self) -> Attributes<'a> {
        let attribute = |buffer: &'a Option<Buffer>, kind, width| {
            Some(Attribute::per_vertex(buffer.as_ref()?, kind, width))
        };
        Attributes::default().with(
            0,
            [
                attribute(&self.positions, AttributeType::Float, 3),
                attribute(&self.normals, AttributeType::Float, 3),
                attribute(&self.uvs, AttributeType::Float, 2),
                attribute(&self.second_uvs, AttributeType::Float, 2),
                attribute(&self.colors, AttributeType::Fraction16, 4),
                attribute(&self.tangents, AttributeType::Float, 4),
                attribute(&self.sources, AttributeType::Uint32, 1),
            ],
        )
    }
}

pub(super) struct EnvironmentTextures {
    pub reflections: GpuTexture,
    /// Only that of an image has one.
    pub backdrop: Option<GpuTexture>,
}

impl EnvironmentTextures {
    fn new(gl: &Gl, light: &Environment) -> Outcome<Self> {
        let layout = TextureLayout::Cube {
            levels: light.reflections.len() as u32,
        };
        let reflections =
            GpuTexture::new(gl, TexelFormat::RgbaHalf, light.reflections[0].size, layout)?;
        for (level, number) in light.reflections.iter().zip(0..) {
            reflections.write_cube(number, bytemuck::cast_slice(&level.texels));
        }

        // A driver that cannot hold the finest levels gets the rest.
        let is_too_large = |level: &LightLevel| level.size[0].max(level.size[1]) > gl.limits().side;
        let levels = &light.backdrop[light.backdrop.partition_point(is_too_large)..];
        let mut backdrop = None;
        if let Some(finest) = levels.first() {
            let layout = TextureLayout::Flat {
                levels: levels.len() as u32,
            };
            let texture = GpuTexture::new(gl, TexelFormat::RgbaHalf, finest.size, layout)?;
            for (level, number) in levels.iter().zip(0..) {
                texture.write(
                    number,
                    [0, 0],
                    level.size,
                    bytemuck::cast_slice(&level.texels),
                );
            }
            backdrop = Some(texture);
        }

        gl.check()?;
        Ok(Self {
            reflections,
            backdrop,
        })
    }
}

fn upload_if_any(gl: &Gl, values: &[impl bytemuck::Pod]) -> Outcome<Option<Buffer>> {
    if values.is_empty() {
        return Ok(None);
    }
    Buffer::new(gl, values).map(Some)
}

fn upload_texture(gl: &Gl, image: &texture::Texture) -> Outcome<GpuTexture> {
    check_size(gl, "an image", image.size())?;

    let format = match image.format {
        texture::Format::Color => TexelFormat::Srgb8,
        texture::Format::Data8 => TexelFormat::Rgba8,
        texture::Format::Data16 => TexelFormat::Rgba16,
        texture::Format::Slopes => TexelFormat::RgFloat,
    };
    let layout = TextureLayout::Flat {
        levels: image.levels.len() as u32,
    };
    let texture = GpuTexture::new(gl, format, image.size(), layout)?;

    for (level, number) in image.levels.iter().zip(0..) {
        texture.write(number, [0, 0], level.size, &level.bytes);
    }
    gl.check()?;
    Ok(texture)
}

pub(super) fn check_size(gl: &Gl, what: &str, [width, height]: [u32; 2]) -> Outcome<()> {
    let most = gl.limits().side;
    if width.max(height) <= most {
        return Ok(());
    }
    Err(Error::machine(
        format!("{what} is {width}x{height}, and this driver's limit is {most} pixels on a side"),
        "make it smaller",
    ))
}
