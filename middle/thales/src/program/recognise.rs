//! Recognises the six syntactic forms from the connections of a space.

use crate::primitive::Primitive;
use crate::space::*;
use cranelift_entity::SecondaryMap;
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    Literal,
    Primitive,
    Denoter,
    Application,
    Sequence,
    Abstraction,
}

impl Form {
    const ALL: [Self; 6] = [
        Self::Literal,
        Self::Primitive,
        Self::Denoter,
        Self::Application,
        Self::Sequence,
        Self::Abstraction,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Literal => "literal",
            Self::Primitive => "primitive",
            Self::Denoter => "denoter",
            Self::Application => "application",
            Self::Sequence => "sequence",
            Self::Abstraction => "abstraction",
        }
    }
}

/// A use of the expression with this identity cell.
#[derive(Clone, Copy)]
pub struct Part {
    pub identity: Cell,
    pub span: Span,
}

pub enum Expression {
    Literal { target: Cell },
    Primitive(Primitive),
    Denoter,
    Application { operator: Part, operands: Vec<Part> },
    Sequence(Vec<Part>),
    Abstraction { params: Vec<Cell>, body: Part },
}

impl Expression {
    /// What is evaluated whenever this is, or may be.
    pub fn evaluated_parts(&self) -> &[Part] {
        match self {
            Self::Application { operands: parts, .. } | Self::Sequence(parts) => parts,
            _ => &[],
        }
    }
}

pub struct Expressions {
    /// Also of those that have errors.
    pub forms: SecondaryMap<Cell, Option<Form>>,
    pub by_identity: BTreeMap<Cell, Expression>,
}

pub fn expressions(space: &Space, errors: &mut Vec<Diagnostic>) -> Expressions {
    let (forms, formless) = (SecondaryMap::new(), FxHashSet::default());
    let listed = space.after(HOME, PRIMITIVES).collect();
    let mut recogniser = Recogniser { space, errors, forms, formless, listed };
    recogniser.find_forms();
    recogniser.check_primitives_rank();
    let recognised =
        space.cells.keys().filter_map(|cell| Some((cell, recogniser.expression(cell)?)));
    let by_identity = recognised.collect();
    super::uses::check(space, &by_identity, recogniser.errors);
    Expressions { forms: recogniser.forms, by_identity }
}

struct Recogniser<'a> {
    space: &'a Space,
    errors: &'a mut Vec<Diagnostic>,
    forms: SecondaryMap<Cell, Option<Form>>,
    /// The identity cells of ranks whose form is unknown. Their uses are not blamed.
    formless: FxHashSet<Cell>,
    /// The cells that the home cell lists as primitives.
    listed: FxHashSet<Cell>,
}

