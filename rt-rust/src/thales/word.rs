//! A value of Thales: a counted word.

use super::cell::Cell;
use super::text::Text;
use crate::counted::{Class, Header};
use core::ptr;

/// Closures have their number of parameters in the place of `kind`.
#[repr(C)]
pub struct KindedClass {
    pub class: Class,
    pub kind: i64,
}

pub const TEXT_KIND: i64 = -1;
pub const CELL_KIND: i64 = -2;

/// Null, a small integer, or a live object. Copying it updates no count, and what it shows lasts
/// only as long as some count does.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq)]
pub struct Word(*mut Header);

/// Each text has one form: an object holds no text that the other two could.
pub enum View {
    Empty,
    Small(i64),
    Text(&'static Text),
    Cell(&'static Cell),
    Function,
}

impl Word {
    pub const EMPTY: Self = Self(ptr::null_mut());

    pub fn small(integer: i64) -> Option<Self> {
        let doubled = integer.checked_mul(2)?;
        Some(Self(ptr::without_provenance_mut(doubled as usize | 1)))
    }

    /// # Safety
    /// `object` is a live text or cell.
    pub unsafe fn object<T>(object: *const T) -> Self {
        Self(object.cast_mut().cast())
    }

    fn header(self) -> Option<*mut Header> {
        (self.0.addr() & 1 == 0 && !self.0.is_null()).then_some(self.0)
    }

    pub fn view(self) -> View {
        let Some(header) = self.header() else {
            return if self == Self::EMPTY {
                View::Empty
            } else {
                View::Small(self.0.addr() as i64 >> 1)
            };
        };
        // SAFETY: the object is live, and the class of every value says what it is.
        unsafe {
            match (*(*header).class.cast::<KindedClass>()).kind {
                TEXT_KIND => View::Text(&*header.cast()),
                CELL_KIND => View::Cell(&*header.cast()),
                _ => View::Function,
            }
        }
    }

    fn count(self) -> usize {
        // SAFETY: the object is live.
        self.header().map_or(0, |header| unsafe { (*header).count })
    }

    fn set_count(self, count: usize) {
        if let Some(header) = self.header().filter(|_| self.count() != 0) {
            // SAFETY: the object is live, and not static.
            unsafe { (*header).count = count };
        }
    }

    pub fn retained(self) -> Self {
        self.set_count(self.count() + 1);
        self
    }

    /// Makes the object last as long as the program.
    pub fn immortal(self) -> Self {
        self.set_count(0);
        self
    }

    /// For a text or a cell, which leave nothing pending.
    pub fn release(self) {
        match self.count() {
            // SAFETY: this was the last count.
            1 => _ = unsafe { ((*(*self.0).class).dispose)(self.0, ptr::null_mut()) },
            count => self.set_count(count.saturating_sub(1)),
        }
    }

    /// Changes a text whose only count the caller owns. Gives whether it is such a text.
    pub fn edit_unshared(self, edit: impl FnOnce(&mut Text)) -> bool {
        let is_unshared = self.count() == 1 && matches!(self.view(), View::Text(_));
        if is_unshared {
            // SAFETY: nothing else refers to the text.
            edit(unsafe { &mut *self.0.cast() });
        }
        is_unshared
    }
}
