//! Parses the body of a function.

use super::debug::binding;
use super::lexer::{Line, Parsed, ROUND, SQUARE};
use super::parser::{Scope, layout, signature, value_type};
use super::words::Word;
use crate::*;
use rustc_hash::FxHashMap;

pub fn parse_body<'a>(scope: &mut Scope, lines: &[Line<'a>]) -> Parsed<Body> {
    let mut parser = BodyParser {
        scope,
        body: Body::new(&[]),
        blocks: FxHashMap::default(),
        values: FxHashMap::default(),
    };
    let mut open = None;
    for mut line in lines.iter().copied() {
        open = match open {
            Some(block) => parser.statement(&mut line, block)?,
            None if parser.binding(&mut line)? => None,
            None => parser.slot_or_label(&mut line)?,
        };
        line.finish()?;
    }
    if let (Some(_), Some(last)) = (open, lines.last()) {
        return last.error("the last block has no terminator");
    }
    all_defined(&parser.blocks)?;
    all_defined(&parser.values)?;
    Ok(parser.body)
}

/// A name may be used before its definition.
struct Named<'a, T> {
    item: T,
    awaited_since: Option<Line<'a>>,
}

type Names<'a, T> = FxHashMap<&'a str, Named<'a, T>>;

fn refer<'a, T: Copy>(
    names: &mut Names<'a, T>,
    line: &mut Line<'a>,
    create: impl FnOnce() -> T,
) -> Parsed<T> {
    let awaited_since = Some(*line);
    Ok(names.entry(line.word()?).or_insert_with(|| Named { item: create(), awaited_since }).item)
}

fn define<'a, T: Copy>(
    names: &mut Names<'a, T>,
    line: &mut Line<'a>,
    create: impl FnOnce() -> T,
) -> Parsed<T> {
    let start = *line;
    let item = refer(names, line, create)?;
    match names.get_mut(start.peek_word()).and_then(|named| named.awaited_since.take()) {
        Some(_) => Ok(item),
        None => start.error(format!("`{}` is defined twice", start.peek_word())),
    }
}

fn all_defined<T>(names: &Names<T>) -> Parsed<()> {
    let uses = names.values().filter_map(|named| named.awaited_since);
    let errors =
        uses.filter_map(|at| at.error::<()>(format!("`{}` is not defined", at.peek_word())).err());
    errors.min_by_key(|error| error.offset).map_or(Ok(()), Err)
}

struct BodyParser<'s, 'a> {
    scope: &'s mut Scope,
    body: Body,
    blocks: Names<'a, Block>,
    values: Names<'a, Value>,
}

