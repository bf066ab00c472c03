//! What the standard library would provide: memory, and the end of a panic.

use core::alloc::{GlobalAlloc, Layout};
use core::panic::PanicInfo;

/// What `malloc` promises on every target.
const MALLOC_ALIGN: usize = 16;

unsafe extern "C" {
    safe fn malloc(bytes: usize) -> *mut u8;
    fn realloc(block: *mut u8, bytes: usize) -> *mut u8;
    fn free(block: *mut u8);
    safe fn lang_out_of_memory() -> !;
}

struct Malloc;

// SAFETY: C's allocator keeps this contract for the alignments that `alloc` lets through.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() <= MALLOC_ALIGN { malloc(layout.size()) } else { core::ptr::null_mut() }
    }

    unsafe fn realloc(&self, block: *mut u8, _: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the block came from `malloc`.
        unsafe { realloc(block, bytes) }
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from `malloc`.
        unsafe { free(block) }
    }
}

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

/// Divisors and digits are checked before they get here, so only a lack of memory can panic.
#[panic_handler]
fn panic(_: &PanicInfo) -> ! {
    lang_out_of_memory()
}

/// The precompiled `core` refers to this, although nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
