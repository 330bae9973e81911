//! Keeps the shadow maps, and draws again those in which something has changed.

use glam::{Mat3, Vec4};

use crate::base::error::Outcome;
use crate::base::{limits, memory};
use crate::draws::DrawList;
use crate::draws::shadows::{self, MAP_SIDE, SLOTS, ShadowMap, ShadowPlan};
use crate::gl::{
    Filtering, Framebuffer, Gl, GpuTexture, Pipeline, Sampling, TexelFormat, TextureLayout,
    Uniforms,
};
use crate::render::device::Device;
use crate::render::keys::PassKind;
use crate::render::painter::{ObjectFilter, Painter};
use crate::render::targets::Canvas;

/// Rows in the table.
const ROWS: usize = SLOTS * limits::SHADOW_LIGHTS.most as usize;

pub(in crate::render) struct ShadowMaps {
    /// These three are as `shadows.glsl` takes them.
    table: GpuTexture,
    sun_axes: Vec<Mat3>,
    values: Vec<Vec4>,
    layers: Vec<MapLayer>,
    /// After `layers`, whose framebuffers draw into it, so that it is deleted after them.
    array: GpuTexture,
}

struct MapLayer {
    canvas: Canvas,
    /// Of what it holds.
    signature: Option<u128>,
}

impl ShadowMaps {
    /// Makes the device's maps those that `list` needs. Returns how many had to be drawn.
    pub fn update(device: &Device, list: &DrawList) -> Outcome<usize> {
        let world = list.world;
        let kept = device.shadows.take();
        if !world.scene.lights.iter().any(|light| light.has_shadows) {
            return Ok(0);
        }

        let plan = ShadowPlan::new(world, list.view);
        // The old array is freed before a larger one is made.
        let mut maps = match kept.filter(|kept| kept.layers.len() >= plan.maps.len()) {
            Some(kept) => kept,
            None => Self::new(&device.gl, plan.maps.len())?,
        };

        let lists: Vec<DrawList> = plan
            .maps
            .iter()
            .map(|map| DrawList::of_casters(world, &map.view, &map.casters))
            .collect();
        let signatures: Vec<u128> = lists
            .iter()
            .map(|list| shadows::signature(list, device.load))
            .collect();

        let mut rows = vec![[Vec4::ZERO; 2]; ROWS];
        let mut drawn = 0;
        for ((map, list), signature) in plan.maps.iter().zip(&lists).zip(&signatures) {
            let number = maps.layer_for(*signature, &signatures);
            let layer = &mut maps.layers[number];
            if layer.signature != Some(*signature) {
                draw_depth(device, list, &layer.canvas)?;
                layer.signature = Some(*signature);
                drawn += 1;
            }
            rows[map.slot] = row(map, number);
        }

        maps.table
            .write(0, [0, 0], maps.table.size, bytemuck::cast_slice(&rows));
        maps.sun_axes = plan.sun_axes;
        maps.values = plan.values;
        device.shadows.replace(Some(maps));
        Ok(drawn)
    }

    /// A pick needs the maps only where `shade` may make its alpha of the light.
    pub fn update_for_picks(device: &Device, list: &DrawList) -> Outcome<()> {
        let mut shaders = list.world.scene.shaders.iter();
        if shaders.any(|shader| shader.fragment.is_some()) {
            Self::update(device, list)?;
        }
        Ok(())
    }

    /// With room for `count` maps and one more, as the count often changes by one.
    fn new(gl: &Gl, count: usize) -> Outcome<Self> {
        let count = count as u32 + 1;
        memory::check(
            count as usize * MAP_SIDE.pow(2) as usize * size_of::<u32>(),
            "shadow maps",
        )?;
        let layout = TextureLayout::Array { layers: count };
        let array = GpuTexture::new(gl, TexelFormat::Depth, [MAP_SIDE; 2], layout)?;

        let mut layers = Vec::new();
        for layer in 0..count {
            layers.push(MapLayer {
                canvas: Canvas::on(Framebuffer::of_depth_layer(gl, &array, layer)?),
                signature: None,
            });
        }
        Ok(Self {
            table: GpuTexture::new(
                gl,
                TexelFormat::RgbaFloat,
                [2, ROWS as u32],
                TextureLayout::PLAIN,
            )?,
            sun_axes: Vec::new(),
            values: Vec::new(),
            layers,
            array,
        })
    }

    /// The layer that holds a map already, or else one that holds none of the `wanted` ones.
    fn layer_for(&self, signature: u128, wanted: &[u128]) -> usize {
        let held = || self.layers.iter().map(|layer| layer.signature);
        let is_free = |held: Option<u128>| held.is_none_or(|held| !wanted.contains(&held));
        let found = held().position(|held| held == Some(signature));
        found
            .or_else(|| held().position(is_free))
            .expect("there is a layer for each map")
    }

    pub fn give_to(&self, uniforms: &Uniforms, device: &Device) -> Outcome<()> {
        let sampler = device
            .resources
            .sampler(Sampling::clamped(Filtering::Comparing))?;
        uniforms
            .texture("sv_shadow_maps", &self.array, Some(&sampler))
            .texture("sv_shadow_table", &self.table, None)
            .set_all("sv_sun_axes", &self.sun_axes)
            .set_all("sv_shadow_values", &self.values);
        Ok(())
    }
}

fn row(map: &ShadowMap, layer: usize) -> [Vec4; 2] {
    let side = map.view.size[0] as f32;
    [
        map.to_texels.extend(layer as f32),
        Vec4::new(side, map.mixed_share, map.smooth_texel, 0.0),
    ]
}

/// Draws a list of casters into the corner of `canvas`.
pub(super) fn draw_depth(device: &Device, list: &DrawList, canvas: &Canvas) -> Outcome<()> {
    let objects = ObjectFilter::all(list.world.scene);
    let mut painter = Painter::new(device, list, canvas, PassKind::Shadow, objects, [0, 0]);
    let pipeline = Pipeline {
        clamps_depth: true,
        ..painter.solid_pipeline()
    };

    canvas.framebuffer.clear([0.0; 4]);
    painter.draw_layer(&list.opaque, pipeline)
}
