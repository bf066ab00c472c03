//! `init`: writes the value that a type starts as.

use super::Expr;
use super::cells::reverse_chunks;
use super::planner::Planner;
use super::sites::{Place, Position, Site, SiteId};
use super::values::scalar_of;
use crate::shape::{Array, BitRun, Kind, Length, Order, Piece, Placement, Record, Scalar, Shape};
use langc_ssa::Interval;

fn filled(bit: bool, width: u32) -> u64 {
    if bit { Interval::unsigned(width).max() as u64 } else { 0 }
}

/// The bits that a scalar starts as, before any reversal of its chunks.
fn initial_bits(scalar: &Scalar, filler: Option<bool>) -> u64 {
    match (scalar.value.or(scalar.default), filler, &scalar.word) {
        (Some(stored), ..) => scalar.bits_of(stored),
        _ if scalar.derived.is_some() => 0,
        (_, _, Some(word)) if word.fields.len() > 1 => initial_word(word, scalar.width, filler),
        (_, Some(bit), _) => filled(bit, scalar.width),
        _ => scalar.bits_of(scalar.blank()),
    }
}

fn initial_word(word: &Record, width: u32, filler: Option<bool>) -> u64 {
    let mut bits = filled(filler.unwrap_or(word.spare_bit), width);
    for field in word.fields.iter().filter(|field| !field.is_overlay()) {
        let Placement::Pieces(pieces) = &field.placement else { continue };
        let mut value = initial_in_word(&field.shape, field.filler.or(filler), None);
        for piece in pieces.iter().rev() {
            if let Piece::Claimed(run) = piece {
                bits = bits & !run.mask() | (value << run.shift) & run.mask();
                value = value.unbounded_shr(run.width);
            }
        }
    }
    bits
}

/// The bits that a scalar or an array puts into its Word. `preset` holds its innermost elements.
fn initial_in_word(shape: &Shape, filler: Option<bool>, preset: Option<&[u64]>) -> u64 {
    let width = shape.size.min as u32;
    let Some(Array { element, numbering, value, default, .. }) = shape.as_array() else {
        let scalar = scalar_of(shape);
        let bits =
            Expr::from(preset.map_or_else(|| initial_bits(scalar, filler), |preset| preset[0]));
        let bits =
            scalar.reversals.iter().rfold(bits, |bits, &chunk| reverse_chunks(&bits, width, chunk));
        return bits.as_int().unwrap_or_default() as u64;
    };
    let (stride, preset) =
        (element.size.min as u32, preset.or(value.as_deref()).or(default.as_deref()));
    let count = width / stride;
    (0..count).fold(0, |bits, ordinal| {
        let share = preset.map(|all| {
            &all[ordinal as usize * all.len() / count as usize..][..all.len() / count as usize]
        });
        let run = BitRun::numbered(ordinal * stride, stride, width, *numbering);
        bits | initial_in_word(element, filler, share) << run.shift
    })
}

impl Planner {
    pub fn init(&mut self, root: SiteId) {
        self.mode.assumes_initial = true;
        let (start, subject) = (self.start(root), self.subject.clone());
        // Nothing is written unless all fits. The size is known unless it depends on an overlay.
        let (statements, ()) = self.nested(|this| {
            let end = this.initial_end(root);
            this.require_reach(&end, &subject);
        });
        if self.mode.has_loaded {
            self.require_reach(&start.plus(self.shape(root).size.min), &subject);
        } else {
            statements.into_iter().for_each(|statement| self.push(statement));
            self.mode.has_all_bytes = true;
        }
        self.write_initial(root);
        let shape = self.shape(root);
        let size = shape.size.min;
        if !size.is_multiple_of(8) {
            let spare_bit = match &shape.kind {
                Kind::Union(union) => union.spare_bit,
                _ => self.record(root).spare_bit,
            };
            let end = self.end(root);
            self.fill_bits(&end, size.next_multiple_of(8) - size, spare_bit, shape.order);
        }
    }

