//! Making and cloning Topaz values.

use super::body::{Body, Use};
use super::grouping::Node;
use super::{Checked, reject};
use crate::tree::{Complaint, Expr, Kind, Operation, Place, Ty, TypeId};
use langc_frontend::topaz::ast::{Item, Word};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::{Comparison, IntOp};

impl<'a> Body<'_, 'a> {
    pub fn make_or_clone(&mut self, [what, spec]: [&Node<'a>; 2], span: Span) -> Checked<Expr> {
        let Some(name) = what.word().filter(|&word| self.is_type_name(word)) else {
            return self.clone_value(what, spec, span);
        };
        let ty = self.checker.topaz_type(name)?;
        let params = self.maker_params(ty);
        let (mut steps, mut args) = (Vec::new(), Vec::new());
        match (&params[..], spec.block()) {
            ([], Ok(_)) => {}
            ([], Err(_)) => steps.push(self.expression(spec, Use::Dropped)?),
            ([only], _) => args.push(self.fitting(spec, only)?),
            (_, Ok(items)) => args = self.listed_arguments(ty, &params, items, spec.span())?,
            (_, Err(_)) => args = self.arguments_from_block(ty, &params, spec, &mut steps)?,
        }
        steps.push(self.make(ty, args, name.span)?);
        Ok(Expr::sequence(steps, span))
    }

    pub fn maker_params(&self, ty: TypeId) -> Vec<Ty> {
        let program = &self.checker.program;
        program.types[ty]
            .maker
            .map(|maker| program.functions[maker].params.clone())
            .unwrap_or_default()
    }

    /// The arguments fit the maker.
    pub fn make(&mut self, ty: TypeId, args: Vec<Expr>, span: Span) -> Checked<Expr> {
        if self.checker.definitions[ty].is_abstract {
            return reject(
                span,
                format!(
                    "`{}` is abstract, so it cannot be made",
                    self.checker.program.types[ty].name
                ),
            );
        }
        self.checker.program.types[ty].maker.inspect(|&maker| self.checker.need(maker));
        Ok(Expr::new(Kind::Make(args), Ty::Value(ty), span))
    }

    fn listed_arguments(
        &mut self,
        ty: TypeId,
        params: &[Ty],
        items: &'a [Item],
        span: Span,
    ) -> Checked<Vec<Expr>> {
        let mut wanted = params.iter();
        let args = self.each(items, |this, node, _| match wanted.next() {
            Some(param) => this.fitting(node, param),
            None => this.value(node, None),
        })?;
        if args.len() != params.len() {
            let name = self.checker.program.types[ty].name;
            return reject(
                span,
                format!(
                    "the maker of `{name}` takes {} values, but this block has {}",
                    params.len(),
                    args.len()
                ),
            );
        }
        Ok(args)
    }

    /// The items of a `block!`, as the arguments of a maker. Adds what has to come first to `steps`.
    fn arguments_from_block(
        &mut self,
        ty: TypeId,
        params: &[Ty],
        spec: &Node<'a>,
        steps: &mut Vec<Expr>,
    ) -> Checked<Vec<Expr>> {
        let span = spec.span();
        let [values, position] = self.open_block_value(spec, steps)?;
        let after = |count: usize| {
            let operands = vec![position.clone(), Expr::integer(count as u64, Ty::INT, span)];
            Expr::operation(Operation::Arithmetic(IntOp::Add), operands, Ty::INT, span)
        };

        let made = &self.checker.program.types[ty];
        let length = Expr::operation(Operation::Length, vec![values.clone()], Ty::INT, span);
        let differs = Expr::compare(Comparison::Ne, after(params.len()), length, span);
        let message = Expr::text(&format!("wrong number of values for {}", made.name), span);
        let refusal = (differs, Expr::failure(vec![message], span));
        steps.push(self.choice(vec![refusal], Expr::nothing(span), Use::Dropped, span)?);

        let names = made.maker.map(|maker| self.checker.maker_params[maker].clone());
        let mut args = Vec::new();
        for (index, (param, name)) in params.iter().zip(names.unwrap_or_default()).enumerate() {
            let place = Place::Element(Box::new([values.clone(), after(index)]));
            let item = Expr::new(Kind::Read(place), self.checker.any_value(), span);
            args.push(self.argument_from_item(item, param, &name)?);
        }
        Ok(args)
    }

    /// Evaluates a `block!` in `steps`, and gives its `values` and its `pos`.
    fn open_block_value(&mut self, spec: &Node<'a>, steps: &mut Vec<Expr>) -> Checked<[Expr; 2]> {
        let (block_type, span) = (self.checker.known_type("block!"), spec.span());
        let values = Ty::Array(self.checker.any_value().into());
        let block = self.fitting(spec, &Ty::Value(block_type))?;
        let (keep, block) = self.kept(block);
        steps.push(keep);
        let mut property = |name: &str, wanted: Ty| {
            let found = self.checker.property(block_type, name.into());
            let Some((index, ty)) = found.filter(|(_, ty)| *ty == wanted) else {
                let wanted = self.checker.show(&wanted);
                return reject(
                    span,
                    format!("this needs the property `{name}: {wanted}` of `block!`"),
                );
            };
            let place = Place::Property(block.clone().into(), index);
            let (keep, read) = self.kept(Expr::new(Kind::Read(place), ty, span));
            steps.push(keep);
            Ok(read)
        };
        Ok([property("values", values)?, property("pos", Ty::INT)?])
    }

    fn argument_from_item(&mut self, item: Expr, param: &Ty, name: &str) -> Checked<Expr> {
        match *param {
            Ty::Value(wanted) => {
                let complaint = Complaint("make does not accept ".into(), format!(" for {name}"));
                Ok(self.require(item, &[wanted], complaint))
            }
            _ if param.name().is_some() => Ok(self.unwrap(item, param)),
            _ => {
                let ty = self.checker.show(param);
                reject(
                    item.span,
                    format!("no value of a `block!` converts to the `{ty}` of `{name}`"),
                )
            }
        }
    }

    fn clone_value(&mut self, original: &Node<'a>, inits: &Node<'a>, span: Span) -> Checked<Expr> {
        let (original, ty) = self.topaz_value(original)?;
        let copy = Expr::operation(Operation::Clone, vec![original], Ty::Value(ty), span);
        let variable = self.hidden_variable(Ty::Value(ty));
        let mut steps = vec![Expr::new(
            Kind::Assign(Place::Variable(variable), copy.into()),
            Ty::Nothing,
            span,
        )];
        self.clones.push((variable, ty));
        let assignments = self.inits(inits, |this, name, value| {
            let (index, value) = this.property_value(ty, name, value)?;
            let place = Place::Property(this.read_variable(variable, span).into(), index);
            Ok(Expr::new(Kind::Assign(place, value.into()), Ty::Nothing, name.span))
        });
        self.clones.pop();
        steps.extend(assignments?);
        steps.push(self.read_variable(variable, span));
        Ok(Expr::sequence(steps, span))
    }

    /// The block that ends a maker.
    pub fn construct(&mut self, ty: TypeId, inits: &Node<'a>) -> Checked<Expr> {
        let properties =
            self.inits(inits, |this, name, value| this.property_value(ty, name, value))?;
        Ok(Expr::new(Kind::Construct(properties), Ty::Never, inits.span()))
    }

    pub fn expected_inits<T>(&self, span: Span) -> Checked<T> {
        let error =
            Diagnostic::error(span, "a maker ends with a block that gives properties their values");
        Err(error.hint("as in `[x: 1 y: 2]`, or `[]` for none").into())
    }

    fn property_value(
        &mut self,
        ty: TypeId,
        name: Word,
        value: &Node<'a>,
    ) -> Checked<(usize, Expr)> {
        match self.checker.property(ty, name.text) {
            Some((index, property)) => Ok((index, self.fitting(value, &property)?)),
            None => reject(
                name.span,
                format!(
                    "`{}` has no property `{}`",
                    self.checker.program.types[ty].name, name.text
                ),
            ),
        }
    }

    pub fn topaz_value(&mut self, node: &Node<'a>) -> Checked<(Expr, TypeId)> {
        let value = self.value(node, None)?;
        match value.ty {
            Ty::Value(ty) => Ok((value, ty)),
            _ => Err(self.mismatch(value.span, &value.ty, &self.checker.any_value())),
        }
    }

    pub fn type_of_value(&mut self, node: &Node<'a>, span: Span) -> Checked<Expr> {
        let (value, datatype) = (self.topaz_value(node)?.0, self.checker.known_type("datatype!"));
        let Some((name, Ty::I32)) = self.checker.property(datatype, "name".into()) else {
            return reject(span, "`type-of` needs the property `name: i32!` of `datatype!`");
        };
        self.checker.program.datatype = Some((datatype, name));
        Ok(Expr::operation(Operation::TypeOf, vec![value], Ty::Value(datatype), span))
    }
}
