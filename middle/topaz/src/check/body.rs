//! Checks one function: its variables, its blocks, and how it ends.

use super::grouping::{Node, too_deep};
use super::{Checked, Checker, Ending, Frame, Recipe, reject};
use crate::tree::{Expr, FunctionId, Kind, Place, Ty, TypeId, Variable, VariableId};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use langc_frontend::MAX_NESTING;
use langc_frontend::Span;
use langc_frontend::topaz::ast::{Item, ItemKind, Symbol, Word};
use langc_ssa::Interval;
use rustc_hash::FxHashMap;

/// What happens to the value of an expression.
#[derive(Clone, Copy)]
pub enum Use<'t> {
    Dropped,
    /// With the type of the place that it goes to, if there is one.
    Value(Option<&'t Ty>),
    /// The expression is the function's last.
    Ending,
}

pub struct Body<'c, 'a> {
    pub checker: &'c mut Checker<'a>,
    function: FunctionId,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub names: FxHashMap<Symbol, VariableId>,
    /// Static types inside a case of `switch-type`.
    pub narrowed: SecondaryMap<VariableId, Option<Ty>>,
    /// The variables that are assigned on every way to the current place.
    is_assigned: SecondaryMap<VariableId, bool>,
    assignments: Vec<VariableId>,
    /// The clones whose properties hide variables, outermost first.
    pub clones: Vec<(VariableId, TypeId)>,
    pub results: Vec<VariableId>,
    pub ending: Ending,
    pub loops: u16,
    depth: u16,
}

impl<'c, 'a> Body<'c, 'a> {
    pub fn new(checker: &'c mut Checker<'a>, function: FunctionId) -> Self {
        let params = checker.program.functions[function].params.clone();
        let mut body = Self {
            checker,
            function,
            variables: PrimaryMap::new(),
            names: FxHashMap::default(),
            narrowed: SecondaryMap::new(),
            is_assigned: SecondaryMap::new(),
            assignments: Vec::new(),
            clones: Vec::new(),
            results: Vec::new(),
            ending: Ending::Results,
            loops: 0,
            depth: 0,
        };
        params.into_iter().for_each(|ty| _ = body.hidden_variable(ty));
        body
    }

    pub fn check(mut self, recipe: Recipe<'a>) -> Checked<()> {
        let span = self.checker.program.functions[self.function].span;
        let body = match recipe {
            Recipe::Written(frame, block, ending) => self.written(frame, block, ending)?,
            Recipe::Adapter(action, implementation, sources) => {
                self.adapter(&action, implementation, &sources, span)?
            }
            Recipe::Reflect(action, reflectors, base) => {
                self.reflect(&action, &reflectors, base, span)?
            }
            Recipe::Export(action) => self.export(&action, span)?,
        };
        let function = &mut self.checker.program.functions[self.function];
        (function.variables, function.body) = (self.variables, Some(body));
        Ok(())
    }

    fn written(&mut self, frame: Frame, block: &'a Item, ending: Ending) -> Checked<Expr> {
        self.ending = ending;
        self.names.extend(
            frame
                .params
                .iter()
                .enumerate()
                .map(|(index, (name, _))| (name.text, VariableId::new(index))),
        );
        for (name, ty) in frame.results {
            let variable =
                self.names.get(&name.text).copied().unwrap_or_else(|| self.declare(name, ty));
            self.results.push(variable);
        }
        frame.locals.into_iter().for_each(|(name, ty)| _ = self.declare(name, ty));
        let body = self.open_block(&Node::Atom(block), Use::Ending)?;
        if body.ty == Ty::Never {
            return Ok(body);
        }
        let end = Span { start: block.span.end - 1, ..block.span };
        let results = self
            .results
            .clone()
            .into_iter()
            .map(|result| self.read_variable(result, end))
            .collect();
        Ok(Expr::sequence(vec![body, Expr::returning(results, end)], end))
    }

    pub fn declare(&mut self, name: Word, ty: Ty) -> VariableId {
        let variable = self.variables.push(Variable { ty, needs_zero: false });
        self.names.insert(name.text, variable);
        variable
    }

    /// One that has no name, and is assigned before it is read.
    pub fn hidden_variable(&mut self, ty: Ty) -> VariableId {
        let variable = self.variables.push(Variable { ty, needs_zero: false });
        self.is_assigned[variable] = true;
        variable
    }

    /// An assignment of the value to a hidden variable, and a way to read that.
    pub fn kept(&mut self, value: Expr) -> (Expr, Expr) {
        let (variable, span) = (self.hidden_variable(value.ty.clone().settled()), value.span);
        (
            Expr::new(Kind::Assign(Place::Variable(variable), value.into()), Ty::Nothing, span),
            self.read_variable(variable, span),
        )
    }

    pub fn is_variable(&self, name: Symbol) -> bool {
        self.names.contains_key(&name)
            || self.clones.iter().any(|&(_, ty)| self.checker.property(ty, name).is_some())
    }

    pub fn type_of(&self, variable: VariableId) -> Ty {
        self.narrowed[variable].as_ref().unwrap_or(&self.variables[variable].ty).clone()
    }

    pub fn read_variable(&mut self, variable: VariableId, span: Span) -> Expr {
        self.read(Place::Variable(variable), self.type_of(variable), span)
    }

