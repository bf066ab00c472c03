//! Elements and slices, and what is known of the lengths that bound them.

use super::checker::{Checker, Fallible};
use super::marks::{Failure, Need};
use super::value::Value;
use crate::tree::{Access, Bounds, ExprKind, Holding, TypeKind};
use langc_frontend::lumi::ast;
use langc_frontend::{Diagnostic, Span};
use langc_ssa::Interval;
use smallvec::SmallVec;

/// What the length of an array, or the capacity of a string or buffer, can be.
#[derive(Clone, Copy)]
pub struct LengthRange {
    min: u32,
    narrowed_min: u32,
    pub max: u32,
}

/// Outermost first. The inner ones may be missing.
pub type LengthRanges = SmallVec<[LengthRange; 1]>;

impl LengthRange {
    const UNKNOWN: Self = Self { min: 1, narrowed_min: 1, max: u32::MAX };

    pub fn new(range: Interval, narrowed: Interval) -> Self {
        let length = |value: i128| value.clamp(1, u32::MAX.into()) as u32;
        Self {
            min: length(range.min()),
            narrowed_min: length(narrowed.min()),
            max: length(range.max()),
        }
    }

    pub fn exactly(length: u32) -> Self {
        Self { min: length, narrowed_min: length, max: length }
    }

    pub fn all_exactly(lengths: &[u32]) -> LengthRanges {
        lengths.iter().map(|&length| Self::exactly(length)).collect()
    }
}

fn can_exceed(index: Interval, count: Interval, least_length: u32) -> bool {
    index.min() < 0 || count.min() <= 0 || index.max() + count.max() > least_length.into()
}

impl Checker<'_> {
    pub fn index(
        &mut self,
        sequence: &ast::Expr,
        index: &ast::Expr,
        count: Option<&ast::Expr>,
        span: Span,
    ) -> Fallible<Value> {
        let (sequence, index) = (self.value(sequence), self.integer(index));
        let count = count.map(|count| self.integer(count)).transpose();
        let sequence = sequence?;
        let Some(element) = self.element_of(sequence.ty()) else {
            return self.fail(self.mismatch(
                "an array, a string or a buffer",
                sequence.ty(),
                sequence.span(),
            ));
        };
        let (index, count) = (index?, count?);
        let need = self.bounds_need(&sequence, &index, count.as_ref(), span)?;
        let bounds = if need.is_some() { Bounds::Raises } else { Bounds::Fatal };
        let mut sequence = self.dereferenced(sequence);
        let mut lengths = std::mem::take(&mut sequence.lengths);
        lengths.drain(..lengths.len().min(1));
        let has_cell = matches!(sequence.expr.access, Access::Strong | Access::SVar);
        let access = if has_cell { Access::Weak } else { Access::User };
        let is_erased = sequence.is_erased;
        let (sequence, index) = (self.boxed(sequence), self.boxed(index));
        let (kind, holding) = match count {
            Some(count) => {
                lengths.insert(0, LengthRange::new(count.range, self.narrowed(&count)));
                let kind =
                    ExprKind::Slice { sequence, start: index, count: self.boxed(count), bounds };
                (kind, Holding { access, ty: self.intern(TypeKind::Array(element)) })
            }
            None => {
                let access = if self.is_object(element) { access } else { Access::Var };
                (ExprKind::Element { sequence, index, bounds }, Holding { access, ty: element })
            }
        };
        Ok(Value { lengths, is_erased, ..self.held(kind, holding, span) }
            .at_risk(need, Failure::Bounds))
    }

    fn bounds_need(
        &mut self,
        sequence: &Value,
        index: &Value,
        count: Option<&Value>,
        span: Span,
    ) -> Fallible<Option<Need>> {
        let mut length = sequence.lengths.first().copied().unwrap_or(LengthRange::UNKNOWN);
        if !matches!(self.kind(sequence.ty()), TypeKind::Array(_)) {
            (length.min, length.narrowed_min) = (0, 0);
        }
        let one = Interval::single(1);
        let (counts, narrowed_counts) =
            count.map_or((one, one), |count| (count.range, self.narrowed(count)));
        let error = if index.range.max() < 0 {
            Diagnostic::error(index.span(), "this index is always negative")
                .label(self.describe_range(index.range))
        } else if let Some(count) = count.filter(|_| counts.max() <= 0) {
            Diagnostic::error(count.span(), "a slice has at least one element")
                .label(self.describe_range(counts))
                .hint("`s[i:n]` is `n` elements from index `i`")
        } else if index.range.min() + counts.min() > length.max.into() {
            let needed = index.range.min() + counts.min();
            let error = Diagnostic::error(span, "this is always out of bounds").label(format!(
                "this needs a length of {needed}, and it is at most {}",
                length.max
            ));
            match self.declaration_of(&sequence.expr) {
                Some(declared) => error.cause(declared, "the length is declared here"),
                None => error,
            }
        } else {
            return Ok(Need::of(
                can_exceed(index.range, counts, length.min),
                can_exceed(self.narrowed(index), narrowed_counts, length.narrowed_min),
            ));
        };
        self.fail(error)
    }
}
