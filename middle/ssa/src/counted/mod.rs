//! What languages with automatic memory management share: counted objects, closures, tail calls,
//! errors that remember where they were raised, and the start of a program.
//!
//! A value of [`Type::Counted`](crate::Type::Counted) is one word: null, a *small* integer
//! `2n + 1`, or the address of an *object*. An object starts with its count and the address of
//! its constant [`Class`]. The count of a static object is 0 and never changes.
//!
//! A language copies, passes, returns, loads and forgets such values freely, and never retains or
//! releases. The optimizer's pass `count` does that by liveness, on the paths of errors too:
//!
//! - A last use hands its count on, so that [`Builder::claim`](crate::Builder::claim) can find an
//!   object unshared.
//! - A parameter that is only read is borrowed. So is a value loaded from an object or a global,
//!   while no counted place is overwritten. Loops and calls that only read update no count.
//! - Memory holds a count for each counted word in it. `store` and the `initialize` methods fill a
//!   place that is null; `replace` and the `set` methods release what was there. A stack slot
//!   must not hold a counted word.
//!
//! A *record* is an object with fields. A *closure* is a record of its captured values whose
//! class's table has its code; by custom the code takes the closure as its first argument. A
//! [`Buffer`] is an object with packed items. Freeing uses no stack, however long the chain.
//!
//! [`Code`] builds a function that uses all of this.

mod buffer;
mod code;
mod entry;
mod layout;
mod object;
mod text;

pub use buffer::{Buffer, LENGTH};
pub use code::{Code, OVERFLOW};
pub use layout::{Field, Layout};
pub use object::Class;
pub use text::GuardedText;

use crate::{FuncId, GlobalId, Interval, Region};
use rustc_hash::FxHashMap;

/// The integers that fit a counted word.
pub const SMALL: Interval = Interval::new(-(1 << 62), (1 << 62) - 1);

/// Where an object's class is, and where its contents start.
pub const CLASS_OFFSET: u64 = 8;
pub const HEADER_BYTES: u64 = 16;

/// What a module needs only once.
#[derive(Default)]
pub(crate) struct Shared {
    regions: FxHashMap<String, Region>,
    /// By the size of a record and the offsets of its counted fields.
    disposers: FxHashMap<(u64, Vec<u64>), FuncId>,
    buffers: FxHashMap<Vec<crate::Type>, Buffer>,
    raise_site: Option<GlobalId>,
}
