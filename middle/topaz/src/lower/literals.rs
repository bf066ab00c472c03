//! Long lists of literals become data, from which a loop builds their values. Code for each item
//! would take a thousand times the memory of its source to compile.
//!
//! The data is a stream of words. A scalar is one word. An object is the number of its [`Form`],
//! followed by what that form says.

use super::arrays::item_type;
use super::text::CHAR;
use super::{Job, Lowerer};
use crate::tree::{Expr, Kind, Operation, Ty};
use langc_ssa::{Callee, FuncId, IntOp, Interval, Scalar, Type, Value, Variable};
use rustc_hash::FxHashMap;

/// Fewer literals than this stay code, which the optimizer can see through.
const LONG_LIST: usize = 64;
/// Bounds the recursion of a reader, and the time to look at lists that are nested.
const MAX_DEPTH: usize = 32;
const WORD_BYTES: u64 = 8;
const SYMBOL_INDEX: Type = Type::Int(Interval::unsigned(31));

/// How to read one value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    Scalar(Type),
    /// The index of a symbol.
    Symbol,
    Object,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Form {
    /// A count, and that many characters, padded to a word.
    Text,
    /// A count, and that many items.
    Array(Type, Operand),
    /// The arguments of a maker or a function.
    Call(FuncId, Vec<Operand>),
}

#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    forms: FxHashMap<Form, u64>,
}

impl Stream {
    fn add_word(&mut self, word: u64) {
        self.bytes.extend(word.to_le_bytes());
    }

    fn add_form(&mut self, form: Form) {
        let next = self.forms.len() as u64;
        let number = *self.forms.entry(form).or_insert(next);
        self.add_word(number);
    }

    fn add_text(&mut self, text: &str) {
        self.add_form(Form::Text);
        self.add_word(text.chars().count() as u64);
        self.bytes.extend(text.chars().flat_map(|it| u32::from(it).to_le_bytes()));
        self.bytes.resize(self.bytes.len().next_multiple_of(WORD_BYTES as usize), 0);
    }
}

/// The place in a stream, and the function that reads its objects, if it has any.
struct Reader {
    position: Variable,
    objects: Option<FuncId>,
}

/// How many nodes it has, if it can be data.
fn size_as_data(expr: &Expr, depth: usize) -> Option<usize> {
    let parts = match &expr.kind {
        Kind::Integer(_) | Kind::Float(_) | Kind::Symbol(_) | Kind::Text(_) => return Some(1),
        _ if depth == MAX_DEPTH => return None,
        Kind::Operation(Operation::Reduce, items) if are_read_alike(items) => items,
        Kind::Make(args) => args,
        Kind::Call(_, args) if matches!(expr.ty, Ty::Value(_) | Ty::Array(_) | Ty::Map(_)) => args,
        _ => return None,
    };
    parts.iter().try_fold(1, |size, part| Some(size + size_as_data(part, depth + 1)?))
}

fn is_symbol(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Symbol(_))
}

fn are_read_alike(items: &[Expr]) -> bool {
    items.iter().all(is_symbol) || !items.iter().any(is_symbol)
}

fn operand(ty: Type, is_symbol: bool) -> Operand {
    match ty {
        Type::Counted => Operand::Object,
        _ if is_symbol => Operand::Symbol,
        _ => Operand::Scalar(ty),
    }
}

