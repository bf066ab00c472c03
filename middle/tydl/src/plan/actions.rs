//! The plan of each offered function.

use super::planner::Planner;
use super::sites::SiteId;
use super::values::scalar_of;
use super::{Expr, Plan, Problem, Statement, carrier};
use crate::offer::{Action, Description, Link, Path};
use langc_frontend::Diagnostic;
use langc_ssa::interface::Boundary;
use langc_ssa::{IntOp, Interval, Type};

impl Description {
    /// The plan of the function that has this index in the interface.
    pub fn plan(&self, function: usize) -> Result<Plan, Box<Diagnostic>> {
        let accessor = &self.accessors[function];
        let mut route: Vec<&Path> =
            std::iter::successors(Some(&self.paths[accessor.path]), |path| {
                Some(&self.paths[path.parent?])
            })
            .collect();
        route.reverse();
        let (root, path) = (route[0], route[route.len() - 1]);
        let dotted = if path.link == Link::Root {
            root.dotted.clone()
        } else {
            format!("{}.{}", root.dotted, path.dotted)
        };
        let mut planner = Planner::new(dotted.replace("[]", "").into());
        // A C caller can pass anything that the type of a parameter holds.
        let input = |(_, boundary): &(String, Boundary)| match *boundary {
            Boundary::Int(range) => planner.input("value", Type::Int(carrier(range))),
            other => planner.input("value", *other.parts().last().expect("a boundary has parts")),
        };
        let inputs: Vec<_> = self.signature(accessor).params[1..].iter().map(input).collect();
        let root = planner.root(&root.shape, &root.dotted);
        let links: Vec<_> = route[1..].iter().map(|path| path.link).collect();
        let results = planner.act(accessor.action, root, &links, &inputs);
        planner.finish(results).map(|plan| Plan { function, ..plan }).ok_or_else(|| {
            let error = Diagnostic::error(
                path.span,
                format!("the function `{}` would be too large", accessor.name),
            );
            Box::new(error.hint("split the type, and apply the parts to views"))
        })
    }
}

impl Planner {
    fn act(&mut self, action: Action, root: SiteId, links: &[Link], inputs: &[Expr]) -> Vec<Expr> {
        self.mode.is_whole = Action::ON_WHOLE.contains(&action);
        if action == Action::Has {
            return vec![self.is_there(root, links, inputs)];
        }
        let mut indices = inputs.iter();
        let site = links.iter().fold(root, |site, &link| self.pass(site, link, &mut indices));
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

    /// Takes one step of a path, to a part that must be there.
    fn pass<'a>(
        &mut self,
        site: SiteId,
        link: Link,
        indices: &mut impl Iterator<Item = &'a Expr>,
    ) -> SiteId {
        match link {
            Link::Root => site,
            Link::Field(index) => self.enter(site, index),
            Link::Element => self.indexed(site, indices.next().expect("each array has an index")),
            Link::Base => self.alternative(site, None),
            Link::Kind(number) => {
                let (kind, alternative) =
                    (self.matching_kind(site), self.alternative(site, Some(number)));
                self.require_of(alternative, kind.is(number as u64), Problem::NotPresent);
                alternative
            }
        }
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
