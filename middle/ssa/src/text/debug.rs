//! Prints and parses the tables for debuggers. An entry is known by its number in its table.

use super::lexer::{Line, Parsed, ROUND, SQUARE};
use super::parser::{Scope as Items, value_type};
use super::printer::{ModuleNames, list, quoted};
use super::words::Word;
use crate::debug::*;
use crate::{Scalar, Type};
use cranelift_entity::{EntityRef, PrimaryMap};
use std::fmt::{self, Display, Formatter, from_fn};

/// Formulas that nest deeper are refused.
const MAX_DEPTH: u32 = 1000;

impl ModuleNames<'_> {
    pub(super) fn tables(&self, f: &mut Formatter, tables: &Tables) -> fmt::Result {
        for (scope, data) in &tables.scopes {
            write!(f, "scope {} = ", scope.index())?;
            match data {
                ScopeData::Function { name, header } => {
                    writeln!(f, "function {}{}", text(name), self.location(Some(*header)))
                }
                ScopeData::Block { parent } => writeln!(f, "block {}", parent.index()),
                ScopeData::Inlined { scope, call, copy } => {
                    writeln!(f, "inlined {} copy {copy}{}", scope.index(), self.location(*call))
                }
            }?;
        }
        for (form, FormData { name, size, shape }) in &tables.forms {
            writeln!(f, "form {} = {} size {size} {shape}", form.index(), text(name))?;
        }
        for (symbolic, SymbolicData { name, form, declared, parameter }) in &tables.symbolics {
            write!(f, "symbolic {} = {} form {}", symbolic.index(), text(name), form.index())?;
            parameter.iter().try_for_each(|number| write!(f, " parameter {number}"))?;
            writeln!(f, "{}", self.location(Some(*declared)))?;
        }
        Ok(())
    }
}

fn text(name: &str) -> impl Display {
    quoted(name.as_bytes())
}

/// ` word N`, if there is an entry.
pub(super) fn mention(word: &str, entry: Option<impl EntityRef>) -> impl Display {
    from_fn(move |f| entry.map_or(Ok(()), |entry| write!(f, " {word} {}", entry.index())))
}

impl Display for Shape {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Integer(range) => write!(f, "integer {}", Type::Int(*range)),
            Self::Truth => f.write_str("truth"),
            Self::Character => f.write_str("character"),
            Self::Float => f.write_str("float"),
            Self::Code => f.write_str("code"),
            Self::Enumeration(names) => write!(f, "enumeration [{}]", list(names, |it| text(it))),
            Self::Pointer(target) => write!(f, "pointer{}", mention("to", *target)),
            Self::Array { item, count } => write!(f, "array {} * {count}", item.index()),
            Self::Record(members) => {
                let member = |Member { name, form, offset }: &_| {
                    format!("{offset}: {} {}", text(name), form.index())
                };
                write!(f, "record [{}]", list(members, member))
            }
            Self::View(View { item, start, counts }) => {
                write!(f, "view {} from {start} [{}]", item.index(), list(counts, |it| it))
            }
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Address => f.write_str("address"),
            Self::Load(bytes, address) => write!(f, "load {bytes}({address})"),
            Self::Apply(operator, both) => {
                write!(f, "{}({})", operator.word(), list(&both[..], |it| it))
            }
        }
    }
}

impl Display for Binding {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.role {
            Role::Home => f.write_str("home"),
            Role::Link => f.write_str("link"),
            Role::Part { offset, scalar } => write!(f, "part {} {offset}", scalar.word()),
        }?;
        write!(f, " of {} scope {}", self.symbolic.index(), self.scope.index())
    }
}

