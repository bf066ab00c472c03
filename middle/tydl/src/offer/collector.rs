//! Walks the declarations of a file, and names all that they offer.

use super::{Accessor, Action, Description, Link, OfferedType, Path, PathName, abstract_reason};
use crate::error::{Outcome, clash, contains, fail, if_specified};
use crate::eval::{Choices, Class, Declared, Evaluator, Key, Value};
use crate::shape::{Field, Kind, Meaning, Scalar, Shape, Start};
use langc_frontend::Span;
use langc_frontend::tydl::mapped_name;
use langc_ssa::Interval;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// What a name costs, beside its length. It bounds the memory that a description takes.
const NAME_FUEL: u64 = 16;

struct Collector<'e, 'l> {
    evaluator: &'e mut Evaluator<'l>,
    description: Description,
    taken: FxHashMap<String, Span>,
    /// The functions whose names yield; nothing where several have one name.
    yielding: BTreeMap<String, Option<Accessor>>,
    /// What abstract types would offer, with the reason why they do not.
    missed: BTreeMap<String, String>,
}

pub fn collect(
    evaluator: &mut Evaluator,
    description: Description,
    declarations: &[Declared],
) -> Description {
    let mut collector = Collector {
        evaluator,
        description,
        taken: FxHashMap::default(),
        yielding: BTreeMap::new(),
        missed: BTreeMap::new(),
    };
    for declaration in declarations {
        collector.evaluator.focus_on(declaration.span);
        if let Err(stop) = collector.declaration(declaration) {
            collector.evaluator.report(stop, declaration.span);
        }
    }
    let Collector { mut description, taken, yielding, missed, .. } = collector;
    description.refused.extend(missed.into_iter().filter(|(name, _)| !taken.contains_key(name)));
    description
        .accessors
        .extend(yielding.into_values().flatten().filter(|it| !taken.contains_key(&it.name)));
    description.accessors.sort_by_key(|accessor| accessor.path);
    description
}

/// The names of a member of a path. A name without letters and digits cannot be spelled.
fn extended(names: &[PathName], member: &str) -> Vec<PathName> {
    let mapped = mapped_name(member);
    let extend = |name: &PathName| PathName {
        steps: format!("{}-{mapped}", name.steps),
        is_short: false,
        ..name.clone()
    };
    names.iter().filter(|_| !mapped.is_empty()).map(extend).collect()
}

