//! Waiting for part of what has been drawn.

use glow::HasContext;

use super::{Gl, Handle};
use crate::base::error::Outcome;

/// A place among the commands that the driver has been given.
pub(crate) struct Fence(Handle<glow::Fence>);

impl Fence {
    /// After all commands so far, which the driver is told to start on.
    pub fn after_flush(gl: &Gl) -> Outcome<Self> {
        let api = gl.api();
        let created = unsafe { api.fence_sync(glow::SYNC_GPU_COMMANDS_COMPLETE, 0) };
        unsafe { api.flush() };
        gl.own(created, glow::Context::delete_sync).map(Self)
    }

    /// Until the commands before it are done, or about two seconds have passed.
    pub fn wait(&self) {
        unsafe { self.0.gl.api().client_wait_sync(self.0.id, 0, i32::MAX) };
    }
}