    pub fn read(&mut self, place: Place, ty: Ty, span: Span) -> Expr {
        if let Place::Variable(variable) = place {
            self.variables[variable].needs_zero |= !self.is_assigned[variable];
        }
        Expr::new(Kind::Read(place), ty, span)
    }

    pub fn note_assigned(&mut self, place: &Place) {
        if let &Place::Variable(variable) = place
            && !std::mem::replace(&mut self.is_assigned[variable], true)
        {
            self.assignments.push(variable);
        }
    }

    /// For code that may not run, or not to its end.
    pub fn perhaps<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.assignments.len();
        let result = check(self);
        self.assignments.drain(before..).for_each(|variable| self.is_assigned[variable] = false);
        result
    }

    pub fn nested<T>(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.depth == MAX_NESTING {
            return too_deep(span);
        }
        self.depth += 1;
        let result = check(self);
        self.depth -= 1;
        result
    }

    /// Checks each expression of a block with `check`, which is told whether it is the last.
    pub fn each<T>(
        &mut self,
        mut items: &'a [Item],
        mut check: impl FnMut(&mut Self, &Node<'a>, bool) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut checked = Vec::new();
        while !items.is_empty() {
            let node = self.group(&mut items)?;
            checked.push(check(self, &node, items.is_empty())?);
        }
        Ok(checked)
    }

    /// A block that may not run.
    pub fn block(&mut self, block: &Node<'a>, usage: Use) -> Checked<Expr> {
        self.perhaps(|this| this.open_block(block, usage))
    }

    pub fn open_block(&mut self, block: &Node<'a>, usage: Use) -> Checked<Expr> {
        self.sequence(block.block()?, block.span(), usage)
    }

    fn sequence(&mut self, items: &'a [Item], span: Span, usage: Use) -> Checked<Expr> {
        if items.is_empty() && matches!((usage, self.ending), (Use::Ending, Ending::Maker(_))) {
            return self.expected_inits(span);
        }
        let steps = self.each(items, |this, node, is_last| {
            this.expression(node, if is_last { usage } else { Use::Dropped })
        })?;
        Ok(Expr::sequence(steps, span))
    }

    pub fn expression(&mut self, node: &Node<'a>, usage: Use) -> Checked<Expr> {
        self.nested(node.span(), |this| match (node, usage) {
            (Node::BuiltIn(word, args), _) if Self::branches(*word) => {
                this.branching(*word, args, usage)
            }
            (Node::Atom(Item { kind: ItemKind::Paren(items), span }), _) => {
                this.sequence(items, *span, usage)
            }
            (_, Use::Ending) => this.end_with(node),
            (_, Use::Value(hint)) => this.plain(node, hint),
            (_, Use::Dropped) => this.plain(node, None),
        })
    }

    /// An expression that has a value.
    pub fn value(&mut self, node: &Node<'a>, hint: Option<&Ty>) -> Checked<Expr> {
        let value = self.expression(node, Use::Value(hint))?;
        if let Ty::Nothing | Ty::Never = value.ty { no_value(value.span) } else { Ok(value) }
    }

    pub fn fitting(&mut self, node: &Node<'a>, place: &Ty) -> Checked<Expr> {
        let value = self.value(node, Some(place))?;
        self.fit(value, place)
    }

    pub fn plain(&mut self, node: &Node<'a>, hint: Option<&Ty>) -> Checked<Expr> {
        match node {
            Node::Atom(item) => self.atom(item, hint),
            Node::Infix(operator, operands) => self.binary(*operator, operands.each_ref()),
            Node::Assign(target, value) => self.assignment(target, value),
            Node::Call(callee, args, options) => self.call(*callee, args, *options),
            Node::BuiltIn(word, args) => self.built_in(*word, args, hint),
        }
    }

    fn atom(&mut self, item: &'a Item, hint: Option<&Ty>) -> Checked<Expr> {
        match item.kind {
            ItemKind::LitWord(text) => Ok(self.symbol(Word { text, span: item.span })),
            ItemKind::Block(ref items) => self.reduce(items, item.span, hint),
            ItemKind::Word(_) | ItemKind::Path { .. } => {
                let (place, ty) = self.place(item)?;
                Ok(self.read(place, ty, item.span))
            }
            _ => literal(item),
        }
    }

    pub fn symbol(&mut self, word: Word) -> Expr {
        Expr::new(Kind::Symbol(self.checker.symbol(word.text)), Ty::I32, word.span)
    }
}

pub fn literal(item: &Item) -> Checked<Expr> {
    let (kind, ty) = match item.kind {
        ItemKind::Integer(value) if Interval::I64.contains(value) => {
            (Kind::Integer(value), Ty::Flexible)
        }
        ItemKind::Integer(_) => return reject(item.span, "this number does not fit `int!`"),
        ItemKind::Float(value) => (Kind::Float(value), Ty::Float),
        ItemKind::Char(value) => (Kind::Integer(u32::from(value).into()), Ty::Char),
        ItemKind::String(ref text) => return Ok(Expr::text(text, item.span)),
        ItemKind::Odd(text) => {
            return reject(item.span, format!("`{text}` is no word, number or path"));
        }
        _ => return reject(item.span, "expected an expression"),
    };
    Ok(Expr::new(kind, ty, item.span))
}

pub fn no_value<T>(span: Span) -> Checked<T> {
    reject(span, "a value is needed here, and this has none")
}
