//! Gives functions, tables, makers and conversions their signatures.

use super::grouping::is_built_in;
use super::{Checked, Checker, Ending, Frame, Named, Recipe, defined_twice, distinct, reject};
use crate::sources::{Source, Sources};
use crate::tree::{Complaint, FunctionId, Global, Method, MethodId, Ty, TypeId};
use langc_frontend::topaz::ast::{self, Symbol, Word};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy)]
enum Declared<'a> {
    Definition(&'a ast::Spec),
    Native(&'a ast::Function),
    Support(&'a ast::Function),
    Table(&'a [ast::Field]),
}

/// The prelude's function that gives symbols their numbers, and the table that it keeps them in.
const INTERNER: [&str; 2] = ["str-to-symbol", "prelude-symbols"];

fn declared(file: &Source) -> Vec<(Word, Declared<'_>)> {
    let syntax = &file.syntax;
    let mut items: Vec<_> =
        syntax.definitions.iter().map(|(name, spec)| (*name, Declared::Definition(spec))).collect();
    items.extend(syntax.natives.iter().map(|function| (function.name, Declared::Native(function))));
    items
        .extend(syntax.support.iter().map(|function| (function.name, Declared::Support(function))));
    items.extend(syntax.tables.iter().map(|(name, fields)| (*name, Declared::Table(fields))));
    items.sort_by_key(|(name, _)| name.span);
    items
}

impl<'a> Checker<'a> {
    pub fn declare_items(&mut self, sources: &'a Sources) {
        for ty in self.program.type_order.clone() {
            let results = [self.declare_maker(ty), self.declare_conversions(ty)];
            self.errors.extend(results.into_iter().filter_map(Result::err).map(|error| *error));
        }
        let mut places = FxHashMap::<Symbol, Span>::default();
        let mut definitions = Vec::new();
        for is_prelude in [false, true] {
            if is_prelude {
                self.program.symbols.are_indices =
                    !INTERNER.iter().any(|&name| places.contains_key(&name.into()));
            }
            for (name, item) in
                sources.files.iter().filter(|file| file.is_prelude == is_prelude).flat_map(declared)
            {
                let result = match places.insert(name.text, name.span) {
                    Some(_) if is_prelude => continue,
                    Some(first) => Err(defined_twice(name, first)),
                    None if is_built_in(name.text) => {
                        reject(name.span, format!("`{}` is a built-in word", name.text))
                    }
                    None => self.declare_item(name, item, is_prelude, &mut definitions),
                };
                self.report(result);
            }
        }
        if self.errors.is_empty() {
            self.implement_actions(definitions);
        }
    }

    fn declare_item(
        &mut self,
        name: Word,
        item: Declared<'a>,
        is_prelude: bool,
        actions: &mut Vec<super::Action>,
    ) -> Checked<()> {
        let named = match item {
            Declared::Definition(spec) => {
                return self.define_action(name, spec, false).map(|action| actions.push(action));
            }
            Declared::Native(function) => Named::Action(self.declare_native(function)?),
            Declared::Support(function) => {
                let frame = self.frame(&function.spec, None)?;
                let id = self.add_written(
                    name.text.to_string(),
                    name.span,
                    frame,
                    &function.body,
                    Ending::Results,
                    is_prelude,
                );
                Named::Function(id)
            }
            Declared::Table(fields) => {
                distinct(fields.iter().map(|(field, _)| *field))?;
                let mut globals = FxHashMap::default();
                for (field, ty) in fields {
                    let global = Global {
                        name: format!("{}.{}", name.text, field.text),
                        ty: self.resolve(ty)?,
                        is_prelude,
                    };
                    globals.insert(field.text, self.program.globals.push(global));
                }
                Named::Table(Rc::new(globals))
            }
        };
        self.names.insert(name.text, named);
        Ok(())
    }

    pub fn add_written(
        &mut self,
        name: String,
        span: Span,
        frame: Frame,
        body: &'a ast::Item,
        ending: Ending,
        is_prelude: bool,
    ) -> FunctionId {
        let mut types = [&frame.params, &frame.results]
            .map(|list| list.iter().map(|(_, ty)| ty.clone()).collect::<Vec<_>>());
        if let Ending::Maker(ty) = ending {
            types[1].push(Ty::Value(ty));
        }
        let function = self.add_function(name, span, types, Recipe::Written(frame, body, ending));
        if !is_prelude {
            self.need(function);
        }
        function
    }

    /// For a spec in which each variable has one type. `receiver` is that of the first parameter.
    pub fn frame(&self, spec: &ast::Spec, receiver: Option<TypeId>) -> Checked<Frame> {
        self.frame_with(spec, |index, param| match receiver {
            Some(ty) if index == Some(0) => Ok(Ty::Value(ty)),
            _ => self.single_type(param),
        })
    }

    /// `type_of` gets each parameter with its index, and each result without one.
    pub fn frame_with(
        &self,
        spec: &ast::Spec,
        type_of: impl Fn(Option<usize>, &ast::Param) -> Checked<Ty>,
    ) -> Checked<Frame> {
        distinct(spec.params.iter().chain(&spec.locals).map(|param| param.name))?;
        distinct(spec.results.iter().chain(&spec.locals).map(|param| param.name))?;
        let mut frame = Frame::default();
        for (index, param) in spec.params.iter().enumerate() {
            frame.params.push((param.name, type_of(Some(index), param)?));
        }
        for result in &spec.results {
            let twin = frame.params.iter().find(|(name, _)| name.text == result.name.text);
            frame.results.push((
                result.name,
                twin.map_or_else(|| type_of(None, result), |(_, ty)| Ok(ty.clone()))?,
            ));
        }
        for local in &spec.locals {
            frame.locals.push((local.name, self.single_type(local)?));
        }
        Ok(frame)
    }

    fn single_type(&self, param: &ast::Param) -> Checked<Ty> {
        match &param.types[..] {
            [] => Ok(self.any_value()),
            [only] => self.resolve(only),
            [_, second, ..] => {
                let error = Diagnostic::error(
                    second.span(),
                    format!("`{}` can have only one type here", param.name.text),
                );
                Err(error
                    .hint("make it a `val!`, and tell the types apart with `switch-type`")
                    .into())
            }
        }
    }

    /// The frame of a conversion or a reflector.
    pub fn value_frame(&self, ty: TypeId, name: Word, result: Ty) -> Frame {
        let word = |text: &str| Word { text: text.into(), span: name.span };
        // No word can spell the result's name.
        Frame {
            params: vec![(word("value"), Ty::Value(ty))],
            results: vec![(word(""), result)],
            locals: Vec::new(),
        }
    }

    fn declare_maker(&mut self, ty: TypeId) -> Checked<()> {
        let definition = self.definitions[ty];
        let Some(maker) = &definition.syntax.maker else {
            self.program.types[ty].maker =
                self.program.types[ty].base.and_then(|base| self.program.types[base].maker);
            return Ok(());
        };
        if let Some(result) = maker.spec.results.first() {
            return reject(
                result.name.span,
                "a maker has no `return:`; its body ends with the properties",
            );
        }
        let (frame, name) =
            (self.frame(&maker.spec, None)?, format!("make {}", definition.syntax.name.text));
        let function = self.add_written(
            name,
            maker.name.span,
            frame,
            &maker.body,
            Ending::Maker(ty),
            definition.is_prelude,
        );
        self.maker_params[function] =
            maker.spec.params.iter().map(|param| param.name.text).collect();
        self.program.types[ty].maker = Some(function);
        Ok(())
    }

    fn declare_conversions(&mut self, ty: TypeId) -> Checked<()> {
        let definition = self.definitions[ty];
        distinct(definition.syntax.conversions.iter().map(|(target, _)| *target))?;
        for (name, body) in &definition.syntax.conversions {
            let target = self.conversion_target(*name)?;
            let (frame, title) = (
                self.value_frame(ty, *name, target.clone()),
                format!("{} to {}", definition.syntax.name.text, name.text),
            );
            let function = self.add_written(
                title,
                name.span,
                frame,
                body,
                Ending::Results,
                definition.is_prelude,
            );
            let method = self.conversion(&target);
            self.set_version(method, ty, function);
        }
        Ok(())
    }

    pub fn conversion_target(&self, name: Word) -> Checked<Ty> {
        match self.named_type(name)? {
            Ty::Value(_) => reject(
                name.span,
                "a conversion leads to a scalar, `str!` or `bin!`; `make` gives a Topaz value",
            ),
            target => Ok(target),
        }
    }

    pub fn conversion(&mut self, target: &Ty) -> MethodId {
        let missing = Complaint("cannot convert ".into(), format!(" to {}", self.show(target)));
        let method = Method {
            params: vec![self.any_value()],
            results: vec![target.clone()],
            versions: Default::default(),
            missing,
        };
        *self.conversions.entry(target.clone()).or_insert_with(|| self.program.methods.push(method))
    }

    pub fn converts(&self, ty: TypeId, target: &Ty) -> bool {
        self.conversions
            .get(target)
            .is_some_and(|&method| self.program.methods[method].versions[ty].is_some())
    }

    /// Also for the types that are based on `ty`, until they get their own.
    pub fn set_version(&mut self, method: MethodId, ty: TypeId, version: FunctionId) {
        for heir in self.program.family(ty).to_vec() {
            self.program.methods[method].versions[heir] = Some(version);
        }
    }
}
