//! Each accessor steps over all earlier fields that vary, so a header with those of a long record
//! would be quadratic. Such a record gets one function that does the stepping for them all.

use super::planner::Planner;
use super::sites::{Position, SiteId};
use super::{Expr, Op, Plan, Statement};
use crate::offer::Description;
use crate::shape::{Placement, Record};
use langc_ssa::{Interval, Type};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// With up to this many varying fields, accessors do their own stepping.
const MAX_STEPS: usize = 16;

/// A function of the data, the indices that lead to a record and the number of a varying field of
/// it. It gives the `bytes` of the position where that field ends.
pub struct Walk {
    path: usize,
    /// For each such field, the range of the result and the `bits` of the position.
    ends: FxHashMap<usize, (Interval, u64)>,
}

/// By the index of the record's path.
pub type Walks = FxHashMap<usize, Rc<Walk>>;

impl Description {
    /// The walk of a path, if that needs one. `outer` are those of the paths that it extends.
    pub fn walk(&self, path: usize, outer: &Walks) -> Option<(Walk, Plan)> {
        let varying = varying_fields(self.paths[path].shape.record()?);
        if varying.len() <= MAX_STEPS {
            return None;
        }
        let (mut planner, root, links) = self.start_plan(path, outer);
        let indices: Vec<_> =
            (0..self.paths[path].indices).map(|_| planner.input("value", Type::U32)).collect();
        let wanted = planner.input("value", Type::U32);
        let site = planner.pass_all(root, &links, &mut indices.iter());
        let mut ends = FxHashMap::default();
        for field in varying {
            let Position { bytes, bits, drift: None } = planner.field_end(site, field) else {
                return None;
            };
            ends.insert(field, (bytes.range().intersect(Interval::U64)?, bits));
            planner.when(&wanted.is(field as u64), |it| it.push(Statement::Return(vec![bytes])));
        }
        Some((Walk { path, ends }, planner.finish(vec![0.into()])?))
    }
}

/// In their order.
fn varying_fields(record: &Record) -> Vec<usize> {
    let starts = record.fields.iter().filter_map(|field| match field.placement {
        Placement::Inline(offset) => offset.after,
        Placement::Pieces(_) => None,
    });
    let mut fields: Vec<_> = starts.chain(record.end.after).collect();
    fields.dedup();
    fields
}

/// The walks that a plan may call.
#[derive(Default)]
pub struct Route {
    /// Those of the sites that the plan's path has yet to reach, the last first.
    pub ahead: Vec<Option<Rc<Walk>>>,
    /// The indices of the arrays that it has entered.
    pub indices: Vec<Expr>,
    reached: FxHashMap<SiteId, (Rc<Walk>, Vec<Expr>)>,
}

impl Route {
    pub fn arrive(&mut self, site: SiteId) {
        if let Some(Some(walk)) = self.ahead.pop() {
            self.reached.insert(site, (walk, self.indices.clone()));
        }
    }
}

impl Planner {
    /// Where a field ends, if a walk finds that.
    pub fn walk_to_end(&mut self, site: SiteId, field: usize) -> Option<Position> {
        let (walk, indices) = self.route.reached.get(&site).filter(|_| !self.mode.is_whole)?;
        let (path, &(range, bits)) = (walk.path, walk.ends.get(&field)?);
        let args = indices.iter().cloned().chain([Expr::from(field as u64)]).collect();
        let end = self.plan.variables.push((Type::Int(range), "at"));
        self.push(Statement::Walk { end, path, args });
        Some(Position::at(&Expr::new(Op::Bound(end), Type::Int(range))).plus(bits))
    }
}
