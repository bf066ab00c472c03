//! The fields of a recursive record, destroyed in steps for the `walk`.
//!
//! A step does what `destroy_fields` does, but stops before the fields of each *child*: an object
//! in a recursive field. How far it has come is noted only in fields that are already destroyed,
//! which nothing else can see, by a *mark* in place of the address of an owner:
//!
//! - an owner that is done with holds a mark itself;
//! - a child in place, or in an array, has the mark of its record in the last recursive owner
//!   inside it. A binary search finds the first element without one.
//!
//! While the holder of a list waits for a node, its link points to that node, and the node's
//! *detached* link keeps the rest of the list.

use super::recursion::{is_link, leaf_type};
use super::stages::{Stage, Stages};
use crate::lower::function::Lowerer;
use crate::lower::places::{Place, Storage};
use crate::lower::references::Reference;
use crate::lower::regions::Home;
use crate::lower::sequences::OBJECT_SIZES;
use crate::tree::{FieldId, RecordId, Type};
use cranelift_entity::EntityRef;
use langc_ssa::{self as ssa, Block, Comparison, IntOp, Interval, Structured, Value, Values};
use rustc_hash::FxHashMap;

/// An object's step function, its address, and the address of its detached link or null.
pub type Node = [Value; 3];

/// What a step is asked for. It gives the node of a child, or nulls once all fields are destroyed.
#[derive(Clone, Copy)]
pub enum Mode {
    Start,
    /// The fields of the child that it gave last are destroyed.
    Resume,
    /// Give that child again, and change nothing.
    Find,
}

impl Mode {
    pub const TYPE: ssa::Type = ssa::Type::Int(Interval::new(0, Self::Find as i128));
}

/// Takes an object's address, its detached link and a `Mode`, and gives a `Node`.
pub fn step_signature() -> ssa::Signature {
    let params = vec![ssa::Type::Ptr, ssa::Type::Ptr, Mode::TYPE];
    ssa::Signature { params, results: vec![ssa::Type::Ptr; 3], can_fail: false }
}

/// One recursive field in a step. The current block is reached when the field's turn has come.
#[derive(Clone, Copy)]
struct Turn {
    field: FieldId,
    address: Value,
    only_finds: Value,
    /// Reached if the last step stopped in this field or in a later one.
    search: Block,
    /// Reached if it stopped in a later one.
    search_on: Block,
}

/// The objects in an array, or a single one.
#[derive(Clone, Copy)]
struct Elements {
    record: RecordId,
    first: Value,
    count: Value,
    size: u64,
}

impl Lowerer<'_, '_> {
    pub fn destroy_step(&mut self, record: RecordId, holder: Value, detached: Value, mode: Value) {
        // Both ways to a field need its address.
        let fields = self.unit.recursion.fields(record).to_vec().into_iter();
        let addresses: FxHashMap<_, _> =
            fields.map(|field| (field, self.field_address(holder, field))).collect();
        let mut search = self.ssa.new_block();
        let [starts, only_finds] = [Mode::Start, Mode::Find]
            .map(|wanted| self.ssa.compare_with(Comparison::Eq, mode, wanted as u8));
        self.ssa.continue_if(starts, search);
        self.for_each_field_to_destroy(record, holder, |this, field| {
            let Some(&address) = addresses.get(&field) else {
                return this.destroy_field(holder, field, false);
            };
            let turn = Turn { field, address, only_finds, search, search_on: this.ssa.new_block() };
            search = turn.search_on;
            let holding = this.program.fields[field].variable.holding;
            match this.program.element_of(holding.ty) {
                _ if holding.access.is_in_place() => this.step_in_place(turn),
                Some(_) => this.step_owned_array(turn),
                None => this.step_owned_object(turn, detached),
            }
        });
        let null = self.ssa.null();
        self.ssa.return_values(&[null; 3]);
        self.fill(search, |this| this.ssa.unreachable());
    }

    fn place_of(&mut self, turn: Turn) -> Place {
        let holding = self.program.fields[turn.field].variable.holding;
        self.memory(turn.address, holding, Home::Field(turn.field))
    }

