//! Reads the header, the sections and the specs of a file from its items.

use super::ast::*;
use crate::syntax::MAX_NESTING;
use crate::{Diagnostic, Span};

type Parsed<T> = Result<T, Box<Diagnostic>>;

const TYPE_SECTIONS: [&str; 6] =
    ["based-on", "properties", "maker", "reflectors", "conversions", "actions"];

/// The items of a block that are still to be read.
struct Items<'a> {
    rest: &'a [Item],
    /// Where an error about a missing item points.
    end: Span,
}

impl<'a> Items<'a> {
    fn expect<T>(&mut self, what: &str, read: impl FnOnce(&'a Item) -> Option<T>) -> Parsed<T> {
        let span = self.rest.first().map_or(self.end, |item| item.span);
        self.accept(read)
            .ok_or_else(|| Box::new(Diagnostic::error(span, format!("expected {what}"))))
    }

    fn accept<T>(&mut self, read: impl FnOnce(&'a Item) -> Option<T>) -> Option<T> {
        let (first, rest) = self.rest.split_first()?;
        read(first).inspect(|_| self.rest = rest)
    }

    fn keyword(&mut self, keyword: &str) -> Parsed<Word> {
        self.expect(&format!("`{keyword}`"), |item| item.word().filter(|word| word.text == keyword))
    }

    fn block(&mut self, what: &str) -> Parsed<Items<'a>> {
        self.expect(what, |item| Some(Items { rest: item.block()?, end: last_byte(item.span) }))
    }

    fn body(&mut self) -> Parsed<Item> {
        self.expect("a block for the body", |item| item.block().map(|_| item.clone()))
    }

    fn type_name(&mut self) -> Parsed<Word> {
        self.expect("a type's name with a quote, such as `'point!`", |item| match item.kind {
            ItemKind::LitWord(text) => Some(Word { text, span: item.span }),
            _ => None,
        })
    }

    fn skip_documentation(&mut self) {
        self.accept(|item| matches!(item.kind, ItemKind::String(_)).then_some(()));
    }

    /// A block in which each set-word is followed by what `value` reads.
    fn named<T>(&mut self, value: impl Fn(&mut Items<'a>, Word) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = self.block("a block")?;
        let mut entries = Vec::new();
        while !items.rest.is_empty() {
            let name = items.expect("a name with a colon", Item::set_word)?;
            entries.push(value(&mut items, name)?);
        }
        Ok(entries)
    }

    fn fields(&mut self) -> Parsed<Vec<Field>> {
        self.named(|items, name| Ok((name, items.ty(0)?)))
    }

    fn bodies(&mut self) -> Parsed<Vec<(Word, Item)>> {
        self.named(|items, name| Ok((name, items.body()?)))
    }

    fn ty(&mut self, depth: u16) -> Parsed<Type> {
        let item = self.expect("a type", |item| {
            matches!(item.kind, ItemKind::Word(_) | ItemKind::Paren(_)).then_some(item)
        })?;
        if depth == MAX_NESTING {
            return Err(Diagnostic::error(
                item.span,
                format!("types nest more than {MAX_NESTING} deep here"),
            )
            .into());
        }
        let mut after = |keyword| self.keyword(keyword).and_then(|_| self.ty(depth + 1));
        match &item.kind {
            ItemKind::Word(word) if *word == "array" => {
                Ok(Type::Array(item.span, after("of")?.into()))
            }
            ItemKind::Word(word) if *word == "map" => {
                Ok(Type::Map(item.span, [after("from")?, after("to")?].into()))
            }
            &ItemKind::Word(text) => Ok(Type::Named(Word { text, span: item.span })),
            ItemKind::Paren(inner) => {
                let mut inner = Items { rest: inner, end: last_byte(item.span) };
                let ty = inner.ty(depth + 1)?;
                if inner.rest.is_empty() { Ok(ty) } else { inner.expect("`)`", |_| None) }
            }
            _ => unreachable!("only these were accepted"),
        }
    }

    fn function(&mut self, name: Word) -> Parsed<Function> {
        self.keyword("func")?;
        Ok(Function { name, spec: self.spec()?, body: self.body()? })
    }

    fn spec(&mut self) -> Parsed<Spec> {
        let mut items = self.block("a block of parameters")?;
        items.skip_documentation();
        let mut params = items.params(false)?;
        let mandatory = params.len();
        let mut part = |name: &str| match items
            .accept(|item| item.set_word().filter(|word| word.text == name))
        {
            Some(_) => items.params(name == "options"),
            None => Ok(Vec::new()),
        };
        params.extend(part("options")?);
        let spec = Spec { params, mandatory, results: part("return")?, locals: part("local")? };
        if items.rest.is_empty() {
            return Ok(spec);
        }
        items.expect("a parameter, or `options:`, `return:` and `local:` in this order", |_| None)
    }

    fn params(&mut self, are_options: bool) -> Parsed<Vec<Param>> {
        let is_option =
            |word: &Word| are_options && !["return", "local"].contains(&word.text.as_str());
        let mut params = Vec::new();
        loop {
            let (name, default) = match self.accept(|item| item.set_word().filter(is_option)) {
                Some(name) => {
                    (name, Some(self.expect("a literal as the option's default", default)?))
                }
                None => match self.accept(Item::word) {
                    Some(name) => (name, None),
                    None => return Ok(params),
                },
            };
            let mut types = Vec::new();
            if let Ok(mut list) = self.block("") {
                while types.is_empty() || !list.rest.is_empty() {
                    types.push(list.ty(0)?);
                }
            }
            self.skip_documentation();
            params.push(Param { name, types, default });
        }
    }
}

fn default(item: &Item) -> Option<Item> {
    let is_literal = match item.kind {
        ItemKind::Integer(_) | ItemKind::Float(_) | ItemKind::String(_) | ItemKind::Char(_) => true,
        ItemKind::Word(word) => ["none", "true", "false"].contains(&word.as_str()),
        _ => false,
    };
    is_literal.then(|| item.clone())
}

fn last_byte(span: Span) -> Span {
    Span { start: span.end - 1, ..span }
}

pub fn file(items: &[Item], end: Span, role: Role, errors: &mut Vec<Diagnostic>) -> File {
    let mut file = File { role, ..File::default() };
    let mut items = Items { rest: items, end };
    if let Err(error) = header(&mut items, &mut file) {
        errors.push(*error);
        return file;
    }
    let mut seen = Vec::new();
    while !items.rest.is_empty() {
        if let Err(error) = section(&mut items, &mut file, &mut seen) {
            errors.push(*error);
            while items.accept(|item| item.set_word().is_none().then_some(())).is_some() {}
        }
    }
    file
}

fn header(items: &mut Items, file: &mut File) -> Parsed<()> {
    items.expect("the header `Topaz [...]`", |item| {
        item.word().filter(|word| word.text == "topaz")
    })?;
    let fields = items.block("the header's block")?.rest;
    for (field, value) in fields.iter().zip(fields.iter().skip(1)) {
        match (field.set_word().map(|word| word.text.as_str()), &value.kind) {
            (Some("type"), ItemKind::Path { head, steps, .. }) => {
                let is_internal = matches!(steps[..], [Item { kind: ItemKind::Word(step), .. }] if step == "internal");
                file.has_abstract_types = head.text == "datatype" && is_internal;
            }
            (Some("needs"), ItemKind::Block(modules)) => {
                let mut modules = Items { rest: modules, end: value.span };
                while !modules.rest.is_empty() {
                    file.needs.push(modules.expect("the name of a module", Item::word)?);
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// `seen` has the sections of the current type.
fn section(items: &mut Items, file: &mut File, seen: &mut Vec<Word>) -> Parsed<()> {
    let name = items.expect("a name with a colon", Item::set_word)?;
    match name.text.as_str() {
        _ if file.role != Role::Sections => file.definitions.push((name, items.spec()?)),
        "name" => {
            seen.clear();
            let name = items.type_name()?;
            let (properties, conversions, actions) = Default::default();
            file.types.push(TypeDefinition {
                name,
                base: None,
                properties,
                maker: None,
                reflectors: None,
                conversions,
                actions,
            });
        }
        "natives" => file.natives.extend(items.named(Items::function)?),
        "support" => file.support.extend(items.named(Items::function)?),
        section if TYPE_SECTIONS.contains(&section) => {
            let Some(ty) = file.types.last_mut() else {
                let error =
                    Diagnostic::error(name.span, format!("`{section}:` belongs to no type"));
                return Err(error.hint("start one with `name: 'my-type!`").into());
            };
            if let Some(first) = seen.iter().find(|other| other.text == name.text) {
                let error = Diagnostic::error(
                    name.span,
                    format!("`{}` has a second `{section}:`", ty.name.text),
                );
                return Err(error.cause(first.span, "the first one").into());
            }
            seen.push(name);
            type_section(items, name, ty)?;
        }
        _ => file.tables.push((name, items.fields()?)),
    }
    Ok(())
}

fn type_section(items: &mut Items, name: Word, ty: &mut TypeDefinition) -> Parsed<()> {
    match name.text.as_str() {
        "based-on" => ty.base = Some(items.type_name()?),
        "properties" => ty.properties = items.fields()?,
        "maker" => ty.maker = Some(items.function(name)?),
        "reflectors" => ty.reflectors = Some((name, items.bodies()?)),
        "conversions" => ty.conversions = items.bodies()?,
        _ => ty.actions = items.named(Items::function)?,
    }
    Ok(())
}
