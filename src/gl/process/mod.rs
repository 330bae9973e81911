//! What the process needs of the system that no safe interface offers. It is no part of OpenGL,
//! and is here so that all `unsafe` code is in one folder.

#[cfg(target_os = "linux")]
pub(crate) mod crash;
pub(crate) mod pages;

use std::alloc::{GlobalAlloc, Layout, System};

use crate::base::memory;

/// The system's allocator, but one that fails lets the `sceneview` program end in good order, and a
/// large block gets large pages.
pub struct Allocator;

#[inline]
fn looked_after(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        memory::on_failed_allocation();
    } else if size >= pages::LARGE_BLOCK {
        pages::ask_for_large(block, size);
    }
    block
}

// Each call and its result are passed on unchanged, and the last resort does not unwind.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        looked_after(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        looked_after(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        looked_after(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// Whether the signal does nothing at present, as `nohup` arranges for a hang-up.
#[cfg(unix)]
pub(crate) fn is_signal_ignored(signal: std::ffi::c_int) -> bool {
    // Zeros are a valid `sigaction`, and without a new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
