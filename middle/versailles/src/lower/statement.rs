//! Statements, and the lists that they yield.

use super::Lowerer;
use super::call::Position;
use super::growth::End;
use super::list::List;
use super::value::Val;
use crate::tree::*;
use crate::types::Type;
use std::collections::BTreeMap;

/// The list that a block is yielding.
pub struct Collector {
    list: [langc_ssa::Variable; 3],
    item: Type,
    mappings: Vec<Mapping>,
}

impl Lowerer<'_, '_> {
    pub(super) fn collect(
        &mut self,
        statements: &[Statement],
        mappings: &[Mapping],
        ty: &Type,
    ) -> Val {
        let (list, empty) = (List::PARTS.map(|part| self.variable(part)), self.empty_list());
        self.set_all(&list, &Val::List(empty), ty);
        self.collectors.push(Collector {
            list,
            item: self.item_type(ty),
            mappings: mappings.into(),
        });
        self.statements(statements);
        self.collectors.pop();
        self.get_all(&list, ty)
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(pattern, value) => {
                    let value = self.step(value, Position::Inner);
                    self.match_pattern(pattern, value);
                }
                Statement::Require(condition, message) => self.assert(condition, message),
                Statement::Yield(value, index) => self.yield_item(value, *index),
                Statement::If(condition, then, otherwise) => {
                    self.if_statement(condition, [then, otherwise])
                }
                Statement::Loop(carried, repetition) => self.repeat(carried, repetition),
            }
        }
    }

    fn yield_item(&mut self, value: &Expr, index: usize) {
        let value = self.step(value, Position::Inner);
        let collector =
            self.collectors.last().expect("the checker turns other `yield`s into output");
        let (variables, item, mapping) =
            (collector.list, collector.item.clone(), collector.mappings[index].clone());
        let (value, ty) = (self.map(&mapping, value), Type::list(item.clone()));
        let list = self.get_all(&variables, &ty).list();
        let longer = self.push(list, End::Back, &[value], &item);
        self.set_all(&variables, &Val::List(longer), &ty);
    }

    fn if_statement(&mut self, condition: &Expr, bodies: [&[Statement]; 2]) {
        self.stop_at(condition.span);
        let ends = self.branches(condition, |this, side| {
            let mark = this.trail.len();
            this.statements(bodies[side]);
            let named = this.trail[mark..]
                .iter()
                .map(|it| it.0)
                .filter(|&it| !this.program.variables[it].name.is_empty());
            named
                .map(|variable| (variable, this.values[&variable].clone()))
                .collect::<BTreeMap<_, _>>()
        });
        let common: Vec<_> = ends[0]
            .1
            .keys()
            .copied()
            .filter(|it| ends.iter().all(|(_, bound)| bound.contains_key(it)))
            .collect();
        let types: Vec<_> =
            common.iter().map(|&variable| self.program.variables[variable].ty.clone()).collect();
        let arms = ends
            .iter()
            .map(|(block, bound)| (*block, common.iter().map(|it| bound[it].clone()).collect()));
        let values = self.join(arms.collect(), &types);
        // The branches have filled the globals among them.
        common
            .into_iter()
            .zip(values)
            .for_each(|(variable, value)| self.bind_here(variable, value));
    }
}
