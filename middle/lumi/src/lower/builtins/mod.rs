//! The bodies of the built-in functions.

mod bytes;
mod numbers;
mod pointers;
mod system;

use super::calls::Target;
use super::function::Lowerer;
use super::passing::Pending;
use super::references::{Origin, Reference};
use super::statements::unwrapped;
use crate::tree::{Body, Builtin, Expr, ExprKind, FunctionId, Signature, Type, TypeKind};
use langc_ssa::{Value, Values};
use smallvec::smallvec;

/// The arguments of a built-in.
#[derive(Clone, Copy)]
struct Given<'c> {
    signature: &'c Signature,
    parts: &'c [Values],
}

impl Given<'_> {
    fn ty(self, index: usize) -> Type {
        self.signature.parameters[index].ty
    }

    /// A primitive, or the address of an object.
    fn value(self, index: usize) -> Value {
        self.parts[index][0]
    }
}

impl Lowerer<'_, '_> {
    /// Lowers the body of a built-in, native or foreign function here, and gives its outputs.
    pub fn expand(&mut self, function: FunctionId, arguments: &[Values]) -> Vec<Values> {
        use Builtin::*;
        let declared = &self.program.functions[function];
        let builtin = match declared.body {
            Body::Builtin(builtin) => builtin,
            Body::Foreign(module, index) => {
                return self.call_foreign(module, index, &declared.signature, arguments);
            }
            _ => return self.call_native(function, arguments),
        };
        let given = Given { signature: &declared.signature, parts: arguments };
        let outputs = match builtin {
            Length | MaxLength | Assign | Clear | Equal | Compare | Get | Set | Append | Concat
            | ConcatInt | Find | Has => self.sequence_method(builtin, given),
            ParseInt | ParseUint | Str | StrFixed | ToReal | RealMath(_) => {
                self.number_method(builtin, given)
            }
            Open | Close | Tell | SeekSet | SeekCur | SeekEnd | Flush | FileGet | FileGetLine
            | Read | Put | Write => self.file_method(builtin, given),
            Print | Println | GetChar | GetLine | Exit | System | GetEnv => {
                self.system_function(builtin, given)
            }
            SetPointTo | SetPointerFrom | GetPointedAt | GetRefAt | CopyToString | CopyToBuffer
            | SetNullTermLength | CdefPointer | VolatileRead | VolatileWrite => {
                return Vec::from_iter(self.c_function(builtin, given));
            }
        };
        outputs.into_iter().map(|output| smallvec![output]).collect()
    }

    /// A literal that a built-in only reads can be a constant, which LLVM sees through.
    pub fn constant_argument(
        &mut self,
        target: Target,
        index: usize,
        argument: &Expr,
    ) -> Option<Pending> {
        use Builtin::*;
        let Target::Expanded { function, .. } = target else { return None };
        let Body::Builtin(builtin) = self.program.functions[function].body else { return None };
        let (ExprKind::Bytes(bytes), TypeKind::Array(_)) =
            (&unwrapped(argument).kind, self.kind(argument.ty))
        else {
            return None;
        };
        let only_reads = matches!(
            (builtin, index),
            (Print | Println, 0) | (Assign | Equal | Compare | Concat | Find | Write, 1)
        );
        only_reads.then(|| {
            Pending::new(
                smallvec![self.c_string(bytes), self.ssa.int(bytes.len() as u64)],
                Origin::Borrowed,
            )
        })
    }

    fn reference(&mut self, given: Given, index: usize) -> Reference {
        self.assemble(given.signature.parameters[index], &given.parts[index])
    }

    /// The address and the current length of a sequence.
    fn contents(&mut self, given: Given, index: usize) -> [Value; 2] {
        let sequence = self.reference(given, index);
        [sequence.address, self.length(&sequence, given.ty(index))]
    }
}
