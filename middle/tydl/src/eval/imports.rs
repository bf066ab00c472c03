//! `import`, and the scope of a file.

use super::commands::Named;
use super::term::{Argument, Env, Term};
use super::{Evaluator, Key, Value};
use crate::error::{Outcome, Stop, clash, fail, fail_with_hint};
use langc_frontend::tydl::ast::Call;
use langc_frontend::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use ustr::Ustr;

#[derive(Default)]
pub struct Imports {
    /// Each name as it is written, with the imports that bring it in.
    named: FxHashMap<Ustr, Vec<Import>>,
    /// The names of `named` in text order.
    order: Vec<Ustr>,
    /// The last parts of those that are dotted.
    endings: FxHashSet<Ustr>,
    /// The namespaces of `import all`.
    all: Vec<(Ustr, Span)>,
    /// What the `all` imports and the other files of the namespace were found to offer.
    found: FxHashMap<Ustr, Value>,
}

#[derive(Clone, Copy)]
struct Import {
    /// Absent if the name is that of a namespace.
    source: Option<(Ustr, Span)>,
    span: Span,
}

impl Imports {
    pub fn ends_a_dotted_name(&self, name: Ustr) -> bool {
        self.endings.contains(&name)
    }
}

impl Evaluator<'_> {
    pub(super) fn dotted_name(&mut self, term: &Term) -> Outcome<Ustr> {
        term.identifier().map_or_else(|| fail(term.span(), "expected a name"), Ok)
    }

    /// Notes what an `import` makes visible. Nothing is loaded yet.
    pub(super) fn import(
        &mut self,
        file: FileId,
        call: &'static Call,
        env: &Env,
        span: Span,
    ) -> Outcome<()> {
        let (arguments, mut is_all) = self.import_arguments(call, env, span)?;
        let (names, sources) =
            (self.names(arguments.get("identifiers"))?, self.names(arguments.get("sources"))?);
        match (&names[..], &sources[..]) {
            ([(_, span), ..], _) if is_all => return fail(*span, "`all` leaves nothing to name"),
            ([], _) if !is_all => return fail(span, "`import` needs names, or `all`"),
            ([(name, _)], _) if *name == "all" => is_all = true,
            (_, [_, (_, second), ..]) if !is_all => {
                return fail_with_hint(
                    *second,
                    "names are imported from only one namespace",
                    "write an `import` for each",
                );
            }
            _ => {}
        }
        if is_all && sources.is_empty() {
            return fail(span, "`import all` needs `from`");
        }
        let imports = &mut self.unit(file).imports;
        imports.found.clear();
        if is_all {
            imports.all.extend(sources);
            return Ok(());
        }
        for (name, span) in names {
            imports.endings.extend(name.rsplit_once('.').map(|(_, last)| Ustr::from(last)));
            imports
                .named
                .entry(name)
                .or_default()
                .push(Import { source: sources.first().copied(), span });
            imports.order.push(name);
        }
        Ok(())
    }

    /// Also gives whether `all` is a key. What follows that counts as further arguments.
    fn import_arguments(
        &mut self,
        call: &'static Call,
        env: &Env,
        span: Span,
    ) -> Outcome<(Named, bool)> {
        let directive = self.builtins.command("import");
        let schema = self.schema_of(&Value::Command(directive.clone()));
        let (mut arguments, mut is_all) = (Vec::new(), false);
        for argument in self.spread(call, env, &schema)? {
            if argument.key != Some(Key::Name("all".into())) {
                arguments.push(self.refuse_list_for_singular(argument)?);
                continue;
            }
            is_all = true;
            for further in self.open(&argument.term_or_empty(), true)?.items() {
                arguments.push(self.refuse_list_for_singular(further)?);
            }
        }
        Ok((self.named_arguments(&directive, arguments, span)?, is_all))
    }

    fn refuse_list_for_singular(&mut self, argument: Argument) -> Outcome<Argument> {
        match argument.key {
            Some(Key::Name(key))
                if (key == "identifier" || key == "source")
                    && argument.term_or_empty().identifier().is_none() =>
            {
                let names = self.names(argument.term.as_ref())?;
                if names.len() == 1 {
                    return Ok(argument);
                }
                fail_with_hint(
                    argument.span,
                    format!("`{key}` takes one name"),
                    format!("`{key}s` takes a list"),
                )
            }
            _ => Ok(argument),
        }
    }

    fn names(&mut self, list: Option<&Term>) -> Outcome<Vec<(Ustr, Span)>> {
        let items = list.map(|list| self.open(list, true)).transpose()?.map(|it| it.items());
        let name = |item: Argument| match item.key {
            Some(_) => fail(item.span, "expected a name"),
            None => Ok((self.dotted_name(&item.term_or_empty())?, item.span)),
        };
        items.unwrap_or_default().into_iter().map(name).collect()
    }

    /// What one import brings in under the name `written`.
    fn imported(&mut self, written: Ustr, import: Import) -> Outcome<Value> {
        let span = import.span;
        let Some((source, source_span)) = import.source else {
            return self.require_namespace(written, span).map(|()| Value::Namespace(written));
        };
        // The longest namespace that the name starts with, and then members of members.
        let mut splits =
            written.rmatch_indices('.').map(|(dot, _)| (&written[..dot], &written[dot + 1..]));
        let (namespace, members) = loop {
            let Some((inner, members)) = splits.next() else {
                self.require_namespace(source, source_span)?;
                break (source, written.as_str());
            };
            let namespace = Ustr::from(&format!("{source}.{inner}"));
            if self.namespace_exists(namespace, span)? {
                break (namespace, members);
            }
        };
        members.split('.').try_fold(Value::Namespace(namespace), |owner, name| {
            self.member(&owner, name.into(), span)
        })
    }

    pub(super) fn named_import(&mut self, file: FileId, written: Ustr) -> Outcome<Option<Value>> {
        let import = self.units[&file].imports.named.get(&written).map(|imports| imports[0]);
        import.map(|import| self.descend(|this| this.imported(written, import))).transpose()
    }

    pub(super) fn in_file_scope(
        &mut self,
        file: FileId,
        name: Ustr,
        span: Span,
    ) -> Outcome<Option<Value>> {
        loop {
            if let Some(id) = self.declared(file, name) {
                return self.value_of(id, span).map(Some);
            }
            if let Some(value) = self.named_import(file, name)? {
                return Ok(Some(value));
            }
            if let Some(value) = self.offered_to(file, name, span)? {
                self.unit(file).imports.found.insert(name, value.clone());
                return Ok(Some(value));
            }
            if !self.run_next_item(file) {
                break;
            }
        }
        let unit = &self.units[&file];
        if unit.is_incomplete || unit.imports.all.iter().any(|&(it, _)| self.is_incomplete(it)) {
            return Err(Stop::Reported);
        }
        Ok((name == "import").then(|| Value::Command(self.builtins.command("import"))))
    }

    /// What the `all` imports offer, or else the other files of the namespace.
    fn offered_to(&mut self, file: FileId, name: Ustr, span: Span) -> Outcome<Option<Value>> {
        let unit = &self.units[&file];
        if let Some(known) = unit.imports.found.get(&name) {
            return Ok(Some(known.clone()));
        }
        let (own, mut offers) = (unit.namespace, Vec::new());
        for (namespace, imported_at) in unit.imports.all.clone() {
            self.require_namespace(namespace, imported_at)?;
            offers.extend(self.offers_of_namespace(namespace, name, span)?);
        }
        if offers.is_empty() {
            let mut others = self.listed_files_of(own);
            others.retain(|&other| other != file);
            offers = self.offers_of_files(&others, name, span)?;
        }
        if offers.is_empty()
            && let Some(other) = self.module(name, span)?
            && other != file
            && (self.units[&other].namespace == own || self.units[&other].is_incomplete)
        {
            offers = self.offers_of_files(&[other], name, span)?;
            if offers.is_empty() && self.units[&other].is_incomplete {
                return Err(Stop::Reported);
            }
        }
        self.choose(offers, name, span)
    }

    /// Reports the imports that find nothing, and those that give a name a second meaning.
    pub(super) fn check_imports(&mut self, file: FileId) {
        for (namespace, span) in self.units[&file].imports.all.clone() {
            if let Err(stop) = self.require_namespace(namespace, span) {
                self.report(stop, span);
            }
        }
        let mut seen = FxHashSet::default();
        for name in
            self.units[&file].imports.order.clone().into_iter().filter(|&it| seen.insert(it))
        {
            let imports = self.units[&file].imports.named[&name].clone();
            for &import in &imports {
                if let Err(stop) = self.check_import(file, name, import, imports[0]) {
                    self.report(stop, import.span);
                }
            }
        }
    }

    fn check_import(
        &mut self,
        file: FileId,
        name: Ustr,
        import: Import,
        first: Import,
    ) -> Outcome<()> {
        let value = self.imported(name, import)?;
        let (other, place) = match self.declared(file, name) {
            Some(id) => (self.value_of(id, import.span)?, self.declarations[id].span),
            None => (self.imported(name, first)?, first.span),
        };
        if value.is_identical(&other) {
            return Ok(());
        }
        let (earlier, later) = (place.min(import.span), place.max(import.span));
        clash(later, format!("`{name}` would name two things"), earlier, "this is the other")
    }
}