impl Lowerer<'_, '_, '_> {
    /// The array of a `reduce`, if that is long. Each item is stored at once, so few values are live.
    pub fn long_array(&mut self, ty: &Ty, exprs: &[Expr]) -> Option<Value> {
        let sized: Vec<_> = exprs.iter().map(|expr| (expr, size_as_data(expr, 0))).collect();
        let size =
            |run: &[(_, Option<usize>)]| run.iter().map(|it| it.1.unwrap_or(1)).sum::<usize>();
        if size(&sized) < LONG_LIST {
            return None;
        }
        let (item, count) = (item_type(ty), self.code.int(exprs.len() as u64));
        let runs =
            sized.chunk_by(|a, b| a.1.and(b.1).is_some() && is_symbol(a.0) == is_symbol(b.0));
        Some(self.new_array(item, count, |this, kind, items| {
            let mut start = 0;
            for run in runs {
                let exprs = run.iter().map(|&(expr, _)| expr);
                if size(run) >= LONG_LIST {
                    let first = this.code.offset(items, start * kind.item.size);
                    let (mut stream, each) =
                        (Stream::default(), operand(item, is_symbol(run[0].0)));
                    exprs.for_each(|expr| this.write_literal(&mut stream, expr));
                    this.for_each_in(stream, run.len(), each, |this, index, value| {
                        this.initialize_item(kind, first, index, value);
                    });
                } else {
                    for (index, expr) in (start..).zip(exprs) {
                        let (value, index) = (this.value(expr), this.code.int(index));
                        this.initialize_item(kind, items, index, value);
                    }
                }
                start += run.len() as u64;
            }
        }))
    }

    /// A loop that gives `body` the index of each text, and a new string with it.
    pub fn for_each_text(&mut self, texts: &[String], body: impl FnOnce(&mut Self, Value, Value)) {
        let mut stream = Stream::default();
        texts.iter().for_each(|text| stream.add_text(text));
        self.for_each_in(stream, texts.len(), Operand::Object, body);
    }

    fn for_each_in(
        &mut self,
        stream: Stream,
        count: usize,
        each: Operand,
        body: impl FnOnce(&mut Self, Value, Value),
    ) {
        if count == 0 {
            return;
        }
        let mut forms = Vec::from_iter(stream.forms);
        forms.sort_unstable_by_key(|&(_, number)| number);
        let job = Job::ReadObject(forms.into_iter().map(|(form, _)| form).collect());
        let objects = (each == Operand::Object).then(|| self.unit.function(self.code.out, job));
        let data = self.code.out.constant(".literals", stream.bytes, WORD_BYTES);
        let (start, count) = (self.code.global(data), self.code.int(count as u64));
        let reader = Reader { position: self.code.variable_with(Type::Ptr, start), objects };
        self.for_each_index(count, |this, index| {
            let value = this.read_operand(&reader, each);
            body(this, index, value);
        });
    }

    fn write_literal(&mut self, stream: &mut Stream, expr: &Expr) {
        let (job, args) = match &expr.kind {
            &Kind::Integer(value) => return stream.add_word(value as u64),
            &Kind::Float(value) => return stream.add_word(value.to_bits()),
            &Kind::Symbol(index) => return stream.add_word(index as u64),
            Kind::Text(text) => return stream.add_text(text),
            Kind::Operation(_, items) => {
                let item = item_type(&expr.ty);
                stream.add_form(Form::Array(item, operand(item, items.iter().any(is_symbol))));
                stream.add_word(items.len() as u64);
                return items.iter().for_each(|item| self.write_literal(stream, item));
            }
            Kind::Make(args) => (Job::Make(super::values::static_type(&expr.ty)), args),
            Kind::Call(function, args) => (Job::Function(*function), args),
            _ => unreachable!("nothing else is data"),
        };
        let function = self.unit.function(self.code.out, job);
        let params = &self.code.out.module.functions[function].signature.params;
        let operands =
            args.iter().zip(params).map(|(arg, &ty)| operand(ty, is_symbol(arg))).collect();
        stream.add_form(Form::Call(function, operands));
        args.iter().for_each(|arg| self.write_literal(stream, arg));
    }

    /// The body of `Job::ReadObject`.
    pub fn read_object(&mut self, forms: &[Form], start: Value) {
        let position = self.code.variable_with(Type::Ptr, start);
        let itself = self.unit.function(self.code.out, Job::ReadObject(forms.into()));
        let reader = Reader { position, objects: Some(itself) };
        let number = self.read_word(&reader, Type::U32);
        let cases: Vec<_> = (0..).zip(forms).map(|(it, _)| (it, self.code.new_block())).collect();
        self.code.switch(number, &cases[1..], cases[0].1);
        for (form, (_, block)) in forms.iter().zip(cases) {
            self.code.switch_to(block);
            let results = [self.read_form(&reader, form), self.code.get(position)];
            self.code.return_values(&results);
        }
    }

    fn read_form(&mut self, reader: &Reader, form: &Form) -> Value {
        match *form {
            Form::Text => {
                let (count, items) =
                    (self.read_word(reader, Type::U32), self.code.get(reader.position));
                let per_word = WORD_BYTES / Scalar::holding(CHAR).bytes();
                let padded = self.code.binary_with(IntOp::Add, count, per_word - 1);
                let words = self.code.binary_with(IntOp::Div, padded, per_word);
                let end = self.code.element_address(items, words, WORD_BYTES);
                self.code.set(reader.position, end);
                self.helper(Job::ArrayOf(CHAR), &[items, count])[0]
            }
            Form::Array(item, each) => {
                let count = self.read_word(reader, Type::U32);
                self.new_array(item, count, |this, kind, items| {
                    this.for_each_index(count, |this, index| {
                        let value = this.read_operand(reader, each);
                        this.initialize_item(kind, items, index, value);
                    });
                })
            }
            Form::Call(function, ref operands) => {
                let args: Vec<_> =
                    operands.iter().map(|&it| self.read_operand(reader, it)).collect();
                self.code.invoke(Callee::Direct(function), &args)[0]
            }
        }
    }

    fn read_operand(&mut self, reader: &Reader, operand: Operand) -> Value {
        match operand {
            Operand::Scalar(ty) => self.read_word(reader, ty),
            Operand::Symbol => {
                let index = self.read_word(reader, SYMBOL_INDEX);
                self.symbol_at(index)
            }
            Operand::Object => {
                let start = self.code.get(reader.position);
                let function = reader.objects.expect("a stream of scalars has no object");
                let results = self.code.invoke(Callee::Direct(function), &[start]);
                self.code.set(reader.position, results[1]);
                results[0]
            }
        }
    }

    fn read_word(&mut self, reader: &Reader, ty: Type) -> Value {
        let place = self.code.get(reader.position);
        let next = self.code.offset(place, WORD_BYTES);
        self.code.set(reader.position, next);
        self.code.load(place, ty, None)
    }
}
