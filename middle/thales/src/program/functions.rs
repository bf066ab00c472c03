//! Cuts the graph of expressions into trees, one a function, and finds their free denoters.
//!
//! An expression that is used once becomes part of its user, so a `let` costs no call. One that is
//! cloned into several places becomes a function, so the code stays linear in the space.

use super::recognise::{Expression, Expressions, Part};
use super::{Export, Expr, Function, FunctionId};
use crate::space::{Cell, Space};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Ranks can nest expressions without limit. Below this depth they start a new function.
const MAX_DEPTH: u32 = 2_000;

/// A place in the trees, which are numbered through in preorder.
type Position = usize;

pub struct Gatherer<'a> {
    space: &'a Space,
    expressions: &'a Expressions,
    use_counts: SecondaryMap<Cell, u32>,
    functions: PrimaryMap<FunctionId, Function>,
    roots: PrimaryMap<FunctionId, Cell>,
    by_root: FxHashMap<Cell, FunctionId>,
    has_primitive_values: bool,

    current: FunctionId,
    position: Position,
    /// Where each denoter is bound.
    scopes: SecondaryMap<Cell, Range<Position>>,
    /// The clones of denoters.
    variable_uses: Vec<(Part, FunctionId, Position)>,
    /// Where each function is called or made a closure.
    function_uses: SecondaryMap<FunctionId, Vec<(FunctionId, Position)>>,
}

impl<'a> Gatherer<'a> {
    pub fn new(space: &'a Space, expressions: &'a Expressions, exports: &[Cell]) -> Self {
        let mut use_counts = SecondaryMap::new();
        exports.iter().for_each(|&export| use_counts[space.original(export)] += 1);
        for expression in expressions.by_identity.values() {
            let other = match expression {
                Expression::Application { operator: part, .. }
                | Expression::Abstraction { body: part, .. } => Some(part),
                _ => None,
            };
            let parts = expression.evaluated_parts().iter().chain(other);
            parts.for_each(|part| use_counts[part.identity] += 1);
        }
        Self {
            space,
            expressions,
            use_counts,
            functions: PrimaryMap::new(),
            roots: PrimaryMap::new(),
            by_root: FxHashMap::default(),
            has_primitive_values: false,
            current: FunctionId::new(0),
            position: 0,
            scopes: SecondaryMap::new(),
            variable_uses: Vec::new(),
            function_uses: SecondaryMap::new(),
        }
    }

    /// The function of an abstraction or a sequence. Without a name it goes by that of its user.
    pub fn function(&mut self, root: Cell, user: &'static str) -> FunctionId {
        *self.by_root.entry(root).or_insert_with(|| {
            let (params, content) = match &self.expressions.by_identity[&root] {
                Expression::Abstraction { params, .. } => (params.clone(), self.space.text(root)),
                _ => (Vec::new(), ""),
            };
            let name = if content.is_empty() { user } else { content };
            self.roots.push(root);
            self.functions.push(Function {
                name,
                span: self.space.cells[root].span,
                params,
                free: Vec::new(),
                body: Expr::Constant(""),
            })
        })
    }

    pub fn params(&self, function: FunctionId) -> &[Cell] {
        &self.functions[function].params
    }

    /// Gives the functions, and whether a primitive is used as a value.
    pub fn finish(
        mut self,
        exports: &[Export],
        errors: &mut Vec<Diagnostic>,
    ) -> (PrimaryMap<FunctionId, Function>, bool) {
        while let Some(&root) = self.roots.get(self.current) {
            self.functions[self.current].body = match &self.expressions.by_identity[&root] {
                Expression::Abstraction { params, body } => self.scope(params, *body, 0),
                sequence => Expr::Sequence(self.trees(sequence.evaluated_parts(), 0)),
            };
            self.current = FunctionId::new(self.current.index() + 1);
        }
        self.find_free(exports, errors);
        (self.functions, self.has_primitive_values)
    }

