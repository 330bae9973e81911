//! The front ends: the command line, captures, picture tests, the window, the watcher and the
//! language server.
//!
//! They decide what to load, when to draw and where results go, but never what a picture looks
//! like. So the window and a capture of the same scene, flags and time show the same picture.

mod capture;
pub(crate) mod cli;
mod interrupt;
mod lsp;
mod out_of_memory;
mod report;
mod settings;
mod stats;
mod test;
mod watch;
mod window;
