//! Prints a module. Blocks and values are numbered as they appear, so the text is canonical.

use super::debug::mention;
use super::words::{Word, is_name_byte};
use crate::*;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;
use std::fmt::{self, Display, Formatter, from_fn};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let named = Scalar::WORDS.iter().find(|(scalar, _)| scalar.full_type() == *self);
        match (named, self) {
            (Some((_, word)), _) => f.write_str(word),
            (None, Self::Int(range)) if *range != Interval::BOOL => range.fmt(f),
            (None, Self::Counted) => f.write_str("counted"),
            _ => f.write_str("bool"),
        }
    }
}

impl Display for Signature {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "({})", list(&self.params, |ty| ty))?;
        if !self.results.is_empty() {
            write!(f, " -> ({})", list(&self.results, |ty| ty))?;
        }
        f.write_str(if self.can_fail { " fails" } else { "" })
    }
}

impl Display for CheckKind {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(self.word())
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let names = ModuleNames::new(self);
        for (region, data) in &self.regions {
            writeln!(f, "region %{}{}", name(&names.regions[region]), names.within(data.parent))?;
        }
        names.tables(f, &self.debug)?;
        for global in self.globals.values() {
            names.global(f, global)?;
        }
        self.functions.values().try_for_each(|function| names.function(f, function))
    }
}

pub fn list<'a, T, D: Display>(items: &'a [T], show: impl Fn(&'a T) -> D) -> impl Display {
    from_fn(move |f| {
        let separator = |index| if index == 0 { "" } else { ", " };
        let mut items = items.iter().enumerate();
        items.try_for_each(|(index, item)| write!(f, "{}{}", separator(index), show(item)))
    })
}

pub fn quoted(bytes: &[u8]) -> impl Display {
    from_fn(move |f| {
        f.write_str("\"")?;
        for &byte in bytes {
            match byte {
                b' '..=b'~' if byte != b'"' && byte != b'\\' => write!(f, "{}", char::from(byte))?,
                _ => write!(f, "\\{byte:02x}")?,
            }
        }
        f.write_str("\"")
    })
}

fn name(text: &str) -> impl Display {
    let is_plain = !text.is_empty() && text.bytes().all(is_name_byte);
    from_fn(move |f| if is_plain { f.write_str(text) } else { quoted(text.as_bytes()).fmt(f) })
}

pub struct ModuleNames<'a> {
    module: &'a Module,
    /// Regions may share a name in the module, but not in the text.
    regions: PrimaryMap<Region, String>,
}

impl Module {
    /// Words such as "in @f, b3: `v7: u8 = load u8 v6`", with the names of the module's text.
    pub fn quote(&self, Site { function, block, position }: Site) -> String {
        let (names, body) = (ModuleNames::new(self), self.functions[function].body.as_ref());
        let body = body.expect("a site lies in a body");
        let (printer, data) = (BodyPrinter::new(&names, body), &body.blocks[block]);
        let text = match data.insts.get(position) {
            Some(inst) => printer.inst(inst).to_string(),
            None => printer.terminator(&data.terminator).to_string(),
        };
        format!(
            "in {}, {}: `{text}`",
            names.symbol(Symbol::Function(function)),
            printer.block(block)
        )
    }

    pub fn quote_region(&self, region: Region) -> String {
        format!("%{}", name(&ModuleNames::new(self).regions[region]))
    }
}

impl<'a> ModuleNames<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut taken = FxHashSet::default();
        let regions = module.regions.iter().map(|(region, data)| {
            let mut name = data.name.clone();
            while !taken.insert(name.clone()) {
                name = format!("{name}.{}", region.as_u32());
            }
            name
        });
        Self { module, regions: regions.collect() }
    }

    fn within(&self, region: Option<Region>) -> impl Display {
        from_fn(move |f| region.map_or(Ok(()), |r| write!(f, " in %{}", name(&self.regions[r]))))
    }

    fn symbol(&self, symbol: Symbol) -> impl Display {
        let text = match symbol {
            Symbol::Function(id) => &self.module.functions[id].name,
            Symbol::Global(id) => &self.module.globals[id].name,
        };
        from_fn(move |f| write!(f, "@{}", name(text)))
    }

    pub(super) fn location(&self, location: Option<Location>) -> impl Display {
        from_fn(move |f| {
            let Some(Location { file, line, column, scope }) = location else { return Ok(()) };
            let (file, scope) = (self.module.files[file].as_bytes(), scope.expand());
            write!(f, " at {}:{line}:{column}{}", quoted(file), mention("scope", scope))
        })
    }

    fn global(&self, f: &mut Formatter, global: &Global) -> fmt::Result {
        let kind = if global.writable { "variable" } else { "constant" };
        write!(f, "{kind} @{} size {} align {}", name(&global.name), global.size, global.align)?;
        mention("symbolic", global.symbolic).fmt(f)?;
        if !global.bytes.is_empty() {
            write!(f, " = {}", quoted(&global.bytes))?;
        }
        if !global.pointers.is_empty() {
            let pointer = |&(offset, to): &_| format!("{offset}: {}", self.symbol(to));
            write!(f, " [{}]", list(&global.pointers, pointer))?;
        }
        writeln!(f)
    }

    fn function(&self, f: &mut Formatter, function: &Function) -> fmt::Result {
        if function.body.is_some() {
            writeln!(f)?;
        }
        if function.linkage != Linkage::Internal {
            write!(f, "{} ", function.linkage.word())?;
        }
        write!(f, "func @{}{}", name(&function.name), function.signature)?;
        if function.effects != Effects::Any {
            write!(f, " {}", function.effects.word())?;
        }
        if function.cold {
            f.write_str(" cold")?;
        }
        if function.recursive {
            f.write_str(" recursive")?;
        }
        if function.handling != Handling::Usual {
            write!(f, " {}", function.handling.word())?;
        }
        if !function.unaliased_params.is_empty() {
            write!(f, " unaliased({})", list(&function.unaliased_params, |index| index))?;
        }
        mention("scope", function.scope).fmt(f)?;
        match &function.body {
            Some(body) => writeln!(f, " {{\n{}}}", BodyPrinter::new(self, body)),
            None => writeln!(f),
        }
    }
}

