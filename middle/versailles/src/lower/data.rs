//! Constant lists and variants are static data. Code for each item of a long list would take a
//! thousand times the memory of its source to compile.

use super::Lowerer;
use super::list::List;
use super::runtime::Support;
use super::value::Val;
use crate::tree::{self, Element, Expr, ExprKind};
use crate::types::Type;
use dashu_ratio::RBig;
use langc_ssa::counted::{Buffer, LENGTH, SMALL};
use langc_ssa::{Constant, GlobalId, Type as Ssa, Value};

/// A shorter list evaluates all its items before it stores them.
pub const LONG_LIST: usize = 64;

impl Lowerer<'_, '_> {
    pub(super) fn static_list(&mut self, global: GlobalId, length: usize) -> List {
        let (buffer, length) = (self.global(global), self.int(length as u64));
        self.statics.insert(buffer, Constant::Global(global));
        self.whole(buffer, length)
    }

    /// As `pack`, if the value is known before the program runs.
    pub(super) fn static_words(&self, value: &Val, ty: &Type) -> Option<Vec<Constant>> {
        let word = |value| {
            self.as_int(value).map(Constant::Int).or_else(|| self.statics.get(&value).copied())
        };
        match *value {
            Val::Scalar(scalar) => {
                let is_boxed = self.as_int(scalar).is_some_and(|it| !SMALL.contains(it))
                    && self.unit.parts(ty)[0] == Ssa::Counted;
                word(scalar).filter(|_| !is_boxed).map(|word| vec![word])
            }
            Val::Tuple(ref components) => {
                let kind = self.program.kind(ty);
                let words =
                    components.iter().zip(kind.parts()).map(|(it, ty)| self.static_words(it, ty));
                Some(words.collect::<Option<Vec<_>>>()?.concat())
            }
            Val::List(list) => {
                [list.buffer, list.start, list.length].map(word).into_iter().collect()
            }
            Val::Known(..) | Val::Closure(_) => None,
        }
    }

    /// A list without splices. It starts as a copy of its static items, and each of the others is
    /// stored once it is evaluated, so that few values are live.
    pub(super) fn long_list(&mut self, elements: &[Element<Expr>], item: &Type) -> List {
        let (kind, buffer) = (self.buffer_kind(item), self.variable(Ssa::Counted));
        let (mut rows, mut boxed, mut setup) = (Vec::new(), Vec::new(), None);
        for (index, element) in (0..).zip(elements) {
            let number =
                boxed_number(&element.value).filter(|_| kind.item.fields[0].ty == Ssa::Counted);
            boxed.extend(number.map(|number| (index, number)));
            let value = number.is_none().then(|| self.value(&element.value));
            let words = value.as_ref().and_then(|value| self.static_words(value, item));
            if words.is_none() && setup.is_none() {
                let (block, rest) = (self.new_block(), self.new_block());
                self.jump(block);
                self.switch_to(rest);
                setup = Some((block, rest));
            }
            if let (Some(value), None) = (&value, &words) {
                let (buffer, index) = (self.get(buffer), self.int(index));
                self.initialize_item(buffer, index, value, item);
            }
            rows.push(words.unwrap_or_else(|| placeholders(&kind)));
        }
        let global = self.code.out.static_buffer(&kind, &rows);
        let template = self.static_list(global, rows.len());
        let Some((block, rest)) = setup else { return template };
        let end = self.current_block();
        self.switch_to(block);
        let items = self.item_address(&kind, template.buffer, template.start);
        let copy = self.buffer_from(&kind, items, template.length);
        self.set(buffer, copy);
        self.fill_numbers(&kind, copy, &boxed);
        self.jump(rest);
        self.switch_to(end);
        List { buffer: self.get(buffer), ..template }
    }

    /// Makes each number from its digits, and stores it at its index.
    fn fill_numbers(&mut self, kind: &Buffer, buffer: Value, numbers: &[(u64, &RBig)]) {
        if numbers.is_empty() {
            return;
        }
        let out = &mut *self.code.out;
        let row_kind = out.buffer(&[LENGTH, Ssa::Ptr, Ssa::U32, Ssa::Ptr, Ssa::U32]);
        let mut digits = |text: String| {
            [Constant::Global(out.c_string(text.as_bytes())), Constant::Int(text.len() as i128)]
        };
        let row = |&(index, number): &(u64, &RBig)| {
            let parts = [number.numerator().to_string(), number.denominator().to_string()];
            [&[Constant::Int(index.into())], parts.map(&mut digits).as_flattened()].concat()
        };
        let rows: Vec<_> = numbers.iter().map(row).collect();
        let table = out.static_buffer(&row_kind, &rows);
        let table = self.static_list(table, rows.len());
        self.count_to(table.length, |this, index| {
            let row = this.item_address(&row_kind, table.buffer, index);
            let words: Vec<_> =
                row_kind.item.fields.iter().map(|&it| this.field(row, it)).collect();
            let parts = [1, 3].map(|at| this.parse_digits(words[at], words[at + 1]));
            let number = this.call_exact(Support::Ratio, &parts);
            let place = this.item_address(kind, buffer, words[0]);
            this.initialize_field(place, kind.item.fields[0], number);
        });
    }
}

/// An item that holds no object.
fn placeholders(kind: &Buffer) -> Vec<Constant> {
    let ranges = kind.item.fields.iter().map(|field| field.ty.range());
    ranges.map(|range| range.map_or(Constant::Null, |it| Constant::Int(it.nearest(0)))).collect()
}

/// A literal that is no small integer.
fn boxed_number(expr: &Expr) -> Option<&RBig> {
    match &expr.kind {
        ExprKind::Converted(value, _, None) => boxed_number(value),
        ExprKind::Constant(tree::Constant::Number(number)) => {
            let is_small = i128::try_from(number.numerator()).is_ok_and(|it| SMALL.contains(it));
            (!number.is_int() || !is_small).then_some(number)
        }
        _ => None,
    }
}
