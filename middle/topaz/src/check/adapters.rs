//! The functions that the compiler writes: between a call of an action and what implements it.

use super::actions::{Action, Port};
use super::body::Body;
use super::{Checked, reject};
use crate::tree::{Complaint, Expr, FunctionId, Kind, Operation, Place, Ty, VariableId};
use cranelift_entity::EntityRef;
use langc_frontend::Span;
use langc_frontend::topaz::ast::Word;
use langc_ssa::Comparison;

impl Body<'_, '_> {
    pub fn adapter(
        &mut self,
        action: &Action,
        implementation: FunctionId,
        sources: &[(usize, Word)],
        span: Span,
    ) -> Checked<Expr> {
        let mut args = Vec::new();
        for (position, &(index, name)) in sources.iter().enumerate() {
            let wanted = self.checker.program.functions[implementation].params[position].clone();
            let given = self.read_variable(VariableId::new(index), name.span);
            args.push(match wanted {
                // The table has chosen this version by the type of the first argument.
                Ty::Value(_) if position == 0 && action.is_dispatched() => {
                    Expr { ty: wanted, ..given }
                }
                Ty::Value(ty) => self.require(given, &[ty], refusal(action, &action.params[index])),
                bare => self.unwrap(given, &bare),
            });
        }
        let call = self.call_function(implementation, args, span);
        self.give_results(action, call)
    }

    pub fn reflect(
        &mut self,
        action: &Action,
        reflectors: &[(Word, FunctionId)],
        base: Option<FunctionId>,
        span: Span,
    ) -> Checked<Expr> {
        let args: Vec<_> = (0..action.params.len())
            .map(|index| self.read_variable(VariableId::new(index), span))
            .collect();
        let word = self.checker.known_type("word!");
        if !self.checker.converts(word, &Ty::I32) || !self.checker.converts(word, &Ty::text()) {
            return reject(span, "reflectors need the conversions of `word!` to `i32!` and `str!`");
        }
        let field = self.unwrap(args[1].clone(), &Ty::I32);
        let (keep, field) = self.kept(field);
        let mut cases = Vec::new();
        for &(name, reflector) in reflectors {
            let symbol = self.symbol(name);
            let is_named = Expr::compare(Comparison::Eq, field.clone(), symbol, span);
            let call = self.call_function(reflector, vec![args[0].clone()], span);
            cases.push((is_named, self.give_results(action, call)?));
        }
        let otherwise = match base {
            Some(base) => Expr::returning(vec![self.call_function(base, args, span)], span),
            None => {
                let type_name =
                    Expr::operation(Operation::TypeName, vec![args[0].clone()], Ty::text(), span);
                let pieces = vec![
                    type_name,
                    Expr::text(" has no reflector ", span),
                    self.unwrap(args[1].clone(), &Ty::text()),
                ];
                Expr::failure(pieces, span)
            }
        };
        Ok(Expr::sequence(
            vec![keep, Expr::new(Kind::Choose(cases, otherwise.into()), Ty::Never, span)],
            span,
        ))
    }

    /// What Lumi calls.
    pub fn export(&mut self, action: &Action, span: Span) -> Checked<Expr> {
        let mut args = Vec::new();
        for (index, port) in action.params.iter().enumerate() {
            let given = self.read_variable(VariableId::new(index), span);
            args.push(self.action_argument(action, port, given)?);
        }
        let call = self.dispatch(action, args, span)?;
        let (assign, results) = self.split(call);
        Ok(Expr::sequence(vec![assign, Expr::returning(results, span)], span))
    }

    /// Returns what `call` gives, as the action's callers expect it.
    fn give_results(&mut self, action: &Action, call: Expr) -> Checked<Expr> {
        let span = call.span;
        let (assign, values) = self.split(call);
        let mut results = Vec::new();
        for (port, value) in action.results.iter().zip(values) {
            let complaint =
                Complaint(format!("{} cannot return ", action.name.text), String::new());
            results.push(self.through_port(port, value, complaint)?);
        }
        Ok(Expr::sequence(vec![assign, Expr::returning(results, span)], span))
    }

    /// Stores the results of a call, and gives an expression for each.
    pub fn split(&mut self, call: Expr) -> (Expr, Vec<Expr>) {
        let span = call.span;
        let variables: Vec<_> =
            self.results_of(&call).into_iter().map(|ty| self.hidden_variable(ty)).collect();
        let values = variables.iter().map(|&variable| self.read_variable(variable, span)).collect();
        let places = variables.into_iter().map(Place::Variable).collect();
        (Expr::new(Kind::AssignAll(places, call.into()), Ty::Nothing, span), values)
    }

    pub fn action_argument(&mut self, action: &Action, port: &Port, value: Expr) -> Checked<Expr> {
        self.through_port(port, value, refusal(action, port))
    }

    fn through_port(&mut self, port: &Port, value: Expr, complaint: Complaint) -> Checked<Expr> {
        let wrapped = self.wrap(value)?;
        let allowed = self.require(wrapped, &port.list, complaint);
        Ok(match port.passed_as {
            Ty::Value(_) => allowed,
            ref bare => self.unwrap(allowed, bare),
        })
    }
}

impl Action {
    fn is_dispatched(&self) -> bool {
        matches!(self.route.get(), Some(super::actions::Route::Table(_)))
    }
}

fn refusal(action: &Action, port: &Port) -> Complaint {
    Complaint(format!("{} does not accept ", action.name.text), format!(" for {}", port.name.text))
}
