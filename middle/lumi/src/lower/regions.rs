//! Which memory an access can touch. Each field, global and kind of element is a region of its
//! own, under one for its type, through which an output that is passed by address reaches it.

use super::unit::Unit;
use crate::tree::{CNumber, FieldId, GlobalId, IntName, Type, TypeKind};
use langc_ssa::{Interval, Region};

/// Types that one piece of memory can be seen as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Content {
    Int(Interval),
    Named(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Home {
    Anywhere,
    Element,
    Field(FieldId),
    Global(GlobalId),
}

impl Unit<'_> {
    /// For a primitive or a reference.
    pub fn region(&mut self, ty: Type, home: Home) -> Option<Region> {
        let content = match self.program.types[ty] {
            TypeKind::Native(_) | TypeKind::Int(_, IntName::C(CNumber::LongDouble)) => return None,
            TypeKind::Int(_, IntName::C(_)) => Content::Named("c-number"),
            TypeKind::Int(range, _) => Content::Int(range),
            TypeKind::Bool => Content::Named("bool"),
            TypeKind::Real => Content::Named("real"),
            TypeKind::Real64 => Content::Named("real64"),
            TypeKind::Long => Content::Named("long"),
            _ => Content::Named("reference"),
        };
        Some(self.region_of(content, home))
    }

    /// The contents of strings and buffers.
    pub fn byte_region(&mut self) -> Option<Region> {
        Some(self.region_of(Content::Int(Interval::U8), Home::Element))
    }

    /// Memory that no variable of the program names.
    pub fn hidden_region(&mut self, name: &'static str) -> Option<Region> {
        Some(self.region_of(Content::Named(name), Home::Anywhere))
    }

    fn region_of(&mut self, content: Content, home: Home) -> Region {
        if let Some(&region) = self.regions.get(&(content, home)) {
            return region;
        }
        let program = self.program;
        let content_name = match content {
            Content::Int(range) => format!("int.{}.{}", range.min(), range.max()),
            Content::Named(name) => name.to_owned(),
        };
        let name = match home {
            Home::Anywhere => content_name,
            Home::Element => format!("elements.{content_name}"),
            Home::Field(field) => {
                let field = &program.fields[field];
                format!("field.{}.{}", program.records[field.record].name, field.variable.name)
            }
            Home::Global(global) => format!("global.{}", program.globals[global].variable.name),
        };
        let parent = (home != Home::Anywhere).then(|| self.region_of(content, Home::Anywhere));
        let region = self.out.add_region(name, parent);
        self.regions.insert((content, home), region);
        region
    }
}
