//! Files and the functions of `sys`.

use super::Given;
use crate::lower::function::Lowerer;
use crate::tree::{Builtin, Root, SystemGlobal, TypeKind};
use langc_ssa::runtime::{Runtime, open_mode};
use langc_ssa::{IntOp, Structured, Value, Values};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub(super) fn file_method(&mut self, method: Builtin, given: Given) -> Values {
        let file = given.value(0);
        match method {
            Builtin::Open => {
                let ([name, length], mode) = (self.contents(given, 1), self.open_mode(given));
                self.runtime(Runtime::FileOpen, &[file, name, length, mode])
            }
            Builtin::Close => self.runtime(Runtime::FileClose, &[file]),
            Builtin::Tell => {
                let (offset, ty) =
                    (self.runtime(Runtime::FileTell, &[file]), given.signature.outputs[0].ty);
                self.convert_primitive(offset, ty, ty)
            }
            Builtin::SeekSet => self.seek(given, 0),
            Builtin::SeekCur => self.seek(given, 1),
            Builtin::SeekEnd => self.seek(given, 2),
            Builtin::Flush => self.runtime(Runtime::FileFlush, &[file]),
            Builtin::FileGet => self.runtime(Runtime::FileGet, &[file]),
            Builtin::FileGetLine => self.get_line(Runtime::FileGetLine, file, given, 1),
            Builtin::Put => self.runtime(Runtime::FilePut, &[file, given.value(1)]),
            Builtin::Read => {
                let [bytes, room] = self.contents(given, 1);
                self.runtime(Runtime::FileRead, &[file, bytes, room])
            }
            Builtin::Write => {
                let [bytes, length] = self.contents(given, 1);
                self.runtime(Runtime::FileWrite, &[file, bytes, length]);
                smallvec![length]
            }
            _ => unreachable!("`expand` gives this to another group"),
        }
    }

    pub(super) fn system_function(&mut self, function: Builtin, given: Given) -> Values {
        match function {
            Builtin::Print | Builtin::Println => {
                let write = if function == Builtin::Print {
                    Runtime::FileWrite
                } else {
                    Runtime::FileWriteLine
                };
                let (file, [bytes, length]) =
                    (self.stream(SystemGlobal::Stdout), self.contents(given, 0));
                self.runtime(write, &[file, bytes, length])
            }
            Builtin::GetChar => {
                let file = self.stream(SystemGlobal::Stdin);
                self.runtime(Runtime::FileGet, &[file])
            }
            Builtin::GetLine => {
                let file = self.stream(SystemGlobal::Stdin);
                self.get_line(Runtime::SysGetLine, file, given, 0)
            }
            Builtin::Exit => self.runtime(Runtime::Exit, &[given.value(0)]),
            Builtin::System => {
                let command = self.contents(given, 0);
                let (status, ty) =
                    (self.runtime(Runtime::System, &command), given.signature.outputs[0].ty);
                self.convert_primitive(status, ty, ty)
            }
            Builtin::GetEnv => smallvec![self.get_environment(given)],
            _ => unreachable!("`expand` gives this to another group"),
        }
    }

    /// The file that this global of `sys` holds now.
    fn stream(&mut self, stream: SystemGlobal) -> Value {
        let global = self.unit.system_globals[&stream];
        let place = self.root_place(Root::Global(global));
        self.read(&place)[0]
    }

    fn seek(&mut self, given: Given, from: u8) -> Values {
        let from = self.ssa.int(from);
        self.runtime(Runtime::FileSeek, &[given.value(0), given.value(1), from])
    }

    fn open_mode(&mut self, given: Given) -> Value {
        use open_mode::{APPEND, CREATE, READ, TRUNCATE, WRITE};
        let TypeKind::File(kind) = self.kind(given.ty(0)) else {
            unreachable!("only a file is opened")
        };
        if !kind.writes {
            return self.ssa.int(READ);
        }
        let base = if kind.reads { READ | WRITE } else { WRITE };
        let [appending, creating, existing] =
            [APPEND | CREATE, CREATE | TRUNCATE, 0].map(|more| self.ssa.int(base | more));
        let otherwise =
            if kind.reads { self.ssa.select(given.value(3), creating, existing) } else { creating };
        self.ssa.select(given.value(2), appending, otherwise)
    }

    /// Reads into the string that is the argument at `index`.
    fn get_line(&mut self, function: Runtime, file: Value, given: Given, index: usize) -> Values {
        let line = self.reference(given, index);
        let (room, function) = (self.room(&line, given.ty(index)), self.unit.out.runtime(function));
        let (results, failure) = self.call_direct(function, &[file, line.address, room]);
        self.on_failure(failure, |this, failure| {
            this.set_length(&line, true, failure.results[0]);
            this.raise(failure.error);
        });
        self.set_length(&line, true, results[0]);
        smallvec![results[1]]
    }

    fn get_environment(&mut self, given: Given) -> Value {
        let (name, target) = (self.contents(given, 0), self.reference(given, 1));
        let found = self.runtime(Runtime::Environment, &name);
        let exists = self.ssa.is_not_null(found[0]);
        self.when(exists, |this| {
            let room = this.room(&target, given.ty(1));
            let length = this.ssa.binary(IntOp::Min, found[1], room);
            this.fill_string(&target, found[0], length);
        });
        exists
    }
}
