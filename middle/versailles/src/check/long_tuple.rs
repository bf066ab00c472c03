//! Tuples and tuple types that are written as statements, and the members of any tuple.

use super::branch::PICKS_COMPONENTS;
use super::definition::is_function;
use super::scope::{Binding, Member, Namespace, Usage};
use super::statement::Steps;
use super::{Checker, plain_value};
use crate::analysis::Analysis;
use crate::tree::*;
use crate::types::{Field, Kind, Members, Type};
use langc_frontend::versailles::ast::{self, StatementKind};
use langc_frontend::{Diagnostic, Span};
use std::collections::BTreeSet;

/// The members of a long tuple that are not stored in it.
pub struct MemberTable {
    /// Binds the variables through which the members see the components.
    binder: Option<Pattern>,
    members: Namespace,
}

#[derive(Default)]
struct Components {
    fields: Vec<Field>,
    binders: Vec<Pattern>,
}

impl Checker<'_> {
    fn members(
        &mut self,
        binder: Option<Pattern>,
        members: Namespace,
        origin: Span,
    ) -> Option<Members> {
        (!members.members.is_empty()).then(|| Members {
            id: self.state.members.push(MemberTable { binder, members }),
            origin,
        })
    }

    /// The tuple of the `def`s among the statements.
    pub(super) fn long_tuple(&mut self, steps: &Steps, span: Span) -> Expr {
        let (mut fields, mut parts, mut others) = (Vec::new(), Vec::new(), Namespace::default());
        for member in &steps.members.members {
            if !member.is_def {
                others.insert(member.clone());
                continue;
            }
            let value = self.value_of(member.binding.clone(), member.name.span);
            fields.push(Field { name: Some(member.name.text), ty: value.ty.clone() });
            parts.push((parts.len(), value));
        }
        Expr::new(
            ExprKind::Tuple(parts),
            Kind::Tuple(fields, self.members(None, others, span)).into(),
            span,
        )
    }

    pub(super) fn long_tuple_type(&mut self, body: &ast::Body) -> Type {
        let (mut components, mut steps) = (Components::default(), Steps::default());
        self.in_new_frame(|checker| checker.type_statements(body, &mut components, &mut steps));
        let stored = Type::from(Kind::Tuple(components.fields.clone(), None)).erased();
        let binder = Pattern::new(
            PatternKind::Tuple(components.binders.into_iter().enumerate().collect()),
            stored,
            body.span,
        );
        let ty = Type::from(Kind::Tuple(
            components.fields,
            self.members(Some(binder.clone()), steps.members, body.span),
        ));
        if ty.is_dynamic() { Kind::Dependent(binder, ty).into() } else { ty }
    }

    fn type_statements(
        &mut self,
        body: &ast::Body,
        components: &mut Components,
        steps: &mut Steps,
    ) {
        for statement in &body.statements {
            if let StatementKind::Def(def) = &statement.kind
                && components.fields.iter().any(|field| field.name == Some(def.name.text))
            {
                self.report(Diagnostic::error(
                    def.name.span,
                    format!("`{}` is defined twice", def.name.text),
                ));
            }
            match &statement.kind {
                StatementKind::Def(def) if def.value.is_none() => {
                    let ty = self.signature(def, &[]);
                    let variable =
                        self.new_variable(def.name, self.widened(&ty.erased()), Usage::default());
                    self.bind(def.name.text, Binding::Variable(variable));
                    components.fields.push(Field { name: Some(def.name.text), ty });
                    components.binders.push(self.binder(variable));
                }
                StatementKind::Def(def) if !is_function(def) => {
                    let stated = def.result.as_ref().map(|ty| self.stated_type(ty));
                    let value = self.def_result(def, stated.as_ref());
                    self.add_def(def.name, plain_value(value), stated, steps);
                }
                StatementKind::Let(..) => self.private_member(statement),
                StatementKind::If(branch) => {
                    let condition = self.condition(&branch.condition).0;
                    if let Some(holds) = self.constant_condition(&condition, PICKS_COMPONENTS) {
                        self.type_statements(
                            if holds { &branch.then } else { &branch.otherwise },
                            components,
                            steps,
                        );
                    }
                }
                StatementKind::Pass | StatementKind::Def(_) | StatementKind::Type(_) => {
                    self.statement(statement, steps)
                }
                _ => self.report(Diagnostic::error(
                    statement.span,
                    "a tuple type holds only `def`, `type`, `let p = e` and `if`",
                )),
            }
        }
    }

    /// Each variable of the `let` comes to stand for running it, and then reading that variable.
    fn private_member(&mut self, statement: &ast::Statement) {
        let (mut steps, outer, since) =
            (Steps::default(), self.context.scope.clone(), self.touched.len());
        self.statement(statement, &mut steps);
        for difference in self.differences([&outer, &self.context.scope], since) {
            if let Some(&Binding::Variable(variable)) = difference.sides[1].last() {
                let value = match &steps.forward[..] {
                    [Statement::Let(pattern, value)]
                        if matches!(pattern.kind, PatternKind::Bind(_)) =>
                    {
                        value.clone()
                    }
                    all => Expr::block(all.to_vec(), self.read(variable, statement.span)),
                };
                self.bind(difference.name, plain_value(value));
            }
        }
    }

    /// A member is evaluated where it is used, which may be after the function has returned whose
    /// variable it reads. Nothing binds the variable then, all the way out.
    pub(super) fn refuse_escaped_variables(&mut self) {
        if !self.uses_members || !self.diagnostics.is_empty() {
            return;
        }
        let captures = Analysis::of(self).captures;
        let escaped: BTreeSet<_> = self.outermost.iter().flat_map(|&id| &captures[id]).collect();
        for &variable in escaped {
            let ast::Name { text, span } = self.name_of(variable);
            let title =
                format!("a member of a tuple reads `{text}`, and is used outside its function");
            let hint = "a computed member or a type is not stored; make the variable a component";
            self.report(Diagnostic::error(span, title).label("bound here").hint(hint));
        }
    }

    /// `owner.name`, where the owner is a tuple or a tuple type.
    pub(super) fn member(&mut self, owner: Expr, name: ast::Name, span: Span) -> Binding {
        let ty = owner.as_type().map_or(owner.ty.clone(), Type::erased);
        let Kind::Tuple(fields, members) = &*self.kind(&ty) else {
            return plain_value(self.unsuitable_type(&ty, owner.span, "a tuple or a module"));
        };
        let is_value = owner.as_type().is_none();
        if let Some(index) =
            fields.iter().position(|field| field.name == Some(name.text)).filter(|_| is_value)
        {
            return plain_value(Expr::new(
                ExprKind::Field(owner, index),
                fields[index].ty.clone(),
                span,
            ));
        }
        self.uses_members = true;
        let table = members.map(|members| &self.state.members[members.id]);
        let binder = table.and_then(|table| table.binder.clone());
        match (table.and_then(|table| table.members.get(name.text)).cloned(), binder) {
            (
                Some(Member { binding: Binding::Value { value, .. }, is_def: true, .. }),
                Some(binder),
            ) if is_value => plain_value(Expr::block(vec![Statement::Let(binder, owner)], value)),
            (Some(member), _) if !member.is_def => member.binding,
            _ => {
                let owner = if is_value { "" } else { "the type " };
                let title = format!(
                    "{owner}`{}` has no member `{}`",
                    self.type_name(&self.widened(&ty)),
                    name.text
                );
                plain_value(self.fail(Diagnostic::error(name.span, title)))
            }
        }
    }
}