impl Items {
    /// Tells whether the line is an entry of a table.
    pub(super) fn table_entry(&mut self, line: &mut Line) -> Parsed<bool> {
        if line.eat("scope") {
            next_in(&self.module.debug.scopes, line)?;
            let scope = self.scope_data(line)?;
            self.module.debug.scopes.push(scope);
        } else if line.eat("form") {
            next_in(&self.module.debug.forms, line)?;
            let name = line.name()?;
            let size = line.expect("size").and_then(|()| line.number())?;
            self.module.debug.forms.push(FormData { name, size, shape: shape(line)? });
        } else if line.eat("symbolic") {
            next_in(&self.module.debug.symbolics, line)?;
            let symbolic = SymbolicData {
                name: line.name()?,
                form: entry_after("form", line)?,
                parameter: line.eat("parameter").then(|| line.number()).transpose()?,
                declared: self.required_location(line)?,
            };
            self.module.debug.symbolics.push(symbolic);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn scope_data(&mut self, line: &mut Line) -> Parsed<ScopeData> {
        Ok(if line.eat("function") {
            ScopeData::Function { name: line.name()?, header: self.required_location(line)? }
        } else if line.eat("block") {
            ScopeData::Block { parent: entry(line)? }
        } else {
            ScopeData::Inlined {
                scope: entry_after("inlined", line)?,
                copy: line.expect("copy").and_then(|()| line.number())?,
                call: self.location(line)?,
            }
        })
    }

    fn required_location(&mut self, line: &mut Line) -> Parsed<crate::Location> {
        self.location(line)?.map_or_else(|| line.expected("`at`"), Ok)
    }
}

fn next_in<K: EntityRef, V>(table: &PrimaryMap<K, V>, line: &mut Line) -> Parsed<()> {
    line.expect(&table.len().to_string())?;
    line.expect("=")
}

/// The verifier sees to it that the entry exists.
fn entry<K: EntityRef>(line: &mut Line) -> Parsed<K> {
    let number = line.eat_with(|word| word.parse::<i32>().ok()?.try_into().ok());
    number.map_or_else(|| line.expected("the number of an entry"), |number| Ok(K::new(number)))
}

fn entry_after<K: EntityRef>(word: &str, line: &mut Line) -> Parsed<K> {
    line.expect(word).and_then(|()| entry(line))
}

/// An optional `word N`.
pub(super) fn mentioned<K: EntityRef>(word: &str, line: &mut Line) -> Parsed<Option<K>> {
    line.eat(word).then(|| entry(line)).transpose()
}

fn shape(line: &mut Line) -> Parsed<Shape> {
    let start = *line;
    Ok(match line.word()? {
        "integer" if let Type::Int(range) = value_type(line)? => Shape::Integer(range),
        "truth" => Shape::Truth,
        "character" => Shape::Character,
        "float" => Shape::Float,
        "code" => Shape::Code,
        "enumeration" => Shape::Enumeration(line.bracketed(SQUARE, Line::name)?),
        "pointer" => Shape::Pointer(mentioned("to", line)?),
        "array" => Shape::Array {
            item: entry(line)?,
            count: line.expect("*").and_then(|()| line.number())?,
        },
        "record" => Shape::Record(line.bracketed(SQUARE, |line| {
            let offset = line.number()?;
            line.expect(":")?;
            Ok(Member { offset, name: line.name()?, form: entry(line)? })
        })?),
        "view" => Shape::View(View {
            item: entry(line)?,
            start: line.expect("from").and_then(|()| formula(line, 0))?,
            counts: line.bracketed(SQUARE, |line| formula(line, 0))?,
        }),
        _ => return start.expected("a shape, such as `integer u8` or `record`"),
    })
}

fn formula(line: &mut Line, depth: u32) -> Parsed<Formula> {
    if depth > MAX_DEPTH {
        return line.error("this formula nests too deeply");
    }
    Ok(if line.eat("address") {
        Formula::Address
    } else if line.eat("load") {
        let bytes = line.number()?;
        let [address] = operands(line, depth)?;
        address.load(bytes)
    } else if let Some(operator) = line.eat_with(Operator::from_word) {
        Formula::Apply(operator, operands(line, depth)?.into())
    } else {
        Formula::Number(line.number()?)
    })
}

fn operands<const N: usize>(line: &mut Line, depth: u32) -> Parsed<[Formula; N]> {
    let operands = line.bracketed(ROUND, |line| formula(line, depth + 1))?;
    operands.try_into().or_else(|_| line.error("the number of operands is wrong"))
}

/// What follows `bind VALUE`.
pub(super) fn binding(line: &mut Line) -> Parsed<Binding> {
    let role = if line.eat("home") {
        Role::Home
    } else if line.eat("link") {
        Role::Link
    } else {
        line.expect("part")?;
        Role::Part { scalar: line.keyword::<Scalar>()?, offset: line.number()? }
    };
    Ok(Binding { role, symbolic: entry_after("of", line)?, scope: entry_after("scope", line)? })
}
