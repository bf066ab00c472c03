//! Writes the syntax tree as nested lists.

use super::ast::*;
use crate::syntax::outline::{Lines, Node, Outline, Tagged};

pub fn dump(file: &File) -> String {
    let mut nodes: Vec<Box<dyn Node + '_>> = vec![Box::new(Tagged("needs", &file.needs))];
    nodes.extend(file.definitions.iter().map(|it| Box::new(Tagged("action", it)) as _));
    nodes.extend(file.types.iter().map(|it| Box::new(it) as _));
    nodes.extend(file.tables.iter().map(|it| Box::new(Tagged("table", it)) as _));
    nodes.extend(file.natives.iter().map(|it| Box::new(Tagged("native", it)) as _));
    nodes.extend(file.support.iter().map(|it| Box::new(Tagged("support", it)) as _));
    Outline::of(&nodes.iter().map(|node| &**node).collect::<Vec<_>>())
}

impl Node for Word {
    fn write(&self, out: &mut Outline) {
        out.word(self.text);
    }
}

impl<T: Node> Node for (Word, T) {
    fn write(&self, out: &mut Outline) {
        out.list(self.0.text, &[&self.1]);
    }
}

impl Node for TypeDefinition {
    fn write(&self, out: &mut Outline) {
        let reflectors =
            self.reflectors.as_ref().map(|(_, bodies)| Tagged("reflectors", Lines(bodies)));
        let (properties, conversions) = (
            Tagged("properties", &self.properties),
            Tagged("conversions", Lines(&self.conversions)),
        );
        let parts: [&dyn Node; 5] = [
            &properties,
            &self.maker,
            &reflectors,
            &conversions,
            &Tagged("actions", Lines(&self.actions)),
        ];
        out.list("type", &[&self.name, &self.base, &Lines(&parts)]);
    }
}

impl Node for Type {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Named(name) => name.write(out),
            Self::Array(_, item) => out.list("array", &[&**item]),
            Self::Map(_, types) => out.list("map", &[&types[0], &types[1]]),
        }
    }
}

impl Node for Function {
    fn write(&self, out: &mut Outline) {
        out.list(self.name.text, &[&self.spec, &self.body]);
    }
}

impl Node for Spec {
    fn write(&self, out: &mut Outline) {
        let (mandatory, options) = self.params.split_at(self.mandatory);
        let parts = [
            ("params", mandatory),
            ("options", options),
            ("return", &self.results),
            ("local", &self.locals),
        ];
        for (head, params) in parts.into_iter().filter(|(_, params)| !params.is_empty()) {
            out.list(head, &params.iter().map(|param| param as _).collect::<Vec<_>>());
        }
    }
}

impl Node for Param {
    fn write(&self, out: &mut Outline) {
        out.list(self.name.text, &[&self.types, &self.default]);
    }
}

impl Node for Item {
    fn write(&self, out: &mut Outline) {
        match &self.kind {
            ItemKind::Integer(value) => out.word(value),
            ItemKind::Float(value) => out.word(format_args!("{value:?}")),
            ItemKind::Char(value) => out.word(format_args!("{value:?}")),
            ItemKind::String(value) => out.word(format_args!("{value:?}")),
            ItemKind::Word(text) | ItemKind::Odd(text) => out.word(text),
            ItemKind::SetWord(text) => out.word(format_args!("{text}:")),
            ItemKind::LitWord(text) => out.word(format_args!("'{text}")),
            ItemKind::Path { head, steps, is_set } => {
                out.list(if *is_set { "set-path" } else { "path" }, &[head, steps])
            }
            ItemKind::Block(items) => out.list("block", &[items]),
            ItemKind::Paren(items) => out.list("paren", &[items]),
        }
    }
}
