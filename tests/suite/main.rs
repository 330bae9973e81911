//! Tests through the real binary. They need GL, and fail without it.

mod alpha;
mod animation;
mod atlases;
mod batches;
mod blank;
mod blending;
mod bump;
mod capture;
mod clipping;
mod commands;
mod cutouts;
mod drivers;
mod effects;
mod encoding;
mod environments;
mod errors;
#[cfg(target_os = "linux")]
mod faults;
mod finish;
mod harness;
mod inputs;
#[cfg(target_os = "linux")]
mod inspector;
mod layers;
mod limits;
mod lone_files;
mod lost_work;
mod lsp;
mod materials;
#[cfg(target_os = "linux")]
mod memory;
mod meshes;
mod picking;
mod pixel_art;
mod properties;
mod references;
mod released;
mod reload;
mod resuming;
mod reuse;
mod ribbons;
mod scenes;
mod schema;
mod setting;
mod shader_faults;
mod shaders;
mod shadertoy;
mod shadows;
mod sheets;
mod short_cuts;
mod shot_files;
#[cfg(target_os = "linux")]
mod shot_workers;
mod shots;
mod sprite_limits;
mod sprites;
mod supersampling;
mod surfaces;
mod systems;
mod time;
mod uniforms;
#[cfg(target_os = "linux")]
mod window;
