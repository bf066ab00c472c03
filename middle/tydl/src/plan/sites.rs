//! Finds the parts of a value in the data. A site is a shape with the place where it lies.

use super::cells::Cell;
use super::planner::{Fact, Planner};
use super::{Expr, Problem};
use crate::formula::{FieldPath, Step};
use crate::shape::{BitRun, Field, Kind, Offset, Piece, Placement, Record, Shape};
use cranelift_entity::entity_impl;
use std::rc::Rc;
use ustr::Ustr;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SiteId(u32);
entity_impl!(SiteId, "site");

#[derive(Clone)]
pub struct Site {
    pub shape: Rc<Shape>,
    pub place: Place,
    pub parent: Option<SiteId>,
    /// Dotted, from the name of the type on.
    pub name: Rc<str>,
    /// It is an overlay, or a part of one.
    pub is_overlaid: bool,
    /// It is the record of a `layout`, or a part of one.
    pub is_storage: bool,
    /// It is spare or reserved, or a part of such a field, and its bits start as this.
    pub filler: Option<bool>,
    /// Its share of the `value` of an enclosing array, and of what that array starts as.
    pub only: Option<Preset>,
    pub initial: Option<Preset>,
}

#[derive(Clone)]
pub struct Preset {
    pub entries: Rc<[u64]>,
    /// Of the site among all that are as deep in the array as it is.
    pub index: Expr,
}

#[derive(Clone)]
pub enum Place {
    Memory(Position),
    /// In the bits of an integer.
    Bits(Cell),
}

/// `bytes * 8 + bits + drift`. Only `bits` is known without the data.
#[derive(Clone)]
pub struct Position {
    /// A bound variable or 0.
    pub bytes: Expr,
    pub bits: u64,
    /// In an array whose elements are no whole bytes: further bits, and a power of two up to 8
    /// that divides their number.
    pub drift: Option<(Expr, u64)>,
}

impl Position {
    /// `bytes` is bound or constant.
    pub fn at(bytes: &Expr) -> Self {
        match bytes.as_int() {
            Some(known) => Self { bytes: 0.into(), bits: 8 * known as u64, drift: None },
            None => Self { bytes: bytes.clone(), bits: 0, drift: None },
        }
    }

    pub fn plus(&self, bits: u64) -> Self {
        Self { bits: self.bits + bits, ..self.clone() }
    }

    /// The number of bytes that hold all positions before this one.
    pub fn byte(&self) -> Expr {
        match &self.drift {
            Some((drift, _)) => self.bytes.plus(drift.plus(self.bits + 7).shr(3)),
            None => self.bytes.plus(self.bits.div_ceil(8)),
        }
    }

    /// The distance from another position. Both lie on byte boundaries.
    pub fn bytes_from(&self, start: &Self) -> Expr {
        match self.bytes.as_bound() == start.bytes.as_bound() {
            true => Expr::from(self.bits / 8).minus(start.bits / 8),
            false => self.byte().minus(start.byte()),
        }
    }

    /// Whether it is known to be no later than another.
    pub fn precedes(&self, other: &Self) -> bool {
        let is_same_base = self.bytes.as_bound() == other.bytes.as_bound() && self.drift.is_none();
        (is_same_base && self.bits <= other.bits)
            || self.byte().at_most(other.byte()).as_int() == Some(1)
    }
}

impl Planner {
    pub fn root(&mut self, shape: &Rc<Shape>, name: &str) -> SiteId {
        self.sites.push(Site {
            shape: shape.clone(),
            place: Place::Memory(Position::at(&0.into())),
            parent: None,
            name: name.into(),
            is_overlaid: false,
            is_storage: false,
            filler: None,
            only: None,
            initial: None,
        })
    }

    /// A part of a site that has the same name and flags.
    pub fn inside(&self, outer: SiteId, shape: &Rc<Shape>, place: Place) -> Site {
        Site {
            shape: shape.clone(),
            place,
            parent: Some(outer),
            only: None,
            initial: None,
            ..self.sites[outer].clone()
        }
    }

    pub fn shape(&self, site: SiteId) -> Rc<Shape> {
        self.sites[site].shape.clone()
    }

    /// Layout lets only scalars and fixed arrays of them lie in the bits of an integer.
    pub fn start(&self, site: SiteId) -> Position {
        match &self.sites[site].place {
            Place::Memory(position) => position.clone(),
            Place::Bits(_) => {
                unreachable!("`{}` has no position of its own", self.sites[site].name)
            }
        }
    }

