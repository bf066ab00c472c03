//! Sums, the Internet checksum, and CRCs.

use super::planner::Planner;
use super::sites::{Position, SiteId};
use super::values::scalar_of;
use super::{Expr, Problem};
use crate::formula::{Checksum, Covered, Crc, FieldPath, Step};
use crate::shape::{Order, Placement};
use langc_ssa::{IntOp, Interval, Type};
use std::rc::Rc;

/// So many bytes that a run is known to have are summed without a loop.
const MAX_UNROLLED_BYTES: i128 = 64;

/// Bytes of the data that a checksum covers.
struct Run {
    start: Expr,
    length: Expr,
    /// The bytes of the derived field that may lie in it, by their distance from its start, each
    /// with the bits that count as zero.
    own: Vec<(Expr, u8)>,
}

/// Adds the carries of a sum of up to 64 bits back in, until 16 bits are left.
fn fold_carries(planner: &mut Planner, mut sum: Expr) -> Expr {
    for bits in [32, 16, 16, 16] {
        sum = planner.bind("sum", sum);
        sum = sum.low_bits(bits).plus(sum.shr(bits));
    }
    planner.bind("sum", sum.narrowed(Interval::U16))
}

fn crc_table(crc: Crc, width: u32) -> Rc<[u64]> {
    let (mask, reversed) =
        (Interval::unsigned(width).max() as u64, crc.polynomial.reverse_bits() >> (64 - width));
    let shift = |state: u64, _| match crc.reflected {
        true => (state >> 1) ^ if state & 1 == 1 { reversed } else { 0 },
        false => ((state << 1) & mask) ^ if state >> (width - 1) == 1 { crc.polynomial } else { 0 },
    };
    (0..256)
        .map(|byte| (0..8).fold(if crc.reflected { byte } else { byte << (width - 8) }, shift))
        .collect()
}

impl Planner {
    /// The value of a checksum for the derived field `site`. With `is_modular`, a sum may wrap.
    pub fn checksum(
        &mut self,
        checksum: Checksum,
        items: &[Covered],
        site: SiteId,
        is_modular: bool,
    ) -> Expr {
        match checksum {
            Checksum::Sum { modulus } => self.sum(items, site, modulus, is_modular),
            Checksum::Internet => self.internet_checksum(items, site),
            Checksum::Crc(crc) => self.crc(crc, items, site),
        }
    }

    fn sum(
        &mut self,
        items: &[Covered],
        site: SiteId,
        modulus: Option<u64>,
        is_modular: bool,
    ) -> Expr {
        let (name, wraps) =
            (self.sites[site].name.clone(), modulus.map_or(is_modular, u64::is_power_of_two));
        let range = match modulus {
            _ if wraps => Interval::U64,
            Some(modulus) => Interval::new(0, i128::from(modulus) - 1),
            None => Interval::I64,
        };
        let total = self.variable("sum", Type::Int(range), 0);
        let add = |this: &mut Self, term: Expr| {
            let sum = match modulus {
                _ if wraps => total.wrapping(IntOp::Add, &term),
                Some(modulus) => total.plus(term.modulo(modulus)).modulo(modulus),
                None => {
                    let term = this.require_within(term, Interval::I64, Problem::BadLength, &name);
                    this.checked(IntOp::Add, &total, &term, &name)
                }
            };
            this.set(&total, sum);
        };
        for item in items {
            match item {
                Covered::Field(path) => self.for_each_integer(path, site, &add),
                Covered::Span(..) => self.for_each_byte(item, site, add),
            }
        }
        self.bind(
            "sum",
            modulus.filter(|_| wraps).map_or(total.clone(), |modulus| total.and(modulus - 1)),
        )
    }

    /// An absent field has none, and neither has the derived field itself.
    fn for_each_integer(
        &mut self,
        path: &FieldPath,
        site: SiteId,
        visit: &dyn Fn(&mut Self, Expr),
    ) {
        let is_present = self.has_path(self.owner(site, path), &path.all_steps());
        self.when(&is_present, |this| {
            let field = this.follow(site, path);
            if this.sites[field].name != this.sites[site].name {
                this.for_each_innermost(field, &mut |this, scalar| {
                    let value = this.value(scalar);
                    visit(this, value);
                });
            }
        });
    }

    /// Where a field starts or ends. An absent one has no bytes, at the place where it would be.
    fn edge(&mut self, path: &FieldPath, site: SiteId, is_end: bool) -> Position {
        let (owner, mut steps) = (self.owner(site, path), path.all_steps());
        let last = Vec::from_iter(steps.pop());
        let holder = self.descend(owner, &steps);
        if let [Step::Member(name)] = last[..] {
            let (record, index) = self.member(holder, name);
            if let Placement::Inline(offset) = self.record(record).fields[index].placement {
                return if is_end {
                    self.field_end(record, index)
                } else {
                    self.position(record, offset)
                };
            }
        }
        let part = self.descend(holder, &last);
        if is_end { self.end(part) } else { self.start(part) }
    }

