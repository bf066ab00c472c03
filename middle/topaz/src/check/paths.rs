//! Variables and paths, and assigning to them.

use super::body::{Body, Use};
use super::grouping::{Node, is_built_in, too_deep};
use super::{Checked, Named, reject};
use crate::tree::{Expr, Kind, Operation, Place, Ty};
use langc_frontend::MAX_NESTING;
use langc_frontend::topaz::ast::Symbol;
use langc_frontend::topaz::ast::{Item, ItemKind, Word};
use langc_frontend::{Diagnostic, Span};

impl<'a> Body<'_, 'a> {
    /// What a word or a path names, and its type.
    pub fn place(&mut self, item: &'a Item) -> Checked<(Place, Ty)> {
        let (head, mut steps) = match item.kind {
            ItemKind::Word(text) => (Word { text, span: item.span }, &[][..]),
            ItemKind::Path { head, ref steps, .. } => (head, &steps[..]),
            _ => return reject(item.span, "expected a variable or a path"),
        };
        if steps.len() > MAX_NESTING.into() {
            return too_deep(item.span);
        }
        let (mut place, mut ty) = match self.variable(head) {
            Some(found) => found,
            None => self.table_field(head, steps.split_off_first())?,
        };
        for step in steps {
            let container = self.read(place, ty, Span { end: step.span.start - 1, ..head.span });
            (place, ty) = self.step(container, step)?;
        }
        Ok((place, ty))
    }

    /// A variable, or a property of a clone that is being made.
    pub fn variable(&mut self, name: Word) -> Option<(Place, Ty)> {
        let property = self
            .clones
            .iter()
            .rev()
            .find_map(|&(clone, ty)| Some((clone, self.checker.property(ty, name.text)?)));
        match property {
            Some((clone, (index, ty))) => {
                Some((Place::Property(self.read_variable(clone, name.span).into(), index), ty))
            }
            None => self
                .names
                .get(&name.text)
                .map(|&variable| (Place::Variable(variable), self.type_of(variable))),
        }
    }

    fn table_field(&self, table: Word, step: Option<&Item>) -> Checked<(Place, Ty)> {
        let name = table.text;
        match (self.checker.names.get(&name), step) {
            (Some(Named::Table(fields)), Some(step)) => {
                match step.word().and_then(|field| fields.get(&field.text)) {
                    Some(&global) => {
                        Ok((Place::Global(global), self.checker.program.globals[global].ty.clone()))
                    }
                    None => reject(step.span, format!("the table `{name}` has no such field")),
                }
            }
            (Some(Named::Table(_)), None) => reject(
                table.span,
                format!("a table is no value; name a field, as in `{name}/field`"),
            ),
            (Some(Named::Action(_)), Some(step)) => {
                reject(step.span, format!("only `/options` can follow `{name}`"))
            }
            (Some(_), _) => reject(table.span, format!("`{name}` is a function, not a variable")),
            (None, _) if is_built_in(name) => {
                reject(table.span, format!("`{name}` cannot stand here"))
            }
            (None, _) => {
                let error = Diagnostic::error(table.span, format!("unknown word `{name}`"));
                let error = error
                    .hint("a variable is known from its first assignment on, or from `local:`");
                let known =
                    || self.names.keys().chain(self.checker.names.keys()).map(Symbol::as_str);
                Err(self.checker.suggestions.add_to(error, &name, known).into())
            }
        }
    }

    fn step(&mut self, container: Expr, step: &'a Item) -> Checked<(Place, Ty)> {
        let shown = |this: &Self| this.checker.show(&container.ty);
        match (container.ty.clone(), step.word()) {
            (Ty::Value(ty), Some(name)) => match self.checker.property(ty, name.text) {
                Some((index, ty)) => Ok((Place::Property(container.into(), index), ty)),
                None => {
                    reject(step.span, format!("`{}` has no property `{}`", shown(self), name.text))
                }
            },
            (Ty::Array(_) | Ty::Map(_), Some(name)) => {
                let error =
                    Diagnostic::error(step.span, format!("`{}` has no properties", shown(self)));
                Err(error
                    .hint(format!("an index or a key stands in parentheses: `/({})`", name.text))
                    .into())
            }
            (Ty::Array(item), None) => {
                let index = self.integer(&Node::Atom(step))?;
                Ok((Place::Element(Box::new([container, index])), (*item).clone()))
            }
            (Ty::Map(types), None) => {
                let key = self.fitting(&Node::Atom(step), &types[0])?;
                Ok((Place::Entry(Box::new([container, key])), types[1].clone()))
            }
            _ => reject(step.span, format!("this step does not apply to `{}`", shown(self))),
        }
    }

    pub fn assignment(&mut self, target: &'a Item, node: &Node<'a>) -> Checked<Expr> {
        let known = match target.set_word() {
            Some(name) => self.variable(name),
            None => Some(self.place(target)?),
        };
        let value = self.value(node, known.as_ref().map(|(_, ty)| ty))?;
        let (place, ty) = match (known, target.set_word()) {
            (None, Some(name)) => self.variable_for(name, &value.ty),
            (known, _) => known.expect("a path always has a place"),
        };
        let value = self.fit(value, &ty)?;
        self.note_assigned(&place);
        Ok(Expr {
            ty: value.ty.clone(),
            kind: Kind::Assign(place, value.into()),
            span: target.span,
        })
    }

    /// The variable of that name, which gets type `ty` if it is new.
    fn variable_for(&mut self, name: Word, ty: &Ty) -> (Place, Ty) {
        let ty = ty.clone().settled();
        self.variable(name).unwrap_or_else(|| (Place::Variable(self.declare(name, ty.clone())), ty))
    }

    /// As `variable_for`, for a value that must fit as it is.
    pub fn receiver(&mut self, name: Word, ty: &Ty) -> Checked<Place> {
        let (place, declared) = self.variable_for(name, ty);
        if self.checker.fits(ty, &declared) {
            Ok(place)
        } else {
            Err(self.mismatch(name.span, ty, &declared))
        }
    }

    pub fn set(&mut self, targets: &Node<'a>, call: &Node<'a>) -> Checked<Expr> {
        let (names, mut call) = (targets.block()?, self.expression(call, Use::Value(None))?);
        if names.len() > 1 {
            undo_round_trips(&mut call);
        }
        let results = self.results_of(&call);
        if names.len() != results.len() {
            return reject(
                targets.span(),
                format!(
                    "this names {} variables, but the results number {}",
                    names.len(),
                    results.len()
                ),
            );
        }
        let mut places = Vec::new();
        for (name, ty) in names.iter().zip(&results) {
            let Some(name) = name.word() else { return reject(name.span, "expected a variable") };
            places.push(self.receiver(name, ty)?);
            self.note_assigned(&places[places.len() - 1]);
        }
        Ok(Expr::new(Kind::AssignAll(places, call.into()), Ty::Nothing, targets.span()))
    }

    pub fn increment(&mut self, targets: &Node<'a>) -> Checked<Expr> {
        let Node::Atom(item) = *targets else { unreachable!("`inc` takes a single item") };
        let mut steps = Vec::new();
        for target in item.block().unwrap_or(std::slice::from_ref(item)) {
            let (place, ty) = self.place(target)?;
            if !ty.is_integer() {
                return reject(
                    target.span,
                    format!("`inc` takes an integer, but this is `{}`", self.checker.show(&ty)),
                );
            }
            steps.push(Expr::new(Kind::Increment(place, ty), Ty::Nothing, target.span));
        }
        Ok(Expr::sequence(steps, item.span))
    }
}

/// Lets `set` reach all results of a call whose first is wrapped and unwrapped again.
/// That is no call with several results, but released programs may rely on it.
fn undo_round_trips(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Sequence(steps) => steps.last_mut().into_iter().for_each(undo_round_trips),
        Kind::Operation(Operation::RoundTrip, operands) => {
            *expr = operands.remove(0);
            undo_round_trips(expr);
        }
        _ => {}
    }
}
