//! Builds what a model's rig gives a scene: the clip that plays, and the nodes that objects are on.

use rayon::prelude::*;

use super::Builder;
use crate::asset::model::rig::{Clip, Rig};
use crate::base::diagnostic::{Diagnostic, Result};
use crate::base::limits;
use crate::document::{Animation, ClipName, Failure, KeysMode, Read, Record};
use crate::scene::object::{Extent, MeshBody};
use crate::scene::playback::Playback;

impl Builder<'_> {
    /// Sets `body`, whose parts are those of its rig if that has clips, playing.
    pub(super) fn play(&mut self, body: &mut MeshBody, animation: &Animation) -> Read<()> {
        let (name, speed, mode) = match animation {
            Animation::Clip(name) => (name, 1.0, KeysMode::Loop),
            Animation::Play(play) if play.is_sound() => (&*play.clip, *play.speed, *play.mode),
            Animation::Play(_) => return Err(Failure::Reported),
        };
        let clip = find_clip(body.rig.as_deref(), name)?;
        let rig = body.rig.as_deref().ok_or(Failure::Reported)?;
        self.totals.joints.add(rig.size() as f64)?;

        let measure = || extent_of_clip(rig, &rig.clips[clip]);
        let extent = *self.files.cached((rig.id, clip), measure)?;
        body.extent = extent.moved_by(body.origin);
        body.playback = Some(Playback { clip, speed, mode });
        self.is_animated = true;
        Ok(())
    }
}

pub(in crate::scene) fn find_clip(rig: Option<&Rig>, name: &ClipName) -> Result<usize> {
    let clips = rig.map_or(&[][..], |rig| &rig.clips);
    if clips.is_empty() {
        let hint = "clips come from a glTF or FBX file that was exported with its animation";
        return Err(Diagnostic::error("this geometry has no clips to play").hint(hint));
    }

    match name {
        ClipName::Number(number) if *number < clips.len() as u64 => Ok(*number as usize),
        ClipName::Number(number) => Err(Diagnostic::error(format!(
            "there is no clip {number}: the model's are numbered from 0 to {}",
            clips.len() - 1
        ))),
        ClipName::Name(name) => {
            let names = || clips.iter().map(|clip| clip.name.as_str());
            names().position(|own| own == name).ok_or_else(|| {
                let error = Diagnostic::error(format!("the model has no clip named `{name}`"));
                error.suggest(name, names())
            })
        }
    }
}

/// The node that a child of `holder` is attached to. `holder` is None if the parent is no mesh.
pub(super) fn find_node(holder: Option<&MeshBody>, name: &str) -> Result<usize> {
    let Some(rig) = holder.and_then(|body| body.rig.as_deref()) else {
        let hint = "put it among the `children` of a `Mesh` with a glTF or FBX file";
        return Err(Diagnostic::error("`attach` needs a parent that has nodes").hint(hint));
    };

    let node = rig.find_node(name).ok_or_else(|| {
        let error = Diagnostic::error(format!("the model has no node named `{name}`"));
        error.suggest(name, rig.nodes.iter().map(|node| node.name.as_str()))
    })?;
    let deepest = limits::NODE_DEPTH.most as usize + 1;
    limits::NODE_DEPTH.check(rig.lineage(node).skip(1).take(deepest).count() as f64)?;
    Ok(node)
}

/// About the vertices at times spread over the clip. Of a large model, only some are looked at.
fn extent_of_clip(rig: &Rig, clip: &Clip) -> Result<Extent> {
    const STEPS: u32 = 32;
    const MOST_VERTICES: usize = 20_000;

    let vertices = rig.parts.iter().map(|one| one.part.mesh.positions.len());
    let stride = vertices.sum::<usize>().div_ceil(MOST_VERTICES).max(1);
    let positions_at = |step: u32| {
        let pose = rig.pose(Some((
            clip,
            clip.duration * f64::from(step) / f64::from(STEPS),
        )));
        let of_parts = rig.parts.iter().map(|part| pose.positions(part, stride));
        Vec::from_iter(of_parts.flatten())
    };

    let positions: Vec<_> = (0..=STEPS).into_par_iter().flat_map(positions_at).collect();
    if !positions.iter().all(|at| at.as_vec3().is_finite()) {
        let message = format!(
            "clip `{}` moves a vertex out of the range of numbers",
            clip.name
        );
        return Err(Diagnostic::error(message));
    }
    Ok(Extent::around(positions.into_iter()))
}
