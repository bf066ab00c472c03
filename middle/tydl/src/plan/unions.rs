//! Finds the kind of a tagged union.

use super::planner::{Fact, Planner};
use super::sites::{Position, Site, SiteId};
use super::{Expr, Problem};
use crate::shape::{Kind, Tag, Union};
use langc_ssa::{Interval, Type};
use std::rc::Rc;

impl Planner {
    pub fn union(&self, site: SiteId) -> Rc<Union> {
        let Kind::Union(union) = &self.sites[site].shape.kind else {
            unreachable!("only a union has kinds")
        };
        union.clone()
    }

    /// The union read as one of its kinds, or as its base.
    pub fn alternative(&mut self, site: SiteId, kind: Option<usize>) -> SiteId {
        self.remember(Fact::Alternative(site, kind), |this| {
            let (union, place) = (this.union(site), this.sites[site].place.clone());
            this.sites.push(match kind.map(|kind| &union.kinds[kind]) {
                Some(kind) => Site {
                    name: this.member_name(site, &kind.name),
                    ..this.inside(site, &kind.shape, place)
                },
                None => this.inside(site, &union.base, place),
            })
        })
    }

    /// The number of the first kind that matches, or the number of kinds if none does.
    pub fn kind(&mut self, site: SiteId) -> Expr {
        if self.mode.assumes_initial && !self.sites[site].is_overlaid {
            return 0.into();
        }
        self.remember(Fact::Kind(site), |this| {
            let union = this.union(site);
            let mut matches = Vec::new();
            for (number, kind) in union.kinds.iter().enumerate() {
                let all = kind
                    .tags
                    .iter()
                    .fold(Expr::from(true), |all, tag| all.and(this.holds(site, number, tag)));
                matches.push(this.bind("matches", all));
            }
            let none = Expr::from(matches.len() as u64);
            matches.iter().enumerate().rfold(none, |later, (number, it)| {
                this.bind("kind", it.select(number as u64, later))
            })
        })
    }

    /// As [`Planner::kind`], where one must match.
    pub fn matching_kind(&mut self, site: SiteId) -> Expr {
        let (kind, last) = (self.kind(site), self.union(site).kinds.len() as i128 - 1);
        let kind = self.require_within(
            kind,
            Interval::new(0, last),
            Problem::NoMatchingKind,
            &self.sites[site].name.clone(),
        );
        self.learn(Fact::Kind(site), kind.clone());
        kind
    }

    fn holds(&mut self, site: SiteId, kind: usize, tag: &Tag) -> Expr {
        let base = self.alternative(site, None);
        let is_present = self.has_path(base, &tag.steps);
        self.and_then(&is_present, |this| {
            let field = this.descend(base, &tag.steps);
            if let Some(scalar) = this.shape(field).as_scalar() {
                return this.valid_stored(field).low_bits(scalar.width).is(tag.bits[0]);
            }
            // The base may leave the length of an array to its kinds.
            let kind = this.alternative(site, Some(kind));
            let (array, all) =
                (this.descend(kind, &tag.steps), this.variable("matches", Type::BOOL, true));
            this.for_each_innermost(array, &mut |this, element| {
                let stored = this.stored(element);
                let is_equal = this.is_preset(element, &stored);
                this.set(&all, all.and(is_equal));
            });
            this.bind("matches", all)
        })
    }

    /// Runs `visit` on the kind that has the number `kind`, if there is one.
    pub fn for_kind(
        &mut self,
        site: SiteId,
        kind: &Expr,
        visit: &mut dyn FnMut(&mut Self, SiteId, usize),
    ) {
        for number in 0..self.union(site).kinds.len() {
            self.when(&kind.is(number as u64), |this| {
                let alternative = this.alternative(site, Some(number));
                visit(this, alternative, number);
            });
        }
    }

    pub fn union_end(&mut self, site: SiteId) -> Position {
        let kind = self.matching_kind(site);
        let end = self.end_among(site, &kind, 0..self.union(site).kinds.len());
        self.position_at(end)
    }

    /// By halves, so that many kinds nest only a little.
    fn end_among(&mut self, site: SiteId, kind: &Expr, numbers: std::ops::Range<usize>) -> Expr {
        if numbers.len() == 1 {
            let alternative = self.alternative(site, Some(numbers.start));
            return self.end(alternative).byte();
        }
        let middle = numbers.start.midpoint(numbers.end);
        self.choose(
            &kind.below(middle as u64),
            |this| this.end_among(site, kind, numbers.start..middle),
            |this| this.end_among(site, kind, middle..numbers.end),
        )
    }
}
