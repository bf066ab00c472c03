//! The functions for a path, and their signatures.

use super::{Description, Link, Path};
use crate::shape::{Meaning, Scalar};
use langc_ssa::interface::{Boundary, Offered};
use langc_ssa::{Interval, Type};

pub struct Accessor {
    pub name: String,
    pub action: Action,
    pub path: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Get,
    Set,
    Raw,
    Put,
    Count,
    Has,
    View,
    Fill,
    Size,
    Validate,
    Init,
    Seal,
    Dump,
}

impl Action {
    pub const ON_WHOLE: [Self; 5] =
        [Self::Size, Self::Validate, Self::Init, Self::Seal, Self::Dump];

    pub fn word(self) -> &'static str {
        match self {
            Self::Get => "get",
            Self::Set => "set",
            Self::Raw => "raw",
            Self::Put => "put",
            Self::Count => "count",
            Self::Has => "has",
            Self::View => "view",
            Self::Fill => "fill",
            Self::Size => "size",
            Self::Validate => "validate",
            Self::Init => "init",
            Self::Seal => "seal",
            Self::Dump => "dump",
        }
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Set | Self::Put | Self::Fill | Self::Init | Self::Seal)
    }
}

fn boundary_of(scalar: &Scalar) -> Boundary {
    match (&scalar.meaning, scalar.value_type()) {
        (Meaning::Bool, _) => Boundary::Bool,
        (_, Type::Int(range)) => Boundary::Int(range),
        (_, Type::F32) => Boundary::F32,
        _ => Boundary::F64,
    }
}

impl Description {
    pub(super) fn actions(&self, path: &Path) -> Vec<Action> {
        use Action::*;
        let mut actions = Vec::new();
        if path.link == Link::Root {
            actions.extend(Action::ON_WHOLE);
        }
        if matches!(path.link, Link::Kind(_))
            || self.field_of(path).is_some_and(|it| it.condition.is_some())
        {
            actions.push(Has);
        }
        match (path.shape.as_scalar(), path.link) {
            (Some(scalar), _) if scalar.value.is_some() || scalar.derived.is_some() => {
                actions.extend([Get, Raw, Put])
            }
            (Some(_), _) => actions.extend([Get, Set, Raw, Put]),
            // An element has the name of its array.
            (None, Link::Root | Link::Element | Link::Base) => {}
            (None, _) => {
                actions.extend(path.shape.as_array().map(|_| Count));
                if path.starts_on_byte()
                    && !path.start.is_scattered
                    && path.shape.size.is_whole_bytes()
                {
                    actions.extend([View, Fill]);
                }
            }
        }
        actions
    }

    pub(crate) fn signature(&self, accessor: &Accessor) -> Offered {
        let path = &self.paths[accessor.path];
        let (count, scalar) = (Boundary::Int(Interval::U32), path.shape.as_scalar());
        let (logical, stored) =
            (scalar.map(boundary_of), scalar.map(|it| Boundary::Int(it.stored_range())));
        let (input, output) = match accessor.action {
            Action::Get => (None, logical.map(|it| ("value", it))),
            Action::Set => (logical.map(|it| ("value", it)), None),
            Action::Raw => (None, stored.map(|it| ("value", it))),
            Action::Put => (stored.map(|it| ("value", it)), None),
            Action::Count => (None, Some(("count", count))),
            Action::Has => (None, Some(("present", Boundary::Bool))),
            Action::View => (None, Some(("part", Boundary::View))),
            Action::Fill => (Some(("source", Boundary::Bytes)), None),
            Action::Size => (None, Some(("size", count))),
            Action::Validate | Action::Init | Action::Seal | Action::Dump => (None, None),
        };
        let named = |(name, boundary): (&str, Boundary)| (name.to_owned(), boundary);
        let mut params = vec![named(("data", Boundary::Bytes))];
        params.extend((0..path.indices).map(|number| (format!("i{number}"), count)));
        params.extend(input.map(named));
        Offered { name: accessor.name.clone(), params, results: Vec::from_iter(output.map(named)) }
    }
}