pub struct BodyPrinter<'a> {
    names: &'a ModuleNames<'a>,
    body: &'a Body,
    cfg: Cfg,
    blocks: SecondaryMap<Block, usize>,
    values: SecondaryMap<Value, Option<usize>>,
}

impl Display for BodyPrinter<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (slot, data) in &self.body.slots {
            writeln!(f, "  {slot} size {} align {}", data.size, data.align)?;
        }
        for &block in self.cfg.order() {
            let data = &self.body.blocks[block];
            match data.params.as_slice() {
                [] => writeln!(f, "{}:", self.block(block))?,
                params => writeln!(f, "{}({}):", self.block(block), self.definitions(params))?,
            }
            data.insts.iter().try_for_each(|inst| writeln!(f, "  {}", self.inst(inst)))?;
            writeln!(f, "  {}", self.terminator(&data.terminator))?;
        }
        self.bindings(f)
    }
}

impl<'a> BodyPrinter<'a> {
    pub fn new(names: &'a ModuleNames<'a>, body: &'a Body) -> Self {
        let cfg = Cfg::new(body);
        let (mut blocks, mut values) = (SecondaryMap::new(), SecondaryMap::new());
        for (number, &block) in cfg.order().iter().enumerate() {
            blocks[block] = number;
        }
        let defined = cfg.order().iter().flat_map(|&block| body.blocks[block].definitions());
        for (number, value) in defined.enumerate() {
            values[value] = Some(number);
        }
        Self { names, body, cfg, blocks, values }
    }

    /// In the order of the variables, which does not depend on how values are numbered.
    fn bindings(&self, f: &mut Formatter) -> fmt::Result {
        let mut lines = Vec::new();
        for (&value, bindings) in &self.body.bindings {
            if self.values[value].is_some() || self.body.as_constant(value).is_some() {
                let line = |it: &debug::Binding| (it.symbolic, it.to_string(), value);
                lines.extend(bindings.iter().map(line));
            }
        }
        lines.sort();
        lines.iter().try_for_each(|(_, text, it)| writeln!(f, "  bind {} {text}", self.value(*it)))
    }

    pub fn block(&self, block: Block) -> impl Display {
        from_fn(move |f| write!(f, "b{}", self.blocks[block]))
    }

    fn value(&self, value: Value) -> impl Display {
        from_fn(move |f| match (self.body.as_constant(value), self.values[value]) {
            (None, Some(number)) => write!(f, "v{number}"),
            (None, None) => write!(f, "undefined_{value}"),
            (Some(Constant::Int(number)), _) => number.fmt(f),
            (Some(Constant::F32(bits)), _) => match f32::from_bits(bits) {
                number if number.is_nan() => write!(f, "f32(bits {bits})"),
                number => write!(f, "f32({number:?})"),
            },
            (Some(Constant::F64(bits)), _) => match f64::from_bits(bits) {
                number if number.is_nan() => write!(f, "f64(bits {bits})"),
                number => write!(f, "f64({number:?})"),
            },
            (Some(Constant::Null), _) => f.write_str("null"),
            (Some(Constant::Function(id)), _) => self.names.symbol(Symbol::Function(id)).fmt(f),
            (Some(Constant::Global(id)), _) => self.names.symbol(Symbol::Global(id)).fmt(f),
            (Some(Constant::Slot(slot)), _) => slot.fmt(f),
        })
    }

    fn values(&self, values: &[Value]) -> impl Display {
        list(values, |&value| self.value(value))
    }

    fn definitions(&self, values: &[Value]) -> impl Display {
        list(values, |&value| format!("{}: {}", self.value(value), self.body.type_of(value)))
    }

