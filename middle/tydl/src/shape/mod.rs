//! Types after layout. Sizes and positions count bits.

use crate::eval::EntityId;
use crate::formula::{FieldPath, Formula, FormulaKind, Step};
use langc_frontend::Span;
use langc_ssa::Interval;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use ustr::Ustr;

mod scalar;

pub use scalar::{
    Enumeration, Logical, Meaning, Scalar, Scale, Storage, float_bits, nearest_float,
};

/// The hidden array that every Word has. It is the Word's field number 0.
pub const BITS: &str = "Bits";

#[derive(Clone)]
pub struct Shape {
    pub kind: Kind,
    pub size: Size,
    pub order: Order,
    /// The description and the units, for comments.
    pub note: String,
    pub traits: Traits,
}

#[derive(Clone)]
pub enum Kind {
    Scalar(Scalar),
    Array(Array),
    Record(Rc<Record>),
    Union(Rc<Union>),
}

/// What holds for a shape because it holds for some part of it.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// It is laid out rightly only at one position within a byte.
    pub needs_alignment: bool,
    /// It runs to the end of the data.
    pub is_open: bool,
    /// Some data of the right size is not valid.
    pub has_rules: bool,
    pub has_derived: bool,
    /// The number of paths into it.
    pub paths: u64,
    /// The length of the longest.
    pub depth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default, Debug)]
pub enum Order {
    #[default]
    Little,
    Big,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Size {
    pub min: u64,
    /// Absent if there is no bound.
    pub max: Option<u128>,
}

/// How the bits of a Word are numbered, and which end of a range of them is written first.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Numbering {
    pub starts_at_msb: bool,
    pub names_lsb_first: bool,
}

#[derive(Clone)]
pub struct Array {
    pub element: Rc<Shape>,
    pub length: Length,
    pub max_length: Option<u32>,
    pub first_index: u32,
    pub counts_down: bool,
    /// For an array that lies in a Word.
    pub numbering: Numbering,
    /// The bits of the innermost elements, in storage order.
    pub value: Option<Rc<[u64]>>,
    pub default: Option<Rc<[u64]>>,
}

#[derive(Clone)]
pub enum Length {
    Fixed(u32),
    Computed(Rc<Formula>),
    /// As many elements as the data has.
    Rest,
}

/// The fields of a Record or of a Word.
pub struct Record {
    /// Its own entity, and those that it has copied fields from. A [`FieldPath`] starts in the
    /// innermost enclosing record that lists its `record` here.
    pub scopes: Vec<EntityId>,
    pub fields: Vec<Field>,
    pub by_name: FxHashMap<Ustr, usize>,
    /// Where the last field ends.
    pub end: Offset,
    /// The least size of the fields, without any padding.
    pub least_size: u64,
    /// The starts and the sizes of the runs of bits that no field has, before `end`.
    pub gaps: Vec<(u64, u64)>,
    pub spare_bit: bool,
}

pub struct Field {
    pub name: Ustr,
    pub span: Span,
    pub shape: Rc<Shape>,
    pub placement: Placement,
    pub condition: Option<Rc<Formula>>,
    pub start: Start,
    pub is_hidden: bool,
    pub is_flat: bool,
    /// Another name for a field, or the `Bits` of a Word.
    pub is_alias: bool,
    /// For a spare or reserved field: what its bits start as.
    pub filler: Option<bool>,
}

pub enum Placement {
    /// It takes room in its record.
    Inline(Offset),
    /// The most significant comes first.
    Pieces(Vec<Piece>),
}

/// A position in a record.
#[derive(Clone, Copy, Default)]
pub struct Offset {
    /// The last earlier field that varies in size or presence.
    pub after: Option<usize>,
    /// From the end of that field, or else from the start of the record.
    pub bits: u64,
}

pub enum Piece {
    /// Bits that the field claims in its Word.
    Claimed(BitRun),
    Overlaid(FieldPath),
}

/// Adjacent bits of a Word.
#[derive(Clone, Copy)]
pub struct BitRun {
    /// How many less significant bits the Word has.
    pub shift: u32,
    pub width: u32,
    pub word_width: u32,
    pub numbering: Numbering,
}

/// What is known about the position of a field without any data.
#[derive(Clone, Default)]
pub struct Start {
    /// From the start of its record. An overlay can lie before that.
    pub least: i64,
    pub slides: bool,
    /// For a field that lies in a Word, which then starts at `least`.
    pub runs: Vec<BitRun>,
    /// It does not lie in adjacent positions of the data.
    pub is_scattered: bool,
}

pub struct Union {
    pub base: Rc<Shape>,
    pub kinds: Vec<UnionKind>,
    pub spare_bit: bool,
}

pub struct UnionKind {
    pub name: Ustr,
    pub span: Span,
    pub shape: Rc<Shape>,
    pub tags: Vec<Tag>,
}

/// A field of a union's base, and the bits that it holds in one kind.
#[derive(PartialEq)]
pub struct Tag {
    pub steps: Vec<Step>,
    /// One value, or those of the innermost elements of an array.
    pub bits: Rc<[u64]>,
}

impl Shape {
    /// A plain unsigned integer.
    pub fn unsigned(width: u32, order: Order) -> Self {
        let (kind, size) = (Kind::Scalar(Scalar::integer(width, false)), Size::of(width.into()));
        Self { kind, size, order, note: String::new(), traits: Traits::default() }
    }

    pub fn as_scalar(&self) -> Option<&Scalar> {
        if let Kind::Scalar(scalar) = &self.kind { Some(scalar) } else { None }
    }

