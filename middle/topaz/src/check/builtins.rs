//! The built-in words that do not branch.

use super::body::{Body, Use};
use super::fitting::converted;
use super::grouping::Node;
use super::{Checked, reject};
use crate::tree::{Expr, Kind, Operation, Ty};
use langc_frontend::Span;
use langc_frontend::topaz::ast::{Item, Word};

/// An operation, its operands, and the type of its result.
type Applied = (Operation, Vec<Expr>, Ty);

impl<'a> Body<'_, 'a> {
    pub fn built_in(&mut self, word: Word, args: &[Node<'a>], hint: Option<&Ty>) -> Checked<Expr> {
        let span = word.span;
        match word.text.as_str() {
            truth @ ("true" | "false") => Ok(Expr::integer(truth == "true", Ty::Bit, span)),
            "if" => {
                let case = (self.condition(&args[0])?, self.block(&args[1], Use::Dropped)?);
                self.choice(vec![case], Expr::nothing(span), Use::Dropped, span)
            }
            "while" => self.repeat(&args[0], None, &args[1], span),
            "for" => {
                let start = self.open_block(&args[0], Use::Dropped)?;
                Ok(Expr::sequence(
                    vec![start, self.repeat(&args[1], Some(&args[2]), &args[3], span)?],
                    span,
                ))
            }
            "break" if self.loops == 0 => reject(span, "`break` is outside any `while` or `for`"),
            "break" => Ok(Expr::new(Kind::Break, Ty::Never, span)),
            "return" => self.explicit_return(args, span),
            "any" | "all" => self.logic(word, &args[0]),
            "inc" => self.increment(&args[0]),
            "set" => self.set(&args[0], &args[1]),
            "min" | "max" => self.binary(word, [&args[0], &args[1]]),
            "make" => self.make_or_clone([&args[0], &args[1]], span),
            "type-of" => self.type_of_value(&args[0], span),
            "to" => self.conversion(&args[0], &args[1], span),
            "reduce" => self.reduce(args[0].block()?, span, hint),
            "cause-error" => self.cause_error(args, span),
            name => {
                let (operation, operands, ty) = self.operation(name, args, hint)?;
                Ok(Expr::operation(operation, operands, ty, span))
            }
        }
    }

    fn operation(&mut self, name: &str, args: &[Node<'a>], hint: Option<&Ty>) -> Checked<Applied> {
        let is_container = |ty: &Ty| matches!(ty, Ty::Array(_) | Ty::Map(_));
        let text = Ty::text();
        Ok(match name {
            "not" => (Operation::Not, vec![self.condition(&args[0])?], Ty::Bit),
            "length-of" => (
                Operation::Length,
                vec![self.such_as(&args[0], None, "an array or a map", is_container)?],
                Ty::Flexible,
            ),
            "shift-array" => self.on_array(Operation::Shift, args, hint)?,
            "copy-array" => self.on_array(Operation::Copy, args, hint)?,
            "resize-array" => self.on_array(Operation::Resize, args, hint)?,
            "keys-of" | "remove-key" => self.on_map(&args[0], args.get(1))?,
            "same?" => {
                let reference = |arg| {
                    self.such_as(arg, None, "an array, a map or a Topaz value", |ty| {
                        !ty.is_scalar()
                    })
                };
                let mut operands = args.iter().map(reference).collect::<Checked<Vec<_>>>()?;
                self.unify(operands.iter_mut().collect())?;
                (Operation::Same, operands, Ty::Bit)
            }
            "print" | "prin" => {
                let shown = self.such_as(&args[0], Some(&text), "a scalar or `str!`", |ty| {
                    ty.is_scalar() || *ty == text
                })?;
                (Operation::Print { ends_line: name == "print" }, vec![shown], Ty::Nothing)
            }
            "rejoin" => (
                Operation::Rejoin,
                self.each(args[0].block()?, |this, piece, _| this.fitting(piece, &text))?,
                text,
            ),
            "lowercase" => (Operation::Lowercase, vec![self.fitting(&args[0], &text)?], text),
            "fail" => (Operation::Fail, vec![self.fitting(&args[0], &text)?], Ty::Never),
            "read-line" => (Operation::ReadLine, Vec::new(), text),
            "script-args" => (Operation::Arguments, Vec::new(), Ty::Array(text.into())),
            _ => unreachable!("`{name}` is no built-in word"),
        })
    }

    /// It takes an array, and then integers.
    fn on_array(
        &mut self,
        operation: Operation,
        args: &[Node<'a>],
        hint: Option<&Ty>,
    ) -> Checked<Applied> {
        let array = self.such_as(&args[0], hint, "an array", |ty| matches!(ty, Ty::Array(_)))?;
        let ty = if operation == Operation::Resize { Ty::Nothing } else { array.ty.clone() };
        let mut operands = vec![array];
        for count in &args[1..] {
            operands.push(self.integer(count)?);
        }
        Ok((operation, operands, ty))
    }

    /// `remove-key` with a key, and `keys-of` without one.
    fn on_map(&mut self, map: &Node<'a>, key: Option<&Node<'a>>) -> Checked<Applied> {
        let map = self.value(map, None)?;
        let Ty::Map(types) = map.ty.clone() else { return self.unsuitable(&map, "a map") };
        Ok(match key {
            Some(key) => {
                (Operation::RemoveKey, vec![map, self.fitting(key, &types[0])?], Ty::Nothing)
            }
            None => (Operation::Keys, vec![map], Ty::Array(types[0].clone().into())),
        })
    }

    fn such_as(
        &mut self,
        node: &Node<'a>,
        hint: Option<&Ty>,
        what: &str,
        suits: impl Fn(&Ty) -> bool,
    ) -> Checked<Expr> {
        let value = self.value(node, hint)?;
        if suits(&value.ty) { Ok(value) } else { self.unsuitable(&value, what) }
    }

    fn unsuitable<T>(&self, value: &Expr, what: &str) -> Checked<T> {
        reject(
            value.span,
            format!("expected {what}, but this is `{}`", self.checker.show(&value.ty)),
        )
    }

    pub fn integer(&mut self, node: &Node<'a>) -> Checked<Expr> {
        self.such_as(node, None, "an integer", Ty::is_integer)
    }

    pub fn reduce(&mut self, items: &'a [Item], span: Span, hint: Option<&Ty>) -> Checked<Expr> {
        let (values, item) = match hint.and_then(Ty::item) {
            Some(item) => {
                (self.each(items, |this, node, _| this.fitting(node, item))?, item.clone())
            }
            None => {
                let mut values = self.each(items, |this, node, _| this.value(node, None))?;
                match self.unify(values.iter_mut().collect())? {
                    Ty::Never => {
                        return reject(
                            span,
                            "nothing says what this empty array holds; give its variable a type in `local:`",
                        );
                    }
                    Ty::Value(_) => (values, self.checker.any_value()),
                    item => (values, item.settled()),
                }
            }
        };
        Ok(Expr::operation(Operation::Reduce, values, Ty::Array(item.into()), span))
    }

    fn conversion(&mut self, target: &Node<'a>, operand: &Node<'a>, span: Span) -> Checked<Expr> {
        let Some(name) = target.word() else {
            return reject(target.span(), "expected the name of a scalar type, `str!` or `bin!`");
        };
        let to = self.checker.conversion_target(name)?;
        let value = self.value(operand, None)?;
        let (from, text) = (value.ty.clone().settled(), Ty::text());
        let is_possible = match (&from, &to) {
            (Ty::Value(_), _) => return Ok(Expr { span, ..self.unwrap(value, &to) }),
            (Ty::Integer(_), to) if to.is_scalar() => true,
            (Ty::Float | Ty::Char | Ty::Bit, Ty::Integer(_)) => true,
            (_, Ty::Integer(_) | Ty::Float) if from == text => true,
            _ => from == to || to == text && from.is_scalar() || from.is_string() && to.is_string(),
        };
        if !is_possible {
            return reject(
                span,
                format!(
                    "there is no conversion from `{}` to `{}`",
                    self.checker.show(&from),
                    name.text
                ),
            );
        }
        Ok(Expr { span, ..converted(value, &to) })
    }

    fn cause_error(&mut self, args: &[Node<'a>], span: Span) -> Checked<Expr> {
        let mut pieces = Vec::new();
        for (symbol, after) in args.iter().zip([" ", ": "]) {
            let args = vec![self.fitting(symbol, &Ty::I32)?, Expr::integer(0, Ty::Flexible, span)];
            pieces.extend([self.call_named("symbol-to-str", args, span)?, Expr::text(after, span)]);
        }
        let culprit = self.value(&args[2], None)?;
        let molded = self.call_named("mold", vec![culprit], span)?;
        pieces.push(self.unwrap(molded, &Ty::text()));
        let pieces =
            pieces.into_iter().map(|piece| self.fit(piece, &Ty::text())).collect::<Checked<_>>()?;
        Ok(Expr::failure(pieces, span))
    }
}
