//! The lengths and the elements of arrays.

use super::planner::{Fact, Planner};
use super::sites::{Place, Position, Preset, Site, SiteId};
use super::{Expr, Problem};
use crate::shape::{Array, Length};
use langc_ssa::{IntOp, Interval, Type};
use std::rc::Rc;

/// More bits than any data has. A distance that could be greater is cut to about this, which is
/// still beyond the data, and keeps sums of distances far from overflow.
const FAR: u64 = 1 << 40;

/// The count, or a smaller one that leads beyond all data just as well. It stays a multiple of 8.
fn capped(count: &Expr, stride: u64) -> Expr {
    count.least((FAR / stride + 1).next_multiple_of(8))
}

impl Planner {
    fn array(&self, site: SiteId) -> Array {
        self.sites[site].shape.as_array().expect("only an array has elements").clone()
    }

    /// The number of elements. It may be more than any data holds.
    pub fn count(&mut self, site: SiteId) -> Expr {
        self.remember(Fact::Count(site), |this| {
            let (array, name) = (this.array(site), this.sites[site].name.clone());
            let count = match (&array.length, array.element.size.fixed()) {
                (Length::Fixed(length), _) => return (*length).into(),
                (Length::Computed(formula), _) => this.compute(formula, site, &name),
                (Length::Rest, Some(stride)) => {
                    let bits = this.bits_left(site);
                    this.require(
                        bits.modulo(stride).is(0).or(8 % stride == 0),
                        Problem::TooShort,
                        &name,
                    );
                    bits.over(stride)
                }
                (Length::Rest, None) => this.walk(site, None, |_, _| {}).1,
            };
            let most = array.max_length.map_or(Interval::I64.max(), i128::from);
            this.require_within(count, Interval::new(0, most), Problem::BadLength, &name)
        })
    }

    /// From the start of a site to the end of the data.
    fn bits_left(&mut self, site: SiteId) -> Expr {
        let start = self.start(site);
        self.require_reach(&start, &self.subject.clone());
        self.bind("left", self.size.promised(IntOp::Sub, &start.byte(), Interval::U32).times(8))
    }

    pub fn array_end(&mut self, site: SiteId) -> Position {
        let (array, count) = (self.array(site), self.count(site));
        match array.element.size.fixed() {
            _ if matches!(array.length, Length::Rest) => Position::at(&self.size),
            Some(stride) => {
                let count = capped(&count, stride);
                let bytes = if stride.is_multiple_of(8) {
                    count.times(stride / 8)
                } else {
                    count.times(stride).shr(3)
                };
                self.moved(&self.start(site), bytes)
            }
            None => self.walk(site, Some(&count), |_, _| {}).0,
        }
    }

    fn moved(&mut self, position: &Position, bytes: Expr) -> Position {
        match bytes.as_int() {
            Some(known) => position.plus(8 * known as u64),
            None => {
                Position { bytes: self.bind("at", position.bytes.plus(bytes)), ..position.clone() }
            }
        }
    }

    /// The element that has this index, which must be in range.
    pub fn indexed(&mut self, site: SiteId, index: &Expr) -> SiteId {
        let (array, name) = (self.array(site), self.sites[site].name.clone());
        let ordinal = if array.counts_down {
            Expr::from(array.first_index).minus(index)
        } else {
            index.minus(array.first_index)
        };
        let ordinal = self.bind("ordinal", ordinal);
        let count = match (&array.length, array.element.size.fixed()) {
            (Length::Rest, stride) => {
                // An element that the data cuts short is there all the same.
                let begun = stride.map(|stride| self.bits_left(site).plus(stride - 1).over(stride));
                let most = Expr::from(array.max_length.map_or(FAR, u64::from));
                begun.map_or(most.clone(), |begun| begun.least(most))
            }
            _ => self.count(site),
        };
        self.require(
            ordinal.at_least(0).and(ordinal.below(&count)),
            Problem::IndexOutOfRange,
            &name,
        );
        let ordinal = ordinal.narrowed(Interval::new(0, (count.range().max() - 1).max(0)));
        if array.element.size.fixed().is_some() {
            return self.element(site, &ordinal);
        }
        let (start, _) = self.walk(site, Some(&ordinal), |_, _| {});
        if matches!(array.length, Length::Rest) {
            self.require(start.byte().below(&self.size), Problem::IndexOutOfRange, &name);
        }
        self.element_in(site, Place::Memory(start), &ordinal)
    }