    pub fn record(&self, site: SiteId) -> Rc<Record> {
        self.sites[site].shape.record().expect("only a Record or a Word has fields").clone()
    }

    pub fn member_name(&self, site: SiteId, member: &str) -> Rc<str> {
        format!("{}.{member}", self.sites[site].name).into()
    }

    /// Requires that the data has all positions before `end`.
    pub fn require_reach(&mut self, end: &Position, name: &Rc<str>) {
        let (fact, bytes) = (Fact::Reach(end.bytes.as_bound()), Expr::from(end.bits.div_ceil(8)));
        let known = self.recall::<Expr>(fact).filter(|_| end.drift.is_none());
        if self.mode.has_all_bytes || known.is_some_and(|known| known.as_int() >= bytes.as_int()) {
            return;
        }
        self.require(end.byte().at_most(&self.size), Problem::TooShort, name);
        if end.drift.is_none() {
            self.learn(fact, bytes);
        }
    }

    pub fn position_at(&mut self, bytes: Expr) -> Position {
        Position::at(&self.bind("at", bytes))
    }

    /// The position of an offset in a record.
    pub fn position(&mut self, record: SiteId, offset: Offset) -> Position {
        match offset.after {
            Some(varying) => self.field_end(record, varying).plus(offset.bits),
            None => self.start(record).plus(offset.bits),
        }
    }

    /// Where the room of a field that is no overlay ends. An absent field ends where it starts.
    pub fn field_end(&mut self, site: SiteId, index: usize) -> Position {
        self.remember(Fact::FieldEnd(site, index), |this| {
            if let Some(end) = this.walk_to_end(site, index) {
                return end;
            }
            let field = this.field(site, index);
            let (start, is_present) = (this.start(field), this.condition(site, index));
            match is_present.as_int() {
                Some(0) => start,
                Some(_) => this.end(field),
                None => {
                    let end =
                        this.choose(&is_present, |this| this.end(field).byte(), |_| start.byte());
                    this.position_at(end)
                }
            }
        })
    }

    pub fn end(&mut self, site: SiteId) -> Position {
        let shape = self.shape(site);
        if let Some(size) = shape.size.fixed().filter(|_| !shape.traits.is_open) {
            return self.start(site).plus(size);
        }
        self.remember(Fact::End(site), |this| match &shape.kind {
            Kind::Array(_) => this.array_end(site),
            Kind::Union(_) => this.union_end(site),
            _ => this.position(site, this.record(site).end),
        })
    }

    /// The site of a field, whether or not its own condition holds.
    pub fn field(&mut self, site: SiteId, index: usize) -> SiteId {
        self.remember(Fact::Field(site, index), |this| {
            let record = this.record(site);
            let field = &record.fields[index];
            let (name, outer) = (this.member_name(site, &field.name), &this.sites[site]);
            let (is_overlaid, filler) =
                (outer.is_overlaid || field.is_overlay(), field.filler.or(outer.filler));
            let found = match field.overlaid().next() {
                Some(path) if field.is_alias => {
                    let target = this.follow(site, path);
                    this.sites[target].clone()
                }
                _ => {
                    let place = this.place_of(site, field);
                    this.inside(site, &field.shape, place)
                }
            };
            this.sites.push(Site { name, is_overlaid, filler, ..found })
        })
    }

    fn place_of(&mut self, site: SiteId, field: &Field) -> Place {
        let pieces = match &field.placement {
            Placement::Inline(offset) => return Place::Memory(self.position(site, *offset)),
            Placement::Pieces(pieces) => pieces,
        };
        if let [Piece::Overlaid(path)] = &pieces[..] {
            let target = self.follow(site, path);
            return self.sites[target].place.clone();
        }
        let cell = |piece: &Piece| match piece {
            Piece::Claimed(run) => self.cell(site).slice(run.shift, run.width),
            Piece::Overlaid(path) => {
                let target = self.follow(site, path);
                self.plain_cell(target)
            }
        };
        Place::Bits(Cell::joined(pieces.iter().map(cell).collect()))
    }

