//! Bitcode that joins the program's module: the C runtime, and the user's C.

use crate::machine::Machine;
use crate::translate::keep_frame_small;
use crate::{Error, constructors, raw};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::targets::TargetData;
use inkwell::values::GlobalValue;

/// What the names of the runtime and of generated C code start with.
pub const RESERVED_PREFIX: &str = "lang_";

/// The items of the constant array of 64-bit integers that `bitcode` defines as `name`.
pub fn read_words(bitcode: &[u8], name: &str) -> Result<Vec<u64>, Error> {
    let context = raw::new_context();
    let module = read(&context, bitcode)?;
    let value = module.get_global(name).and_then(GlobalValue::get_initializer);
    let array = value.filter(|value| value.is_array_value()).map(|value| value.into_array_value());
    let words = array.and_then(raw::array_items);
    words.ok_or_else(|| Error::Internal(format!("`{name}` is not a constant array of integers")))
}

/// The size of the globals that `bitcode` defines. If it is damaged, linking it will say so.
pub fn data_bytes(bitcode: &[u8]) -> u64 {
    let context = raw::new_context();
    let Ok(module) = read(&context, bitcode) else { return 0 };
    let layout = TargetData::create(&module.get_data_layout().as_str().to_string_lossy());
    let defined = module.get_globals().filter(|global| !global.is_declaration());
    defined.map(|global| layout.get_abi_size(&global.get_value_type())).fold(0, u64::saturating_add)
}

/// Adds all of the user's C code.
pub fn link_foreign<'c>(
    context: &'c Context,
    module: &Module<'c>,
    bitcode: &[u8],
) -> Result<(), Error> {
    let foreign = read(context, bitcode)?;
    let (generated, own): (Vec<_>, Vec<_>) =
        symbols(&foreign).map(name_of).partition(|name| name.starts_with(RESERVED_PREFIX));
    // Nothing here knows which of the user's functions recurse.
    for function in own.iter().filter_map(|name| foreign.get_function(name)) {
        keep_frame_small(context, function);
    }
    constructors::move_to_arrays(context, &foreign);
    link_and_hide(module, foreign, &generated)
}

/// Adds what `module` uses of a part of the runtime, and the functions that are to be `exported`.
pub fn link_runtime<'c>(
    context: &'c Context,
    machine: &Machine,
    module: &Module<'c>,
    bitcode: &[u8],
    exported: &[&str],
) -> Result<(), Error> {
    let runtime = read(context, bitcode)?;
    for function in runtime.get_functions() {
        if !function.as_global_value().is_declaration() {
            machine.adopt(context, function);
        }
    }
    link_used(module, runtime, exported)
}

pub fn link_used<'c>(
    module: &Module<'c>,
    runtime: Module<'c>,
    exported: &[&str],
) -> Result<(), Error> {
    let mut names = Vec::new();
    for symbol in symbols(&runtime).filter(is_offered) {
        let name = name_of(symbol);
        if exported.contains(&name.as_str()) {
            symbol.set_linkage(Linkage::WeakODR);
        } else {
            // The linker takes a symbol with this linkage only if something refers to it.
            symbol.set_linkage(Linkage::LinkOnceODR);
            names.push(name);
        }
    }
    link_and_hide(module, runtime, &names)
}

pub fn read<'c>(context: &'c Context, bitcode: &[u8]) -> Result<Module<'c>, Error> {
    raw::read_lazily(context, bitcode).ok_or_else(|| Error::Input(raw::take_errors()))
}

fn link_and_hide<'c>(into: &Module<'c>, from: Module<'c>, names: &[String]) -> Result<(), Error> {
    if !raw::link(into, from) {
        return Err(Error::Input(raw::take_errors()));
    }
    for name in names {
        let function = into.get_function(name).map(|function| function.as_global_value());
        if let Some(symbol) = function.or_else(|| into.get_global(name)).filter(is_offered) {
            symbol.set_linkage(Linkage::Internal);
        }
    }
    Ok(())
}

pub fn symbols<'c>(module: &Module<'c>) -> impl Iterator<Item = GlobalValue<'c>> {
    module.get_functions().map(|function| function.as_global_value()).chain(module.get_globals())
}

/// Whether it is a definition that other modules can use.
fn is_offered(symbol: &GlobalValue) -> bool {
    !symbol.is_declaration() && symbol.get_linkage() == Linkage::External
}

pub fn name_of(symbol: GlobalValue) -> String {
    symbol.get_name().to_string_lossy().into_owned()
}
