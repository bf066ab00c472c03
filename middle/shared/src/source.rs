//! From places in the source to places in the SSA.

use langc_frontend::{SourceMap, Span};
use langc_ssa::{Location, ModuleBuilder};

/// Where `span` starts.
pub fn location(out: &mut ModuleBuilder, sources: &SourceMap, span: Span) -> Location {
    let source = &sources[span.file];
    out.location(source.name(), source.position(span.start))
}
