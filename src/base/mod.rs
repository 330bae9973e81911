//! What every other folder shares. It knows nothing of files, scenes or GL.

pub(crate) mod bounds;
pub(crate) mod color;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod file_name;
pub(crate) mod limits;
pub(crate) mod memory;
#[cfg(test)]
pub(crate) mod mutate;
pub(crate) mod plural;
pub(crate) mod random;
pub(crate) mod span;
pub(crate) mod suggest;
pub(crate) mod time;
