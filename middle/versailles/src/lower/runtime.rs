//! The functions of `rt-rust/src/versailles`. A *number* is a tagged word.

use super::Lowerer;
use langc_ssa::{Type, Value, Values, runtime_functions};

const NUMBER: Type = Type::Counted;
const PTR: Type = Type::Ptr;
const U64: Type = Type::U64;

runtime_functions! {
    Support = "lang_rust_versailles_";

    Add = "add" (NUMBER, NUMBER) -> (NUMBER) Private;
    Sub = "sub" (NUMBER, NUMBER) -> (NUMBER) Private;
    Mul = "mul" (NUMBER, NUMBER) -> (NUMBER) Private;
    Div = "div" (NUMBER, NUMBER) -> (NUMBER) Private;
    Mod = "mod" (NUMBER, NUMBER) -> (NUMBER) Private;
    And = "and" (NUMBER, NUMBER) -> (NUMBER) Private;
    Or = "or" (NUMBER, NUMBER) -> (NUMBER) Private;
    Xor = "xor" (NUMBER, NUMBER) -> (NUMBER) Private;
    Shl = "shl" (NUMBER, NUMBER) -> (NUMBER) Private;
    Shr = "shr" (NUMBER, NUMBER) -> (NUMBER) Private;
    Ratio = "ratio" (NUMBER, NUMBER) -> (NUMBER) Private;
    Floor = "floor" (NUMBER) -> (NUMBER) Private;
    /// -1, 0 or 1
    Compare = "compare" (NUMBER, NUMBER) -> (Type::I64) Reads;
    /// The integer modulo 2^64.
    LowWord = "low_word" (NUMBER) -> (U64) Reads;
    /// `(low, high)`
    FromWords = "from_words" (U64, Type::I64) -> (NUMBER) Private;
    FromDigits = "from_digits" (PTR, U64) -> (NUMBER) Private;
    FromReal = "from_real" (Type::F64) -> (NUMBER) Private;
    ToReal = "to_real" (NUMBER) -> (Type::F64) Reads;
    /// These add to the text that is their first argument.
    WriteNumber = "write_number" (PTR, NUMBER) -> () WritesArguments;
    WriteQuoted = "write_quoted" (PTR, PTR, U64) -> () WritesArguments;
    IsUtf8 = "is_utf8" (PTR, U64) -> (Type::BOOL) Reads;
}

impl Lowerer<'_, '_> {
    /// For a function that takes only numbers, which may be plain.
    pub(super) fn call_exact(&mut self, function: Support, numbers: &[Value]) -> Value {
        let arguments: Values = numbers.iter().map(|&number| self.tagged(number)).collect();
        self.support(function, &arguments)[0]
    }
}
