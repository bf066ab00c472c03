//! DWARF's numbers.

/// valgrind reads version 5, as LLVM writes it, only from 3.20 on.
pub const VERSION: u64 = 4;

// Encodings of basic types.
pub const BOOLEAN: u32 = 0x02;
pub const FLOAT: u32 = 0x04;
pub const SIGNED: u32 = 0x05;
pub const UNSIGNED: u32 = 0x07;
pub const UNSIGNED_CHAR: u32 = 0x08;

// Operations of expressions.
pub const LOAD: u64 = 0x06;
pub const CONSTANT: u64 = 0x10;
pub const AND: u64 = 0x1a;
pub const MINUS: u64 = 0x1c;
pub const PLUS: u64 = 0x22;
pub const LOAD_SIZED: u64 = 0x94;
pub const OBJECT_ADDRESS: u64 = 0x97;
/// LLVM's own: the value is the bits at this offset, and of this size, in the variable.
pub const FRAGMENT: u64 = 0x1000;
