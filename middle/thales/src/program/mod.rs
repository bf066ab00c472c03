//! The program in a space: its expressions, gathered into functions.

mod exports;
mod functions;
mod recognise;
mod uses;

pub use exports::{Export, Passing};
pub use recognise::Form;

use crate::primitive::Primitive;
use crate::space::{Cell, Space};
use cranelift_entity::{PrimaryMap, entity_impl};
use langc_frontend::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId);

pub struct Program {
    pub(crate) space: Space,
    /// Those that the exports reach.
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    pub(crate) exports: Vec<Export>,
    /// Some primitive is used as a value.
    pub(crate) has_primitive_values: bool,
}

/// An abstraction, or a sequence that is used in several places. Variables are denoters.
pub struct Function {
    pub name: &'static str,
    /// Where its cell is first named.
    pub span: Span,
    pub params: Vec<Cell>,
    /// A direct call passes the current values of these after the parameters.
    pub free: Vec<Cell>,
    pub body: Expr,
}

pub enum Expr {
    Constant(&'static str),
    Cell(Cell),
    Variable(Cell),
    Closure(FunctionId),
    PrimitiveValue(Primitive),
    Sequence(Vec<Expr>),
    /// The application of an abstraction that is used nowhere else.
    Let {
        params: Vec<Cell>,
        values: Vec<Expr>,
        body: Box<Expr>,
    },
    Call {
        function: FunctionId,
        operands: Vec<Expr>,
        span: Span,
    },
    Apply {
        primitive: Primitive,
        operands: Vec<Expr>,
        span: Span,
    },
}

impl Program {
    /// Checks every identity cell of the space, used or not.
    pub fn recognise(space: Space) -> Result<Self, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let expressions = recognise::expressions(&space, &mut errors);
        let exported = exports::find(&space, &expressions, &mut errors);
        let (exported, mut errors) = (langc_shared::outcome(exported, errors)?, Vec::new());
        let mut gatherer = functions::Gatherer::new(&space, &expressions, &exported);
        let exports = exports::describe(&space, &exported, &mut gatherer, &mut errors);
        let (functions, has_primitive_values) = gatherer.finish(&exports, &mut errors);
        langc_shared::outcome(Self { space, functions, exports, has_primitive_values }, errors)
    }
}
