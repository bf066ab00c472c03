//! A model of the runtimes. The real ones work on raw memory, where a bad pointer or count goes
//! unseen; this one makes checked accesses, and keeps its own data beside the program's objects.

mod bytes;
mod counted;
mod errors;
mod files;
mod long;
mod math;
mod process;
mod text;
mod thales;
mod topaz;
mod versailles;

use crate::control::Outcome;
use crate::machine::{Machine, check_ranges};
use crate::memory::Kind;
use crate::stop::{Ending, Step, fault, unsupported};
use crate::word::{Pointer, UNDEFINED, Word, Words};
use dashu_int::IBig;
use dashu_ratio::RBig;
use langc_ssa::runtime::Runtime;
use langc_ssa::{FuncId, Type};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

pub use process::STACK_BYTES;

/// What an object of the runtime stands for.
enum Private {
    Text(text::Text),
    Stream(files::Stream),
    Long(IBig),
    Exact(RBig),
    Map(topaz::Map),
    /// With its length.
    ThalesText(usize),
    Cell(thales::Cell),
    Space(thales::Space),
}

#[derive(Default)]
pub struct State {
    /// By the address of the object.
    private: FxHashMap<u64, Private>,
    /// Errors, classes and arguments, by their bytes.
    constants: FxHashMap<Vec<u8>, Pointer>,
    files: files::Files,
    tests: process::Tests,
}

impl State {
    pub fn into_outputs(self) -> [Vec<u8>; 2] {
        self.files.outputs
    }

    pub fn held_by(&self, address: u64) -> Words {
        match self.private.get(&address) {
            Some(Private::Text(text)) => text.finished.iter().map(|it| it.word()).collect(),
            Some(Private::Map(map)) => map.held(),
            Some(Private::Cell(cell)) => cell.held(),
            _ => Words::new(),
        }
    }
}

/// Why a function of the runtime gives no results, or not only those.
enum Abort {
    Raise { message: &'static str, results: Option<Words> },
    End(Box<Ending>),
}

impl From<Box<Ending>> for Abort {
    fn from(ending: Box<Ending>) -> Self {
        Self::End(ending)
    }
}

type Reply<T = Words> = Result<T, Abort>;

fn raise<T>(message: &'static str) -> Reply<T> {
    Err(Abort::Raise { message, results: None })
}

fn give<T: Into<Word>>(results: impl IntoIterator<Item = T>) -> Reply {
    Ok(results.into_iter().map(Into::into).collect())
}

fn nothing(done: Step) -> Reply {
    Ok(done.map(|()| Words::new())?)
}

fn unknown(name: &str) -> Reply {
    Ok(unsupported(format!("the C function `{name}`"))?)
}

/// The functions of the C runtime, each with its parameters.
static BY_NAME: LazyLock<FxHashMap<String, (Runtime, Vec<Type>)>> = LazyLock::new(|| {
    let declared = Runtime::ALL.iter().map(|&function| (function, function.declaration()));
    declared.map(|(function, it)| (it.name, (function, it.signature.params))).collect()
});

/// The contents of an object of the runtime, if it is of this variant of [`Private`].
macro_rules! private {
    ($machine:expr, $word:expr, $variant:ident) => {{
        let address = $word as u64;
        match $machine.runtime.private.get_mut(&address) {
            Some($crate::runtime::Private::$variant(contents)) => Ok(contents),
            _ => $crate::runtime::mistaken(&$machine.memory, address, stringify!($variant)),
        }
    }};
}
use private;

fn mistaken<T>(memory: &crate::memory::Memory, address: u64, wanted: &str) -> Step<T> {
    fault(format!("gives the runtime {} as its `{wanted}`", memory.describe(Pointer::at(address))))
}

impl Machine<'_> {
    pub fn call_runtime(&mut self, id: FuncId, args: &[Word]) -> Step<Outcome> {
        let function = &self.module.functions[id];
        let (name, signature) = (&function.name[..], &function.signature);
        let reply = match (BY_NAME.get(name), name.strip_prefix("lang_rust_")) {
            (Some((known, params)), _) if args.len() == params.len() => {
                check_ranges(args, params)?;
                self.call_c(*known, name, args)
            }
            (_, Some(rest)) => match rest.split_once('_') {
                Some(("versailles", name)) => self.call_versailles(name, args),
                Some(("topaz", name)) => self.call_topaz(name, args),
                Some(("thales", name)) => self.call_thales(name, args),
                _ => unknown(name),
            },
            _ => math::call(function, args),
        };
        let (error, results) = match reply {
            Ok(results) => (None, results),
            Err(Abort::Raise { message, results }) => {
                let undefined = || signature.results.iter().map(|_| UNDEFINED).collect();
                (Some(self.constant_error(message).word()), results.unwrap_or_else(undefined))
            }
            Err(Abort::End(ending)) => return Err(ending),
        };
        if results.len() != signature.results.len() || (error.is_some() && !signature.can_fail) {
            return fault(format!("calls `{name}` under another signature"));
        }
        check_ranges(&results, &signature.results)?;
        Ok(Outcome { error, results })
    }

