//! Which object is drawn at each pixel: for picks, the index picture and the outline.

use glam::{DVec2, DVec3};
use image::{Rgba, RgbaImage};

use crate::base::error::Outcome;
use crate::draws::DrawList;
use crate::gl::{Pipeline, TexelFormat, TextureLayout};
use crate::render::device::Device;
use crate::render::keys::PassKind;
use crate::render::painter::{ObjectFilter, Painter, Runs, Split};
use crate::render::targets::Canvas;
use crate::scene::object::Body;

/// The attachments, as in `result.glsl`. The first holds the object's number plus one, and 0 for
/// the background; only a pick has the others.
const OBJECT: usize = 0;
const DETAIL: usize = 1;
const POSITION: usize = 2;
const NORMAL: usize = 3;
const PICK_FORMATS: [TexelFormat; 4] = [
    TexelFormat::Uint,
    TexelFormat::RgbaUint,
    TexelFormat::RgbaUint,
    TexelFormat::RgbaUint,
];

pub(in crate::render) struct IndexPass<'a> {
    canvas: &'a Canvas,
    objects: ObjectFilter,
    /// Where the canvas lies in the picture, from its bottom left.
    corner: [u32; 2],
    split: Split,
}

impl<'a> IndexPass<'a> {
    /// For a canvas of the picture's size.
    pub fn whole(canvas: &'a Canvas, objects: ObjectFilter) -> Self {
        Self {
            canvas,
            objects,
            corner: [0, 0],
            split: Split::Whole,
        }
    }

    fn painter(self, device: &'a Device, list: &'a DrawList) -> Painter<'a> {
        let pass = PassKind::Index;
        Painter::new(device, list, self.canvas, pass, self.objects, self.corner)
            .splitting(self.split)
    }

    pub fn run(self, device: &'a Device, list: &'a DrawList) -> Outcome<()> {
        let canvas = self.canvas;
        let mut painter = self.painter(device, list);

        // The nearest fragment wins, so nothing blends and everything has depth.
        let nearest = painter.solid_pipeline();
        let on_top = Pipeline {
            tests_depth: false,
            ..nearest
        };

        canvas.framebuffer.clear([0.0; 4]);
        painter.draw_layer(&list.opaque, nearest)?;
        painter.draw_layer(&list.glass, nearest)?;
        painter.keep_opaque_depth()?;
        if list.blended.len() > 1 {
            canvas.copy_depth(&device.gl)?;
        }

        painter.draw_layer(&list.distorting, nearest)?;
        for (number, layer) in list.blended.iter().enumerate() {
            // A higher order is over a lower one, whatever their depths.
            if number > 0 {
                canvas.restore_depth();
            }
            painter.draw_layer(layer, nearest)?;
        }
        painter.draw_layer(&list.on_top, on_top)
    }
}

/// What lies under a pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Intersection {
    pub object: usize,
    /// The triangle, point or particle.
    pub element: u32,
    /// The editor keeps it only where a vertex shader placed a mesh.
    pub instance: Option<u32>,
    /// In world space.
    pub position: DVec3,
    /// In world space.
    pub normal: DVec3,
    pub uv: DVec2,
}

/// `pixel` counts from the top left.
pub(in crate::render) fn intersection_at(
    device: &Device,
    list: &DrawList,
    [x, y]: [u32; 2],
) -> Outcome<Option<Intersection>> {
    let probe = Probe {
        device,
        list,
        canvas: Canvas::new(&device.gl, [2, 2], TextureLayout::PLAIN, &PICK_FORMATS)?,
        pixel: [x, list.view.size[1] - 1 - y],
    };

    probe.pass(Split::FirstRuns).run(device, list)?;
    let Some(hit) = probe.read()? else {
        return Ok(None);
    };
    let element = probe.find_element(hit)?;
    Ok(Some(Intersection { element, ..hit }))
}

