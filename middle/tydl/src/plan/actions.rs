//! The plan of each offered function.

use super::planner::Planner;
use super::sites::SiteId;
use super::values::scalar_of;
use super::{Expr, Plan, Problem, Statement, Walks, carrier};
use crate::offer::{Action, Description, Link};
use langc_frontend::Diagnostic;
use langc_ssa::interface::Boundary;
use langc_ssa::{IntOp, Interval, Type};
use std::slice::Iter;

impl Description {
    /// The plan of the function that has this index in the interface.
    pub fn plan(&self, function: usize) -> Result<Plan, Box<Diagnostic>> {
        self.plan_with(function, &Walks::default())
    }

    /// Fails if a function of a whole type would be too large. It does the work of those of the parts.
    pub fn check_sizes(&self) -> Result<(), Box<Diagnostic>> {
        let is_whole = |&index: &usize| {
            let accessor = &self.accessors[index];
            self.paths[accessor.path].link == Link::Root
        };
        (0..self.accessors.len()).filter(is_whole).try_for_each(|index| self.plan(index).map(drop))
    }

    /// The plan of a function, with calls of these walks.
    pub fn plan_with(&self, function: usize, walks: &Walks) -> Result<Plan, Box<Diagnostic>> {
        let accessor = &self.accessors[function];
        let (mut planner, root, links) = self.start_plan(accessor.path, walks);
        // A C caller can pass anything that the type of a parameter holds.
        let input = |(_, boundary): &(String, Boundary)| match *boundary {
            Boundary::Int(range) => planner.input("value", Type::Int(carrier(range))),
            other => planner.input("value", *other.parts().last().expect("a boundary has parts")),
        };
        let inputs: Vec<_> = self.signature(accessor).params[1..].iter().map(input).collect();
        let results = planner.act(accessor.action, root, &links, &inputs);
        planner.finish(results).map(|plan| Plan { function, ..plan }).ok_or_else(|| {
            let error = Diagnostic::error(
                self.paths[accessor.path].span,
                format!("the function `{}` would be too large", accessor.name),
            );
            Box::new(error.hint("split the type, and apply the parts to views"))
        })
    }

    /// A planner for something at a path, the site of the whole value, and the way from there.
    pub(super) fn start_plan(&self, path: usize, walks: &Walks) -> (Planner, SiteId, Vec<Link>) {
        let upward: Vec<_> =
            std::iter::successors(Some(path), |&it| self.paths[it].parent).collect();
        let (root, path) = (&self.paths[upward[upward.len() - 1]], &self.paths[path]);
        let dotted = if path.link == Link::Root {
            root.dotted.clone()
        } else {
            format!("{}.{}", root.dotted, path.dotted)
        };
        let mut planner = Planner::new(dotted.replace("[]", "").into());
        let site = planner.root(&root.shape, &root.dotted);
        planner.route.ahead = upward.iter().map(|path| walks.get(path).cloned()).collect();
        planner.route.arrive(site);
        (planner, site, upward.iter().rev().skip(1).map(|&it| self.paths[it].link).collect())
    }
}

impl Planner {
    fn act(&mut self, action: Action, root: SiteId, links: &[Link], inputs: &[Expr]) -> Vec<Expr> {
        self.mode.is_whole = Action::ON_WHOLE.contains(&action);
        if action == Action::Has {
            return vec![self.is_there(root, links, inputs)];
        }
        let mut indices = inputs.iter();
        let site = self.pass_all(root, links, &mut indices);
        match (action, indices.next()) {
            (Action::Get, _) => return vec![self.value(site)],
            (Action::Raw, _) => return vec![self.stored(site)],
            (Action::Size, _) => return vec![self.whole_size(site)],
            (Action::Count, _) => {
                let (count, name) = (self.count(site), self.subject.clone());
                return vec![self.require_within(count, Interval::U32, Problem::BadLength, &name)];
            }
            (Action::View, _) => {
                let [offset, length] = self.extent(site);
                self.require_of(site, length.at_least(1), Problem::NotPresent);
                return vec![offset, length];
            }
            (Action::Fill, Some(given)) => {
                let [offset, length] = self.extent(site);
                self.require_of(site, given.is(&length), Problem::BadLength);
                self.when(&length.at_least(1), |this| {
                    this.push(Statement::Fill { offset, length: length.clone() })
                });
            }
            (Action::Set | Action::Put, Some(value)) => {
                let (cell, range) =
                    (self.reached_cell(site), scalar_of(&self.shape(site)).stored_range());
                let stored = match action {
                    Action::Set => self.stored_for(site, value),
                    _ => self.require_within(
                        value.clone(),
                        range,
                        Problem::InvalidValue,
                        &self.subject.clone(),
                    ),
                };
                self.write(&cell, &stored);
            }
            (Action::Validate, _) => self.validate(site),
            (Action::Init, _) => self.init(site),
            (Action::Seal, _) => self.seal(site),
            (Action::Dump, _) => self.dump(site),
            (Action::Has | Action::Fill | Action::Set | Action::Put, _) => {
                unreachable!("it has an input")
            }
        }
        Vec::new()
    }

    pub fn pass_all(&mut self, root: SiteId, links: &[Link], indices: &mut Iter<Expr>) -> SiteId {
        links.iter().fold(root, |site, &link| self.pass(site, link, indices))
    }

    /// Takes one step of a path, to a part that must be there.
    fn pass(&mut self, site: SiteId, link: Link, indices: &mut Iter<Expr>) -> SiteId {
        let part = match link {
            Link::Root => site,
            Link::Field(index) => self.enter(site, index),
            Link::Element => {
                let index = indices.next().expect("each array has an index");
                self.route.indices.push(index.clone());
                self.indexed(site, index)
            }
            Link::Base => self.alternative(site, None),
            Link::Kind(number) => {
                let (kind, alternative) =
                    (self.matching_kind(site), self.alternative(site, Some(number)));
                self.require_of(alternative, kind.is(number as u64), Problem::NotPresent);
                alternative
            }
        };
        self.route.arrive(part);
        part
    }

    /// What lies in an absent field or in another kind is absent too.
    fn is_there(&mut self, site: SiteId, links: &[Link], indices: &[Expr]) -> Expr {
        let [link, rest @ ..] = links else { return true.into() };
        let is_there = match *link {
            Link::Field(index) => self.presence(site, index),
            Link::Kind(number) => self.kind(site).is(number as u64),
            Link::Root | Link::Element | Link::Base => true.into(),
        };
        if rest.is_empty() {
            return is_there;
        }
        self.and_then(&is_there, |this| {
            let mut indices = indices.iter();
            let part = this.pass(site, *link, &mut indices);
            this.is_there(part, rest, indices.as_slice())
        })
    }

    /// The offset and the length in bytes of a part, which the data must have.
    fn extent(&mut self, site: SiteId) -> [Expr; 2] {
        let (start, end) = (self.start(site), self.end(site));
        self.require_reach(&end, &self.subject.clone());
        let offset = self.bind("start", start.byte().narrowed(Interval::U32));
        let length = match self.shape(site).size.fixed() {
            Some(bits) => (bits / 8).into(),
            None => end.byte().promised(IntOp::Sub, &offset, Interval::U32),
        };
        [offset, self.bind("length", length)]
    }
}