    fn edge(&self, edge: &Edge) -> impl Display {
        from_fn(move |f| match edge.args.as_slice() {
            [] => self.block(edge.target).fmt(f),
            args => write!(f, "{}({})", self.block(edge.target), self.values(args)),
        })
    }

    fn call(&self, call: &Call) -> impl Display {
        let args = self.values(&call.args);
        from_fn(move |f| match &call.callee {
            Callee::Direct(id) => write!(f, "{}({args})", self.names.symbol(Symbol::Function(*id))),
            Callee::Indirect(to, signature) => {
                write!(f, "*{}({args}) as {signature}", self.value(*to))
            }
        })
    }

    pub fn inst(&self, inst: &Inst) -> impl Display {
        from_fn(move |f| {
            if !inst.results.is_empty() {
                write!(f, "{} = ", self.definitions(&inst.results))?;
            }
            self.op(f, &inst.op)?;
            self.names.location(inst.location).fmt(f)
        })
    }

    fn op(&self, f: &mut Formatter, op: &Op) -> fmt::Result {
        let mut within = None;
        let mut accessing = |verb, access: Access| {
            within = access.region;
            match access.mode {
                AccessMode::Plain => format!("{verb} {}", access.scalar.word()),
                mode => format!("{verb} {} {}", mode.word(), access.scalar.word()),
            }
        };
        match *op {
            Op::Int(op, ..) => f.write_str(op.word()),
            Op::Wrapping { op, bits, .. } => write!(f, "wrapping u{bits} {}", op.word()),
            Op::Wrap { bits, signed: true, .. } => write!(f, "wrap i{bits}"),
            Op::Wrap { bits, signed: false, .. } => write!(f, "wrap u{bits}"),
            Op::Narrow(_) => f.write_str("narrow"),
            Op::Compare(comparison, ..) => f.write_str(comparison.word()),
            Op::Select { .. } => f.write_str("select"),
            Op::Float(op, ..) => f.write_str(op.word()),
            Op::FloatUnary(op, _) => f.write_str(op.word()),
            Op::ToFloat(_) => f.write_str("to_float"),
            Op::ToInt(scalar, _) => write!(f, "to_int {}", scalar.word()),
            Op::Reinterpret(_) => f.write_str("reinterpret"),
            Op::Offset { base, index, stride } => {
                return write!(f, "offset {} * {stride}", self.values(&[base, index]));
            }
            Op::Load { access, .. } => f.write_str(&accessing("load", access)),
            Op::Store { access, .. } => f.write_str(&accessing("store", access)),
            Op::Copy { region, .. } | Op::Zero { region, .. } => {
                within = region;
                f.write_str(if matches!(op, Op::Copy { .. }) { "copy" } else { "zero" })
            }
            Op::Allocate { .. } => f.write_str("allocate"),
            Op::Free { .. } => f.write_str("free"),
            Op::Counted(op, _) => f.write_str(op.word()),
            Op::Stop => return f.write_str("stop"),
            Op::Call(ref call) => return write!(f, "call {}", self.call(call)),
        }?;
        let mut operands = Values::new();
        op.for_each_operand(|value| operands.push(value));
        write!(f, " {}{}", self.values(&operands), self.names.within(within))
    }

    pub fn terminator(&self, terminator: &Terminator) -> impl Display {
        from_fn(move |f| match terminator {
            Terminator::Jump(edge) => write!(f, "jump {}", self.edge(edge)),
            Terminator::Branch { condition, then, otherwise } => {
                let (then, otherwise) = (self.edge(then), self.edge(otherwise));
                write!(f, "branch {}, {then} else {otherwise}", self.value(*condition))
            }
            Terminator::Check { kind, condition, location, ok, fail } => {
                let (ok, fail, at) =
                    (self.edge(ok), self.edge(fail), self.names.location(*location));
                write!(f, "check {kind} {}, {ok} else {fail}{at}", self.value(*condition))
            }
            Terminator::Switch { value, cases, default } => {
                let cases = list(cases, |(case, edge)| format!("{case}: {}", self.edge(edge)));
                write!(f, "switch {} [{cases}] else {}", self.value(*value), self.edge(default))
            }
            Terminator::TryCall { call, location, ok, fail } => {
                let (ok, fail) = (self.block(*ok), self.block(*fail));
                let at = self.names.location(*location);
                write!(f, "try {}, {ok} else {fail}{at}", self.call(call))
            }
            Terminator::TailCall { call, location } => {
                write!(f, "tail {}{}", self.call(call), self.names.location(*location))
            }
            Terminator::Return(results) if results.is_empty() => f.write_str("return"),
            Terminator::Return(results) => write!(f, "return {}", self.values(results)),
            Terminator::Fail { error, results } => {
                write!(f, "fail {}", self.values(&[&[*error], results.as_slice()].concat()))
            }
            Terminator::Unreachable => f.write_str("unreachable"),
        })
    }
}
