//! A Record or a Word whose fields are being laid out, and the bits that they have claimed.

use super::formula::Demand;
use super::record::Declared;
use crate::error::{Outcome, clash};
use crate::eval::EntityId;
use crate::formula::FieldPath;
use crate::shape::{Field, Offset, Record, Size, Traits};
use langc_frontend::Span;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;
use ustr::Ustr;

pub struct OpenRecord {
    pub scopes: Vec<EntityId>,
    /// The least position, from the start of the outermost type.
    pub start: u64,
    pub fields: Vec<Field>,
    pub by_name: FxHashMap<Ustr, usize>,
    /// One of its fields is abstract. The others are still checked, but not placed.
    pub is_abstract: bool,
    /// Set for a Word, whose cursor and claims count bit numbers.
    pub word_width: Option<u32>,
    /// The field that last claimed bits of a Word.
    pub last_claimant: Option<Ustr>,
    pub cursor: Cursor,
    /// For the start of each run of bits that a field has: its end, and the field.
    claims: BTreeMap<u64, (u64, Ustr, Span)>,
    pub demands: Vec<(FieldPath, Demand)>,
    pub traits: Traits,
}

/// Where the next field goes.
pub struct Cursor {
    pub offset: Offset,
    pub position: Size,
    /// The field that runs to the end of the data.
    pub open_field: Option<(Ustr, Span)>,
}

impl OpenRecord {
    pub fn new(id: EntityId, start: u64, word_width: Option<u32>) -> Self {
        Self {
            scopes: vec![id],
            start,
            fields: Vec::new(),
            by_name: FxHashMap::default(),
            is_abstract: false,
            word_width,
            last_claimant: None,
            cursor: Cursor { offset: Offset::default(), position: Size::of(0), open_field: None },
            claims: BTreeMap::new(),
            demands: Vec::new(),
            traits: Traits::default(),
        }
    }

    pub fn push(&mut self, field: Field) {
        self.traits.include(field.shape.traits);
        self.traits.has_rules |= field.condition.is_some();
        self.by_name.insert(field.name, self.fields.len());
        self.fields.push(field);
    }

    /// Gives the bits from `start` up to `end` to a field.
    pub fn claim(&mut self, start: u64, end: u64, field: &Declared) -> Outcome<()> {
        if start == end || self.is_abstract {
            return Ok(());
        }
        match self.claims.range(..end).next_back() {
            Some((_, &(last, other, place))) if last > start => clash(
                field.span,
                format!("`{}` overlaps `{other}`", field.name),
                place,
                "this has some of the same bits",
            ),
            _ => {
                self.claims.insert(start, (end, field.name, field.span));
                Ok(())
            }
        }
    }

    /// The record, and the size of its fields.
    pub fn finish(self, spare_bit: bool) -> (Rc<Record>, Size) {
        let (mut gaps, mut covered) = (Vec::new(), 0);
        for (&start, &(end, ..)) in &self.claims {
            gaps.extend((start > covered).then(|| (covered, start - covered)));
            covered = end;
        }
        let (mut end, mut size) = (self.cursor.offset, self.cursor.position);
        if end.after.is_none() {
            gaps.extend((end.bits > covered).then(|| (covered, end.bits - covered)));
            end.bits = end.bits.max(covered);
            size = Size::of(end.bits);
        }
        (
            Rc::new(Record {
                scopes: self.scopes,
                fields: self.fields,
                by_name: self.by_name,
                end,
                least_size: size.min,
                gaps,
                spare_bit,
            }),
            size,
        )
    }
}