    /// Where `init` stops writing: before an array that runs to the end of the data.
    fn initial_end(&mut self, site: SiteId) -> Position {
        let shape = self.shape(site);
        match &shape.kind {
            _ if !shape.traits.is_open => self.end(site),
            Kind::Union(_) => {
                let first = self.alternative(site, Some(0));
                self.initial_end(first)
            }
            Kind::Record(record) if let Some(last) = record.end.after => {
                let (field, is_present) = (self.field(site, last), self.condition(site, last));
                let end = self.choose(
                    &is_present,
                    |this| this.initial_end(field).byte(),
                    |this| this.start(field).byte(),
                );
                self.position_at(end)
            }
            _ => self.start(site),
        }
    }

    /// What `init` writes to a scalar that has bits of its own, if that is one constant.
    pub fn known_initial(&mut self, site: SiteId) -> Option<u64> {
        let Site { is_overlaid, place, is_storage, .. } = &self.sites[site];
        let is_own = !is_overlaid && !is_storage && matches!(place, Place::Memory(_));
        Some(is_own.then(|| self.initial(site))?.as_int()? as u64)
    }

    fn initial(&mut self, site: SiteId) -> Expr {
        match self.sites[site].initial.clone() {
            Some(preset) => self.lookup(&preset.entries, &preset.index),
            None => initial_bits(scalar_of(&self.shape(site)), self.sites[site].filler).into(),
        }
    }

    fn write_initial(&mut self, site: SiteId) {
        let (shape, start, filler) = (self.shape(site), self.start(site), self.sites[site].filler);
        match &shape.kind {
            Kind::Scalar(_) => {
                if let Some(record) = self.storage(site) {
                    self.write_initial(record);
                }
                // What is written is the data, not the constant that stands for it.
                let assumes = std::mem::take(&mut self.mode.assumes_initial);
                let (cell, bits) = (self.reached_cell(site), self.initial(site));
                self.write(&cell, &bits);
                self.mode.assumes_initial = assumes;
            }
            Kind::Array(Array { length: Length::Rest, .. }) => {}
            Kind::Array(_) => self.for_each_element(site, Self::write_initial),
            Kind::Union(union) => {
                let first = self.alternative(site, Some(0));
                self.pad(site, union.kinds[0].shape.size.min, filler.unwrap_or(union.spare_bit));
                self.write_initial(first);
            }
            Kind::Record(record) => {
                let spare_bit = filler.unwrap_or(record.spare_bit);
                self.pad(site, record.least_size, spare_bit);
                for &(offset, bits) in &record.gaps {
                    self.fill_bits(&start.plus(offset), bits, spare_bit, shape.order);
                }
                for index in
                    (0..record.fields.len()).filter(|&index| !record.fields[index].is_overlay())
                {
                    self.if_present(site, index, Self::write_initial);
                }
            }
        }
    }

    /// Fills what a Record or a union of fixed size has beyond its first `used` bits.
    fn pad(&mut self, site: SiteId, used: u64, bit: bool) {
        let shape = self.shape(site);
        if let Some(size) = shape.size.fixed() {
            self.fill_bits(&self.start(site).plus(used), size - used, bit, shape.order);
        }
    }

    fn fill_bits(&mut self, start: &Position, count: u64, bit: bool, order: Order) {
        if count == 0 {
            return;
        }
        self.require_reach(&start.plus(count), &self.subject.clone());
        let fill = |this: &mut Self, position: &Position, width: u64| {
            if width > 0 {
                let cell = this.cell_at(position, width as u32, order);
                this.write(&cell, &filled(bit, width as u32).into());
            }
        };
        let head = (start.bits.next_multiple_of(8) - start.bits).min(count);
        let (body, bytes) = (start.plus(head), (count - head) / 8);
        fill(self, start, head);
        self.repeat(&bytes.into(), |this, index| {
            let position =
                Position { bytes: this.bind("at", body.bytes.plus(index)), ..body.clone() };
            fill(this, &position, 8);
        });
        fill(self, &body.plus(8 * bytes), (count - head) % 8);
    }
}
