//! Expands the shorthand into cells. Nothing later knows that there was any.

use super::build::{Builder, Mention};
use super::*;
use crate::primitive::Primitive;
use crate::program::Form;
use langc_frontend::Diagnostic;
use langc_frontend::thales::ast::{Binder, Expr, ExprKind, Statement, Word};

pub fn expand(builder: &mut Builder, statements: &[Statement]) {
    let mut expander = Expander {
        builder,
        headcells: FxHashMap::default(),
        primitives: FxHashMap::default(),
        scope: FxHashMap::default(),
    };
    for statement in statements {
        if let Statement::Def(def) = statement
            && let Some(cell) = expander.builder.declared_by(def.name.name)
        {
            let cell = (cell, def.span);
            expander.builder.append(HOME, EXPORTS, cell);
            expander.add_type(cell, def.name);
            expander.abstraction(cell, &def.params, |it| it.sequence(def.span, &def.body));
        }
    }
}

struct Expander<'a> {
    builder: &'a mut Builder,
    headcells: FxHashMap<Form, Cell>,
    primitives: FxHashMap<Primitive, Cell>,
    /// What each name stands for, innermost last.
    scope: FxHashMap<Ustr, Vec<Local>>,
}

#[derive(Clone, Copy)]
enum Local {
    Parameter(Cell),
    Function(Cell),
}

/// An expression's identity cell with its form, or the clone that a name stands for.
type Made = (Mention, Option<Form>);

