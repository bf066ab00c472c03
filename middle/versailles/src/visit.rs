//! Walks over the checked tree, without entering the functions that it names.

use crate::tree::*;

#[derive(Clone, Copy)]
pub enum Event<'a> {
    Expr(&'a Expr),
    Bind(VarId),
    /// A read that has no expression.
    Read(VarId),
}

pub struct Visitor<'f>(pub &'f mut dyn FnMut(Event));

impl Visitor<'_> {
    pub fn expr(&mut self, expr: &Expr) {
        self.0(Event::Expr(expr));
        match &expr.kind {
            ExprKind::Error
            | ExprKind::Constant(_)
            | ExprKind::Type(_)
            | ExprKind::Variable(_)
            | ExprKind::Closure(_) => {}
            ExprKind::Tuple(parts) => self.all(parts.iter().map(|(_, part)| part)),
            ExprKind::List(elements) => self.all(elements.iter().map(|element| &element.value)),
            ExprKind::Field(part, _) | ExprKind::Not(part) | ExprKind::Reverse(part) => {
                self.expr(part)
            }
            ExprKind::Count(a, b)
            | ExprKind::Binary(_, a, b)
            | ExprKind::When(a, b)
            | ExprKind::Call(a, b) => {
                self.all([a, b]);
            }
            ExprKind::Text(parts) | ExprKind::Primitive(_, parts) => self.all(parts),
            ExprKind::Variant(_, payload) => self.all(payload),
            ExprKind::Within(value, low, high) => {
                self.all([value].into_iter().chain(low).chain(high))
            }
            ExprKind::Converted(value, _, mapping) => {
                self.expr(value);
                self.mappings(mapping);
            }
            ExprKind::Map(list, mapping) => {
                self.expr(list);
                self.mappings([mapping]);
            }
            ExprKind::If(condition, then, otherwise) => self.all([condition, then, otherwise]),
            ExprKind::Block(statements, value) => {
                self.statements(statements);
                self.expr(value);
            }
            ExprKind::Collect(statements, mappings) => {
                self.statements(statements);
                self.mappings(mappings);
            }
            ExprKind::Match(value, cases) => {
                self.expr(value);
                for (pattern, body) in cases {
                    self.pattern(pattern);
                    self.expr(body);
                }
            }
            ExprKind::Attempts(attempts, check) => {
                self.all(attempts);
                if let Some(check) = check {
                    self.0(Event::Bind(check.result));
                    self.all(&check.opposites);
                }
            }
        }
    }

    fn all<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>) {
        parts.into_iter().for_each(|part| self.expr(part));
    }

    fn mappings<'e>(&mut self, mappings: impl IntoIterator<Item = &'e Mapping>) {
        for mapping in mappings {
            self.0(Event::Bind(mapping.variable));
            self.expr(&mapping.body);
        }
    }

    pub fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(variable) => self.0(Event::Bind(*variable)),
            PatternKind::Equal(value) => self.expr(value),
            PatternKind::Tuple(parts) => parts.iter().for_each(|(_, part)| self.pattern(part)),
            PatternKind::List(elements) => elements.iter().for_each(|it| self.pattern(&it.value)),
            PatternKind::When(inner, condition) => {
                self.pattern(inner);
                self.expr(condition);
            }
            PatternKind::Through { inner, down, .. } => {
                self.mappings([down]);
                self.pattern(inner);
            }
        }
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(pattern, value) => {
                    self.expr(value);
                    self.pattern(pattern);
                }
                Statement::Require(value, _) | Statement::Yield(value, _) => self.expr(value),
                Statement::If(condition, then, otherwise) => {
                    self.expr(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Loop(carried, repetition) => self.repetition(carried, repetition),
            }
        }
    }

    fn repetition(&mut self, carried: &[Carried], repetition: &Repetition) {
        for it in carried {
            [Event::Read(it.from), Event::Bind(it.inside), Event::Bind(it.to)]
                .into_iter()
                .for_each(&mut self.0);
        }
        match repetition {
            Repetition::For { pattern, list, body, .. } => {
                self.expr(list);
                self.pattern(pattern);
                self.statements(body);
            }
            Repetition::Until { entry, first, exit, second } => {
                self.all(entry.iter().chain([exit]));
                self.statements(first);
                self.statements(second);
            }
        }
    }
}
