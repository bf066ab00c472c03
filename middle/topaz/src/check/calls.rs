//! Calls of functions, actions and natives.

use super::actions::{Action, Port, Route};
use super::body::{Body, literal};
use super::grouping::Node;
use super::{Checked, Named, distinct, reject};
use crate::tree::{Expr, FunctionId, Kind, Operation, Ty};
use langc_frontend::Span;
use langc_frontend::topaz::ast::{Item, Word};

impl<'a> Body<'_, 'a> {
    pub fn call(
        &mut self,
        callee: Word,
        args: &[Node<'a>],
        options: Option<&'a Item>,
    ) -> Checked<Expr> {
        let action = match self.checker.names[&callee.text].clone() {
            Named::Action(action) => action,
            Named::Function(function) => {
                let params = self.checker.program.functions[function].params.clone();
                let args = args
                    .iter()
                    .zip(&params)
                    .map(|(arg, ty)| self.fitting(arg, ty))
                    .collect::<Checked<_>>()?;
                return Ok(self.call_function(function, args, callee.span));
            }
            Named::Table(_) => unreachable!("a table takes no operands"),
        };
        let mut given = Vec::new();
        for (index, arg) in args.iter().enumerate() {
            given.push((index, self.value(arg, None)?));
        }
        if let Some(options) = options {
            let named = self.inits(&Node::Atom(options), |this, name, value| {
                match (action.mandatory..action.params.len())
                    .find(|&index| action.params[index].name.text == name.text)
                {
                    Some(index) => Ok((name, (index, this.value(value, None)?))),
                    None => reject(
                        name.span,
                        format!("`{}` has no option `{}`", callee.text, name.text),
                    ),
                }
            })?;
            distinct(named.iter().map(|(name, _)| *name))?;
            given.extend(named.into_iter().map(|(_, option)| option));
        }
        self.call_action(&action, given, callee.span)
    }

    /// Checks each `name: value` of a block.
    pub fn inits<T>(
        &mut self,
        block: &Node<'a>,
        mut check: impl FnMut(&mut Self, Word, &Node<'a>) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        self.each(block.block()?, |this, node, _| match node {
            Node::Assign(target, value) if let Some(name) = target.set_word() => {
                check(this, name, value)
            }
            _ => reject(node.span(), "expected a name with a colon, and its value"),
        })
    }

    /// `given` has the index and the value of each argument, in the order of their evaluation.
    fn call_action(
        &mut self,
        action: &Action,
        given: Vec<(usize, Expr)>,
        span: Span,
    ) -> Checked<Expr> {
        let mut wrapped = Vec::new();
        for (index, value) in given {
            wrapped.push((index, self.wrap(value)?));
        }
        // No argument, nor the default of an option that is left out, is checked or unwrapped
        // before all have been evaluated.
        let is_direct = wrapped.iter().map(|(index, _)| *index).eq(0..wrapped.len())
            && wrapped.iter().rev().skip(1).all(|(at, it)| self.is_ready(&action.params[*at], it));
        let (mut steps, mut args) = (Vec::new(), vec![None; action.params.len()]);
        for (index, mut arg) in wrapped {
            if !is_direct {
                let port = &action.params[index];
                let is_ready = self.is_ready(port, &arg);
                let early = if is_ready { self.action_argument(action, port, arg)? } else { arg };
                let (keep, read) = self.kept(early);
                steps.push(keep);
                arg = read;
            }
            args[index] = Some(arg);
        }
        let complete = |(arg, port): (Option<Expr>, &Port)| {
            let arg = arg.map_or_else(|| self.default(port, span), Ok)?;
            self.action_argument(action, port, arg)
        };
        let args = args.into_iter().zip(&action.params).map(complete).collect::<Checked<_>>()?;
        steps.push(self.dispatch(action, args, span)?);
        Ok(Expr::sequence(steps, span))
    }

    /// Whether a wrapped value passes the port with nothing to do at run time.
    fn is_ready(&self, port: &Port, value: &Expr) -> bool {
        port.list.iter().any(|&listed| self.checker.fits(&value.ty, &Ty::Value(listed)))
            && (matches!(port.passed_as, Ty::Value(_)) || matches!(value.kind, Kind::Make(_)))
    }

    fn default(&mut self, port: &Port, span: Span) -> Checked<Expr> {
        let implied =
            if port.list.contains(&self.checker.known_type("logic!")) { "false" } else { "none" };
        let word = match &port.default {
            Some(item) if item.word().is_none() => return Ok(Expr { span, ..literal(item)? }),
            written => {
                written.as_ref().and_then(Item::word).map_or(implied, |word| word.text.as_str())
            }
        };
        match word {
            "none" => self.call_named("none", Vec::new(), span),
            truth => Ok(Expr::integer(truth == "true", Ty::Bit, span)),
        }
    }

    /// A call that the compiler makes, of something that the program may have replaced.
    pub fn call_named(&mut self, name: &str, args: Vec<Expr>, span: Span) -> Checked<Expr> {
        let call = match self.checker.names[&name.into()].clone() {
            Named::Function(function)
                if self.checker.program.functions[function].params.len() == args.len() =>
            {
                let params = &self.checker.program.functions[function].params;
                let args = args
                    .into_iter()
                    .zip(params)
                    .map(|(arg, ty)| self.fit(arg, ty))
                    .collect::<Checked<_>>()?;
                Some(self.call_function(function, args, span))
            }
            Named::Action(action) if action.mandatory == args.len() => {
                Some(self.call_action(&action, args.into_iter().enumerate().collect(), span)?)
            }
            _ => None,
        };
        match call.filter(|call| call.ty != Ty::Nothing) {
            Some(call) => Ok(call),
            None => reject(
                span,
                format!("this needs `{name}` to take and give what the prelude's does"),
            ),
        }
    }

    pub fn call_function(&mut self, function: FunctionId, args: Vec<Expr>, span: Span) -> Expr {
        self.checker.need(function);
        let ty = self.checker.program.functions[function].results.first().cloned();
        Expr::new(Kind::Call(function, args), ty.unwrap_or(Ty::Nothing), span)
    }

    /// The arguments have passed through the action's ports.
    pub fn dispatch(&mut self, action: &Action, args: Vec<Expr>, span: Span) -> Checked<Expr> {
        for result in &action.results {
            if let Ty::Value(carrier) = result.passed_as
                && let Some(bare) = self.checker.carried(carrier)
            {
                let [carrier, bare] = [&result.passed_as, &bare].map(|ty| self.checker.show(ty));
                return reject(
                    span,
                    format!("unwrapping needs the conversion of `{carrier}` to `{bare}`"),
                );
            }
        }
        Ok(match action.route.get().expect("every action has a route before bodies are checked") {
            Route::Native(adapter) => self.call_function(adapter, args, span),
            Route::Table(method) => {
                self.checker.need_method(method);
                let ty = action.results.first().map(|result| result.passed_as.clone());
                Expr::new(Kind::Dispatch(method, args), ty.unwrap_or(Ty::Nothing), span)
            }
        })
    }

    /// The types of all that an expression gives.
    pub fn results_of(&self, expr: &Expr) -> Vec<Ty> {
        match &expr.kind {
            Kind::Call(function, _) => self.checker.program.functions[*function].results.clone(),
            Kind::Dispatch(method, _) => self.checker.program.methods[*method].results.clone(),
            Kind::Operation(Operation::ReadLine, _) => vec![Ty::text(), Ty::Bit],
            Kind::Sequence(steps) if let Some(last) = steps.last() => self.results_of(last),
            _ if matches!(expr.ty, Ty::Nothing | Ty::Never) => Vec::new(),
            _ => vec![expr.ty.clone().settled()],
        }
    }
}
