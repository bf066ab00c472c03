//! The functions of the runtime libraries, declared once. A test holds the definitions against this.
//!
//! A *site* is a C string such as `calc.src:4 Ratio.value()`. `caught` says that a handler waits
//! for the error, which is then not printed. A *file* is the address of one pointer, which is
//! null while the file is closed. A *long* is two values: a signed word, and a counted big
//! integer that is null exactly when the number fits the word. A big integer is a counted object.
//!
//! An argument of `Type::Counted` is lent for the call, and such a result belongs to the caller.
//! A function that keeps, retains or releases an object of compiled code has `Effects::Any`.

use crate::{Effects, Function, Interval, Linkage, Module, Signature, Type};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// An error is a 32-bit length, a byte of flags, and then that many bytes of message.
pub const ERROR_TEXT_OFFSET: u64 = 5;
pub const ERROR_ALIGN: u64 = 4;
pub const ERROR_HAS_MESSAGE: u8 = 1;

/// The bytes of an error that lasts as long as the program.
pub fn constant_error(message: Option<&[u8]>) -> Vec<u8> {
    let text = message.unwrap_or_default();
    let flags = if message.is_some() { ERROR_HAS_MESSAGE } else { 0 };
    [&(text.len() as u32).to_le_bytes()[..], &[flags], text].concat()
}

/// The alignment of what `Op::Allocate` gives.
pub const HEAP_ALIGN: u64 = 8;

/// The size of a *text*, a growing byte string on the caller's stack. It is aligned to 8.
pub const TEXT_SIZE: u64 = 256;

/// The bits of the mode of [`Runtime::FileOpen`].
pub mod open_mode {
    pub const READ: u8 = 1;
    pub const WRITE: u8 = 2;
    pub const APPEND: u8 = 4;
    pub const CREATE: u8 = 8;
    pub const TRUNCATE: u8 = 16;
}

const PTR: Type = Type::Ptr;
const F64: Type = Type::F64;
const BOOL: Type = Type::BOOL;
const U8: Type = Type::U8;
const U32: Type = Type::U32;
const U64: Type = Type::U64;
const I32: Type = Type::I32;
const I64: Type = Type::I64;
/// It leaves room for a terminator.
const TEXT_LENGTH: Type = Type::Int(Interval::new(0, Interval::U32.max() - 1));
const ORDER: Type = Type::Int(Interval::new(-1, 1));
const HIGH: Type = Type::Int(Interval::new(-2, 1));