    fn step_owned_object(&mut self, turn: Turn, detached: Value) {
        let place = self.place_of(turn);
        let link = is_link(self.program, turn.field).then_some(turn.field);
        let [next_child, done, after] = [(); 3].map(|()| self.ssa.new_block());
        let skip_if_detached = |this: &mut Self, to: Block| {
            if link.is_some() {
                let is_own = this.ssa.compare(Comparison::Ne, turn.address, detached);
                this.ssa.continue_if(is_own, to);
            }
        };

        skip_if_detached(self, after);
        self.ssa.enter(next_child);
        let parts = self.read(&place);
        let exists = self.ssa.is_not_null(parts[0]);
        self.ssa.continue_if(exists, done);
        let child = self.assemble(place.holding, &parts);
        let stages = self.stages_of(&child, place.holding.ty);
        if let Stages::Table(table) = stages {
            let is_recursive = self.ssa.is_not_null(table);
            let is_plain = self.ssa.not(is_recursive);
            self.when(is_plain, |this| {
                this.drop_parts(place.holding, &parts);
                this.ssa.jump(done);
            });
        }
        let own_link = link.map(|link| self.field_place(child.address, link));
        let rest = self.rest_of_list(&child, link, &place);
        own_link.iter().for_each(|own_link| self.clear(own_link));
        self.call_stage(stages, Stage::Cleanups, child.address);
        self.outdate(child.cell);
        if let Some(own_link) = &own_link {
            // A cleanup that fills the link again leaves only the stack for the rest of the list.
            let filled = self.read(own_link)[0];
            let is_filled = self.ssa.is_not_null(filled);
            self.when(is_filled, |this| {
                this.call_stage(stages, Stage::Fields, child.address);
                this.free_child(&child, stages, &place, &rest);
                this.ssa.jump(next_child);
            });
            self.write(own_link, &rest);
        }
        self.descend(stages, child.address, link);

        self.ssa.switch_to(turn.search);
        skip_if_detached(self, turn.search_on);
        let child = self.unmarked_child(&place, turn.search_on);
        let stages = self.stages_of(&child, place.holding.ty);
        self.when(turn.only_finds, |this| this.descend(stages, child.address, link));
        let rest = self.rest_of_list(&child, link, &place);
        self.free_child(&child, stages, &place, &rest);
        self.ssa.jump(next_child);

        self.ssa.switch_to(done);
        self.set_mark(&place, None);
        self.ssa.enter(after);
    }

    /// What takes the place of a child once that is gone.
    fn rest_of_list(&mut self, child: &Reference, link: Option<FieldId>, place: &Place) -> Values {
        match link.map(|link| self.field_place(child.address, link)) {
            Some(own_link) => self.read(&own_link),
            None => self.defaults(place.holding),
        }
    }

    fn free_child(&mut self, child: &Reference, stages: Stages, place: &Place, rest: &[Value]) {
        self.call_stage(stages, Stage::Free, child.address);
        self.release_own_cell(child);
        self.write(place, rest);
    }

    fn step_owned_array(&mut self, turn: Turn) {
        let (place, done) = (self.place_of(turn), self.ssa.new_block());
        let (parts, ty) = (self.read(&place), place.holding.ty);
        let exists = self.ssa.is_not_null(parts[0]);
        self.ssa.continue_if(exists, done);
        let array = self.assemble(place.holding, &parts);
        self.start_elements(&array, ty);

        self.ssa.switch_to(turn.search);
        let array = self.unmarked_child(&place, turn.search_on);
        self.continue_elements(&array, ty, turn, None);
        self.free_sequence(&array, ty);
        self.release_own_cell(&array);
        self.ssa.enter(done);
        self.set_mark(&place, None);
    }

    fn step_in_place(&mut self, turn: Turn) {
        let variable = &self.program.fields[turn.field].variable;
        let started = self.object_in(turn.address, variable);
        self.start_elements(&started, variable.holding.ty);

        self.ssa.switch_to(turn.search);
        let continued = self.object_in(turn.address, variable);
        self.continue_elements(&continued, variable.holding.ty, turn, Some(turn.search_on));
        self.release_own_cell(&continued);
    }

    fn start_elements(&mut self, object: &Reference, ty: Type) {
        let stages = Stages::Of(self.elements(object, ty).record);
        // An array is outdated before any cleanup, and a record after its own.
        let is_array = self.program.element_of(ty).is_some();
        if is_array {
            self.outdate(object.cell);
        }
        self.call_stage(stages, Stage::Cleanups, object.address);
        if !is_array {
            self.outdate(object.cell);
        }
        self.descend(stages, object.address, None);
    }

    /// Goes on if the last element has just been finished, and to `earlier` if that was before.
    fn continue_elements(
        &mut self,
        object: &Reference,
        ty: Type,
        turn: Turn,
        earlier: Option<Block>,
    ) {
        let elements = self.elements(object, ty);
        let (index, stages) = (self.first_unmarked(elements), Stages::Of(elements.record));
        if let Some(earlier) = earlier {
            let exists = self.ssa.compare(Comparison::Lt, index, elements.count);
            self.ssa.continue_if(exists, earlier);
        }
        let element = self.ssa.element_address(elements.first, index, elements.size);
        self.when(turn.only_finds, |this| this.descend(stages, element, None));
        let last_owner = self.last_owner(elements.record, element);
        self.set_mark(&last_owner, Some(elements.record));
        let next = self.ssa.binary_with(IntOp::Add, index, 1);
        let has_next = self.ssa.compare(Comparison::Lt, next, elements.count);
        self.when(has_next, |this| {
            let element = this.ssa.offset(element, elements.size);
            this.call_stage(stages, Stage::Cleanups, element);
            this.descend(stages, element, None);
        });
    }

