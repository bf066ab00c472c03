//! The contents of memory: one node for each region and scalar of each site.

use super::Flow;
use super::lattice::{Fact, Site};
use super::network::Node;
use crate::analysis::{from_bits, initial_value};
use langc_ssa::*;

/// A site with more cells than this counts as escaped.
const MAX_CELLS: usize = 96;

/// What can happen to an object besides loads and stores.
#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    Zeroed(Option<Region>),
    Overwritten(Option<Region>),
    /// The pointers in it may be copied to anywhere.
    Exposed,
}

#[derive(Clone, Copy)]
struct Cell {
    region: Option<Region>,
    scalar: Scalar,
    node: Node,
}

#[derive(Default)]
pub struct Object {
    cells: Vec<Cell>,
    events: Vec<Event>,
    pub has_escaped: bool,
}

impl Flow<'_> {
    /// The node for what is stored where `access` reaches in the objects of `site`.
    pub(super) fn cell(&mut self, site: Site, access: Access) -> Node {
        let Access { region, scalar, mode } = access;
        if mode != AccessMode::Plain {
            self.network.escaping.push(site);
        }
        let object = self.objects.entry(site).or_default();
        if let Some(cell) =
            object.cells.iter().find(|it| (it.region, it.scalar) == (region, scalar))
        {
            return cell.node;
        }
        let cell = Cell { region, scalar, node: self.network.add(scalar.full_type()) };
        if object.cells.len() == MAX_CELLS || mode != AccessMode::Plain {
            self.network.escaping.push(site);
            self.network.give_up(cell.node);
            return cell.node;
        }
        for other in object.cells.iter().filter(|it| self.module.regions_overlap(it.region, region))
        {
            if other.scalar == scalar {
                self.network.link(other.node, cell.node);
                self.network.link(cell.node, other.node);
            } else {
                self.network.give_up(other.node);
                self.network.give_up(cell.node);
            }
        }
        object.cells.push(cell);
        object.events.clone().into_iter().for_each(|event| self.apply(event, cell));
        if !matches!(site, Site::Global(_)) {
            self.apply(Event::Zeroed(None), cell);
        }
        cell.node
    }

    /// The node for all that a global holds at the start, seen as scalars of one kind.
    pub(super) fn initial_contents(&mut self, id: GlobalId, scalar: Scalar) -> Node {
        if let Some(&known) = self.initial.get(&(id, scalar)) {
            return known;
        }
        let (global, node) = (&self.module.globals[id], self.network.add(scalar.full_type()));
        self.initial.insert((id, scalar), node);
        let written = (0..global.bytes.len() as u64).step_by(scalar.bytes() as usize);
        let pointers = global.pointers.iter().map(|&(offset, _)| offset);
        let mut range: Option<Interval> = None;
        for offset in
            written.chain(pointers).filter(|offset| offset + scalar.bytes() <= global.size)
        {
            match initial_value(global, offset.into(), scalar) {
                Some(Constant::Int(number)) => {
                    let number = Interval::single(number);
                    range = Some(range.map_or(number, |range| range.union(number)));
                }
                other => self.seed_constant(node, other),
            }
        }
        range.into_iter().for_each(|range| self.network.seed(node, Fact::Int(range)));
        if (global.bytes.len() as u64) < global.size {
            self.seed_constant(node, from_bits(scalar, 0));
        }
        node
    }

    pub(super) fn seed_constant(&mut self, node: Node, constant: Option<Constant>) {
        match constant {
            Some(constant) => self.network.seed(node, Fact::exactly(constant, None)),
            None => self.network.give_up(node),
        }
    }

    /// The event may happen to whatever `pointer` points into.
    pub(super) fn happens_at(&mut self, pointer: Node, event: Event) {
        self.network.targets(pointer).sites.into_iter().for_each(|site| self.happens(site, event));
    }

    fn happens(&mut self, site: Site, event: Event) {
        let global =
            if let Site::Global(id) = site { Some(&self.module.globals[id]) } else { None };
        let object = self.objects.entry(site).or_default();
        let is_constant = global.is_some_and(|global| !global.writable);
        if object.events.contains(&event) || (is_constant && event != Event::Exposed) {
            return;
        }
        object.events.push(event);
        object.cells.clone().into_iter().for_each(|cell| self.apply(event, cell));
        for &(_, symbol) in
            global.filter(|_| event == Event::Exposed).iter().flat_map(|it| &it.pointers)
        {
            self.seed_constant(self.outside, Some(symbol.into()));
        }
    }

    fn apply(&mut self, event: Event, cell: Cell) {
        match event {
            Event::Zeroed(region) if self.module.regions_overlap(region, cell.region) => {
                self.seed_constant(cell.node, from_bits(cell.scalar, 0));
            }
            Event::Overwritten(region) if self.module.regions_overlap(region, cell.region) => {
                self.network.give_up(cell.node);
            }
            Event::Exposed => self.network.link(cell.node, self.outside),
            _ => {}
        }
    }

    /// Code that the analysis does not see may do anything with the site's objects.
    pub(super) fn escape(&mut self, site: Site) {
        if std::mem::replace(&mut self.objects.entry(site).or_default().has_escaped, true) {
            return;
        }
        if let Site::Function(id) = site {
            self.params(id).into_iter().for_each(|param| self.network.give_up(param));
            self.results[id].iter().for_each(|&result| self.network.link(result, self.outside));
        } else {
            self.happens(site, Event::Overwritten(None));
            self.happens(site, Event::Exposed);
        }
    }
}