    pub fn as_array(&self) -> Option<&Array> {
        if let Kind::Array(array) = &self.kind { Some(array) } else { None }
    }

    /// The fields of a Record or of a Word.
    pub fn record(&self) -> Option<&Rc<Record>> {
        match &self.kind {
            Kind::Record(record) => Some(record),
            Kind::Scalar(scalar) => scalar.word.as_ref(),
            Kind::Array(_) | Kind::Union(_) => None,
        }
    }

    /// Whether it has fields other than `Bits`.
    pub fn has_fields(&self) -> bool {
        match &self.kind {
            Kind::Scalar(scalar) => scalar.word.as_ref().is_some_and(|word| word.fields.len() > 1),
            Kind::Array(array) => array.element.has_fields(),
            Kind::Record(_) | Kind::Union(_) => true,
        }
    }

    /// What is left when all arrays are entered.
    pub fn innermost(&self) -> &Self {
        self.as_array().map_or(self, |array| array.element.innermost())
    }
}

impl Traits {
    /// Adds those of a field, an element or a kind.
    pub fn include(&mut self, part: Self) {
        self.needs_alignment |= part.needs_alignment;
        self.is_open |= part.is_open;
        self.has_rules |= part.has_rules;
        self.has_derived |= part.has_derived;
        self.paths = self.paths.saturating_add(part.paths + 1);
        self.depth = self.depth.max(part.depth + 1);
    }
}

impl Order {
    pub fn abbreviation(self) -> &'static str {
        if self == Self::Big { "be" } else { "le" }
    }
}

impl Size {
    pub fn of(bits: u64) -> Self {
        Self { min: bits, max: Some(bits.into()) }
    }

    pub fn fixed(self) -> Option<u64> {
        (self.max == Some(self.min.into())).then_some(self.min)
    }

    pub fn plus(self, other: Self) -> Self {
        let max = self.max.zip(other.max).and_then(|(a, b)| a.checked_add(b));
        Self { min: self.min.saturating_add(other.min), max }
    }

    pub fn either(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.zip(other.max).map(|(a, b)| a.max(b)) }
    }

    /// A size that varies does so by whole bytes.
    pub fn is_whole_bytes(self) -> bool {
        self.min.is_multiple_of(8)
    }

    /// The same size in bytes, rounded up.
    pub fn bytes(self) -> Self {
        Self { min: self.min.div_ceil(8), max: self.max.map(|max| max.div_ceil(8)) }
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (self.fixed(), self.max) {
            (Some(size), _) => write!(f, "{size}"),
            (None, Some(max)) => write!(f, "{}..{max}", self.min),
            (None, None) => write!(f, "{}..", self.min),
        }
    }
}

impl Array {
    /// The place in storage order of the element that has this index, if it can have one.
    pub fn ordinal(&self, index: u32) -> Option<u32> {
        match self.counts_down {
            true => self.first_index.checked_sub(index),
            false => index.checked_sub(self.first_index),
        }
    }
}

impl Field {
    /// A hidden field that only gives other bits a name.
    pub fn alias(name: Ustr, span: Span, shape: Rc<Shape>, piece: Piece, start: Start) -> Self {
        Self {
            name,
            span,
            shape,
            placement: Placement::Pieces(vec![piece]),
            condition: None,
            start,
            is_hidden: true,
            is_flat: false,
            is_alias: true,
            filler: None,
        }
    }

    /// It reads bits that belong to another field.
    pub fn is_overlay(&self) -> bool {
        self.is_alias || self.overlaid().next().is_some()
    }

    pub fn overlaid(&self) -> impl Iterator<Item = &FieldPath> {
        let pieces =
            if let Placement::Pieces(pieces) = &self.placement { &pieces[..] } else { &[] };
        pieces
            .iter()
            .filter_map(|it| if let Piece::Overlaid(path) = it { Some(path) } else { None })
    }

    /// The room that a field takes if it is no overlay.
    pub fn room(shape: &Shape, condition: Option<&Formula>) -> Size {
        match condition.map(|condition| &condition.kind) {
            None | Some(FormulaKind::Bool(true)) => shape.size,
            Some(FormulaKind::Bool(false)) => Size::of(0),
            Some(_) => shape.size.either(Size::of(0)),
        }
    }
}

impl Start {
    /// The same start, counted from where that of its record is counted from.
    pub fn within(&self, record: &Self) -> Self {
        Self {
            least: record.least + self.least,
            slides: record.slides || self.slides,
            runs: self.runs.clone(),
            is_scattered: record.is_scattered || self.is_scattered,
        }
    }
}

impl BitRun {
    /// The `width` bits whose lowest number is `first`. They lie inside the Word.
    pub fn numbered(first: u32, width: u32, word_width: u32, numbering: Numbering) -> Self {
        let shift = if numbering.starts_at_msb { word_width - first - width } else { first };
        Self { shift, width, word_width, numbering }
    }

    /// The lowest and the highest number.
    pub fn numbers(self) -> (u32, u32) {
        let first = Self::numbered(self.shift, self.width, self.word_width, self.numbering).shift;
        (first, first + self.width - 1)
    }

    /// The two numbers in the order in which a range names them.
    pub fn written(self) -> (u32, u32) {
        let (low, high) = self.numbers();
        if self.numbering.starts_at_msb == self.numbering.names_lsb_first {
            (high, low)
        } else {
            (low, high)
        }
    }

    pub fn mask(self) -> u64 {
        (Interval::unsigned(self.width).max() as u64) << self.shift
    }
}
