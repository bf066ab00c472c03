//! Counted objects that this runtime owns. `middle/ssa/src/counted` describes the scheme.

use alloc::boxed::Box;

/// Frees an object that has lost its last count. It passes the list of objects that wait for the
/// same through `lang_release_later` for each counted word that it holds, and gives the result.
pub type Dispose = unsafe extern "C" fn(object: *mut Header, pending: *mut Header) -> *mut Header;

#[repr(C)]
pub struct Class {
    pub dispose: Dispose,
}

impl Class {
    /// For a `Box<T>`, where `T` starts with a [`Header`] and holds no counted word.
    pub const fn of_box<T>() -> Self {
        Self { dispose: dispose_box::<T> }
    }
}

unsafe extern "C" fn dispose_box<T>(object: *mut Header, pending: *mut Header) -> *mut Header {
    // SAFETY: objects of this class are such boxes, and nothing refers to this one any more.
    drop(unsafe { Box::from_raw(object.cast::<T>()) });
    pending
}

/// The start of every counted object.
#[repr(C)]
pub struct Header {
    pub count: usize,
    /// It lasts as long as the program, and may be the start of something larger.
    pub class: *const Class,
}

impl Header {
    pub fn new(class: *const Class) -> Self {
        Self { count: 1, class }
    }
}
