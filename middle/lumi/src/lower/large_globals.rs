//! Globals that do not fit in a program's image.
//!
//! Machine code reaches only 2 to 4 GiB of data, and the system kills without a word a program
//! whose data exceed its memory. So the largest globals are *reserved* when the program starts, and
//! the image holds just their addresses.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::layout::{Layout, Layouts, MAX_OBJECT_SIZE};
use super::unit::{Job, Unit};
use crate::tree::{GlobalId, Mention, Program};
use langc_frontend::Diagnostic;
use langc_ssa::runtime::Runtime;
use langc_ssa::{IntOp, Interval, Region, Structured, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// This leaves room for code, constants and C's data within a 32-bit offset.
const MAX_IMAGE_BYTES: u64 = 3 << 29;
/// What stays of globals that take more. Such a program may well have large data in C too.
const KEPT_BYTES: u64 = 1 << 28;

/// An error for each global in use that no address space holds, alone or with those before it.
pub fn oversized_globals(program: &Program) -> Vec<Diagnostic> {
    let mut layouts = Layouts::new(program, false, FxHashMap::default());
    let sizes = program.globals.iter().map(|(id, it)| (id, layouts.of_variable(&it.variable).size));
    let sizes: Vec<_> = sizes.collect();
    if total(sizes.iter().map(|&(_, size)| size)) < MAX_OBJECT_SIZE {
        return Vec::new();
    }
    let used: FxHashSet<_> = program.mentions().filter_map(Mention::global).collect();
    let (mut sum, mut errors) = (0, Vec::new());
    for (id, size) in sizes.into_iter().filter(|(id, _)| used.contains(id)) {
        let label = if size >= MAX_OBJECT_SIZE {
            "it takes 128 TiB or more"
        } else if sum >= MAX_OBJECT_SIZE {
            continue;
        } else {
            sum += size;
            if sum < MAX_OBJECT_SIZE {
                continue;
            }
            "with the globals before it, it takes 128 TiB or more"
        };
        let variable = &program.globals[id].variable;
        let title = format!("the global `{}` is too large for the address space", variable.name);
        let hint = "shorten its arrays, or create what is needed with `new`";
        errors.push(Diagnostic::error(variable.span, title).label(label).hint(hint));
    }
    errors
}

impl Unit<'_> {
    /// Finds which of the globals that the code has used must leave the image.
    pub fn choose_reserved_globals(&mut self) {
        let sized = |(id, memory): (GlobalId, &Option<_>)| {
            Some((self.out.module.globals[(*memory)?].size, id))
        };
        let mut globals: Vec<_> = self.globals.iter().filter_map(sized).collect();
        if total(globals.iter().map(|&(size, _)| size)) <= MAX_IMAGE_BYTES {
            return;
        }
        globals.sort_unstable();
        let mut kept = 0u64;
        for (size, id) in globals {
            kept = kept.saturating_add(size);
            if kept > KEPT_BYTES && size > Layout::POINTER.size {
                self.findings.reserved.insert(id);
            }
        }
    }
}

fn total(sizes: impl Iterator<Item = u64>) -> u64 {
    sizes.fold(0, u64::saturating_add)
}

impl Lowerer<'_, '_> {
    pub fn global_address(&mut self, id: GlobalId) -> Value {
        let (place, region) = self.place_in_image(id);
        if region.is_some() { self.ssa.load(place, Type::Ptr, region) } else { place }
    }

    /// For each way into the program.
    pub fn provide_reserved_globals(&mut self) {
        let Some(&last) = self.unit.findings.reserved.last() else { return };
        let address = self.global_address(last);
        let exists = self.ssa.is_not_null(address);
        let is_first = self.ssa.not(exists);
        self.when(is_first, |this| drop(this.call_helper(Job::ReserveGlobals, &[])));
    }

    pub fn reserve_globals(&mut self) {
        self.function = self.program.initializer;
        for id in self.unit.findings.reserved.clone() {
            let variable = &self.program.globals[id].variable;
            self.start_statement(variable.span);
            let Layout { size, align } = self.unit.layouts.of_variable(variable);
            let args = [self.ssa.int(size + align - 1), self.ssa.int(false)];
            let address = self.runtime(Runtime::Reserve, &args)[0];
            let exists = self.ssa.is_not_null(address);
            self.check(exists, Problem::NoMemoryForGlobal, Severity::Fatal);
            let address = self.aligned(address, align);
            let (place, region) = self.place_in_image(id);
            self.ssa.store(place, Type::Ptr, address, region);
        }
    }

    fn aligned(&mut self, address: Value, align: u64) -> Value {
        let (zero, bits) = (self.ssa.int(0), self.ssa.reinterpret(address, Type::U64));
        let negated = self.ssa.wrapping(IntOp::Sub, zero, bits, Interval::U64);
        let padding = self.ssa.binary_with(IntOp::And, negated, align - 1);
        self.ssa.element_address(address, padding, 1)
    }

    /// It has a region if it holds only the global's address.
    fn place_in_image(&mut self, id: GlobalId) -> (Value, Option<Region>) {
        let (global, is_reserved) =
            (self.unit.global(id), self.unit.findings.reserved.contains(&id));
        let region = is_reserved.then(|| self.unit.hidden_region("reserved")).flatten();
        (self.address_of_global(global), region)
    }
}