    fn elements(&mut self, object: &Reference, ty: Type) -> Elements {
        let record = self.program.record_of(leaf_type(self.program, ty).id);
        let (count, size) = self.extent(ty, &object.lengths);
        Elements {
            record: record.expect("only records lead back to a record"),
            first: object.address,
            count: self.ssa.narrow(count, OBJECT_SIZES),
            size,
        }
    }

    /// The index of the first element that is not yet destroyed, or their count.
    fn first_unmarked(&mut self, elements: Elements) -> Value {
        let indices = ssa::Type::Int(Interval::new(0, self.ssa.range_of(elements.count).max()));
        let bounds =
            [self.ssa.int(0), elements.count].map(|it| self.ssa.variable_with(indices, it));
        let (head, end) = (self.ssa.new_block(), self.ssa.new_block());
        self.ssa.enter(head);
        let [low, high] = bounds.map(|bound| self.ssa.get(bound));
        let is_open = self.ssa.compare(Comparison::Lt, low, high);
        self.ssa.continue_if(is_open, end);
        let sum = self.ssa.binary(IntOp::Add, low, high);
        let middle = self.ssa.binary_with(IntOp::Shr, sum, 1);
        let element = self.ssa.element_address(elements.first, middle, elements.size);
        let last_owner = self.last_owner(elements.record, element);
        let (found, mark) = (self.read(&last_owner)[0], self.mark(Some(elements.record)));
        let is_marked = self.ssa.compare(Comparison::Eq, found, mark);
        let beyond = self.ssa.binary_with(IntOp::Add, middle, 1);
        for (bound, [marked, unmarked]) in bounds.into_iter().zip([[beyond, low], [high, middle]]) {
            let value = self.ssa.select(is_marked, marked, unmarked);
            self.ssa.set(bound, value);
        }
        self.ssa.jump(head);
        self.ssa.switch_to(end);
        low
    }

    /// The recursive owner that is destroyed last in the object, or in those that it holds in place.
    fn last_owner(&mut self, record: RecordId, address: Value) -> Place {
        let &field = self.unit.recursion.fields(record).last().expect("the record is recursive");
        let variable = &self.program.fields[field].variable;
        if !variable.holding.access.is_in_place() {
            return self.field_place(address, field);
        }
        let address = self.field_address(address, field);
        let object = self.object_in(address, variable);
        let Elements { record, count, size, .. } = self.elements(&object, variable.holding.ty);
        let last = self.ssa.binary_with(IntOp::Sub, count, 1);
        let element = self.ssa.element_address(address, last, size);
        self.last_owner(record, element)
    }

    /// An address that no object has: one for an owner, and one for each record.
    fn mark(&mut self, record: Option<RecordId>) -> Value {
        let count = self.program.records.len() as u64 + 1;
        let out = &mut self.unit.out;
        let marks = *self
            .unit
            .marks
            .get_or_insert_with(|| out.add_variable(".marks", count, 1, Vec::new()));
        let marks = self.address_of_global(marks);
        self.ssa.offset(marks, record.map_or(0, |record| record.index() as u64 + 1))
    }

    fn set_mark(&mut self, owner: &Place, record: Option<RecordId>) {
        let Storage::Memory { address, region } = owner.storage else {
            unreachable!("a field is in memory")
        };
        let mark = self.mark(record);
        self.ssa.store(address, ssa::Type::Ptr, mark, region);
    }

    /// What the owner holds, unless that is its mark.
    fn unmarked_child(&mut self, owner: &Place, otherwise: Block) -> Reference {
        let (parts, mark) = (self.read(owner), self.mark(None));
        let is_child = self.ssa.compare(Comparison::Ne, parts[0], mark);
        self.ssa.continue_if(is_child, otherwise);
        self.assemble(owner.holding, &parts)
    }

    /// Ends the step with this child.
    fn descend(&mut self, stages: Stages, child: Value, link: Option<FieldId>) {
        let step = self.step_function(stages);
        let detached = match link {
            Some(link) => self.field_address(child, link),
            None => self.ssa.null(),
        };
        self.ssa.return_values(&[step, child, detached]);
    }
}
