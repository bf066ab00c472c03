//! What a file offers to other languages: its types, the paths into them, and for those the
//! functions and constants.

mod accessor;
mod collector;

pub use accessor::{Accessor, Action};

use crate::eval::{Declared, Evaluator};
use crate::shape::{Field, Shape, Size, Start};
use langc_frontend::{FileId, Span, tydl};
use langc_ssa::interface::Interface;
use std::ops::Range;
use std::rc::Rc;
use ustr::Ustr;

pub struct Description {
    pub file: FileId,
    pub module: String,
    pub(crate) types: Vec<OfferedType>,
    /// Depth first, one type after another.
    pub(crate) paths: Vec<Path>,
    pub(crate) accessors: Vec<Accessor>,
    pub(crate) constants: Vec<(String, i128)>,
    /// Names that a program may expect, and why there is nothing under them.
    refused: Vec<(String, String)>,
}

/// A top-level Record, Word or union.
pub struct OfferedType {
    pub name: Ustr,
    /// The first is the type itself. An abstract type has none.
    pub paths: Range<usize>,
}

pub struct Path {
    /// The index of the path that this one extends.
    pub parent: Option<usize>,
    pub link: Link,
    pub shape: Rc<Shape>,
    pub span: Span,
    /// As Tydl spells it. It is the name of the type for the type itself, and else leaves that out.
    pub dotted: String,
    /// Several if it passes through a `flat` field.
    pub names: Vec<PathName>,
    /// From the start of the data, in the first element of each array.
    pub start: Start,
    pub room: Size,
    /// How many arrays it enters.
    pub indices: usize,
    /// Its position within a byte depends on an index.
    pub drifts: bool,
}

/// The last step of a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Root,
    Field(usize),
    Element,
    Base,
    Kind(usize),
}

/// A path as other languages spell it.
#[derive(Clone)]
pub struct PathName {
    pub of_type: Rc<str>,
    /// Empty, or the mapped names of the steps with a `-` before each.
    pub steps: String,
    /// It leaves out the name of the `flat` field that the path ends in.
    pub is_short: bool,
    /// It is offered only if nothing else has this name.
    pub yields: bool,
}

impl Path {
    pub fn starts_on_byte(&self) -> bool {
        !self.drifts && self.start.least % 8 == 0
    }
}

impl Description {
    pub(crate) fn new(evaluator: &mut Evaluator, file: FileId, declarations: &[Declared]) -> Self {
        let description = Self {
            file,
            module: tydl::module_name(evaluator.file_name(file)),
            types: Vec::new(),
            paths: Vec::new(),
            accessors: Vec::new(),
            constants: Vec::new(),
            refused: Vec::new(),
        };
        collector::collect(evaluator, description, declarations)
    }

    pub fn interface(&self) -> Interface {
        Interface {
            functions: self.accessors.iter().map(|accessor| self.signature(accessor)).collect(),
            constants: self.constants.clone(),
            refused: self.refused.clone(),
            ..Interface::default()
        }
    }

    /// The index of the function that dumps the type of this name, or else why there is none.
    pub fn dump_function(&self, name: &str) -> Result<usize, String> {
        let concrete = || self.types.iter().filter(|it| !it.paths.is_empty());
        let Some(ty) = self.types.iter().find(|it| it.name == name) else {
            let known: Vec<_> = concrete().take(20).map(|it| it.name.as_str()).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            return Err(format!(
                "there is no Record, Word or Tagged Union `{name}`; the file has {known}"
            ));
        };
        let is_dump = |it: &Accessor| it.action == Action::Dump && ty.paths.contains(&it.path);
        self.accessors.iter().position(is_dump).ok_or_else(|| abstract_reason(ty.name))
    }

    /// The field that a path ends in.
    pub(crate) fn field_of(&self, path: &Path) -> Option<&Field> {
        let Link::Field(index) = path.link else { return None };
        Some(&self.paths[path.parent?].shape.record()?.fields[index])
    }

    /// Whether the path ends in the `Bits` of a Word.
    pub(crate) fn is_bits(&self, path: &Path) -> bool {
        path.link == Link::Field(0)
            && path.parent.is_some_and(|it| self.paths[it].shape.as_scalar().is_some())
    }
}

fn abstract_reason(name: Ustr) -> String {
    format!(
        "`{name}` is abstract: a part of it lacks a width, or needs an attribute that has no value"
    )
}
