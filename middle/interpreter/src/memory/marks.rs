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
/// Some of the reads were in regions that do not overlap. The rest of the number is then the
/// innermost region that holds those, and a write has to hold that too.
const SCATTERED: u32 = 1 << 31;

/// A constant has none, since nothing writes it.
pub struct Marks(Vec<Mark>);

fn region_of(number: u32) -> Option<Region> {
    (number != 0 && number != NEVER_WRITTEN).then(|| Region::new(number as usize - 1))
}

fn number_of(region: Option<Region>) -> u32 {
    region.map_or(0, |region| region.index() as u32 + 1)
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
        let mut last: Option<(Mark, Mark)> = None;
        for mark in self.0.get_mut(span).unwrap_or_default() {
            let new = match last {
                Some((old, new)) if old == *mark => new,
                _ if direction == Direction::Write => {
                    check_write(module, *mark, region).map(|()| [number_of(region), 0])?
                }
                _ => {
                    check_overlap(module, region_of(mark[0]), region)?;
                    [mark[0], with_read(module, mark[1], region)]
                }
            };
            last = Some((*mark, new));
            if new != *mark {
                *mark = new;
            }
        }
        Ok(())
    }
}

fn check_overlap(module: &Module, before: Option<Region>, now: Option<Region>) -> Step {
    match before.zip(now) {
        Some((a, b)) if a != b && !module.regions_overlap(before, now) => {
            let [a, b] = [a, b].map(|it| module.quote_region(it));
            fault(format!("reaches the same bytes in the regions {a} and {b}"))
        }
        _ => Ok(()),
    }
}

fn check_write(module: &Module, [written, read]: Mark, region: Option<Region>) -> Step {
    check_overlap(module, region_of(written), region)?;
    if read & SCATTERED == 0 {
        return check_overlap(module, region_of(read), region);
    }
    match region.filter(|&it| !holds(module, it, region_of(read & !SCATTERED))) {
        Some(region) => {
            let region = module.quote_region(region);
            fault(format!("writes bytes in the region {region} that it has read in one beside it"))
        }
        None => Ok(()),
    }
}

/// The mark of the reads, after one more.
fn with_read(module: &Module, read: u32, region: Option<Region>) -> u32 {
    let (earlier, is_scattered) = (region_of(read & !SCATTERED), read & SCATTERED != 0);
    match region {
        None => read,
        Some(_) if read == 0 => number_of(region),
        Some(region) if holds(module, region, earlier) => read,
        Some(_) if !is_scattered && module.regions_overlap(earlier, region) => number_of(region),
        Some(_) => {
            let common = enclosing(module, region).find(|&it| holds(module, it, earlier));
            number_of(common) | SCATTERED
        }
    }
}

fn holds(module: &Module, outer: Region, inner: Option<Region>) -> bool {
    enclosing(module, inner).any(|it| it == outer)
}

/// The region itself, and those around it.
fn enclosing(module: &Module, region: Option<Region>) -> impl Iterator<Item = Region> {
    std::iter::successors(region, |&region| module.regions[region].parent)
}
