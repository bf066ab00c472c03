//! Keeps LLVM from knowing C's mathematical functions.
//!
//! It would turn `pow(8, x)` into `exp2(3 * x)`, join `sin` and `cos`, call the `float` form of a
//! function, and compute calls on constants with the libm that it runs on. Each of these can
//! change the last digits, and only at some levels of optimization.

use crate::bitcode::name_of;
use crate::machine::Machine;
use crate::{Error, translate};
use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::module::Module;
use inkwell::values::FunctionValue;

/// IEEE 754 gives these one result, and the processors have instructions for them.
const EXACT: [&str; 2] = ["sqrt", "sqrtf"];

/// Makes each call of a C function on floats stay a call of that function.
pub fn hide(context: &Context, machine: &Machine, module: &Module) -> Result<(), Error> {
    let functions: Vec<_> = module.get_functions().filter(may_be_inexact).collect();
    if !functions.is_empty() {
        // LLVM may still know that they leave memory alone.
        machine.run_passes(module, "inferattrs")?;
    }
    for function in functions {
        let unknown = translate::attribute(context, "nobuiltin", 0);
        function.add_attribute(AttributeLoc::Function, unknown);
    }
    Ok(())
}

fn may_be_inexact(function: &FunctionValue) -> bool {
    let (name, ty) = (name_of(function.as_global_value()), function.get_type());
    let has_float = ty.get_return_type().is_some_and(|result| result.is_float_type())
        || ty.get_param_types().iter().any(|param| param.is_float_type());
    // Intrinsics and the program's own functions have a dot.
    has_float && !name.contains('.') && !EXACT.contains(&name.as_str())
}
