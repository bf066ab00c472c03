//! Ways of changing a body that several passes share.

mod copy;

pub use copy::*;
