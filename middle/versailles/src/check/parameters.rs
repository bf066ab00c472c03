//! Parameter lists, and the types that they make.

use super::call::parts_of;
use super::{Checker, static_value};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax};
use langc_frontend::{Diagnostic, Span};

pub struct Parameters {
    /// Its bounds may read the parameters.
    pub stated: Type,
    pub binder: Pattern,
    variables: Vec<VarId>,
}

/// The values of static parameters, by the places of their names.
pub type Statics = [(Span, Expr)];

/// The name, unless that is `_`, and the type of `name: T`.
pub fn parameter(part: &ast::Expr) -> Option<(Option<ast::Name>, &ast::Expr)> {
    let Syntax::Typed(name, ty) = &*part.kind else { return None };
    match *name.kind {
        Syntax::Name(text) | Syntax::Marked(text) => {
            Some((Some(ast::Name { text, span: name.span }), ty))
        }
        Syntax::Wildcard => Some((None, ty)),
        _ => None,
    }
}

pub fn is_type_parameter(part: &ast::Expr) -> bool {
    parameter(part).is_some_and(|(_, ty)| matches!(*ty.kind, Syntax::Name(name) if name == "Type"))
}

impl Parameters {
    /// As the input of a function with this output.
    pub fn input_for(&self, output: &Type) -> Type {
        if self.stated.is_dynamic() || output.is_dynamic() {
            Kind::Dependent(self.binder.clone(), self.stated.clone()).into()
        } else {
            self.stated.clone()
        }
    }
}

impl Checker<'_> {
    /// Reports a part that is not `name: T`.
    pub(super) fn require_parameter<'a>(
        &mut self,
        part: &'a ast::Expr,
    ) -> Option<(Option<ast::Name>, &'a ast::Expr)> {
        let found = parameter(part);
        if found.is_none() {
            let error =
                Diagnostic::error(part.span, "expected a parameter, which is written `name: Type`");
            self.report(error.hint("other patterns belong in a lambda or in cases"));
        }
        found
    }

    /// Brings them into scope.
    pub(super) fn parameters(&mut self, group: &ast::Expr, statics: &Statics) -> Parameters {
        let (mut types, mut binders, mut variables) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts_of(group) {
            let found = self.require_parameter(part);
            let stated = found.map_or(Kind::Error.into(), |(_, ty)| self.stated_type(ty));
            let mut binder = Pattern::new(PatternKind::Wildcard, stated.erased(), part.span);
            match found.and_then(|(name, _)| name) {
                Some(name)
                    if let Some((_, value)) =
                        statics.iter().find(|(span, _)| *span == name.span) =>
                {
                    self.bind(name.text, static_value(value.clone()));
                }
                Some(name) => {
                    if variables.iter().any(|&it| self.variables[it].name == name.text) {
                        self.report(Diagnostic::error(
                            name.span,
                            format!("two parameters are named `{}`", name.text),
                        ));
                    }
                    let variable = self.bind_pattern_variable(name, &stated.erased());
                    variables.push(variable);
                    binder = self.binder(variable);
                }
                None if self.context.is_reversible && found.is_some() => {
                    self.report(Diagnostic::error(
                        part.span,
                        "`_` loses information, so a janus cannot have it",
                    ));
                }
                None => {}
            }
            types.push(stated);
            binders.push(binder);
        }
        let Syntax::Tuple(parts) = &*group.kind else {
            return Parameters { stated: types.remove(0), binder: binders.remove(0), variables };
        };
        if let Some(name) = parts.iter().find_map(|part| part.name) {
            self.report(Diagnostic::error(
                name.span,
                "a parameter is written `name: Type`, without `=`",
            ));
        }
        let ty = Type::tuple(binders.iter().map(|binder| binder.ty.clone()));
        let binder = Pattern::new(
            PatternKind::Tuple(binders.into_iter().enumerate().collect()),
            ty,
            group.span,
        );
        Parameters { stated: Type::tuple(types), binder, variables }
    }

    /// `(parameters) --> output`
    pub(super) fn dependent_type(&mut self, input: &ast::Expr, output: &ast::Expr) -> Type {
        self.in_new_frame(|checker| {
            let parameters = checker.parameters(input, &[]);
            let output = checker.stated_type(output);
            Type::function(Arrow::Plain, parameters.input_for(&output), output)
        })
    }

    /// The stated input and output of the janus that a `def` ends in.
    pub(super) fn janus_types(&mut self, head: &ast::JanusHead, result: &ast::Expr) -> [Type; 2] {
        self.in_new_frame(|checker| {
            let Parameters { stated: input, mut variables, .. } =
                checker.parameters(&head.parameters, &[]);
            let output = if head.has_result_list {
                let results = checker.parameters(result, &[]);
                variables.extend(results.variables);
                results.stated
            } else {
                checker.stated_type(result)
            };
            let bounds = [&input, &output].into_iter().flat_map(Type::computed_bounds);
            let own = bounds
                .flat_map(|bound| checker.reads(&bound))
                .find(|(it, _)| variables.contains(it));
            let Some((variable, _)) = own else { return [input, output] };
            let ast::Name { text, span } = checker.name_of(variable);
            let error = Diagnostic::error(
                span,
                format!("the type of a janus cannot depend on its own variable `{text}`"),
            );
            checker.report(error.hint(
                "move it to an earlier parameter group, or check the bound with `let` in the body",
            ));
            [input.erased(), output.erased()]
        })
    }
}
