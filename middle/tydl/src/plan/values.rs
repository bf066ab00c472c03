//! Scalars: from bits to a stored integer to a logical value, and back.

use super::cells::Cell;
use super::planner::{Fact, Planner};
use super::sites::{Place, Site, SiteId};
use super::{Expr, Op, Problem};
use crate::eval::integer_of;
use crate::formula::FieldPath;
use crate::shape::{Meaning, Scalar, Scale, Shape, nearest_float};
use dashu_int::IBig;
use dashu_ratio::RBig;
use langc_ssa::{Comparison, FloatOp, IntOp, Interval, Type};

pub fn scalar_of(shape: &Shape) -> &Scalar {
    shape.as_scalar().expect("only a scalar has a value")
}

fn is_among(value: &Expr, ranges: &[Interval]) -> Expr {
    match ranges {
        [] => false.into(),
        [range] => value.is_within(*range),
        _ => {
            let (low, high) = ranges.split_at(ranges.len() / 2);
            is_among(value, low).or(is_among(value, high))
        }
    }
}

fn float_of(integer: &IBig) -> f64 {
    integer.to_f64().value()
}

fn constant(number: &RBig, ty: Type) -> Expr {
    match ty {
        Type::Int(_) => integer_of(number).unwrap_or_default().into(),
        _ => Expr::real(nearest_float(number, if ty == Type::F32 { 32 } else { 64 }), ty),
    }
}

/// `stored * step + offset`. Counting from the lowest valid value keeps every step in 64 bits.
fn numerator(stored: &Expr, scalar: &Scalar, scale: &Scale) -> Option<Expr> {
    let (valid, range) = (scalar.valid_range(), scale.numerators(scalar.valid_range())?);
    if let Some(only) = range.as_single() {
        return Some(only.into());
    }
    let step = i128::try_from(&scale.step).ok()?;
    Some(stored.minus(valid.min()).times(step).promised(IntOp::Add, &range.min().into(), range))
}

impl Planner {
    /// The bits that a site of up to 64 bits occupies, as an unsigned integer.
    pub fn plain_cell(&mut self, site: SiteId) -> Cell {
        let shape = self.shape(site);
        match self.sites[site].place.clone() {
            Place::Memory(position) => self.cell_at(&position, shape.size.min as u32, shape.order),
            Place::Bits(cell) => cell,
        }
    }

    /// The record that a scalar with a `layout` occupies.
    pub fn storage(&mut self, site: SiteId) -> Option<SiteId> {
        let record = scalar_of(&self.shape(site)).storage.as_ref()?.record.clone();
        Some(self.remember(Fact::Alternative(site, None), |this| {
            let inside = this.inside(site, &record, this.sites[site].place.clone());
            this.sites.push(Site { is_storage: true, ..inside })
        }))
    }

    /// The bits of a scalar.
    pub fn cell(&mut self, site: SiteId) -> Cell {
        let shape = self.shape(site);
        let scalar = scalar_of(&shape);
        if self.mode.assumes_initial
            && let Some(bits) = self.known_initial(site)
        {
            return Cell::constant(bits, scalar.width);
        }
        let cell = match (self.storage(site), &scalar.storage) {
            (Some(record), Some(storage)) => {
                let piece = |path: &FieldPath| {
                    let piece = self.descend(record, &path.all_steps());
                    self.plain_cell(piece)
                };
                Cell::joined(storage.pieces.iter().map(piece).collect())
            }
            _ => self.plain_cell(site),
        };
        scalar.reversals.iter().fold(cell, |cell, &chunk| cell.reversed(chunk))
    }

    /// The cell of a scalar, whose bytes the data must have.
    pub fn reached_cell(&mut self, site: SiteId) -> Cell {
        let cell = self.cell(site);
        self.require_cell(&cell, site);
        cell
    }

    /// The stored integer, unchecked.
    pub fn stored(&mut self, site: SiteId) -> Expr {
        let cell = self.reached_cell(site);
        let stored = self.read(&cell).wrapped(scalar_of(&self.shape(site)).stored_range());
        self.bind("stored", stored)
    }

    /// Whether a scalar holds its share of the `value` of its array, if that has one.
    pub fn is_preset(&mut self, site: SiteId, stored: &Expr) -> Expr {
        let Some(only) = self.sites[site].only.clone() else { return true.into() };
        stored
            .low_bits(scalar_of(&self.shape(site)).width)
            .is(self.lookup(&only.entries, &only.index))
    }

    pub fn is_valid(&mut self, site: SiteId, stored: &Expr) -> Expr {
        let shape = self.shape(site);
        let scalar = scalar_of(&shape);
        let is_valid = match scalar.meaning {
            Meaning::Float(Some((low, high))) => {
                let number = self.bind("number", stored.reinterpreted(scalar.value_type()));
                let bounds = [(Comparison::Ge, low), (Comparison::Le, high)]
                    .into_iter()
                    .filter(|it| it.1.is_finite());
                bounds.fold(true.into(), |all: Expr, (how, bound)| {
                    all.and(number.compare(how, &Expr::real(bound, number.ty())))
                })
            }
            _ => is_among(stored, &scalar.valid),
        };
        is_valid.and(self.is_preset(site, stored))
    }

    fn require_valid(&mut self, site: SiteId, stored: Expr) -> Expr {
        let stored = self.bind("stored", stored);
        let is_valid = self.is_valid(site, &stored);
        self.require_of(site, is_valid, Problem::InvalidValue);
        stored.narrowed(scalar_of(&self.shape(site)).valid_range())
    }

