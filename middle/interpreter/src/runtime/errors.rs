//! Errors and tracebacks.

use super::{Reply, give, nothing};
use crate::machine::Machine;
use crate::stop::{Ending, Step, stop};
use crate::word::{Pointer, Word};
use langc_ssa::runtime::{ERROR_HAS_MESSAGE, ERROR_TEXT_OFFSET, Runtime, constant_error};

const ON_HEAP: u8 = 2;
const FLAGS: usize = 4;
const RAISED: &str = "Error raised in ";

impl Machine<'_> {
    pub(super) fn call_errors(&mut self, function: Runtime, args: &[Word]) -> Reply {
        let trace = match (function, args) {
            (Runtime::ErrorNew, &[bytes, length]) => {
                let mut bytes = constant_error(Some(&self.memory.read(bytes, length)?));
                bytes[FLAGS] |= ON_HEAP;
                let error = self.allocate(bytes.len() as u64)?;
                self.memory.write(error, &bytes, 0)?;
                return give([error.word()]);
            }
            (Runtime::ErrorDrop, &[error]) => {
                if self.memory.read(error, ERROR_TEXT_OFFSET.into())?[FLAGS] & ON_HEAP != 0 {
                    self.free(error.into())?;
                }
                return nothing(Ok(()));
            }
            (Runtime::Fatal, &[error, site]) => return self.die(error, site),
            (Runtime::OutOfMemory, _) => {
                let error =
                    self.constant_error("insufficient memory for object dynamic allocation");
                return self.die(error.word(), 0);
            }
            (Runtime::TraceRaise, &[error, site, _]) => self.origin(error, RAISED, site)?,
            (Runtime::TraceAssert, &[error, site, _]) => {
                self.origin(error, "Assert failed in ", site)?
            }
            (Runtime::TraceCall, &[site, _]) => self.line("  called from ", site)?,
            (Runtime::TraceBuiltin, &[error, builtin, site, _]) => {
                [self.origin(error, RAISED, builtin)?, self.line("  called from ", site)?].concat()
            }
            (Runtime::ExpectMessage, &[error, bytes, length, site, _]) => {
                let complaint = match self.message(error)? {
                    Some(message) if message == self.memory.read(bytes, length)? => {
                        return give([true]);
                    }
                    Some(message) => [b"unexpected error message \"", &message[..], b"\""].concat(),
                    None => b"error with no message raised".to_vec(),
                };
                let line = self.line("\n  Assert failed in ", site)?;
                [&b"Assert failed: "[..], &complaint, &line].concat()
            }
            _ => unreachable!("it is no function on errors"),
        };
        let is_caught = args.last() == Some(&1);
        if !is_caught {
            self.runtime.files.outputs[usize::from(!self.runtime.tests.have_started)].extend(trace);
        }
        give((function == Runtime::ExpectMessage).then_some(false))
    }

    pub(super) fn constant_error(&mut self, message: &str) -> Pointer {
        self.constant(&constant_error(Some(message.as_bytes())))
    }

    fn die(&mut self, error: Word, site: Word) -> Reply {
        let trace = self.origin(error, RAISED, site)?;
        self.runtime.files.outputs[1].extend(trace);
        nothing(stop(Ending::Exit(1)))
    }

    fn message(&mut self, error: Word) -> Step<Option<Vec<u8>>> {
        let header = self.memory.read(error, ERROR_TEXT_OFFSET.into())?;
        let length = u32::from_le_bytes([header[0], header[1], header[2], header[3]]);
        let text = self.memory.read(Pointer::from(error).plus(ERROR_TEXT_OFFSET), length.into())?;
        Ok((header[FLAGS] & ERROR_HAS_MESSAGE != 0).then_some(text))
    }

    /// The message, and the line that says where it came from, if that is known.
    fn origin(&mut self, error: Word, words: &str, site: Word) -> Step<Vec<u8>> {
        let (end, line): (&[u8], _) =
            if site == 0 { (b"\n", Vec::new()) } else { (b"\n  ", self.line(words, site)?) };
        Ok(match self.message(error)? {
            Some(message) => [b"Error: ", &message[..], end, &line].concat(),
            None => line,
        })
    }

    fn line(&mut self, words: &str, site: Word) -> Step<Vec<u8>> {
        Ok([words.as_bytes(), &self.memory.read_c_string(site)?, b"\n"].concat())
    }
}
