//! What is known of each byte besides its value: whether it is defined, and in which regions it
//! has been reached.
//!
//! Accesses in regions that do not overlap may change places. So such a pair is a fault if one of
//! the two writes, and no write between them keeps them in order.

use super::access::Direction;
use crate::stop::{Step, fault};
use cranelift_entity::EntityRef;
use langc_ssa::{Module, Region};
use std::ops::Range;

/// The region of the last write, and the innermost one of the reads since then. Each is counted
/// from 1, so that zeroed marks, which cost no memory until they change, mean none.
type Mark = [u32; 2];

const NEVER_WRITTEN: u32 = u32::MAX;

/// A constant has none, since nothing writes it.
pub struct Marks(Vec<Mark>);

fn region_of(number: u32) -> Option<Region> {
    (number != 0 && number != NEVER_WRITTEN).then(|| Region::new(number as usize - 1))
}

impl Marks {
    pub fn defined(bytes: usize) -> Self {
        Self(vec![[0; 2]; bytes])
    }

    pub fn undefined(bytes: usize) -> Self {
        Self(vec![[NEVER_WRITTEN, 0]; bytes])
    }

    pub fn are_defined(&self, span: Range<usize>) -> bool {
        self.0.get(span).unwrap_or_default().iter().all(|mark| mark[0] != NEVER_WRITTEN)
    }

    /// Counted from the start of the span.
    pub fn undefined_in(&self, span: Range<usize>) -> Vec<usize> {
        let marks = self.0.get(span).unwrap_or_default().iter().enumerate();
        marks.filter(|(_, mark)| mark[0] == NEVER_WRITTEN).map(|(at, _)| at).collect()
    }

    pub fn undefine(&mut self, span: Range<usize>) {
        self.0[span].fill([NEVER_WRITTEN, 0]);
    }

    pub(super) fn note(
        &mut self,
        module: &Module,
        span: Range<usize>,
        region: Option<Region>,
        direction: Direction,
    ) -> Step {
        let number = region.map_or(0, |region| region.index() as u32 + 1);
        let check = |earlier: u32| match region.zip(region_of(earlier)) {
            Some((now, before))
                if now != before && !module.regions_overlap(region, Some(before)) =>
            {
                let [now, before] = [now, before].map(|it| module.quote_region(it));
                fault(format!("reaches the same bytes in the regions {before} and {now}"))
            }
            _ => Ok(()),
        };
        let mut last = None;
        for mark in self.0.get_mut(span).unwrap_or_default() {
            let [written, read] = *mark;
            if last.replace(*mark) != Some(*mark) {
                check(written)?;
                check(if direction == Direction::Write { read } else { 0 })?;
            }
            // A region comes after its parent.
            let new = if direction == Direction::Write {
                [number, 0]
            } else {
                [written, read.max(number)]
            };
            if new != *mark {
                *mark = new;
            }
        }
        Ok(())
    }
}
