//! What the checkers and the lowerings of several languages need. Nothing here knows one of them.

mod c_header;
mod diagnostics;
mod graph;
mod jobs;
mod source;
pub mod wording;

pub use c_header::include_guarded;
pub use diagnostics::{Suggestions, in_text_order, outcome};
pub use graph::depth_first;
pub use jobs::Jobs;
pub use source::location;
