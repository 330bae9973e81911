//! What every pass draws with.

use std::cell::RefCell;
use std::rc::Rc;

use super::keys::{ProgramKey, ScreenKey};
use super::pages::Pages;
use super::passes::{FloorShadow, ShadowMaps};
use super::programs::Programs;
use super::resources::Resources;
use super::table;
use crate::base::error::Outcome;
use crate::draws::Details;
use crate::gl::{Buffer, Gl, GpuTexture, Program};
use crate::scene::Scene;

/// A context, and all that a scene has on it.
pub(super) struct Device {
    pub gl: Gl,
    pub programs: Programs,
    pub resources: Resources,
    /// None before the first scene.
    pub pages: Option<Pages>,
    /// Those of the layer under way, or a stretch of them.
    pub sprites: Buffer,
    /// Whatever else the draw call under way needs: sorted triangles, or the transforms of copies.
    pub stream: Buffer,
    /// The `Details` of the pass under way. It only grows.
    details: RefCell<Option<Rc<GpuTexture>>>,
    /// These two are kept from one frame to the next. None while the scene has no use for them.
    pub shadows: RefCell<Option<ShadowMaps>>,
    pub floor: RefCell<Option<FloorShadow>>,
    /// How many scenes it has had, which tells one from the next.
    pub load: u64,
}

impl Device {
    pub fn new(gl: Gl) -> Outcome<Self> {
        Ok(Self {
            programs: Programs::new(gl.clone()),
            resources: Resources::new(gl.clone()),
            pages: None,
            sprites: Buffer::new(&gl, &[0_u32])?,
            stream: Buffer::new(&gl, &[0_u32])?,
            details: RefCell::default(),
            shadows: RefCell::default(),
            floor: RefCell::default(),
            load: 0,
            gl,
        })
    }

    /// The texture is good until the next call.
    pub fn upload_details(&self, details: &Details) -> Outcome<Rc<GpuTexture>> {
        let rows = table::rows_for(&details.texels);
        let texture = match self.details.take().filter(|kept| kept.size[1] >= rows) {
            Some(kept) => kept,
            None => {
                let what = "the table of ribbons, mesh particles and joints";
                Rc::new(table::new(&self.gl, what, rows.next_power_of_two())?)
            }
        };

        table::write(&texture, &details.texels);
        self.details.replace(Some(texture.clone()));
        Ok(texture)
    }

    pub fn screen_program(&self, scene: &Scene, key: ScreenKey) -> Outcome<Rc<Program>> {
        self.programs
            .get(&scene.builtins, ProgramKey::Screen(key), None)
    }
}