impl Recogniser<'_> {
    /// Reports `problem` of a cell, where the cell is written in its rank on `dimension`.
    fn refuse<T>(
        &mut self,
        cell: Cell,
        dimension: Dimension,
        problem: &str,
        hint: &str,
    ) -> Option<T> {
        let title = format!("{} {problem}", self.space.describe(cell));
        self.errors.push(Diagnostic::error(self.space.place(cell, dimension), title).hint(hint));
        None
    }

    fn find_forms(&mut self) {
        let space = self.space;
        for head in space.cells.keys().filter(|&it| space.step(it, FORM, Side::Negward).is_none()) {
            let mut cells = space.after(head, FORM).peekable();
            match Form::ALL.into_iter().find(|form| form.name() == space.text(head)) {
                Some(form) => cells.for_each(|cell| self.forms[cell] = Some(form)),
                None if cells.peek().is_none() => {}
                None => {
                    self.formless.extend(cells);
                    let title =
                        format!("\"{}\" is not a syntactic form", space.text(head).escape_debug());
                    let forms = Form::ALL.map(Form::name).join(", ");
                    let error = Diagnostic::error(space.place(head, FORM), title);
                    self.errors
                        .push(error.hint(format!("the headcell's content is one of: {forms}")));
                }
            }
        }
    }

    fn check_primitives_rank(&mut self) {
        for cell in self.space.after(HOME, PRIMITIVES) {
            if self.forms[cell] != Some(Form::Primitive) && !self.formless.contains(&cell) {
                let hint = "put it after \"primitive\" on `d.thales-syntactic-form`";
                self.refuse::<()>(cell, PRIMITIVES, "is listed as a primitive, but is none", hint);
            }
        }
    }

    fn expression(&mut self, cell: Cell) -> Option<Expression> {
        let form = self.forms[cell]?;
        if form != Form::Application && self.space.is_clone(cell) {
            let problem = format!("is a clone, so it is no {}", form.name());
            return self.refuse(
                cell,
                FORM,
                &problem,
                "only an application's identity cell is a clone",
            );
        }
        match form {
            Form::Literal => match self.space.target(cell) {
                Some(target) => Some(Expression::Literal { target }),
                None => self.refuse(
                    cell,
                    FORM,
                    "is a literal without a target",
                    "give it one with `cursor`",
                ),
            },
            Form::Primitive => self.primitive(cell).map(Expression::Primitive),
            Form::Denoter => Some(Expression::Denoter),
            Form::Application => self.application(cell),
            Form::Sequence => {
                let members = self.rank(cell, form, SEQUENCE)?;
                let members: Vec<_> = members.into_iter().map(|it| self.member(it)).collect();
                members.into_iter().collect::<Option<_>>().map(Expression::Sequence)
            }
            Form::Abstraction => self.abstraction(cell),
        }
    }

    fn primitive(&mut self, cell: Cell) -> Option<Primitive> {
        let space = self.space;
        if !self.listed.contains(&cell) {
            let hint = "put it posward of `home` on `d.thales-primitives`";
            return self.refuse(
                cell,
                FORM,
                "is a primitive that the home cell does not list",
                hint,
            );
        }
        let Some(binding) = space.step(cell, BINDING, Side::Posward) else {
            let hint = "put its cookie posward of it on `d.thales-primitive-binding`";
            return self.refuse(cell, FORM, "is a primitive without a cookie", hint);
        };
        let primitive = Primitive::of(space.text(binding));
        if primitive.is_none() {
            let title =
                format!("no primitive has the cookie \"{}\"", space.text(binding).escape_debug());
            self.errors.push(Diagnostic::error(space.place(binding, BINDING), title));
        }
        primitive
    }

    /// The cells after an identity cell that heads its rank. Only an application can do without.
    fn rank(&mut self, cell: Cell, form: Form, dimension: Dimension) -> Option<Vec<Cell>> {
        let (form_name, name) = (form.name(), self.space.dimensions[dimension]);
        if self.space.step(cell, dimension, Side::Negward).is_some() {
            let problem =
                format!("has the form {form_name}, but is not the headcell of its `{name}` rank");
            let hint = match form {
                Form::Application => "to be an operand or a body, it has to stand in a sequence",
                _ => "use a clone of it as a part of another expression",
            };
            return self.refuse(cell, FORM, &problem, hint);
        }
        let cells: Vec<_> = self.space.after(cell, dimension).collect();
        if cells.is_empty() && form != Form::Application {
            let hint = format!("at least one cell has to follow it on `{name}`");
            return self.refuse(cell, FORM, &format!("is an empty {form_name}"), &hint);
        }
        Some(cells)
    }

    fn application(&mut self, cell: Cell) -> Option<Expression> {
        let operands = self.rank(cell, Form::Application, APPLICATION)?;
        let dimension = if operands.is_empty() { FORM } else { APPLICATION };
        let operands: Vec<_> = operands.into_iter().map(|it| self.operand(it)).collect();
        let identity = self.space.original(cell);
        if !matches!(self.forms[identity], Some(Form::Primitive | Form::Abstraction)) {
            if self.formless.contains(&identity) {
                return None;
            }
            let problem = "is applied, but is no clone of a primitive or an abstraction";
            let hint = "any other function is applied with the primitive `call`";
            return self.refuse(cell, FORM, problem, hint);
        }
        let operator = Part { identity, span: self.space.place(cell, dimension) };
        Some(Expression::Application {
            operator,
            operands: operands.into_iter().collect::<Option<_>>()?,
        })
    }

    fn abstraction(&mut self, cell: Cell) -> Option<Expression> {
        let mut params = self.rank(cell, Form::Abstraction, APPLICATION)?;
        let body = self.operand(params.pop()?);
        for &param in &params {
            let is_denoter =
                self.forms[param] == Some(Form::Denoter) && !self.space.is_clone(param);
            if !is_denoter && !self.formless.contains(&param) {
                let hint = "a parameter is the identity cell of a denoter, and not a clone of it";
                self.refuse::<()>(param, APPLICATION, "cannot be a parameter", hint);
            }
        }
        Some(Expression::Abstraction { params, body: body? })
    }

    fn operand(&mut self, cell: Cell) -> Option<Part> {
        if self.forms[cell] == Some(Form::Denoter) && !self.space.is_clone(cell) {
            let hint = "use a clone of it; the denoter itself stands only in its parameter list";
            return self.refuse(
                cell,
                APPLICATION,
                "is a denoter, which cannot be used directly",
                hint,
            );
        }
        self.part(cell, APPLICATION)
    }

    fn member(&mut self, cell: Cell) -> Option<Part> {
        if self.forms[cell].is_some_and(|it| it != Form::Application) && !self.space.is_clone(cell)
        {
            let hint = "use a clone of it; only an application stands in a sequence itself";
            return self.refuse(cell, SEQUENCE, "cannot be a member of a sequence", hint);
        }
        self.part(cell, SEQUENCE)
    }

    fn part(&mut self, cell: Cell, dimension: Dimension) -> Option<Part> {
        let identity = if self.forms[cell].is_some() { cell } else { self.space.original(cell) };
        if self.forms[identity].is_none() {
            if self.formless.contains(&cell) || self.formless.contains(&identity) {
                return None;
            }
            let hint = match self.space.cells[identity].name {
                Some(name) => format!("to mean the cell itself, use a literal, such as `@{name}`"),
                None => "a part of an expression is an identity cell, or a clone of one".to_owned(),
            };
            return self.refuse(cell, dimension, "is no expression", &hint);
        }
        Some(Part { identity, span: self.space.place(cell, dimension) })
    }
}