    fn tree(&mut self, part: Part, depth: u32) -> Expr {
        let Part { identity, span } = part;
        self.position += 1;
        match &self.expressions.by_identity[&identity] {
            Expression::Literal { target } if *target == identity => {
                Expr::Constant(self.space.text(identity))
            }
            Expression::Literal { target } => Expr::Cell(*target),
            Expression::Primitive(primitive) => {
                self.has_primitive_values = true;
                Expr::PrimitiveValue(*primitive)
            }
            Expression::Denoter => {
                self.variable_uses.push((part, self.current, self.position));
                Expr::Variable(identity)
            }
            Expression::Abstraction { .. } => Expr::Closure(self.refer_to(identity)),
            Expression::Sequence(_) if !self.joins_user(identity, depth) => {
                Expr::Call { function: self.refer_to(identity), operands: Vec::new(), span }
            }
            Expression::Sequence(members) => match members[..] {
                [only] => self.tree(only, depth + 1),
                _ => Expr::Sequence(self.trees(members, depth)),
            },
            Expression::Application { operator, operands } => {
                let operands = self.trees(operands, depth);
                self.application(*operator, operands, depth)
            }
        }
    }

    fn trees(&mut self, parts: &[Part], depth: u32) -> Vec<Expr> {
        parts.iter().map(|&part| self.tree(part, depth + 1)).collect()
    }

    fn application(
        &mut self,
        Part { identity, span }: Part,
        operands: Vec<Expr>,
        depth: u32,
    ) -> Expr {
        match &self.expressions.by_identity[&identity] {
            Expression::Primitive(primitive) => {
                Expr::Apply { primitive: *primitive, operands, span }
            }
            Expression::Abstraction { params, body } if self.joins_user(identity, depth) => {
                let body = self.scope(params, *body, depth + 1).into();
                Expr::Let { params: params.clone(), values: operands, body }
            }
            _ => Expr::Call { function: self.refer_to(identity), operands, span },
        }
    }

    fn joins_user(&self, identity: Cell, depth: u32) -> bool {
        self.use_counts[identity] == 1 && depth < MAX_DEPTH
    }

    fn scope(&mut self, params: &[Cell], body: Part, depth: u32) -> Expr {
        let start = self.position + 1;
        let tree = self.tree(body, depth);
        params.iter().for_each(|&param| self.scopes[param] = start..self.position + 1);
        tree
    }

    fn refer_to(&mut self, root: Cell) -> FunctionId {
        let function = self.function(root, self.functions[self.current].name);
        self.position += 1;
        self.function_uses[function].push((self.current, self.position));
        function
    }

    /// Follows each clone of a denoter outwards, until the denoter's abstraction is met.
    fn find_free(&mut self, exports: &[Export], errors: &mut Vec<Diagnostic>) {
        let exported: FxHashMap<_, _> = exports.iter().map(|it| (it.function, it)).collect();
        self.variable_uses.sort_by_key(|(part, ..)| part.identity);
        for &(Part { identity: denoter, span }, function, position) in &self.variable_uses {
            let (mut pending, mut reached) = (vec![(function, position)], None);
            while let Some((function, position)) = pending.pop() {
                let free = &mut self.functions[function].free;
                if !self.scopes[denoter].contains(&position) && free.last() != Some(&denoter) {
                    free.push(denoter);
                    pending.extend(&self.function_uses[function]);
                    reached = reached.or(exported.get(&function));
                }
            }
            errors.extend(reached.map(|export| self.unbound(denoter, span, export)));
        }
    }

    fn unbound(&self, denoter: Cell, span: Span, export: &Export) -> Diagnostic {
        let name =
            self.space.cells[denoter].name.map_or(self.space.text(denoter), |it| it.as_str());
        Diagnostic::error(span, format!("the denoter `{name}` has no value here"))
            .cause(export.span, "this export reaches it without passing through its abstraction")
    }
}
