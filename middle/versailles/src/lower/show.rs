//! Values as text.

use super::equality::Typed;
use super::list::List;
use super::runtime::Support;
use super::value::Val;
use super::{Job, Lowerer};
use crate::types::{Field, Kind, Type};
use langc_ssa::runtime::Runtime;
use langc_ssa::{Callee, Comparison, Value};

impl Lowerer<'_, '_> {
    /// The pieces one after the other, with strings as they are.
    pub(super) fn interpolate(&mut self, pieces: &[Typed]) -> List {
        if let [(only, ty)] = pieces
            && *self.program.kind(ty) == Kind::String
        {
            return only.list();
        }
        let text = self.start_text();
        for &(value, ty) in pieces {
            if *self.program.kind(ty) == Kind::String {
                let bytes = self.short_bytes(value);
                self.add_bytes(text, bytes);
            } else {
                self.show(text, value, ty);
            }
        }
        let finished = self.runtime(Runtime::TextFinish, &[text]);
        let bytes = self.copied_bytes(finished[0], finished[1]);
        self.runtime(Runtime::TextDrop, &[text]);
        bytes
    }

    fn write(&mut self, text: Value, words: &str) {
        let bytes = self.bytes(words.as_bytes());
        self.add_bytes(text, bytes);
    }

    fn show(&mut self, text: Value, value: &Val, ty: &Type) {
        let helper = self.function(Job::Show(self.program.resolved(ty)));
        let arguments = [vec![text], self.pack(value, ty)].concat();
        self.invoke(Callee::Direct(helper), &arguments);
    }

    pub(super) fn define_show(&mut self, ty: &Type) {
        let params = self.params();
        let (text, value) = (params[0], self.unpack(ty, &mut params[1..].iter().copied()));
        match &*self.program.kind(ty) {
            Kind::Boolean => {
                let (yes, no) = (self.bytes(b"true"), self.bytes(b"false"));
                let bytes = [0, 1].map(|part| self.select(value.scalar(), yes[part], no[part]));
                self.add_bytes(text, bytes);
            }
            Kind::Integer(..) | Kind::Number => self.show_number(text, value.scalar()),
            Kind::String => {
                let [bytes, length] = self.bytes_of(value.list());
                self.support(Support::WriteQuoted, &[text, bytes, length]);
            }
            Kind::Raw | Kind::List(..) => self.show_list(text, value.list(), &self.item_type(ty)),
            Kind::Tuple(fields, _) => self.show_tuple(text, value.components(), fields),
            Kind::Algebraic(id, _) => {
                return self.show_variant(
                    text,
                    value.scalar(),
                    ty,
                    &self.program.algebraics[*id].variants,
                );
            }
            Kind::Function(..) => self.write(text, "<function>"),
            _ => self.write(text, "()"),
        }
        self.return_values(&[]);
    }

    fn show_number(&mut self, text: Value, number: Value) {
        if self.plain_range(number).is_none() {
            self.support(Support::WriteNumber, &[text, number]);
        } else {
            self.add_integer(text, number);
        }
    }

    fn show_list(&mut self, text: Value, list: List, item: &Type) {
        self.write(text, "[");
        self.count_to(list.length, |this, index| {
            let (is_later, after) = (this.compare_with(Comparison::Ne, index, 0), this.new_block());
            this.continue_if(is_later, after);
            this.write(text, ", ");
            this.enter(after);
            let value = this.item(list, index, item);
            this.show(text, &value, item);
        });
        self.write(text, "]");
    }

    fn show_tuple(&mut self, text: Value, components: &[Val], fields: &[Field]) {
        let size = fields.iter().map(|field| field.ty.size()).fold(0, u32::saturating_add);
        for (index, (value, field)) in components.iter().zip(fields).enumerate() {
            let label = field.name.map_or(String::new(), |name| format!("{name} = "));
            self.write(text, &format!("{}{label}", if index == 0 { "(" } else { ", " }));
            match &*self.program.kind(&field.ty) {
                // Passing on most of the words at each level of nesting would be quadratic.
                Kind::Tuple(inner, _) if field.ty.size() > size / 2 => {
                    self.show_tuple(text, value.components(), inner);
                }
                _ => self.show(text, value, &field.ty),
            }
        }
        let end = match fields {
            [] => "()",
            [Field { name: None, .. }] => ",)",
            _ => ")",
        };
        self.write(text, end);
    }

    fn show_variant(&mut self, text: Value, value: Value, ty: &Type, names: &[ustr::Ustr]) {
        let variants = self.variants(ty);
        self.for_each_variant(value, &variants, |this, index, payload| {
            this.write(text, &names[index]);
            match &variants.0[index] {
                Some(ty) if matches!(&*this.program.kind(ty), Kind::Tuple(fields, _) if fields.len() > 1) => this.show(text, &payload, ty),
                Some(ty) => {
                    this.write(text, "(");
                    this.show(text, &payload, ty);
                    this.write(text, ")");
                }
                None => {}
            }
            this.return_values(&[]);
        });
    }
}
