//! Topaz types: their names, their hierarchy and their properties; and types as they are written.

use super::{Checked, Checker, defined_twice, reject};
use crate::sources::Sources;
use crate::tree::{TopazType, Ty, TypeId};
use cranelift_entity::SecondaryMap;
use langc_frontend::topaz::ast::{self, Symbol, Word};
use langc_frontend::{Diagnostic, Span};
use std::rc::Rc;

const ROOT: &str = "value!";

#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub syntax: &'a ast::TypeDefinition,
    pub is_abstract: bool,
    pub is_prelude: bool,
}

/// Each T-- type that can be wrapped, with its carrier.
fn carriers() -> [(Ty, &'static str); 6] {
    [
        (Ty::INT, "integer!"),
        (Ty::Float, "decimal!"),
        (Ty::Bit, "logic!"),
        (Ty::Char, "char!"),
        (Ty::text(), "string!"),
        (Ty::bytes(), "binary!"),
    ]
}

impl<'a> Checker<'a> {
    pub fn declare_types(&mut self, sources: &'a Sources) {
        for is_prelude in [false, true] {
            for file in sources.files.iter().filter(|file| file.is_prelude == is_prelude) {
                for syntax in &file.syntax.types {
                    let result = self.declare_type(Definition {
                        syntax,
                        is_abstract: file.syntax.has_abstract_types,
                        is_prelude,
                    });
                    self.report(result);
                }
            }
        }
        for (ty, definition) in self.definitions.clone() {
            let base = match definition.syntax.base {
                Some(base) => self.topaz_type(base).map(Some),
                None => Ok(Some(self.root()).filter(|&root| root != ty)),
            };
            self.program.types[ty].base = self.report(base).flatten();
        }
        if self.errors.is_empty() {
            self.order_types();
        }
        for ty in self.program.type_order.clone() {
            self.declare_properties(ty);
        }
    }

    fn declare_type(&mut self, definition: Definition<'a>) -> Checked<()> {
        let name = definition.syntax.name;
        if let Some(&other) = self.type_names.get(&name.text) {
            return if definition.is_prelude {
                Ok(())
            } else {
                Err(defined_twice(name, self.definitions[other].syntax.name.span))
            };
        }
        if !name.text.ends_with('!') || name.text.starts_with("any-") {
            return reject(name.span, "a type's name ends in `!`, and does not start with `any-`");
        }
        if name.text == "val!" || Ty::named().iter().any(|(built_in, _)| name.text == *built_in) {
            return reject(name.span, format!("`{}` is a built-in type", name.text));
        }
        let symbol = self.symbol(name.text);
        let ty = TopazType {
            name: name.text,
            symbol,
            base: None,
            properties: Vec::new(),
            maker: None,
            first: 0,
            end: 0,
        };
        self.type_names.insert(name.text, self.program.types.push(ty));
        self.definitions.push(definition);
        Ok(())
    }

    /// Numbers the types depth first. One that the root does not lead to is in a cycle, or below one.
    fn order_types(&mut self) {
        let mut heirs = SecondaryMap::<TypeId, Vec<TypeId>>::new();
        for (ty, base) in self.program.types.iter().filter_map(|(ty, it)| Some((ty, it.base?))) {
            heirs[base].push(ty);
        }
        let root = Some(self.root()).filter(|&root| self.program.types[root].base.is_none());
        let mut steps = Vec::from_iter(root.map(|root| (root, true)));
        while let Some((ty, is_entering)) = steps.pop() {
            let position = self.program.type_order.len();
            if is_entering {
                self.program.types[ty].first = position;
                self.program.type_order.push(ty);
                steps.push((ty, false));
                steps.extend(heirs[ty].iter().rev().map(|&heir| (heir, true)));
            } else {
                self.program.types[ty].end = position;
            }
        }
        let types = &self.program.types;
        if let Some(stray) = types.keys().find(|&ty| types[ty].end == 0) {
            let mut bases =
                std::iter::successors(Some(stray), |&ty| types[ty].base).skip(types.len());
            let cycle: Vec<_> = bases.by_ref().take(types.len()).collect();
            let written = cycle
                .into_iter()
                .filter_map(|ty| Some((self.definitions[ty].syntax.base?.span, types[ty].name)));
            let error = written.min().map(|(span, name)| {
                Diagnostic::error(span, format!("`{name}` is based on itself"))
            });
            self.errors.extend(error);
        }
    }

    fn declare_properties(&mut self, ty: TypeId) {
        let inherited =
            self.program.types[ty].base.map(|base| self.program.types[base].properties.clone());
        let mut properties = inherited.unwrap_or_default();
        for (name, written) in &self.definitions[ty].syntax.properties {
            let resolved = match properties.iter().any(|(other, _)| *other == name.text) {
                true => reject(
                    name.span,
                    format!(
                        "`{}` already has the property `{}`",
                        self.program.types[ty].name, name.text
                    ),
                ),
                false => self.resolve(written),
            };
            properties.extend(self.report(resolved).map(|resolved| (name.text, resolved)));
        }
        self.program.types[ty].properties = properties;
    }

    pub fn root(&self) -> TypeId {
        self.known_type(ROOT)
    }

    pub fn any_value(&self) -> Ty {
        Ty::Value(self.root())
    }

    /// A type of the prelude, or what replaces it.
    pub fn known_type(&self, name: &str) -> TypeId {
        self.type_names[&Symbol::from(name)]
    }

    fn find_type(&self, name: Symbol) -> Option<TypeId> {
        match name.as_str() {
            "val!" | "any-type!" => Some(self.root()),
            name => self.type_names.get(&name.strip_prefix("any-").unwrap_or(name).into()).copied(),
        }
    }

    pub fn topaz_type(&self, name: Word) -> Checked<TypeId> {
        match self.named_type(name)? {
            Ty::Value(ty) => Ok(ty),
            _ => reject(
                name.span,
                format!("expected a Topaz type, but `{}` is a T-- type", name.text),
            ),
        }
    }

    pub fn named_type(&self, name: Word) -> Checked<Ty> {
        let built_in =
            Ty::named().into_iter().find(|(built_in, _)| name.text == *built_in).map(|(_, ty)| ty);
        match built_in.or(self.find_type(name.text).map(Ty::Value)) {
            Some(ty) => Ok(ty),
            None => reject(name.span, format!("unknown type `{}`", name.text)),
        }
    }

    pub fn resolve(&self, written: &ast::Type) -> Checked<Ty> {
        Ok(match written {
            ast::Type::Named(name) => self.named_type(*name)?,
            ast::Type::Array(_, item) => Ty::Array(Rc::new(self.resolve(item)?)),
            ast::Type::Map(_, types) => {
                Ty::Map(Rc::new([self.resolve(&types[0])?, self.resolve(&types[1])?]))
            }
        })
    }

    pub fn carrier(&self, ty: &Ty, span: Span) -> Checked<TypeId> {
        let settled = ty.clone().settled();
        match carriers().into_iter().find(|(carried, _)| *carried == settled) {
            Some((_, carrier)) => Ok(self.known_type(carrier)),
            None => {
                let error =
                    Diagnostic::error(span, format!("no Topaz type carries `{}`", self.show(ty)));
                Err(error.hint("those that can be wrapped are `int!`, `flt!`, `bit!`, `chr!`, `str!` and `bin!`").into())
            }
        }
    }

    /// The T-- type that `ty` is the carrier of.
    pub fn carried(&self, ty: TypeId) -> Option<Ty> {
        carriers()
            .into_iter()
            .find(|(_, name)| self.program.types[ty].name == *name)
            .map(|(carried, _)| carried)
    }

    pub fn property(&self, ty: TypeId, name: Symbol) -> Option<(usize, Ty)> {
        let mut properties = self.program.types[ty].properties.iter().enumerate();
        properties
            .find(|(_, (other, _))| *other == name)
            .map(|(index, (_, ty))| (index, ty.clone()))
    }

    pub fn common_base(&self, ty: TypeId, other: TypeId) -> TypeId {
        let mut bases = std::iter::successors(Some(ty), |&ty| self.program.types[ty].base);
        bases.find(|&base| self.program.is_based_on(other, base)).unwrap_or(self.root())
    }

    pub fn fits(&self, ty: &Ty, place: &Ty) -> bool {
        match (ty, place) {
            (&Ty::Value(ty), &Ty::Value(base)) => self.program.is_based_on(ty, base),
            _ => ty == place,
        }
    }

    pub fn show(&self, ty: &Ty) -> String {
        match (ty.name(), ty) {
            (Some(name), _) => name.to_owned(),
            (_, Ty::Array(item)) => format!("array of {}", self.show(item)),
            (_, Ty::Map(types)) => {
                format!("map from {} to {}", self.show(&types[0]), self.show(&types[1]))
            }
            (_, &Ty::Value(ty)) if ty != self.root() => self.program.types[ty].name.to_string(),
            _ => "val!".to_owned(),
        }
    }
}