    fn run(&mut self, item: &Covered, site: SiteId) -> Run {
        let (Covered::Span(first, last) | Covered::Field(first @ last)) = item;
        let (start, end) = (self.edge(first, site, false), self.edge(last, site, true));
        self.require_reach(&end, &self.subject.clone());
        let length = end.bytes_from(&start).greatest(0).narrowed(Interval::U32);
        let (cell, mut own) = (self.cell(site), Vec::<(Position, u8)>::new());
        for (byte, bit) in (0..cell.width).filter_map(|bit| cell.place_of(bit)) {
            match own.iter_mut().find(|(known, _)| known.precedes(&byte) && byte.precedes(known)) {
                Some((_, mask)) => *mask |= 1 << bit,
                None => own.push((byte, 1 << bit)),
            }
        }
        own.retain(|(byte, _)| !end.precedes(byte) && !byte.plus(8).precedes(&start));
        let own = own.iter().map(|(byte, mask)| (byte.bytes_from(&start), *mask)).collect();
        Run { start: self.bind("start", start.byte()), length: self.bind("length", length), own }
    }

    fn for_each_byte(&mut self, item: &Covered, site: SiteId, visit: impl FnOnce(&mut Self, Expr)) {
        let run = self.run(item, site);
        self.repeat(&run.length, |this, index| {
            let byte = this.load(run.start.plus(&index), 1, Order::Little);
            let byte = run
                .own
                .iter()
                .fold(byte, |byte, (own, mask)| byte.and(index.is(own).select(!mask, 0xFF)));
            let byte = this.bind("byte", byte);
            visit(this, byte);
        });
    }

    fn crc(&mut self, crc: Crc, items: &[Covered], site: SiteId) -> Expr {
        let width = scalar_of(&self.shape(site)).width;
        let (table, ty) = (crc_table(crc, width), Type::Int(Interval::unsigned(width)));
        let initial =
            if crc.reflected { crc.initial.reverse_bits() >> (64 - width) } else { crc.initial };
        let state = self.variable("crc", ty, initial);
        for item in items {
            self.for_each_byte(item, site, |this, byte| {
                let (leaving, kept) = match crc.reflected {
                    true => (state.low_bits(8), state.shr(8)),
                    false => (
                        state.shr(width - 8),
                        state.and(Interval::unsigned(width - 8).max()).shl(8),
                    ),
                };
                let entry = this.lookup(&table, &leaving.xor(byte));
                this.set(&state, kept.xor(entry));
            });
        }
        self.bind("crc", state.xor(crc.final_xor))
    }

    /// Modulo 2^16 - 1, swapping the bytes of a word multiplies it by 256, and a 32-bit word
    /// equals the sum of its halves. So the bytes can be added four at a time, in the order of
    /// the processor, and swapped once.
    fn internet_checksum(&mut self, items: &[Covered], site: SiteId) -> Expr {
        let (mut total, mut is_odd) = (Expr::from(0), Expr::from(false));
        for item in items {
            let run = self.run(item, site);
            let sum = self.little_endian_sum(&run);
            let sum = fold_carries(self, sum);
            let swapped = sum.shr(8).or(sum.low_bits(8).shl(8));
            total = self.bind("sum", total.plus(is_odd.select(&sum, swapped)));
            is_odd = self.bind("odd", is_odd.xor(run.length.and(1)));
        }
        fold_carries(self, total).xor(0xFFFF)
    }

    fn little_endian_sum(&mut self, run: &Run) -> Expr {
        // Fewer than 2^30 words of 32 bits.
        let (sums, length) = (Interval::unsigned(62), &run.length);
        let sure = length.range().min().min(MAX_UNROLLED_BYTES) as u64 / 4 * 4;
        let word =
            |this: &mut Self, offset: Expr| this.load(run.start.plus(offset), 4, Order::Little);
        let (inside, outside): (Vec<_>, Vec<_>) = run.own.iter().partition(|(index, _)| {
            index.as_int().is_some_and(|it| (0..sure.into()).contains(&it))
        });
        let first = (0..sure).step_by(4).fold(Expr::from(0), |sum, offset| {
            let own = inside.iter().filter_map(|(index, mask)| {
                let byte = (index.as_int()? as u64).checked_sub(offset).filter(|&byte| byte < 4)?;
                Some(u32::from(*mask) << (8 * byte))
            });
            sum.plus(word(self, offset.into()).and(!own.sum::<u32>()))
        });
        let sum = self.variable("sum", Type::Int(sums), first);
        self.repeat(&length.minus(sure).shr(2), |this, index| {
            let word = word(this, index.times(4).plus(sure));
            this.set(&sum, sum.plus(word));
        });
        self.repeat(&length.and(3), |this, index| {
            let byte =
                this.load(run.start.plus(length.shr(2).times(4)).plus(&index), 1, Order::Little);
            this.set(&sum, sum.plus(byte.shl(index.times(8))));
        });
        for (index, mask) in outside {
            let index = self.bind("index", index.clone());
            self.when(&index.at_least(0).and(index.below(length)), |this| {
                let own = this
                    .load(run.start.plus(index.narrowed(Interval::U32)), 1, Order::Little)
                    .and(*mask);
                this.set(
                    &sum,
                    sum.promised(IntOp::Sub, &own.shl(index.low_bits(2).times(8)), sums),
                );
            });
        }
        sum
    }
}