/// Draws only the block of 2x2 pixels around one pixel: shaders take their derivatives from that.
struct Probe<'a> {
    device: &'a Device,
    list: &'a DrawList<'a>,
    canvas: Canvas,
    /// From the bottom left of the picture.
    pixel: [u32; 2],
}

impl Probe<'_> {
    fn pass(&self, split: Split) -> IndexPass<'_> {
        IndexPass {
            canvas: &self.canvas,
            objects: ObjectFilter::pickable(self.list.world.scene),
            corner: self.pixel.map(|at| at - at % 2),
            split,
        }
    }

    /// What the last pass has left at the pixel. For a mesh, `element` is the first of a run.
    fn read(&self) -> Outcome<Option<Intersection>> {
        let framebuffer = &self.canvas.framebuffer;
        let [x, y] = self.pixel;
        let texel = (y % 2 * 2 + x % 2) as usize;

        let read_four = |attachment| framebuffer.read::<[u32; 4]>(attachment)[texel];
        let object = object_in(framebuffer.read(OBJECT)[texel]);
        let [element, instance, u, v] = read_four(DETAIL);
        let from_eye = read_four(POSITION);
        let normal = read_four(NORMAL);
        self.device.gl.check()?;

        // A replaced built-in shader may write any number.
        let objects = &self.list.world.scene.objects;
        let Some(object) = object.filter(|object| *object < objects.len()) else {
            return Ok(None);
        };

        let float = |bits: u32| f64::from(f32::from_bits(bits));
        Ok(Some(Intersection {
            object,
            element,
            instance: Some(instance),
            position: self.list.view.eye() + DVec3::from_slice(&from_eye.map(float)),
            normal: DVec3::from_slice(&normal.map(float)),
            uv: DVec2::new(float(u), float(v)),
        }))
    }

    /// Narrows the run that `hit` names down to one element.
    fn find_element(&self, hit: Intersection) -> Outcome<u32> {
        let Body::Mesh(body) = &self.list.world.scene.objects[hit.object].body else {
            return Ok(hit.element);
        };
        let Some(part) = body.part_with(hit.element) else {
            return Ok(hit.element);
        };
        let instance = hit.instance.unwrap_or_default();
        let in_part = |element: u32| element.wrapping_sub(part.first_element) as usize;

        let mut element = hit.element;
        let mut runs = Runs::first(body, part);
        while let Some(shorter) = runs.split(in_part(element), instance) {
            let pass = self.pass(Split::Only(shorter.clone()));
            let mut painter = pass.painter(self.device, self.list);
            self.canvas.framebuffer.clear([0.0; 4]);
            painter.draw_mesh(hit.object, body, part, None, painter.solid_pipeline())?;

            let Some(winner) = self.read()? else { break };
            element = winner.element;
            runs = shorter;
        }
        Ok(element)
    }
}

/// Each pickable object in its `id_color`, on black.
pub(in crate::render) fn picture(
    device: &Device,
    list: &DrawList,
    canvas: &Canvas,
) -> Outcome<RgbaImage> {
    let pickable = ObjectFilter::pickable(list.world.scene);
    IndexPass::whole(canvas, pickable).run(device, list)?;

    let texels: Vec<u32> = canvas.framebuffer.read(OBJECT);
    let [width, height] = list.view.size;
    Ok(RgbaImage::from_fn(width, height, |x, y| {
        let row = (height - 1 - y) as usize;
        let object = object_in(texels[row * width as usize + x as usize]);
        let [r, g, b] = object.map_or([0; 3], id_color);
        Rgba([r, g, b, 255])
    }))
}

/// The colour of an object in the index picture. An odd factor keeps them all apart and off black,
/// and makes neighbours look different.
pub(crate) fn id_color(object: usize) -> [u8; 3] {
    let [_, r, g, b] = (object as u32 + 1).wrapping_mul(0x9e_3779).to_be_bytes();
    [r, g, b]
}

fn object_in(texel: u32) -> Option<usize> {
    (texel as usize).checked_sub(1)
}