    /// Whether the `if` of a field holds.
    pub fn condition(&mut self, site: SiteId, index: usize) -> Expr {
        let record = self.record(site);
        let Field { condition: Some(formula), name, .. } = &record.fields[index] else {
            return true.into();
        };
        self.remember(Fact::Condition(site, index), |this| {
            let holds = this.compute(formula, site, &this.member_name(site, name));
            this.bind("present", holds)
        })
    }

    /// Whether a field is there, and all that it overlays.
    pub fn presence(&mut self, site: SiteId, index: usize) -> Expr {
        self.remember(Fact::Presence(site, index), |this| {
            let (record, condition) = (this.record(site), this.condition(site, index));
            record.fields[index].overlaid().fold(condition, |so_far, path| {
                this.and_then(&so_far, |this| {
                    this.has_path(this.owner(site, path), &path.all_steps())
                })
            })
        })
    }

    /// The site of a field, which must be present.
    pub fn enter(&mut self, site: SiteId, index: usize) -> SiteId {
        let (is_present, name) =
            (self.condition(site, index), self.record(site).fields[index].name);
        if is_present.as_int() != Some(1) {
            self.require(is_present, Problem::NotPresent, &self.member_name(site, &name));
            self.learn(Fact::Condition(site, index), Expr::from(true));
        }
        self.field(site, index)
    }

    /// Runs `body` on a field if it is present.
    pub fn if_present(&mut self, site: SiteId, index: usize, body: impl FnOnce(&mut Self, SiteId)) {
        if self.record(site).fields[index].overlaid().next().is_none() {
            // Outside the block, later fields can use the position too.
            self.field(site, index);
        }
        let is_present = self.presence(site, index);
        self.when(&is_present, |this| {
            let field = this.field(site, index);
            body(this, field);
        });
    }

    /// The record around `site`, or `site` itself, that a path starts in.
    pub fn owner(&self, site: SiteId, path: &FieldPath) -> SiteId {
        let is_owner = |&it: &SiteId| {
            self.sites[it].shape.record().is_some_and(|it| it.scopes.contains(&path.record))
        };
        std::iter::successors(Some(site), |&it| self.sites[it].parent)
            .find(is_owner)
            .expect("layout has found the record")
    }

    pub fn follow(&mut self, from: SiteId, path: &FieldPath) -> SiteId {
        self.descend(self.owner(from, path), &path.all_steps())
    }

    pub fn descend(&mut self, site: SiteId, steps: &[Step]) -> SiteId {
        steps.iter().fold(site, |site, &step| match step {
            Step::Member(name) => {
                let (record, index) = self.member(site, name);
                self.enter(record, index)
            }
            Step::Element(index) => {
                self.remember(Fact::Part(site, step), |this| this.indexed(site, &index.into()))
            }
            Step::Bits(a, b) => {
                let (shape, all) = (self.shape(site), self.plain_cell(site));
                let numbering = shape.as_array().map(|array| array.numbering).unwrap_or_default();
                let run = BitRun::numbered(a.min(b), a.abs_diff(b) + 1, all.width, numbering);
                let part = Rc::new(Shape::unsigned(run.width, shape.order));
                self.sites.push(self.inside(
                    site,
                    &part,
                    Place::Bits(all.slice(run.shift, run.width)),
                ))
            }
        })
    }

    /// The record that has a member of `site`, which for a union is its base, and its number there.
    pub fn member(&mut self, site: SiteId, name: Ustr) -> (SiteId, usize) {
        let is_union = matches!(self.sites[site].shape.kind, Kind::Union(_));
        let record = if is_union { self.alternative(site, None) } else { site };
        (record, self.record(record).by_name[&name])
    }

    /// Whether all that the steps pass through is there.
    pub fn has_path(&mut self, site: SiteId, steps: &[Step]) -> Expr {
        let [step, rest @ ..] = steps else { return true.into() };
        let is_there = match *step {
            Step::Member(name) => {
                let (record, index) = self.member(site, name);
                self.presence(record, index)
            }
            Step::Element(index) => {
                let ordinal = self.shape(site).as_array().and_then(|array| array.ordinal(index));
                Expr::from(ordinal.unwrap_or_default()).below(self.count(site))
            }
            Step::Bits(..) => true.into(),
        };
        if rest.is_empty() {
            return is_there;
        }
        self.and_then(&is_there, |this| {
            let part = this.descend(site, &[*step]);
            this.has_path(part, rest)
        })
    }
}