    /// An element of fixed size, by its place in storage order.
    fn element(&mut self, site: SiteId, ordinal: &Expr) -> SiteId {
        let array = self.array(site);
        let stride = array.element.size.min;
        let ordinal_here = capped(ordinal, stride);
        let place = match self.sites[site].place.clone() {
            Place::Bits(all) => {
                let (first, width) = (ordinal.times(stride), stride as u32);
                let shift = if array.numbering.starts_at_msb {
                    Expr::from(all.width - width).minus(first)
                } else {
                    first
                };
                Place::Bits(all.slice(self.bind("shift", shift), width))
            }
            Place::Memory(start) if stride.is_multiple_of(8) => {
                Place::Memory(self.moved(&start, ordinal_here.times(stride / 8)))
            }
            Place::Memory(start) if let Some(known) = ordinal_here.as_int() => {
                Place::Memory(start.plus(known as u64 * stride))
            }
            Place::Memory(start) => {
                let (earlier, grain) = start.drift.clone().unwrap_or((0.into(), 8));
                let drift = self.bind("drift", earlier.plus(ordinal_here.times(stride)));
                Place::Memory(Position {
                    drift: Some((drift, grain.min(1 << stride.trailing_zeros()))),
                    ..start
                })
            }
        };
        self.element_in(site, place, ordinal)
    }

    fn element_in(&mut self, site: SiteId, place: Place, ordinal: &Expr) -> SiteId {
        let (array, outer) = (self.array(site), &self.sites[site]);
        let length = if let Length::Fixed(length) = array.length { length } else { 0 };
        let share = |inherited: &Option<Preset>, own: Option<&Rc<[u64]>>| {
            let own = || own.map(|entries| Preset { entries: entries.clone(), index: 0.into() });
            let preset = inherited.clone().or_else(own)?;
            Some(Preset { index: preset.index.times(length).plus(ordinal), ..preset })
        };
        let only = share(&outer.only, array.value.as_ref());
        let initial = share(&outer.initial, array.value.as_ref().or(array.default.as_ref()));
        self.sites.push(Site { only, initial, ..self.inside(site, &array.element, place) })
    }

    /// Steps over elements that vary in size: `limit` of them, but none beyond the end of an array
    /// without a length. Gives where it stopped, and how many it passed. Each element has at least
    /// one byte, and must lie in the data, so this ends.
    fn walk(
        &mut self,
        site: SiteId,
        limit: Option<&Expr>,
        visit: impl FnOnce(&mut Self, SiteId),
    ) -> (Position, Expr) {
        let (start, subject) = (self.start(site), self.subject.clone());
        let runs_to_end = matches!(self.array(site).length, Length::Rest);
        self.require_reach(&start, &subject);
        let at = self.variable("at", Type::U32, start.byte());
        let passed = self.variable("passed", Type::U32, 0);
        let has_more = if runs_to_end { at.below(&self.size) } else { true.into() };
        self.repeat_while(
            limit.map_or(true.into(), |limit| passed.below(limit)).and(has_more),
            |this| {
                let (start, ordinal) =
                    (this.position_at(at.clone()), this.bind("ordinal", passed.clone()));
                let element = this.element_in(site, Place::Memory(start), &ordinal);
                visit(this, element);
                let end = this.end(element);
                this.require_reach(&end, &subject);
                this.set(&at, end.byte());
                this.set(&passed, ordinal.plus(1));
            },
        );
        (self.position_at(at), self.bind("count", passed))
    }

    pub fn for_each_element(&mut self, site: SiteId, visit: impl FnOnce(&mut Self, SiteId)) {
        let array = self.array(site);
        if array.element.size.fixed().is_none() {
            let count = (!matches!(array.length, Length::Rest) || array.max_length.is_some())
                .then(|| self.count(site));
            let (end, _) = self.walk(site, count.as_ref(), visit);
            return self.learn(Fact::End(site), end);
        }
        let count = self.count(site);
        if let Place::Memory(_) = self.sites[site].place {
            let end = self.end(site);
            self.require_reach(&end, &self.sites[site].name.clone());
        }
        let most = 8 * Interval::U32.max() / i128::from(array.element.size.min);
        self.repeat(&count.narrowed(Interval::new(0, most)), |this, ordinal| {
            let element = this.element(site, &ordinal);
            // The elements lie in the array, whose end is checked.
            let has_all_bytes = this.mode.has_all_bytes;
            this.mode.has_all_bytes |= array
                .element
                .as_scalar()
                .is_some_and(|it| it.word.is_none() && it.storage.is_none())
                && matches!(this.sites[site].place, Place::Memory(_));
            visit(this, element);
            this.mode.has_all_bytes = has_all_bytes;
        });
    }

    /// Visits the site itself, or the innermost elements of an array.
    pub fn for_each_innermost(&mut self, site: SiteId, visit: &mut dyn FnMut(&mut Self, SiteId)) {
        match self.sites[site].shape.as_array() {
            Some(_) => {
                self.for_each_element(site, |this, element| this.for_each_innermost(element, visit))
            }
            None => visit(self, site),
        }
    }
}