impl<'a> BodyParser<'_, 'a> {
    /// Tells whether the line is a binding. A block or a slot may be called `bind` too.
    fn binding(&mut self, line: &mut Line<'a>) -> Parsed<bool> {
        let mut rest = *line;
        if !rest.eat("bind") || ["size", ":", "("].into_iter().any(|token| rest.eat(token)) {
            return Ok(false);
        }
        *line = rest;
        let value = self.value(line)?;
        self.body.bind(value, binding(line)?);
        Ok(true)
    }

    /// Gives the block that the line opens.
    fn slot_or_label(&mut self, line: &mut Line<'a>) -> Parsed<Option<Block>> {
        let mut after_name = *line;
        after_name.word()?;
        if after_name.peek_word() == "size" {
            let slot = self.body.slots.push(layout(&mut after_name)?);
            define(&mut self.values, line, || self.body.constant(Constant::Slot(slot)))?;
            *line = after_name;
            return Ok(None);
        }
        let is_first = self.blocks.is_empty();
        let create = || if is_first { Body::ENTRY } else { self.body.new_block(&[]) };
        let block = define(&mut self.blocks, line, create)?;
        self.body.blocks[block].params = line.bracketed(ROUND, |line| self.definition(line))?;
        line.expect(":").map(|()| Some(block))
    }

    fn definition(&mut self, line: &mut Line<'a>) -> Parsed<Value> {
        let value = define(&mut self.values, line, || self.body.new_value(Type::Ptr))?;
        line.expect(":")?;
        self.body.set_type(value, value_type(line)?);
        Ok(value)
    }

    /// Gives the block back unless the line ends it.
    fn statement(&mut self, line: &mut Line<'a>, block: Block) -> Parsed<Option<Block>> {
        let mut after_name = *line;
        after_name.word()?;
        let mut results = Values::new();
        if after_name.eat(":") {
            results = line.separated(|line| self.definition(line))?.into();
            line.expect("=")?;
        } else if let Some(terminator) = self.terminator(line)? {
            self.body.blocks[block].terminator = terminator;
            return Ok(None);
        }
        let inst = Inst { op: self.op(line)?, results, location: self.scope.location(line)? };
        self.body.blocks[block].insts.push(inst);
        Ok(Some(block))
    }

    fn value(&mut self, line: &mut Line<'a>) -> Parsed<Value> {
        let constant = if line.eat("@") {
            self.scope.symbol(line)?.into()
        } else if line.eat("null") {
            Constant::Null
        } else if line.eat("f32") {
            Constant::F32(float(line, f32::to_bits)?)
        } else if line.eat("f64") {
            Constant::F64(float(line, f64::to_bits)?)
        } else if let Some(number) = line.eat_with(|word| word.parse().ok()) {
            Constant::Int(number)
        } else {
            return refer(&mut self.values, line, || self.body.new_value(Type::Ptr));
        };
        Ok(self.body.constant(constant))
    }

    /// A value after a comma.
    fn next(&mut self, line: &mut Line<'a>) -> Parsed<Value> {
        line.expect(",")?;
        self.value(line)
    }

    fn arguments(&mut self, line: &mut Line<'a>) -> Parsed<Values> {
        Ok(line.bracketed(ROUND, |line| self.value(line))?.into())
    }

    fn op(&mut self, line: &mut Line<'a>) -> Parsed<Op> {
        let start = *line;
        let word = line.word()?;
        if let Some(op) = IntOp::from_word(word) {
            return Ok(Op::Int(op, self.value(line)?, self.next(line)?));
        } else if let Some(comparison) = Comparison::from_word(word) {
            return Ok(Op::Compare(comparison, self.value(line)?, self.next(line)?));
        } else if let Some(op) = FloatOp::from_word(word) {
            return Ok(Op::Float(op, self.value(line)?, self.next(line)?));
        } else if let Some(op) = FloatUnaryOp::from_word(word) {
            return Ok(Op::FloatUnary(op, self.value(line)?));
        } else if let Some(op) = CountedOp::from_word(word) {
            return Ok(Op::Counted(op, self.value(line)?));
        }
        Ok(match word {
            "wrapping" => Op::Wrapping {
                bits: width(line, "u")?,
                op: line.keyword()?,
                left: self.value(line)?,
                right: self.next(line)?,
            },
            "wrap" => {
                let signed = line.peek_word().starts_with('i');
                let bits = width(line, if signed { "i" } else { "u" })?;
                Op::Wrap { bits, signed, value: self.value(line)? }
            }
            "narrow" => Op::Narrow(self.value(line)?),
            "select" => Op::Select {
                condition: self.value(line)?,
                then: self.next(line)?,
                otherwise: self.next(line)?,
            },
            "to_float" => Op::ToFloat(self.value(line)?),
            "to_int" => Op::ToInt(line.keyword()?, self.value(line)?),
            "reinterpret" => Op::Reinterpret(self.value(line)?),
            "offset" => Op::Offset {
                base: self.value(line)?,
                index: self.next(line)?,
                stride: line.expect("*").and_then(|()| line.number())?,
            },
            "load" | "store" => self.access(line, word == "store")?,
            "copy" => Op::Copy {
                to: self.value(line)?,
                from: self.next(line)?,
                bytes: self.next(line)?,
                region: self.scope.region(line)?,
            },
            "zero" => Op::Zero {
                to: self.value(line)?,
                bytes: self.next(line)?,
                region: self.scope.region(line)?,
            },
            "allocate" => Op::Allocate { bytes: self.value(line)? },
            "free" => Op::Free { address: self.value(line)?, bytes: self.next(line)? },
            "stop" => Op::Stop,
            "call" => Op::Call(self.call(line)?),
            _ => return start.error(format!("`{word}` is not an instruction")),
        })
    }

    fn access(&mut self, line: &mut Line<'a>, is_store: bool) -> Parsed<Op> {
        let mode = line.eat_with(AccessMode::from_word).unwrap_or(AccessMode::Plain);
        let scalar = line.keyword()?;
        let address = self.value(line)?;
        let stored = is_store.then(|| self.next(line)).transpose()?;
        let access = Access { scalar, mode, region: self.scope.region(line)? };
        Ok(match stored {
            Some(value) => Op::Store { address, value, access },
            None => Op::Load { address, access },
        })
    }

    fn call(&mut self, line: &mut Line<'a>) -> Parsed<Call> {
        if line.eat("*") {
            let (address, args) = (self.value(line)?, self.arguments(line)?);
            line.expect("as")?;
            return Ok(Call { callee: Callee::Indirect(address, signature(line)?.into()), args });
        }
        let start = *line;
        line.expect("@")?;
        match self.scope.symbol(line)? {
            Symbol::Function(id) => {
                Ok(Call { callee: Callee::Direct(id), args: self.arguments(line)? })
            }
            Symbol::Global(_) => start.expected("a function"),
        }
    }

    fn block(&mut self, line: &mut Line<'a>) -> Parsed<Block> {
        refer(&mut self.blocks, line, || self.body.new_block(&[]))
    }

    fn edge_after(&mut self, token: &str, line: &mut Line<'a>) -> Parsed<Edge> {
        line.expect(token)?;
        Ok(Edge { target: self.block(line)?, args: self.arguments(line)? })
    }

    fn terminator(&mut self, line: &mut Line<'a>) -> Parsed<Option<Terminator>> {
        Ok(Some(if line.peek_word() == "jump" {
            Terminator::Jump(self.edge_after("jump", line)?)
        } else if line.eat("branch") {
            Terminator::Branch {
                condition: self.value(line)?,
                then: self.edge_after(",", line)?,
                otherwise: self.edge_after("else", line)?,
            }
        } else if line.eat("check") {
            Terminator::Check {
                kind: line.keyword()?,
                condition: self.value(line)?,
                ok: self.edge_after(",", line)?,
                fail: self.edge_after("else", line)?,
                location: self.scope.location(line)?,
            }
        } else if line.eat("switch") {
            Terminator::Switch {
                value: self.value(line)?,
                cases: line
                    .bracketed(SQUARE, |it| Ok((it.number()?, self.edge_after(":", it)?)))?,
                default: self.edge_after("else", line)?,
            }
        } else if line.eat("try") {
            Terminator::TryCall {
                call: self.call(line)?,
                ok: line.expect(",").and_then(|()| self.block(line))?,
                fail: line.expect("else").and_then(|()| self.block(line))?,
                location: self.scope.location(line)?,
            }
        } else if line.eat("tail") {
            Terminator::TailCall { call: self.call(line)?, location: self.scope.location(line)? }
        } else if line.eat("return") {
            let results = (!line.is_finished()).then(|| line.separated(|line| self.value(line)));
            Terminator::Return(results.transpose()?.unwrap_or_default().into())
        } else if line.eat("fail") {
            let values = line.separated(|line| self.value(line))?;
            Terminator::Fail { error: values[0], results: values[1..].into() }
        } else if line.eat("unreachable") {
            Terminator::Unreachable
        } else {
            return Ok(None);
        }))
    }
}

/// The number in a word such as `u12`.
fn width(line: &mut Line, sign: &str) -> Parsed<u8> {
    let bits = line.eat_with(|word| word.strip_prefix(sign)?.parse().ok());
    bits.map_or_else(|| line.expected("a width, such as `u32`"), Ok)
}

/// `(1.5)` or `(bits 123)`, as a bit pattern.
fn float<F: std::str::FromStr, B: std::str::FromStr>(
    line: &mut Line,
    to_bits: fn(F) -> B,
) -> Parsed<B> {
    line.expect("(")?;
    let bits = if line.eat("bits") { line.number()? } else { to_bits(line.number()?) };
    line.expect(")").map(|()| bits)
}
