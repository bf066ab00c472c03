//! The constructors and destructors of the user's C.
//!
//! Through its C interface, LLVM lists them in the obsolete sections `.ctors` and `.dtors`, which
//! nothing runs after a link by lld. So they become arrays in the sections of today's ELF.

use crate::raw;
use inkwell::AddressSpace;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::{BasicValueEnum, GlobalValue, PointerValue};
use std::collections::BTreeMap;

/// Each of LLVM's lists, with its section.
const LISTS: [(&str, &str); 2] =
    [("llvm.global_ctors", ".init_array"), ("llvm.global_dtors", ".fini_array")];
const DEFAULT_PRIORITY: u64 = 65535;
/// The list of the globals that no pass may remove.
const KEPT: &str = "llvm.compiler.used";

pub fn move_to_arrays<'c>(context: &'c Context, module: &Module<'c>) {
    let mut sections = BTreeMap::<String, Vec<PointerValue>>::new();
    for (list, section) in LISTS {
        for entry in take_list(module, list) {
            let [priority, function, ..] = raw::constant_parts(entry)[..] else { continue };
            let section = match priority.into_int_value().get_zero_extended_constant() {
                Some(DEFAULT_PRIORITY) | None => section.to_owned(),
                Some(priority) => format!("{section}.{priority}"),
            };
            sections.entry(section).or_default().push(function.into_pointer_value());
        }
    }
    if sections.is_empty() {
        return;
    }
    let kept = take_list(module, KEPT).into_iter().map(BasicValueEnum::into_pointer_value);
    let mut kept: Vec<_> = kept.collect();
    for (section, functions) in sections {
        let array = add_array(context, module, ".functions", &section, &functions);
        array.set_linkage(Linkage::Private);
        // A greater alignment would leave gaps among the arrays of a section.
        array.set_alignment(8);
        kept.push(array.as_pointer_value());
    }
    add_array(context, module, KEPT, "llvm.metadata", &kept).set_linkage(Linkage::Appending);
}

/// Removes one of LLVM's lists, and gives its items.
fn take_list<'c>(module: &Module<'c>, name: &str) -> Vec<BasicValueEnum<'c>> {
    let items = module.get_global(name).and_then(GlobalValue::get_initializer);
    let items = items.map(raw::constant_parts).unwrap_or_default();
    raw::remove_unused_global(module, name);
    items
}

fn add_array<'c>(
    context: &'c Context,
    module: &Module<'c>,
    name: &str,
    section: &str,
    items: &[PointerValue<'c>],
) -> GlobalValue<'c> {
    let items = context.ptr_type(AddressSpace::default()).const_array(items);
    let array = module.add_global(items.get_type(), None, name);
    array.set_initializer(&items);
    array.set_section(Some(section));
    array
}
