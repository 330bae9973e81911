//! Which glTF extensions are read, and what becomes of the others.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::base::diagnostic::{Diagnostic, Result};

pub(super) type Extensions = serde_json::Map<String, Value>;

const READ: [&str; 13] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_transform",
];

/// Whether the geometry and the base materials are whole without it.
fn only_adds(name: &str) -> bool {
    name.contains("_materials_") || name.contains("_lights_") || name == "KHR_animation_pointer"
}

/// Refuses a file that cannot be drawn, and gives the warning for all else that is not read.
pub(super) fn check<'a>(
    used: impl Iterator<Item = &'a str>,
    required: impl Iterator<Item = &'a str>,
) -> Result<Option<String>> {
    let is_unread = |name: &&str| !READ.contains(name);
    let (spared, needed): (Vec<_>, Vec<_>) =
        required.filter(is_unread).partition(|name| only_adds(name));
    if !needed.is_empty() {
        let names = needed.join(" and ");
        let message = format!("the model requires {names}, which cannot be read");
        return Err(Diagnostic::error(message).hint("export it again without that extension"));
    }

    let unread: BTreeSet<_> = used.filter(is_unread).chain(spared).collect();
    let names = Vec::from_iter(unread).join(", ");
    Ok(
        (!names.is_empty())
            .then(|| format!("the model is drawn without these extensions: {names}")),
    )
}

pub(super) fn extension<T: DeserializeOwned>(
    extensions: Option<&Extensions>,
    name: &str,
) -> Result<Option<T>> {
    let value = extensions.and_then(|extensions| extensions.get(name));
    value
        .map(T::deserialize)
        .transpose()
        .map_err(|error| Diagnostic::error(format!("{name}: {error}")))
}
