//! Parses the items of a module. Bodies are read last, when every name is known.

use super::debug::mentioned;
use super::lexer::{Line, ParseError, Parsed, ROUND, SQUARE, lines};
use super::parse_body::parse_body;
use super::words::Word;
use crate::*;
use rustc_hash::FxHashMap;

/// The result is not verified.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    let mut scope = Scope::default();
    let (mut bodies, mut tables) = (Vec::new(), Vec::new());
    let mut lines = lines(text);
    while let Some(mut line) = lines.next() {
        if line.eat("region") {
            scope.declare_region(&mut line)?;
        } else if let Some(writable) = line.eat_with(is_writable) {
            tables.push((scope.declare_global(&mut line, writable)?, line));
            continue;
        } else if !scope.table_entry(&mut line)? {
            let id = scope.declare_function(&mut line)?;
            if line.eat("{") {
                bodies.push((id, body_lines(line, &mut lines)?));
            }
        }
        line.finish()?;
    }
    for (id, mut line) in tables {
        scope.module.globals[id].pointers = line.bracketed(SQUARE, |line| {
            let offset = line.number()?;
            line.expect(":")?;
            line.expect("@")?;
            Ok((offset, scope.symbol(line)?))
        })?;
        line.finish()?;
    }
    for (id, lines) in bodies {
        scope.module.functions[id].body = Some(parse_body(&mut scope, &lines)?);
    }
    Ok(scope.module)
}

fn is_writable(word: &str) -> Option<bool> {
    matches!(word, "variable" | "constant").then(|| word == "variable")
}

fn body_lines<'a>(head: Line, lines: impl Iterator<Item = Line<'a>>) -> Parsed<Vec<Line<'a>>> {
    let mut body = Vec::new();
    for mut line in lines {
        if line.eat("}") {
            return line.finish().map(|()| body);
        }
        body.push(line);
    }
    head.error("this function has no closing `}`")
}

#[derive(Default)]
pub struct Scope {
    pub module: Module,
    symbols: FxHashMap<String, Symbol>,
    regions: FxHashMap<String, Region>,
    files: FxHashMap<String, SourceFile>,
}

impl Scope {
    fn declare_region(&mut self, line: &mut Line) -> Parsed<()> {
        line.expect("%")?;
        let name = line.name()?;
        let parent = self.region(line)?;
        let region = self.module.regions.push(RegionData { name: name.clone(), parent });
        declare(&mut self.regions, name, region, line)
    }

    fn declare_global(&mut self, line: &mut Line, writable: bool) -> Parsed<GlobalId> {
        line.expect("@")?;
        let name = line.name()?;
        let SlotData { size, align } = layout(line)?;
        let symbolic = mentioned("symbolic", line)?;
        let bytes = if line.eat("=") { line.bytes()? } else { Vec::new() };
        let global =
            Global { name: name.clone(), size, align, writable, bytes, pointers: vec![], symbolic };
        let id = self.module.globals.push(global);
        declare(&mut self.symbols, name, Symbol::Global(id), line).map(|()| id)
    }

    fn declare_function(&mut self, line: &mut Line) -> Parsed<FuncId> {
        let linkage = line.eat_with(Linkage::from_word).unwrap_or(Linkage::Internal);
        if !line.eat("func") {
            return line.expected("`func`, `region`, `variable` or `constant`");
        }
        line.expect("@")?;
        let name = line.name()?;
        let mut function = Function::new(&name, signature(line)?, linkage);
        function.effects = line.eat_with(Effects::from_word).unwrap_or(Effects::Any);
        function.cold = line.eat("cold");
        function.recursive = line.eat("recursive");
        function.handling = line.eat_with(Handling::from_word).unwrap_or(Handling::Usual);
        if line.eat("unaliased") {
            function.unaliased_params = line.bracketed(ROUND, Line::number)?;
        }
        function.scope = mentioned("scope", line)?;
        let id = self.module.functions.push(function);
        declare(&mut self.symbols, name, Symbol::Function(id), line).map(|()| id)
    }

    /// The name after an `@`.
    pub fn symbol(&self, line: &mut Line) -> Parsed<Symbol> {
        look_up(&self.symbols, line)
    }

    /// An optional `in %name`.
    pub fn region(&self, line: &mut Line) -> Parsed<Option<Region>> {
        if !line.eat("in") {
            return Ok(None);
        }
        line.expect("%")?;
        look_up(&self.regions, line).map(Some)
    }

    /// An optional `at "file":line:column`, which may name a scope.
    pub fn location(&mut self, text: &mut Line) -> Parsed<Option<Location>> {
        if !text.eat("at") {
            return Ok(None);
        }
        let files = &mut self.module.files;
        let file =
            *self.files.entry(text.name()?).or_insert_with_key(|name| files.push(name.clone()));
        let mut number = || text.expect(":").and_then(|()| text.number());
        let location = Location::new(file, number()?, number()?);
        Ok(Some(location.within(mentioned("scope", text)?)))
    }
}

fn declare<T>(names: &mut FxHashMap<String, T>, name: String, item: T, line: &Line) -> Parsed<()> {
    match names.insert(name.clone(), item) {
        Some(_) => line.error(format!("`{name}` is declared twice")),
        None => Ok(()),
    }
}

fn look_up<T: Copy>(names: &FxHashMap<String, T>, line: &mut Line) -> Parsed<T> {
    let start = *line;
    let name = line.name()?;
    names.get(&name).map_or_else(|| start.error(format!("`{name}` is not declared")), |&it| Ok(it))
}

pub fn layout(line: &mut Line) -> Parsed<SlotData> {
    let mut field = |name| line.expect(name).and_then(|()| line.number());
    Ok(SlotData { size: field("size")?, align: field("align")? })
}

pub fn signature(line: &mut Line) -> Parsed<Signature> {
    let params = line.bracketed(ROUND, value_type)?;
    let results = if line.eat("->") { line.bracketed(ROUND, value_type)? } else { Vec::new() };
    Ok(Signature { params, results, can_fail: line.eat("fails") })
}

pub fn value_type(line: &mut Line) -> Parsed<Type> {
    let ty = line.eat_with(|word| match word.split_once("..") {
        Some((min, max)) => Interval::checked(min.parse().ok()?, max.parse().ok()?).map(Type::Int),
        None if word == "bool" => Some(Type::BOOL),
        None if word == "counted" => Some(Type::Counted),
        None => Scalar::from_word(word).map(Scalar::full_type),
    });
    ty.map_or_else(|| line.expected("a type, such as `u32`, `0..9` or `ptr`"), Ok)
}
