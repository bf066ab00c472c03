//! Keeps LLVM from making the frames of a recursion larger. An inlined function's frame is taken
//! at every depth, even if only the deepest call uses it.
//!
//! The backend tells LLVM to inline no memory into a function that is marked as recursive. LLVM
//! does not count what it has turned into values and will spill, so a function with a large frame
//! is also kept apart if a recursion reaches it.

use crate::analysis::{Recursion, frame_estimate};
use langc_ssa::*;

const MAX_INLINED_BYTES: u64 = 64;

pub fn run(module: &mut Module) {
    let recursion = Recursion::new(module);
    for (id, function) in &mut module.functions {
        let Some(body) = &function.body else { continue };
        function.recursive = recursion.includes(id);
        if function.handling == Handling::Usual
            && recursion.reaches(id)
            && frame_estimate(body) > MAX_INLINED_BYTES
        {
            function.handling = Handling::Apart;
        }
    }
}
