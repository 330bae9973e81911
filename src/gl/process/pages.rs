//! Large pages of memory, where Linux gives them only to those who ask.
//!
//! The first touch of each page costs a fault. With pages of 4 KiB, those faults are a third of a
//! frame of a million particles, and a sixth of a small screenshot.

/// Two large pages. A smaller block may not hold a whole one.
pub(super) const LARGE_BLOCK: usize = 4 << 20;

#[cfg(target_os = "linux")]
pub(super) fn ask_for_large(block: *mut u8, size: usize) {
    // Advice changes no contents, so it may reach into the neighbours' part of a page, and may fail.
    unsafe {
        let before = block.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let page = block.wrapping_sub(before);
        libc::madvise(page.cast(), before + size, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn ask_for_large(_: *mut u8, _: usize) {}

/// Gives the main thread's heap large pages, since the driver takes its memory from there and not
/// through our allocator. It is for the start of the program, before there are other threads.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn prepare_heap() {
    use rustix::process::{Resource, getrlimit};

    /// Only what is touched takes memory.
    const HEAP: usize = 128 << 20;
    /// The default of glibc.
    const MOST_MAPPINGS: i32 = 1 << 16;

    // Under these limits it would count whole.
    let limits = [Resource::As, Resource::Data].map(getrlimit);
    if limits.iter().any(|limit| limit.current.is_some()) {
        return;
    }

    // The heap grows by a block that may not be mapped by itself, and keeps it when that is freed.
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * HEAP as i32);
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE_BLOCK as i32);
        libc::mallopt(libc::M_MMAP_MAX, 0);
        let block = libc::malloc(HEAP);
        libc::mallopt(libc::M_MMAP_MAX, MOST_MAPPINGS);

        if !block.is_null() {
            ask_for_large(block.cast(), HEAP);
            libc::free(block);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn prepare_heap() {}