/// Declares functions of a runtime library as the cases of an enum. Their symbols start with the
/// prefix. Each has its parameters, its results, its [`Effects`] and perhaps a [`Flag`].
#[macro_export]
macro_rules! runtime_functions {
    ($library:ident = $prefix:literal;
        $($(#[$doc:meta])* $variant:ident = $name:literal ($($param:expr),*) -> ($($result:expr),*)
        $effects:ident $($flag:ident)?;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum $library {
            $($(#[$doc])* $variant,)*
        }

        impl $library {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn declaration(self) -> $crate::Function {
                match self {
                    $(Self::$variant => $crate::runtime::declare(
                        concat!($prefix, $name),
                        &[$($param),*],
                        &[$($result),*],
                        $crate::Effects::$effects,
                        &[$($crate::runtime::Flag::$flag)?]),)*
                }
            }
        }

        impl From<$library> for $crate::Function {
            fn from(function: $library) -> Self {
                function.declaration()
            }
        }
    };
}

#[derive(PartialEq)]
pub enum Flag {
    Cold,
    /// The results of a call that failed mean nothing, unless its comment says otherwise.
    Fails,
}

/// What [`runtime_functions`] makes of one line.
pub fn declare(
    name: &str,
    params: &[Type],
    results: &[Type],
    effects: Effects,
    flags: &[Flag],
) -> Function {
    let can_fail = flags.contains(&Flag::Fails);
    let signature = Signature { params: params.to_vec(), results: results.to_vec(), can_fail };
    Function {
        effects,
        cold: flags.contains(&Flag::Cold),
        ..Function::new(name, signature, Linkage::Imported)
    }
}

runtime_functions! {
    Runtime = "";

    /// `(argc, argv, entry)`: sets the process up, calls `int32_t entry(void)`, flushes all files,
    /// and gives the exit status.
    Run = "lang_run" (I32, PTR, PTR) -> (I32) Any;
    /// `Run`, on a stack that is deep enough for languages whose only loop is recursion.
    RunDeep = "lang_run_deep" (I32, PTR, PTR) -> (I32) Any;
    /// What the backend calls for `Op::Allocate` and `Op::Free`.
    Allocate = "lang_allocate" (U64) -> (PTR) Private;
    Free = "lang_free" (PTR, U64) -> () WritesArguments;
    /// Whether to call this function, which is compiled for AVX2: the processor has that, and the
    /// backend has found that the function gains from it.
    CanRun = "lang_can_run" (PTR) -> (BOOL) Reads;
    /// `(bytes, alignment)`: zeroed memory or null, for an object that needs more than
    /// [`HEAP_ALIGN`].
    AllocateAligned = "lang_allocate_aligned" (U64, U64) -> (PTR) Private;
    FreeAligned = "lang_free_aligned" (PTR) -> () WritesArguments;
    /// `(bytes, is_sparse)`: zeroed memory that is never freed, or null. Only the pages that are
    /// touched take room, and they are small ones if it is sparse.
    Reserve = "lang_reserve" (U64, BOOL) -> (PTR) Private;
    /// Ends the program.
    OutOfMemory = "lang_out_of_memory" () -> () Private Cold;

    /// These take any counted word as a plain pointer, such as a handle of an interface.
    Retain = "lang_retain" (PTR) -> () Any;
    Release = "lang_release" (PTR) -> () Any;
    /// `(word, pending)`: releases a part of an object that is being disposed of. If that was its
    /// last count, the part joins the list of objects to be disposed of. Gives the list.
    ReleaseLater = "lang_release_later" (PTR, PTR) -> (PTR) Any;

    /// `(bytes, length)`: an error with a copy of the message. Never null.
    ErrorNew = "lang_error_new" (PTR, U32) -> (PTR) Private Cold;
    /// Ends the life of any error.
    ErrorDrop = "lang_error_drop" (PTR) -> () Private;
    /// `(error, site, caught)`: the message, and the first line of the traceback.
    TraceRaise = "lang_trace_raise" (PTR, PTR, BOOL) -> () Private Cold;
    /// The same for a failed assertion.
    TraceAssert = "lang_trace_assert" (PTR, PTR, BOOL) -> () Private Cold;
    /// `(site, caught)`: a `called from` line.
    TraceCall = "lang_trace_call" (PTR, BOOL) -> () Private Cold;
    /// `(error, the built-in's site, its caller's site, caught)`: `TraceRaise`, then `TraceCall`.
    TraceBuiltin = "lang_trace_builtin" (PTR, PTR, PTR, BOOL) -> () Private Cold;
    /// `(error, bytes, length, site, caught)`: whether the error has exactly this message. If
    /// not, prints what it has instead, and the `Assert failed in` line.
    ExpectMessage = "lang_expect_message" (PTR, PTR, U32, PTR, BOOL) -> (BOOL) Private;
    /// `(error, site)`: flushes all files, prints both, and exits with status 1.
    Fatal = "lang_fatal" (PTR, PTR) -> () Private Cold;

    /// These take `(bytes, length, other bytes, other length)`.
    BytesEqual = "lang_bytes_equal" (PTR, U32, PTR, U32) -> (BOOL) Reads;
    BytesCompare = "lang_bytes_compare" (PTR, U32, PTR, U32) -> (ORDER) Reads;
    /// The first index of the other bytes, or `length`.
    BytesFind = "lang_bytes_find" (PTR, U32, PTR, U32) -> (U32) Reads;
    /// `(bytes, length, byte)`: the first index of the byte, or `length`.
    BytesIndex = "lang_bytes_index" (PTR, U32, U8) -> (U32) Reads;
    /// `(to, room, magnitude, negative)`: writes a decimal number and gives its length, or
    /// writes nothing and gives 0 if it is longer than `room`.
    FormatInt = "lang_format_int" (PTR, U32, U64, BOOL) -> (U32) WritesArguments;
    /// `(bytes, length)`; fail with `invalid integer` or `integer overflow`. The least signed
    /// word counts as an overflow.
    ParseSigned = "lang_parse_signed" (PTR, U32) -> (I64) Private Fails;
    ParseUnsigned = "lang_parse_unsigned" (PTR, U32) -> (U64) Private Fails;

    /// Makes an empty text. Running out of memory in a text is fatal.
    TextStart = "lang_text_start" (PTR) -> () Any;
    /// `(text, bytes, length, least width)`
    TextBytes = "lang_text_bytes" (PTR, PTR, U32, U8) -> () WritesArguments;
    /// `(text, magnitude, negative, least width, pad with zeros, hexadecimal)`
    TextInt = "lang_text_int" (PTR, U64, BOOL, U8, BOOL, BOOL) -> () WritesArguments;
    /// `(text, long, least width, pad with zeros, hexadecimal)`
    TextLong = "lang_text_long" (PTR, I64, PTR, U8, BOOL, BOOL) -> () WritesArguments;
    /// `(text, number, it is a 32-bit float, decimals or -1 for the shortest form, least width,
    /// pad with zeros)`
    TextReal = "lang_text_real" (PTR, F64, BOOL, I32, U8, BOOL) -> () WritesArguments;
    /// The bytes, aligned to 4 and with 8 writable bytes after them, and their count.
    TextFinish = "lang_text_finish" (PTR) -> (PTR, TEXT_LENGTH) Any;
    TextDrop = "lang_text_drop" (PTR) -> () WritesArguments;

    /// `(file, 0 to 2)`: makes a closed file that standard stream.
    FileStandard = "lang_file_standard" (PTR, U8) -> () WritesArguments;
    /// `(file, name, length, mode)`: closes the file first if it is open.
    FileOpen = "lang_file_open" (PTR, PTR, U32, U8) -> () Private Fails;
    FileClose = "lang_file_close" (PTR) -> () Private Fails;
    /// Closes the file whatever happens.
    FileDrop = "lang_file_drop" (PTR) -> () Private;
    FileTell = "lang_file_tell" (PTR) -> (I64) Private Fails;
    /// `(file, offset, from: 0 the start, 1 the position, 2 the end)`
    FileSeek = "lang_file_seek" (PTR, I64, U8) -> () Private Fails;
    FileFlush = "lang_file_flush" (PTR) -> () Private Fails;
    /// A byte (0 at the end), and whether the file had ended.
    FileGet = "lang_file_get" (PTR) -> (U8, BOOL) Private Fails;
    /// `(file, to, room)`: the length of the line, also on failure, and whether the file had ended.
    FileGetLine = "lang_file_get_line" (PTR, PTR, U32) -> (U32, BOOL) WritesArguments Fails;
    /// `FileGetLine` for `sys.getline`, which fault injection treats apart.
    SysGetLine = "lang_sys_get_line" (PTR, PTR, U32) -> (U32, BOOL) WritesArguments Fails;
    /// `(file, to, room)`: how many bytes were read.
    FileRead = "lang_file_read" (PTR, PTR, U32) -> (U32) WritesArguments Fails;
    FilePut = "lang_file_put" (PTR, U8) -> () Private Fails;
    /// `(file, bytes, length)`: writes them all, or fails.
    FileWrite = "lang_file_write" (PTR, PTR, U32) -> () Private Fails;
    /// `FileWrite`, and then a line break.
    FileWriteLine = "lang_file_write_line" (PTR, PTR, U32) -> () Private Fails;

    /// `(bytes, length, add a line break)`, to the standard output.
    Print = "lang_print" (PTR, U64, BOOL) -> () Private Fails;
    /// Adds the next line of the standard input, without its line break, to a text. Gives false
    /// if the input had ended.
    ReadLine = "lang_read_line" (PTR) -> (BOOL) WritesArguments Fails;
    /// Adds the rest of the standard input to a text.
    ReadAll = "lang_read_all" (PTR) -> () WritesArguments Fails;

    ArgumentCount = "lang_argument_count" () -> (U32) Reads;
    /// The bytes and the length of that argument.
    Argument = "lang_argument" (U32) -> (PTR, U32) Private;
    /// `(name, length)`: the bytes of the value, or null, and its length.
    Environment = "lang_environment" (PTR, U32) -> (PTR, U32) Private;
    Exit = "lang_exit" (I32) -> () Private Fails;
    /// `(command, length)`
    System = "lang_system" (PTR, U32) -> (I32) Private Fails;
    /// Comes before each call of the user's C code, so that the output of both keeps its order.
    BeforeNative = "lang_before_native" () -> () Private;
    /// The length of a C string; 0 for null.
    CStringLength = "lang_c_string_length" (PTR) -> (U64) Reads;
    /// A C `long double` in memory, truncated and saturated.
    LoadLongDouble = "lang_load_long_double" (PTR) -> (I64) Reads;
    StoreLongDouble = "lang_store_long_double" (PTR, I64) -> () WritesArguments;

    /// The standard library calls these by name. The clocks give nanoseconds: since 1970, and
    /// since some fixed moment.
    CalendarClock = "lang_calendar_clock" () -> (I64) Private;
    SteadyClock = "lang_steady_clock" () -> (I64) Private;
    Sleep = "lang_sleep" (U64) -> () Private;
    Entropy = "lang_entropy" () -> (U64) Private;
    /// A path is its bytes and their count. 0 is nothing, 1 a file and 2 a folder.
    PathKind = "lang_path_kind" (PTR, U32) -> (U8) Private;
    PathRemove = "lang_path_remove" (PTR, U32) -> (BOOL) Private;
    PathRename = "lang_path_rename" (PTR, U32, PTR, U32) -> (BOOL) Private;
    FolderMake = "lang_folder_make" (PTR, U32) -> (BOOL) Private;
    /// Null on failure.
    FolderOpen = "lang_folder_open" (PTR, U32) -> (PTR) Private;
    /// `(folder, to, room)`: the length of the next name, 0 at the end, or -1 on failure.
    FolderNext = "lang_folder_next" (PTR, PTR, U32) -> (I32) WritesArguments;
    FolderClose = "lang_folder_close" (PTR) -> () Private;

    /// Prints the heading, and sends tracebacks to the standard output from now on.
    TestsStart = "lang_tests_start" () -> () Private;
    /// Takes the test's name as a C string.
    TestStart = "lang_test_start" (PTR) -> () Private;
    /// Takes whether the test passed.
    TestEnd = "lang_test_end" (BOOL) -> () Private;
    /// `(files, count)`: reports coverage and gives the exit status. Each of `files` is four
    /// words: its name, its rising `uint32_t` line numbers, their `uint64_t` hits, their count.
    TestsFinish = "lang_tests_finish" (PTR, U32) -> (I32) Private;

    /// These take the big part of a long, which may be null.
    LongRetain = "lang_long_retain" (PTR) -> () Private;
    LongRelease = "lang_long_release" (PTR) -> () Private;
    LongFromUnsigned = "lang_long_from_unsigned" (U64) -> (I64, PTR) Private;
    /// `(decimal digits after an optional minus, length)`
    LongFromDigits = "lang_long_from_digits" (PTR, U32) -> (I64, PTR) Private;
    /// Arithmetic consumes its left operand, which it reuses if that is not shared, and only
    /// reads its right one. Division rounds down, and the divisor is not 0.
    LongAdd = "lang_long_add" (I64, PTR, I64, PTR) -> (I64, PTR) Private;
    LongSub = "lang_long_sub" (I64, PTR, I64, PTR) -> (I64, PTR) Private;
    LongMul = "lang_long_mul" (I64, PTR, I64, PTR) -> (I64, PTR) Private;
    LongDiv = "lang_long_div" (I64, PTR, I64, PTR) -> (I64, PTR) Private;
    LongMod = "lang_long_mod" (I64, PTR, I64, PTR) -> (I64, PTR) Private;
    LongCompare = "lang_long_compare" (I64, PTR, I64, PTR) -> (ORDER) Private;
    /// The number modulo 2^64, and the number divided by 2^64, rounded down and saturated.
    LongSplit = "lang_long_split" (I64, PTR) -> (U64, HIGH) Private;
    /// `(long, round to a 32-bit float)`
    LongToReal = "lang_long_to_real" (I64, PTR, BOOL) -> (F64) Private;
}

impl Runtime {
    /// The services of the standard library that the runtime for bare metal lacks.
    pub const HOSTED: &[Self] = &[
        Self::CalendarClock,
        Self::Entropy,
        Self::PathKind,
        Self::PathRemove,
        Self::PathRename,
        Self::FolderMake,
        Self::FolderOpen,
        Self::FolderNext,
        Self::FolderClose,
    ];

    pub fn named(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<FxHashMap<String, Runtime>> = LazyLock::new(|| {
            Runtime::ALL.iter().map(|&function| (function.declaration().name, function)).collect()
        });
        BY_NAME.get(name).copied()
    }
}

fn is_among(name: &str, prefixes: &[&str]) -> bool {
    name.strip_prefix("lang_").is_some_and(|name| prefixes.iter().any(|it| name.starts_with(it)))
}

/// Whether a program can wait in this function, or in a loop around it, for a signal or an
/// interrupt, whose handler may be an export.
pub fn may_wait(name: &str) -> bool {
    let prefixes = ["file_", "sys_", "print", "read_", "system", "sleep", "path_"];
    is_among(name, &prefixes) || is_among(name, &["steady_clock", "calendar_clock"])
}

/// Forgets the effects of the functions during which the user's code can run. With `has_hooks`,
/// as on bare metal, the console and the exit are such code.
pub fn expect_callbacks(module: &mut Module, has_hooks: bool) {
    let reach_hooks = [
        "file_", "sys_", "print", "read_", "trace_", "expect_", "test", "exit", "fatal", "out_of_",
    ];
    let has_exports = module.has_exports();
    for function in module.functions.values_mut().filter(|it| it.linkage == Linkage::Imported) {
        let name = &function.name;
        if has_hooks && is_among(name, &reach_hooks) || has_exports && may_wait(name) {
            function.effects = Effects::Any;
        }
    }
}
