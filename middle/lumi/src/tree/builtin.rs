//! The functions that the language provides.

use langc_ssa::FloatUnaryOp;

/// A built-in is a [`Function`](super::Function) like any other, so it can be mocked and taken as
/// a value. One that serves many types is a separate function for each type of its `self`. A call
/// in an alternative spelling has been rewritten to the form given here.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Builtin {
    /// Of an array, a string or a buffer.
    Length,
    // The methods of strings and buffers.
    MaxLength,
    /// `new(user Array value)`, and `set` with one argument. Also their constructor.
    Assign,
    Clear,
    Equal,
    Compare,
    Get,
    Set,
    Append,
    Concat,
    ConcatInt,
    Find,
    Has,
    /// `self` is an `Array{Char}`.
    ParseInt,
    ParseUint,

    /// `str` of an integer, a real or a `Long`. All integers share one function, whose `self` has
    /// the range -2^63..2^64-1.
    Str,
    StrFixed,
    /// `real()` and `real64()` of any number.
    ToReal,
    RealMath(FloatUnaryOp),

    /// The constructor of the file type of `self`.
    Open,
    Close,
    Tell,
    SeekSet,
    SeekCur,
    SeekEnd,
    Flush,
    FileGet,
    /// `(self, user String line)->(var Bool is-eof)`
    FileGetLine,
    Read,
    Put,
    Write,

    // These use `sys.stdout` or `sys.stdin`, which is declared along with them.
    Print,
    Println,
    GetChar,
    GetLine,
    Exit,
    System,
    GetEnv,

    /// The argument for `self` is the pointer's place itself, without a `Pass`; so is the second
    /// argument of `SetPointTo`.
    SetPointTo,
    /// `set-from-ref` and `set-from-array`; the first argument is as for `SetPointTo`.
    SetPointerFrom,
    GetPointedAt,
    GetRefAt,
    CopyToString,
    CopyToBuffer,
    SetNullTermLength,
    CdefPointer,
    VolatileRead,
    VolatileWrite,
}