    fn call_c(&mut self, function: Runtime, name: &str, args: &[Word]) -> Reply {
        use Runtime::*;
        match function {
            Retain => nothing(self.retain(args[0].into())),
            Release => nothing(self.release(args[0].into())),
            ReleaseLater => give([self.release_later(args[0].into(), args[1])?]),
            ErrorNew | ErrorDrop | TraceRaise | TraceAssert | TraceCall | TraceBuiltin
            | ExpectMessage | Fatal | OutOfMemory => self.call_errors(function, args),
            BytesEqual | BytesCompare | BytesFind | BytesIndex | FormatInt | ParseSigned
            | ParseUnsigned | CStringLength => self.call_bytes(function, args),
            TextStart | TextBytes | TextInt | TextLong | TextReal | TextFinish | TextDrop => {
                self.call_text(function, args)
            }
            FileStandard | FileOpen | FileClose | FileDrop | FileTell | FileSeek | FileFlush
            | FileGet | FileGetLine | SysGetLine | FileRead | FilePut | FileWrite
            | FileWriteLine | Print | ReadLine | ReadAll => self.call_files(function, args),
            Run | RunDeep | Reserve | ArgumentCount | Argument | Environment | Exit
            | BeforeNative | TestsStart | TestStart | TestEnd | TestsFinish => {
                self.call_process(function, args)
            }
            LongRetain | LongRelease | LongFromUnsigned | LongFromDigits | LongAdd | LongSub
            | LongMul | LongDiv | LongMod | LongCompare | LongSplit | LongToReal => {
                self.call_long(function, args)
            }
            CanRun => Ok(vec![1].into()),
            Allocate | Free | AllocateAligned | FreeAligned | System | LoadLongDouble
            | StoreLongDouble | CalendarClock | SteadyClock | Sleep | Entropy | PathKind
            | PathRemove | PathRename | FolderMake | FolderOpen | FolderNext | FolderClose => {
                unknown(name)
            }
        }
    }

    fn constant(&mut self, bytes: &[u8]) -> Pointer {
        let known = self.runtime.constants.entry(bytes.to_vec());
        *known.or_insert_with(|| self.memory.add_constant(bytes))
    }

    fn allocate(&mut self, bytes: u64) -> Step<Pointer> {
        self.memory.allocate(Kind::Runtime, bytes, Some(self.site()))
    }

    fn new_private(&mut self, bytes: u64, contents: Private) -> Step<Pointer> {
        let object = self.allocate(bytes)?;
        self.runtime.private.insert(object.address, contents);
        Ok(object)
    }

    fn free(&mut self, object: Pointer) -> Step<Option<Private>> {
        self.memory.free(object, Kind::Runtime, None)?;
        Ok(self.runtime.private.remove(&object.address))
    }
}