    /// The stored integer, which must be valid.
    pub fn valid_stored(&mut self, site: SiteId) -> Expr {
        self.remember(Fact::Valid(site), |this| {
            this.read.insert(this.sites[site].name.clone());
            this.mode.has_read_shared_bits |= this.sites[site].is_overlaid;
            let stored = this.stored(site);
            this.require_valid(site, stored)
        })
    }

    /// What `get` gives.
    pub fn value(&mut self, site: SiteId) -> Expr {
        let stored = self.valid_stored(site);
        self.logical(scalar_of(&self.shape(site)), &stored)
    }

    /// The logical value of a stored integer that is valid.
    pub fn logical(&mut self, scalar: &Scalar, stored: &Expr) -> Expr {
        let (ty, stored) = (scalar.value_type(), stored.narrowed(scalar.valid_range()));
        match &scalar.meaning {
            Meaning::Float(_) => stored.reinterpreted(ty),
            Meaning::Enum(enumeration) if enumeration.numbers.is_some() => {
                let choices = enumeration.numeric_choices().filter(|it| scalar.is_valid(it.0));
                self.translate(
                    &stored,
                    choices.map(|(code, number)| (code.into(), constant(number, ty))),
                )
            }
            Meaning::Scaled(scale) => match (numerator(&stored, scalar, scale), ty) {
                (Some(exact), Type::Int(_)) => exact,
                (exact, _) => {
                    let near = || {
                        stored
                            .converted(Type::F64)
                            .float(FloatOp::Mul, float_of(&scale.step))
                            .float(FloatOp::Add, float_of(&scale.offset))
                    };
                    let numerator = exact.map_or_else(near, |exact| exact.converted(Type::F64));
                    numerator.float(FloatOp::Div, float_of(&scale.denominator)).converted(ty)
                }
            },
            _ => stored,
        }
    }

    /// The second of the pair whose first equals `value`. One of them does.
    fn translate(&mut self, value: &Expr, mut pairs: impl Iterator<Item = (Expr, Expr)>) -> Expr {
        let first = pairs.next().map_or(0.into(), |(_, to)| to);
        pairs.fold(first, |others, (from, to)| {
            self.bind("choice", value.is(from).select(to, others))
        })
    }

    /// The stored integer for a value that `set` gets, which must be valid.
    pub fn stored_for(&mut self, site: SiteId, value: &Expr) -> Expr {
        let (shape, name) = (self.shape(site), self.sites[site].name.clone());
        let scalar = scalar_of(&shape);
        let stored = match (&scalar.meaning, scalar.value_type()) {
            (Meaning::Float(_), _) => value.reinterpreted(Type::Int(scalar.stored_range())),
            (Meaning::Enum(enumeration), ty) if enumeration.numbers.is_some() => {
                let choices = enumeration.numeric_choices().filter(|it| scalar.is_valid(it.0));
                let pairs: Vec<_> =
                    choices.map(|(code, number)| (constant(number, ty), code.into())).collect();
                let is_choice = pairs.iter().fold(false.into(), |any: Expr, it| {
                    self.bind("known", any.or(value.is(&it.0)))
                });
                self.require(is_choice, Problem::InvalidValue, &name);
                self.translate(value, pairs.into_iter())
            }
            (Meaning::Scaled(scale), Type::Int(range)) => {
                let value = self.require_within(value.clone(), range, Problem::InvalidValue, &name);
                self.nearest_step(&value.minus(range.min()), scalar, scale)
            }
            (Meaning::Scaled(scale), _) => self.rounded_steps(site, value, scale),
            _ => value.clone(),
        };
        self.require_valid(site, stored)
    }

    /// `excess` is how far an integer lies above the lowest valid one.
    fn nearest_step(&mut self, excess: &Expr, scalar: &Scalar, scale: &Scale) -> Expr {
        let (valid, excess) = (scalar.valid_range(), self.bind("excess", excess.clone()));
        let Ok(step) = u64::try_from(&scale.step) else { return valid.min().into() };
        let below =
            self.bind("steps", excess.over(step).promised(IntOp::Add, &valid.min().into(), valid));
        let rest = self.bind("rest", excess.modulo(step));
        // A half goes up only where that is away from zero.
        let goes_up = rest.at_least(below.at_least(0).select(step.div_ceil(2), step / 2 + 1));
        below.promised(IntOp::Add, &goes_up, valid)
    }

    fn rounded_steps(&mut self, site: SiteId, value: &Expr, scale: &Scale) -> Expr {
        let range = scalar_of(&self.shape(site)).stored_range();
        let numerator =
            value.converted(Type::F64).float(FloatOp::Mul, float_of(&scale.denominator));
        let steps = numerator
            .float(FloatOp::Sub, float_of(&scale.offset))
            .float(FloatOp::Div, float_of(&scale.step));
        let steps = self.bind("steps", Expr::new(Op::Round(steps), Type::F64));
        // Both ends are 0 or powers of two, which floats hold exactly.
        let [low, high] =
            [range.min(), range.max() + 1].map(|end| Expr::real(end as f64, Type::F64));
        self.require_of(site, steps.at_least(low).and(steps.below(high)), Problem::InvalidValue);
        steps.converted(Type::Int(range))
    }
}
