//! Shows a variable that is a sequence as just its items, however many it has now.
//!
//! Fields and elements get no views: gdb would give all items of an array the bounds of the first.

use crate::lower::unit::Unit;
use crate::tree::{Access, Variable};
use langc_ssa::debug::{Form, Formula, Operator, Shape, View};

impl Unit<'_> {
    /// For a global whose place holds its address. Only an array can look as if it lay there.
    pub(super) fn view_of_reserved(&mut self, variable: &Variable) -> Form {
        let whole = self.variable_form(variable, &[]);
        let Shape::Array { item, count } = self.out.module.debug.forms[whole].shape else {
            return self.pointer(Some(whole));
        };
        let (start, counts) = (Formula::Address.load(8), vec![Formula::Number(count)]);
        self.form(String::new(), 0, Shape::View(View { item, start, counts }))
    }

    pub(super) fn view_of(&mut self, variable: &Variable) -> Option<Form> {
        let Variable { holding, ref lengths, .. } = *variable;
        let (depth, is_reference) =
            (self.layouts.length_count(holding.ty), self.program.is_reference(holding));
        let is_array = self.program.element_of(holding.ty).is_some();
        // The items of a weak reference may be gone.
        if depth == 0 || (is_array && !is_reference) || holding.access == Access::Weak {
            return None;
        }
        let (start, mut counts) = if is_reference {
            let parts = self.layouts.placed_parts(holding);
            let length = |&(_, offset): &_| Formula::Address.plus(offset).load(4);
            (Formula::Address.load(8), parts[1..=depth].iter().map(length).collect())
        } else {
            (Formula::Address, vec![Formula::Number(lengths[0].into())])
        };
        let sequences = std::iter::successors(Some(holding.ty), |&ty| self.program.element_of(ty));
        let innermost = sequences.take(depth).last()?;
        if self.program.element_of(innermost).is_none() {
            let padded = counts.pop()?.plus(3).apply(Operator::And, Formula::Number(!3));
            counts.push(match is_array {
                // gdb finds an item by its size, so these have to cover all their bytes.
                true => padded.plus(4),
                false => start.clone().apply(Operator::Add, padded).load(4),
            });
        }
        let item = self.content(innermost, &[]).1?;
        Some(self.form(String::new(), 0, Shape::View(View { item, start, counts })))
    }
}
