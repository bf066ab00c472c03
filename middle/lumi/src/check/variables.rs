//! The declarations of locals and globals, with their initializers.

use super::checker::{Checker, Fallible, Lazy};
use super::conversions::Target;
use super::declarations::{Position, plain_variable};
use super::marks::{Failure, Mark, Need, Risk};
use super::sequences::LengthRange;
use super::statements::written;
use crate::tree::{
    Access, GlobalId, Holding, Initializer, LocalId, Root, Statement, StatementKind, Variable,
};
use langc_frontend::Diagnostic;
use langc_frontend::lumi::ast;

fn arguments(syntax: &ast::Variable) -> &[ast::Argument] {
    syntax.arguments.as_deref().unwrap_or(&[])
}

impl Checker<'_> {
    pub fn local_declaration(&mut self, syntax: &ast::Variable) -> Fallible<StatementKind> {
        self.check_not_a_loop_item(syntax.declaration.name);
        let (local, initializer) = if syntax.is_new {
            self.new_declaration(syntax)
        } else {
            let variable = self.variable(&syntax.declaration, Position::Local);
            let initializer = self.initializer(variable.holding, syntax);
            let lengths = LengthRange::all_exactly(&variable.lengths);
            let local = self.declare_local(syntax.declaration.name, variable);
            self.frame.details[local].lengths = lengths;
            (local, initializer)
        };
        Ok(StatementKind::Declare(Root::Local(local), initializer?))
    }

    fn new_declaration(&mut self, syntax: &ast::Variable) -> (LocalId, Fallible<Initializer>) {
        let ast::Declaration { ty, name, span, .. } = &syntax.declaration;
        let (ty, value) = match self.heap_object(ty, arguments(syntax), syntax.span) {
            Ok(created) => created,
            Err(reported) => (self.known.error, Err(reported)),
        };
        let holding = Holding { access: Access::Owner, ty };
        let local = self.declare_local(*name, plain_variable(name.text, *span, holding));
        let initializer = value.and_then(|mut value| {
            self.frame.details[local].lengths = std::mem::take(&mut value.lengths);
            self.settle_declaration(syntax, value.risk.take());
            self.pass(value, Target::new(holding)).map(Initializer::Value)
        });
        (local, initializer)
    }

    pub fn global_initializer(
        &mut self,
        global: GlobalId,
        syntax: &ast::Variable,
    ) -> Fallible<Statement> {
        self.require(Lazy::Global(global), syntax.span)?;
        let Variable { name, holding, .. } = self.program.globals[global].variable;
        self.frame.may_raise = true;
        if arguments(syntax).is_empty() && self.lacks_default(holding) {
            let (reason, hint) = match holding.access {
                Access::Var => ("its range excludes 0", "give it a value, as in `(copy 1)`"),
                _ => ("it is a reference without `?`", "give it a value, or make it conditional"),
            };
            let error =
                Diagnostic::error(syntax.span, format!("the global `{name}` needs an initializer"));
            return self.fail(error.label(reason).hint(hint));
        }
        let initializer = self.initializer(holding, syntax)?;
        Ok(written(StatementKind::Declare(Root::Global(global), initializer), syntax.span))
    }

    fn initializer(&mut self, holding: Holding, syntax: &ast::Variable) -> Fallible<Initializer> {
        let arguments = arguments(syntax);
        if self.sound(holding.ty).is_err() {
            return self.skip(arguments);
        }
        let is_object = self.is_object(holding.ty);
        if is_object && holding.access.is_in_place() {
            let construction = self.construction(holding.ty, arguments, syntax.span)?;
            let raises = construction
                .as_ref()
                .is_some_and(|run| self.program.functions[run.constructor].signature.raises);
            let failure = (holding.access == Access::SVar)
                .then_some(Failure::WeakCell)
                .or(raises.then_some(Failure::Call));
            self.settle_declaration(
                syntax,
                failure.map(|failure| Risk { need: Need::Required, failure }),
            );
            return Ok(construction.map_or(Initializer::Default, Initializer::Construct));
        }
        let initializer = match arguments {
            [] => Initializer::Default,
            [argument] => {
                let access = if is_object { holding.access } else { Access::Copy };
                let declared = Some(syntax.declaration.span);
                let target = Target { declared, ..Target::new(Holding { access, ..holding }) };
                self.check_word(None, argument, &target)?;
                Initializer::Value(self.store(&argument.value, target)?)
            }
            [_, extra, ..] => {
                let error =
                    Diagnostic::error(extra.span, "a primitive or a reference takes one value");
                return self.fail(match is_object {
                    true => error.hint("to run a constructor, declare it with `var` or `new`"),
                    false => error,
                });
            }
        };
        self.settle_declaration(syntax, None);
        Ok(initializer)
    }

    /// The mark may follow the name, the arguments, or both.
    fn settle_declaration(&mut self, syntax: &ast::Variable, risk: Option<Risk>) {
        let mut marks =
            [syntax.name_mark, syntax.arguments_mark].into_iter().flatten().map(Mark::at);
        self.settle(marks.next(), risk, syntax.span);
        marks.for_each(|second| self.settle(Some(second), risk, syntax.span));
    }
}
