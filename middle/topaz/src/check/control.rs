//! Conditions, branches, loops, and the end of a function.

use super::body::{Body, Use};
use super::grouping::Node;
use super::{Checked, Ending, reject};
use crate::tree::{Complaint, Expr, Kind, Place, Ty, TypeId};
use langc_frontend::Span;
use langc_frontend::topaz::ast::{Item, ItemKind, Word};
use langc_ssa::Comparison;

impl<'a> Body<'_, 'a> {
    pub fn branches(word: Word) -> bool {
        matches!(word.text.as_str(), "either" | "switch-type" | "switch-symbol" | "try")
    }

    pub fn branching(&mut self, word: Word, args: &[Node<'a>], usage: Use) -> Checked<Expr> {
        match word.text.as_str() {
            "either" => {
                let case = (self.condition(&args[0])?, self.block(&args[1], usage)?);
                let otherwise = self.block(&args[2], usage)?;
                self.choice(vec![case], otherwise, usage, word.span)
            }
            "switch-type" => self.switch_type(args, usage, word.span),
            "switch-symbol" => self.switch_symbol(args, usage, word.span),
            _ => {
                let mut body = self.block(&args[0], usage)?;
                let Some(name) = args[1].word() else {
                    return reject(args[1].span(), "expected a variable for the message");
                };
                let message = self.receiver(name, &Ty::text())?;
                let mut handler = self.perhaps(|this| {
                    this.note_assigned(&message);
                    this.open_block(&args[2], usage)
                })?;
                let ty = self.join(vec![&mut body, &mut handler], usage)?;
                Ok(Expr::new(Kind::Try(body.into(), message, handler.into()), ty, word.span))
            }
        }
    }

    pub fn choice(
        &self,
        mut cases: Vec<(Expr, Expr)>,
        mut otherwise: Expr,
        usage: Use,
        span: Span,
    ) -> Checked<Expr> {
        let ty = self.join(
            cases.iter_mut().map(|(_, body)| body).chain([&mut otherwise]).collect(),
            usage,
        )?;
        Ok(Expr::new(Kind::Choose(cases, otherwise.into()), ty, span))
    }

    fn join(&self, branches: Vec<&mut Expr>, usage: Use) -> Checked<Ty> {
        match usage {
            Use::Value(_) => self.unify(branches),
            _ if branches.iter().all(|branch| branch.ty == Ty::Never) => Ok(Ty::Never),
            _ => Ok(Ty::Nothing),
        }
    }

    fn switch_type(&mut self, args: &[Node<'a>], usage: Use, span: Span) -> Checked<Expr> {
        let (subject, ty) = self.topaz_value(&args[0])?;
        let variable = args[0].word().and_then(|name| self.variable(name));
        let (keep, subject) = self.kept(subject);
        let (mut checked, mut is_total) = (Vec::new(), false);
        for (names, block) in cases(&args[1])? {
            let types =
                names.iter().map(|&name| self.case_type(name)).collect::<Checked<Vec<_>>>()?;
            is_total |= types.iter().any(|&(named, with_heirs)| {
                with_heirs && self.checker.program.is_based_on(ty, named)
            });
            let body = match (&variable, &types[..]) {
                (&Some((Place::Variable(variable), _)), &[(only, _)])
                    if self.checker.program.is_based_on(only, ty) =>
                {
                    let outer = self.narrowed[variable].replace(Ty::Value(only));
                    let body = self.block(&block, usage);
                    self.narrowed[variable] = outer;
                    body?
                }
                _ => self.block(&block, usage)?,
            };
            checked.push((
                Expr::new(Kind::HasType(subject.clone().into(), types), Ty::Bit, span),
                body,
            ));
        }
        let needs_match =
            matches!((usage, self.ending), (Use::Value(_), _) | (Use::Ending, Ending::Maker(_)));
        let otherwise = match needs_match || is_total {
            true => Expr::new(
                Kind::Complain(subject.into(), Complaint("no case for ".into(), String::new())),
                Ty::Never,
                span,
            ),
            false => Expr::nothing(span),
        };
        Ok(Expr::sequence(vec![keep, self.choice(checked, otherwise, usage, span)?], span))
    }

    /// The type, and whether those that are based on it match too.
    fn case_type(&self, name: Word) -> Checked<(TypeId, bool)> {
        Ok((self.checker.topaz_type(name)?, name.text.starts_with("any-") || name.text == "val!"))
    }

    fn switch_symbol(&mut self, args: &[Node<'a>], usage: Use, span: Span) -> Checked<Expr> {
        let subject = self.fitting(&args[0], &Ty::I32)?;
        let (keep, subject) = self.kept(subject);
        let mut checked = Vec::new();
        for (names, block) in cases(&args[1])? {
            let is_named =
                |name| Expr::compare(Comparison::Eq, subject.clone(), self.symbol(name), span);
            let any = Kind::Logic {
                decisive: true,
                conditions: names.into_iter().map(is_named).collect(),
            };
            checked.push((Expr::new(any, Ty::Bit, span), self.block(&block, usage)?));
        }
        let otherwise = self.block(&args[2], usage)?;
        Ok(Expr::sequence(vec![keep, self.choice(checked, otherwise, usage, span)?], span))
    }

    /// A `bit!`, or a look-up in a map.
    pub fn condition(&mut self, node: &Node<'a>) -> Checked<Expr> {
        let (name, operand) = match node {
            Node::Atom(Item { kind: ItemKind::Paren(items), span }) => {
                return self.nested(*span, |this| this.last_condition(items, *span));
            }
            Node::Assign(target, value) if target.set_word().is_some() => {
                (target.set_word(), &**value)
            }
            _ => (None, node),
        };
        let Node::Atom(path @ Item { kind: ItemKind::Path { .. }, .. }) = operand else {
            return self.fitting(node, &Ty::Bit);
        };
        let (place, ty) = self.place(path)?;
        let target = name.map(|name| self.receiver(name, &ty)).transpose()?;
        if let Place::Entry(operands) = place {
            return Ok(Expr::new(Kind::Lookup(operands, target), Ty::Bit, path.span));
        }
        let value = self.fit(Expr::new(Kind::Read(place), ty, path.span), &Ty::Bit)?;
        Ok(match target {
            Some(target) => Expr::new(Kind::Assign(target, value.into()), Ty::Bit, path.span),
            None => value,
        })
    }

    /// Expressions that end in a condition.
    fn last_condition(&mut self, items: &'a [Item], span: Span) -> Checked<Expr> {
        let steps = self.each(items, |this, node, is_last| {
            if is_last { this.condition(node) } else { this.expression(node, Use::Dropped) }
        })?;
        if steps.is_empty() {
            reject(span, "expected a condition in here")
        } else {
            Ok(Expr::sequence(steps, span))
        }
    }

    pub fn logic(&mut self, word: Word, block: &Node<'a>) -> Checked<Expr> {
        let conditions =
            self.perhaps(|this| this.each(block.block()?, |this, node, _| this.condition(node)))?;
        Ok(Expr::new(Kind::Logic { decisive: word.text == "any", conditions }, Ty::Bit, word.span))
    }

    pub fn repeat(
        &mut self,
        test: &Node<'a>,
        step: Option<&Node<'a>>,
        body: &Node<'a>,
        span: Span,
    ) -> Checked<Expr> {
        self.loops += 1;
        let parts = self.perhaps(|this| {
            let test = this.last_condition(test.block()?, test.span())?;
            let step =
                step.map_or(Ok(Expr::nothing(span)), |step| this.block(step, Use::Dropped))?;
            Checked::Ok([test, this.block(body, Use::Dropped)?, step])
        });
        self.loops -= 1;
        Ok(Expr::new(Kind::Loop(parts?.into()), Ty::Nothing, span))
    }

    pub fn explicit_return(&mut self, args: &[Node<'a>], span: Span) -> Checked<Expr> {
        if let Ending::Maker(_) = self.ending {
            return reject(span, "a maker cannot `return`; each branch ends with the properties");
        }
        let mut results = Vec::new();
        for (arg, result) in args.iter().zip(self.results.clone()) {
            let ty = self.variables[result].ty.clone();
            let value = self.value(arg, Some(&ty))?;
            results.push(self.as_result(value, &ty)?);
        }
        Ok(Expr::returning(results, span))
    }

    fn as_result(&mut self, value: Expr, ty: &Ty) -> Checked<Expr> {
        if self.ending == Ending::Reflector { self.wrap(value) } else { self.fit(value, ty) }
    }

    /// The last expression of a function, or of one of its last branches.
    pub fn end_with(&mut self, node: &Node<'a>) -> Checked<Expr> {
        if let (Ending::Maker(ty), Ok(_)) = (self.ending, node.block()) {
            return self.construct(ty, node);
        }
        let wanted: Vec<_> =
            self.results.iter().map(|&result| self.variables[result].ty.clone()).collect();
        let last = self.plain(node, wanted.first().filter(|_| wanted.len() == 1))?;
        let span = last.span;
        match (&wanted[..], &last.ty) {
            (_, Ty::Never) => Ok(last),
            _ if matches!(self.ending, Ending::Maker(_)) => self.expected_inits(span),
            ([], _) | (_, Ty::Nothing) => Ok(last),
            ([only], _) => Ok(Expr::returning(vec![self.as_result(last, only)?], span)),
            _ if self.results_of(&last).len() == wanted.len() => {
                let (assign, values) = self.split(last);
                let results = values
                    .into_iter()
                    .zip(&wanted)
                    .map(|(value, ty)| self.fit(value, ty))
                    .collect::<Checked<_>>()?;
                Ok(Expr::sequence(vec![assign, Expr::returning(results, span)], span))
            }
            _ => Ok(last),
        }
    }
}

/// Each case of a switch: its words and its block.
fn cases<'a>(block: &Node<'a>) -> Checked<Vec<(Vec<Word>, Node<'a>)>> {
    let (mut cases, mut names) = (Vec::new(), Vec::new());
    for item in block.block()? {
        match item.word() {
            Some(name) => names.push(name),
            None if item.block().is_some() && !names.is_empty() => {
                cases.push((std::mem::take(&mut names), Node::Atom(item)))
            }
            None => return reject(item.span, "expected the words of a case, and then its block"),
        }
    }
    match names.last() {
        Some(name) => reject(name.span, "this case has no block"),
        None => Ok(cases),
    }
}