impl Collector<'_, '_> {
    fn declaration(&mut self, declaration: &Declared) -> Outcome<()> {
        let Declared { name, span, ref value, .. } = *declaration;
        let mapped = mapped_name(&name);
        match value {
            _ if mapped.is_empty() => Ok(()),
            Value::Number(number) if number.is_int() => {
                self.constant(&mapped, value.as_integer(), span)
            }
            Value::Choice(..) => self.constant(&mapped, value.as_integer(), span),
            Value::Entity(entity) if self.evaluator.class(*entity) != Class::Field => {
                let inner = if_specified(self.evaluator.unwrapped(*entity))?;
                match inner.map(|inner| (inner, self.evaluator.class(inner))) {
                    Some((inner, Class::Enum)) => {
                        let choices = if_specified(self.evaluator.choices(inner))?;
                        choices.map_or(Ok(()), |choices| {
                            self.choice_constants(&mapped, &choices, span)
                        })
                    }
                    Some((_, Class::Record | Class::Word | Class::Union)) => {
                        self.offered_type(declaration, mapped.into())
                    }
                    _ => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn offered_type(&mut self, declaration: &Declared, mapped: Rc<str>) -> Outcome<()> {
        let (name, span, first) =
            (declaration.name, declaration.span, self.description.paths.len());
        if let Some(shape) = &declaration.shape {
            let bytes = shape.size.bytes();
            if let Some(size) = bytes.fixed() {
                self.constant(&format!("{mapped}-size"), Some(size.into()), span)?;
            }
            if let Some(max) = bytes.max.and_then(|max| u32::try_from(max).ok()) {
                self.constant(&format!("{mapped}-max-size"), Some(max.into()), span)?;
            }
            self.visit(Path {
                parent: None,
                link: Link::Root,
                shape: shape.clone(),
                span,
                dotted: name.to_string(),
                names: vec![PathName {
                    of_type: mapped,
                    steps: String::new(),
                    is_short: false,
                    yields: false,
                }],
                start: Start::default(),
                room: shape.size,
                indices: 0,
                drifts: false,
            })?;
        } else {
            let names = Action::ON_WHOLE.map(|action| format!("{mapped}-{}", action.word()));
            let names = names.into_iter().chain([format!("{mapped}-size").to_uppercase()]);
            self.missed.extend(names.map(|it| (it, abstract_reason(name))));
        }
        self.description
            .types
            .push(OfferedType { name, paths: first..self.description.paths.len() });
        Ok(())
    }

    fn take(&mut self, name: &str, span: Span) -> Outcome<()> {
        self.evaluator.spend(NAME_FUEL + name.len() as u64 / 4)?;
        match self.taken.insert(name.into(), span) {
            Some(other) if other == span => {
                fail(span, format!("this gives two things the name `{name}`"))
            }
            Some(other) => clash(
                span,
                format!("two things would be named `{name}`"),
                other,
                "this is the other",
            ),
            None => Ok(()),
        }
    }

    /// `value` is absent if it is too large even to look at.
    fn constant(&mut self, name: &str, value: Option<i128>, span: Span) -> Outcome<()> {
        let name = name.to_uppercase();
        self.take(&name, span)?;
        match value.filter(|&value| Interval::single(value).is_representable()) {
            Some(value) => self.description.constants.push((name, value)),
            None => self.description.refused.push((name, "it does not fit 64 bits".into())),
        }
        Ok(())
    }

    /// A choice is blamed for a clash where it is written inside `span`.
    fn choice_constants(&mut self, prefix: &str, choices: &Choices, span: Span) -> Outcome<()> {
        for choice in &choices.list {
            if let Key::Name(name) = choice.key
                && let name = mapped_name(&name)
                && !name.is_empty()
            {
                let place = if contains(span, choice.span) { choice.span } else { span };
                self.constant(&format!("{prefix}-{name}"), Some(choice.code), place)?;
            }
        }
        Ok(())
    }

    /// Adds a path and all that extend it.
    fn visit(&mut self, path: Path) -> Outcome<()> {
        let (index, shape) = (self.description.paths.len(), path.shape.clone());
        self.evaluator
            .spend(NAME_FUEL * (1 + path.names.len() as u64) + path.dotted.len() as u64 / 4)?;
        self.name_accessors(&path, index)?;
        self.description.paths.push(path);
        match &shape.kind {
            Kind::Array(array) => {
                let mut element = self.child(index, Link::Element, &array.element, None);
                element.indices += 1;
                element.drifts |=
                    !element.start.is_scattered && !array.element.size.is_whole_bytes();
                element.dotted += "[]";
                self.visit(element)
            }
            Kind::Union(union) => {
                self.visit(self.child(index, Link::Base, &union.base, None))?;
                union.kinds.iter().enumerate().try_for_each(|(number, kind)| {
                    let path = self.child(index, Link::Kind(number), &kind.shape, Some(&kind.name));
                    self.visit(Path { span: kind.span, ..path })
                })
            }
            _ => {
                let mut fields =
                    shape.record().into_iter().flat_map(|it| it.fields.iter().enumerate());
                fields.try_for_each(|(number, field)| self.visit(self.field(index, number, field)))
            }
        }
    }

    /// A path that starts where its parent does. Without a `member` it has the same names too.
    fn child(&self, parent: usize, link: Link, shape: &Rc<Shape>, member: Option<&str>) -> Path {
        let outer = &self.description.paths[parent];
        let is_top =
            outer.link == Link::Root || (outer.link == Link::Base && outer.dotted.is_empty());
        let outer_dotted = if is_top { "" } else { &outer.dotted };
        Path {
            parent: Some(parent),
            link,
            shape: shape.clone(),
            span: outer.span,
            dotted: match member {
                Some(member) if !is_top => format!("{outer_dotted}.{member}"),
                _ => member.unwrap_or(outer_dotted).into(),
            },
            names: member
                .map_or_else(|| outer.names.clone(), |member| extended(&outer.names, member)),
            start: outer.start.clone(),
            room: shape.size,
            indices: outer.indices,
            drifts: outer.drifts,
        }
    }

    fn field(&self, parent: usize, number: usize, field: &Field) -> Path {
        let outer = &self.description.paths[parent];
        let mut path = self.child(parent, Link::Field(number), &field.shape, Some(&field.name));
        path.start = field.start.within(&outer.start);
        path.room = Field::room(&field.shape, field.condition.as_deref());
        if self.description.is_bits(&path) {
            // Every flat Word of a record would give it a `bits`.
            path.names
                .iter_mut()
                .zip(&outer.names)
                .for_each(|(name, outer)| name.yields |= outer.is_short);
        } else {
            path.span = field.span;
        }
        if field.is_flat {
            path.names
                .extend(outer.names.iter().map(|name| PathName { is_short: true, ..name.clone() }));
        }
        path
    }

    fn name_accessors(&mut self, path: &Path, index: usize) -> Outcome<()> {
        let actions = self.description.actions(path);
        for name in path.names.iter().filter(|name| !name.is_short) {
            let PathName { of_type, steps, .. } = name;
            for &action in &actions {
                let accessor = Accessor {
                    name: format!("{of_type}-{}{steps}", action.word()),
                    action,
                    path: index,
                };
                if name.yields {
                    self.evaluator.spend(NAME_FUEL + accessor.name.len() as u64 / 4)?;
                    self.yielding
                        .entry(accessor.name.clone())
                        .and_modify(|it| *it = None)
                        .or_insert(Some(accessor));
                } else {
                    self.take(&accessor.name, path.span)?;
                    self.description.accessors.push(accessor);
                }
            }
            if let Some(Scalar { meaning: Meaning::Enum(enumeration), .. }) = path.shape.as_scalar()
                && enumeration.is_inline
            {
                self.choice_constants(
                    &format!("{of_type}{steps}"),
                    &enumeration.choices,
                    path.span,
                )?;
            }
        }
        Ok(())
    }
}