impl Expander<'_> {
    fn expression(&mut self, expr: &Expr) -> Made {
        let span = expr.span;
        let (cell, form) = match &expr.kind {
            ExprKind::Constant(text) => {
                let literal = self.identity(span, text, Form::Literal);
                self.builder.add_cursor(literal, literal);
                (literal, Form::Literal)
            }
            ExprKind::Cell(name) => {
                let literal = self.identity(span, "", Form::Literal);
                if let Some(target) = self.builder.named(*name) {
                    self.builder.add_cursor(literal, target);
                }
                (literal, Form::Literal)
            }
            ExprKind::Name(name) => return (self.clone_of_name(*name, span), None),
            ExprKind::Fn { name, params, body } => {
                (self.function(span, *name, params, body), Form::Abstraction)
            }
            ExprKind::Do(body) => (self.sequence(span, body), Form::Sequence),
            ExprKind::Let { bindings, body } => {
                (self.bind(span, bindings, body), Form::Application)
            }
            ExprKind::Apply { operator, operands } => {
                (self.application(span, operator, operands), Form::Application)
            }
        };
        (cell, Some(form))
    }

    fn operand(&mut self, expr: &Expr) -> Mention {
        match self.expression(expr) {
            (cell, Some(Form::Abstraction)) => self.clone_of(cell.0, cell.1),
            (cell, Some(Form::Application)) => self.sequence_of(cell),
            (cell, _) => cell,
        }
    }

    fn sequence(&mut self, span: Span, members: &[Expr]) -> Mention {
        let sequence = self.identity(span, "", Form::Sequence);
        for member in members {
            let member = match self.expression(member) {
                (cell, None | Some(Form::Application)) => cell,
                (cell, _) => self.clone_of(cell.0, cell.1),
            };
            self.builder.append(sequence.0, SEQUENCE, member);
        }
        sequence
    }

    fn sequence_of(&mut self, application: Mention) -> Mention {
        let sequence = self.identity(application.1, "", Form::Sequence);
        self.builder.connect(sequence, SEQUENCE, application);
        sequence
    }

    fn function(
        &mut self,
        span: Span,
        name: Option<Word>,
        params: &[Binder],
        body: &[Expr],
    ) -> Mention {
        let cell = self.builder.new_cell(span, name.map_or("", |name| name.text.as_str()));
        name.iter().for_each(|name| self.enter(name.text, Local::Function(cell.0)));
        self.abstraction(cell, params, |this| this.sequence(span, body));
        name.iter().for_each(|name| self.leave(name.text));
        cell
    }

    fn abstraction(
        &mut self,
        cell: Mention,
        params: &[Binder],
        body: impl FnOnce(&mut Self) -> Mention,
    ) {
        self.give_form(cell, Form::Abstraction);
        let (mut last, mut seen) = (cell, FxHashMap::default());
        for &param in params {
            let Word { text, span } = param.name;
            if let Some(first) = seen.insert(text, span) {
                let error = Diagnostic::error(span, format!("two parameters are called `{text}`"));
                self.builder.errors.push(error.cause(first, "the other one"));
            }
            let denoter = self.identity(span, &text, Form::Denoter);
            self.builder.connect(std::mem::replace(&mut last, denoter), APPLICATION, denoter);
            self.add_type(denoter, param);
            self.enter(text, Local::Parameter(denoter.0));
        }
        let body = body(self);
        self.builder.connect(last, APPLICATION, body);
        params.iter().for_each(|param| self.leave(param.name.text));
    }

    /// The application for the first binding of a `let`.
    fn bind(&mut self, span: Span, bindings: &[(Binder, Expr)], body: &[Expr]) -> Mention {
        let ((name, value), rest) = bindings.split_first().expect("a `let` has a binding");
        let (value, function) = (self.operand(value), self.builder.new_cell(span, ""));
        self.abstraction(function, &[*name], |this| {
            if rest.is_empty() {
                return this.sequence(span, body);
            }
            let inner = this.bind(span, rest, body);
            this.sequence_of(inner)
        });
        let application = self.clone_of(function.0, span);
        self.give_form(application, Form::Application);
        self.builder.connect(application, APPLICATION, value);
        application
    }

    fn application(&mut self, span: Span, operator: &Expr, operands: &[Expr]) -> Mention {
        let (application, callee) = match &operator.kind {
            ExprKind::Fn { name, params, body } => {
                let function = self.function(operator.span, *name, params, body);
                (self.clone_of(function.0, span), None)
            }
            ExprKind::Name(name) if !matches!(self.local(*name), Some(Local::Parameter(_))) => {
                (self.clone_of_name(*name, span), None)
            }
            _ => {
                let call = self.primitive(Primitive::Call, span);
                (self.clone_of(call, span), Some(operator))
            }
        };
        self.give_form(application, Form::Application);
        for operand in callee.into_iter().chain(operands) {
            let operand = self.operand(operand);
            self.builder.append(application.0, APPLICATION, operand);
        }
        application
    }

    fn clone_of_name(&mut self, name: Word, span: Span) -> Mention {
        let local = self.local(name).map(|(Local::Parameter(cell) | Local::Function(cell))| cell);
        let declared = local.or_else(|| self.builder.names.get(&name.text).copied());
        match declared.or_else(|| Primitive::of(&name.text).map(|it| self.primitive(it, span))) {
            Some(original) => self.clone_of(original, span),
            None => {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is not declared", name.text));
                let error = error.label("no parameter, cell or primitive has this name");
                let locals =
                    self.scope.iter().filter(|it| !it.1.is_empty()).map(|it| it.0.as_str());
                self.builder.unknown(error, name, locals.chain(Primitive::COOKIES.iter().copied()));
                self.builder.new_cell(span, "")
            }
        }
    }

    fn primitive(&mut self, primitive: Primitive, span: Span) -> Cell {
        if let Some(&cell) = self.primitives.get(&primitive) {
            return cell;
        }
        let cell = self.identity(span, "", Form::Primitive);
        let cookie = self.builder.new_cell(span, primitive.cookie());
        self.builder.connect(cell, BINDING, cookie);
        self.builder.append(HOME, PRIMITIVES, cell);
        self.primitives.insert(primitive, cell.0);
        cell.0
    }

    fn clone_of(&mut self, original: Cell, span: Span) -> Mention {
        let clone = self.builder.new_cell(span, "");
        self.builder.append(original, CLONE, clone);
        clone
    }

    fn identity(&mut self, span: Span, text: &str, form: Form) -> Mention {
        let cell = self.builder.new_cell(span, text);
        self.give_form(cell, form);
        cell
    }

    fn give_form(&mut self, cell: Mention, form: Form) {
        let headcell = self.headcells.entry(form);
        let headcell = *headcell.or_insert_with(|| self.builder.new_cell(cell.1, form.name()).0);
        self.builder.append(headcell, FORM, cell);
    }

    fn add_type(&mut self, cell: Mention, binder: Binder) {
        if let Some(ty) = binder.ty {
            let ty = self.builder.new_cell(ty.span, &ty.text);
            self.builder.connect(cell, TYPE, ty);
        }
    }

    fn local(&self, name: Word) -> Option<Local> {
        self.scope.get(&name.text)?.last().copied()
    }

    fn enter(&mut self, name: Ustr, local: Local) {
        self.scope.entry(name).or_default().push(local);
    }

    fn leave(&mut self, name: Ustr) {
        self.scope.entry(name).or_default().pop();
    }
}
