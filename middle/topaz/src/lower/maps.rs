//! Maps live in the Rust runtime, which holds each key and value as a 64-bit word.

use super::arrays::item_type;
use super::runtime::Support;
use super::text::Readable;
use super::{Job, Lowerer, lower_type};
use crate::tree::{Expr, Operation, Place, Ty};
use langc_ssa::{Block, CheckKind, CountedOp, IntOp, Interval, Structured, Type, Value, Values};
use std::rc::Rc;

#[derive(Clone, Copy)]
pub enum Key {
    Word(Value),
    Content(Readable),
}

fn is_counted_key(ty: &Ty) -> bool {
    !ty.is_scalar() && !ty.is_string()
}

impl Lowerer<'_, '_, '_> {
    pub fn new_map(&mut self, [key, value]: &[Ty; 2]) -> Value {
        let flags = [is_counted_key(key), !value.is_scalar()].map(|flag| self.code.int(flag));
        self.code.support(Support::MapNew, &flags)[0]
    }

    /// Evaluates a map and a key, and gives the map's types too.
    pub fn entry(&mut self, map: &Expr, key: &Expr) -> (Value, Key, Rc<[Ty; 2]>) {
        let Ty::Map(types) = &map.ty else { unreachable!("only a map has entries") };
        let map = self.value(map);
        (
            map,
            if key.ty.is_string() {
                Key::Content(self.readable(key))
            } else {
                Key::Word(self.value(key))
            },
            types.clone(),
        )
    }

    fn call_with_key(
        &mut self,
        support: Support,
        map: Value,
        key: Key,
        ty: &Ty,
        value: Option<Value>,
    ) -> Values {
        let zero = self.code.int(0);
        let parts = match key {
            Key::Word(word) => [self.word_of(word, ty), self.code.bytes(b"")[0], zero],
            Key::Content(string) => {
                let ([items, count], size) =
                    (self.contents(string), self.kind(item_type(ty)).item.size);
                [zero, items, self.code.binary_with(IntOp::Mul, count, size)]
            }
        };
        let results = self
            .code
            .support(support, &Vec::from_iter([map].into_iter().chain(parts).chain(value)));
        if let Key::Word(word) = key {
            self.code.keep_alive(word);
        }
        results
    }

    fn word_of(&mut self, value: Value, ty: &Ty) -> Value {
        match lower_type(ty) {
            Type::Int(_) => self.code.wrap(value, Interval::U64),
            Type::Counted => self.code.bits(value),
            _ => self.code.reinterpret(value, Type::U64),
        }
    }

    /// `counting` says what becomes of the count of an object.
    fn value_of_word(&mut self, word: Value, ty: &Ty, counting: CountedOp) -> Value {
        match lower_type(ty) {
            Type::Int(range) => {
                let signed = self.code.wrap(word, Interval::I64);
                self.code.narrow(signed, range)
            }
            Type::Counted => {
                let pointer = self.code.reinterpret(word, Type::Ptr);
                self.code.convert(counting, pointer)
            }
            float => self.code.reinterpret(word, float),
        }
    }

    /// A word that stays in the map.
    fn shared(&mut self, map: Value, word: Value, ty: &Ty) -> Value {
        let value = self.value_of_word(word, ty, CountedOp::Share);
        self.code.keep_alive(map);
        value
    }

    pub fn entry_value(&mut self, map: Value, key: Key, types: &[Ty; 2]) -> Value {
        let found = self.call_with_key(Support::MapFind, map, key, &types[0], None);
        self.code.require(CheckKind::Bounds, found[0], "key not found");
        self.shared(map, found[1], &types[1])
    }

    /// Goes to `absent` without the key, and else gives whether the value is not `false`.
    pub fn look_up(
        &mut self,
        [map, key]: &[Expr; 2],
        target: Option<&Place>,
        absent: Block,
    ) -> Value {
        let (map, key, types) = self.entry(map, key);
        let found = self.call_with_key(Support::MapFind, map, key, &types[0], None);
        self.code.continue_if(found[0], absent);
        let value = self.shared(map, found[1], &types[1]);
        if let Some(target) = target {
            let place = self.place(target);
            self.write(&place, value);
        }
        if types[1] == Ty::Bit { value } else { self.code.int(true) }
    }

    pub fn insert(&mut self, map: Value, key: Key, types: &[Ty; 2], value: Value) {
        let owned = if types[1].is_scalar() {
            value
        } else {
            self.code.convert(CountedOp::Surrender, value)
        };
        let word = self.word_of(owned, &types[1]);
        let old = self.call_with_key(Support::MapInsert, map, key, &types[0], Some(word));
        if let (Key::Word(object), true) = (key, is_counted_key(&types[0])) {
            let is_new = self.code.not(old[0]);
            self.when(is_new, |this| _ = this.code.convert(CountedOp::Surrender, object));
        }
        self.release_word(old[1], &types[1]);
    }

    pub fn remove_key(&mut self, map: &Expr, key: &Expr) {
        let (map, key, types) = self.entry(map, key);
        let removed = self.call_with_key(Support::MapRemove, map, key, &types[0], None);
        if is_counted_key(&types[0]) {
            self.release_word(removed[0], &types[0]);
        }
        self.release_word(removed[1], &types[1]);
    }

    /// A value that nothing uses is released.
    fn release_word(&mut self, word: Value, ty: &Ty) {
        if !ty.is_scalar() {
            self.value_of_word(word, ty, CountedOp::Take);
        }
    }

    pub fn map_operation(&mut self, operation: Operation, map: Value, ty: &Ty) -> Value {
        let length = self.code.support(Support::MapLength, &[map])[0];
        let (Operation::Keys, Ty::Map(types)) = (operation, ty) else { return length };
        let (key_type, zero) = (&types[0], self.code.int(0));
        let position = self.code.variable_with(Type::U64, zero);
        self.new_array(lower_type(key_type), length, |this, kind, items| {
            this.for_each_index(length, |this, index| {
                let from = this.code.get(position);
                let next = this.code.support(Support::MapNextKey, &[map, from]);
                this.code.set(position, next[0]);
                let key = if key_type.is_string() {
                    let size = this.kind(item_type(key_type)).item.size;
                    let count = this.code.binary_with(IntOp::Div, next[3], size);
                    this.helper(Job::ArrayOf(item_type(key_type)), &[next[2], count])[0]
                } else {
                    this.value_of_word(next[1], key_type, CountedOp::Share)
                };
                this.code.keep_alive(map);
                this.initialize_item(kind, items, index, key);
            });
        })
    }
}
