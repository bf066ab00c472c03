//! The intermediate form that every language lowers to, and the only thing that the backend reads.
//!
//! Integers are mathematical: a value has a range, not a machine width, and arithmetic is exact
//! unless the instruction says that it wraps. The backend picks the widths.

mod builder;
mod cfg;
pub mod counted;
pub mod debug;
mod function;
mod instruction;
pub mod interface;
mod interval;
mod module;
mod paths;
pub mod runtime;
mod structured;
mod text;
mod types;
mod verify;
mod visit;

pub use builder::{Builder, Failure, ModuleBuilder, Variable};
pub use cfg::{Cfg, Dominators, Step};
pub use function::*;
pub use instruction::*;
pub use interval::Interval;
pub use module::*;
pub use structured::Structured;
pub use text::{ParseError, parse};
pub use types::*;
pub use verify::{VerifyError, verify};
