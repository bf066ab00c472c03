//! Other spellings of a `def`, rewritten so that its parameters stand in its groups.
//! Only such a parameter can be static.

use super::Checker;
use super::call::parts_of;
use super::parameters::{is_type_parameter, parameter};
use super::statement::untyped;
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax, StatementKind};
use langc_frontend::versailles::names_in_expression;
use ustr::UstrSet;

impl Checker<'_> {
    /// Reads `def f: (x: A) --> B = (x: A) -> e` as `def f(x: A): B = e`, so that `x` can be static.
    pub(super) fn with_parameters_moved_left(&self, def: &ast::Def) -> ast::Def {
        let mut def = def.clone();
        while let (None, Some(stated)) = (&def.janus, def.result.clone())
            && let Syntax::DependentType(group, result) = &*stated.kind
        {
            let takes_type = parts_of(group).into_iter().any(is_type_parameter);
            def.value = match def.value.as_ref().map(plain_lambda) {
                None if takes_type => None,
                Some(Some(case)) if self.binds_like(&case.pattern, group, &def) => {
                    Some(case.body.clone())
                }
                Some(Some(case)) if takes_type && let Some(body) = renamed(case, group) => {
                    Some(body)
                }
                _ => break,
            };
            def.groups.push(group.clone());
            def.result = Some(result.clone());
        }
        def
    }

    /// Reads `def f = (x: A) -> e` as `def f(x: A) = e`, for the same reason.
    pub(super) fn with_lambdas_as_groups(&self, def: &ast::Def) -> ast::Def {
        let mut def = def.clone();
        while let (None, Some(value)) = (&def.result, def.value.clone())
            && let Some(ast::Case { pattern, body, .. }) = plain_lambda(&value)
            && self.binds_like(pattern, pattern, &def)
        {
            def.groups.push(pattern.clone());
            def.value = Some(body.clone());
        }
        def
    }

    fn binds_like(&self, pattern: &ast::Expr, group: &ast::Expr, def: &ast::Def) -> bool {
        let is_taken = |name| {
            let mut earlier =
                def.groups.iter().flat_map(parts_of).filter_map(|part| parameter(part)?.0);
            !self.is_binder(name) || name == def.name.text || earlier.any(|it| it.text == name)
        };
        let binds_like = |part: &ast::Expr, stated: &ast::Expr| {
            let Some((Some(name), ty)) = parameter(stated) else { return false };
            let binds = match *untyped(part).kind {
                Syntax::Name(text) => text == name.text && !is_taken(text),
                Syntax::Marked(text) => text == name.text,
                _ => false,
            };
            binds && parameter(part).is_none_or(|(_, own)| own.is_written_like(ty))
        };
        let is_tuple = |it: &ast::Expr| matches!(&*it.kind, Syntax::Tuple(parts) if parts.iter().all(|it| it.name.is_none()));
        let (ours, theirs) = (parts_of(pattern), parts_of(group));
        is_tuple(pattern) == is_tuple(group)
            && ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(a, b)| binds_like(a, b))
    }
}

fn plain_lambda(value: &ast::Expr) -> Option<&ast::Case> {
    let Syntax::Lambda(case) = &*value.kind else { return None };
    matches!(case.arrow, None | Some(Arrow::Plain)).then_some(case)
}

/// The body of a lambda, after `let`s that give the parameters of `group` the lambda's names.
fn renamed(lambda: &ast::Case, group: &ast::Expr) -> Option<ast::Expr> {
    let (ours, theirs, span) = (parts_of(&lambda.pattern), parts_of(group), lambda.body.span);
    let (mut mentioned, mut statements) = (UstrSet::default(), Vec::new());
    names_in_expression(&lambda.body, &mut |name, _| _ = mentioned.insert(name));
    for (&own, stated) in ours.iter().zip(&theirs) {
        let name = parameter(stated)?.0?;
        if matches!(*untyped(own).kind, Syntax::Name(text) | Syntax::Marked(text) if text == name.text)
        {
            continue;
        }
        if mentioned.contains(&name.text) {
            return None;
        }
        let value = ast::Expr { kind: Syntax::Name(name.text).into(), span: own.span };
        statements.push(StatementKind::Let(own.clone(), value));
    }
    statements.push(StatementKind::Return(lambda.body.clone()));
    let statements = statements.into_iter().map(|kind| ast::Statement { kind, span }.into());
    let block = Syntax::Block(ast::Body { statements: statements.collect(), span });
    (ours.len() == theirs.len()).then(|| ast::Expr { kind: block.into(), span })
}
