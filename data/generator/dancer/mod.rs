//! A hooded fire dancer, as a GLB with a skin, a morph target and three clips.
//!
//! She faces +Z, her left is +X, and lengths are metres.

mod body;
mod clips;
mod glb;
mod loft;
mod pose;
mod skeleton;

use std::path::Path;

use crate::Result;

pub fn write(folder: &Path) -> Result {
    let bytes = glb::encode(&body::parts(), &clips::ALL);
    Ok(std::fs::write(folder.join("dancer.glb"), bytes)?)
}
