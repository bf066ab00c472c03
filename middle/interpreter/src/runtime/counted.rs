//! Counts, and the disposal of counted objects.

use super::Private;
use crate::machine::Machine;
use crate::stop::Step;
use crate::word::{Pointer, Word};
use langc_ssa::counted::{CLASS_OFFSET, HEADER_BYTES};

impl Machine<'_> {
    /// A counted object whose class has one entry in its table, and no disposer but the runtime.
    /// The bytes follow its header.
    pub(super) fn new_counted(
        &mut self,
        entry: i64,
        bytes: &[u8],
        contents: Private,
    ) -> Step<Word> {
        let class = self.constant([0, entry].map(i64::to_le_bytes).as_flattened());
        let object = self.new_private(HEADER_BYTES + bytes.len() as u64, contents)?;
        self.memory.write(object.plus(HEADER_BYTES), bytes, 0)?;
        self.memory.write_word(object, 1)?;
        self.memory.write_word(object.plus(CLASS_OFFSET), class.word())?;
        Ok(object.word())
    }

    /// It is 0 for null, a small integer and a static object.
    fn count(&mut self, word: Pointer) -> Step<Word> {
        if word.is_null() || word.address & 1 == 1 { Ok(0) } else { self.memory.read_word(word) }
    }

    pub fn retain(&mut self, word: Pointer) -> Step {
        match self.count(word)? {
            0 => Ok(()),
            count => self.memory.write_word(word, count + 1),
        }
    }

    pub(super) fn retained(&mut self, word: Word) -> Step<Word> {
        self.retain(word.into()).map(|()| word)
    }

    pub(super) fn make_static(&mut self, word: Word) -> Step<Word> {
        if self.count(word.into())? != 0 {
            self.memory.write_word(word, 0)?;
        }
        Ok(word)
    }

    pub(super) fn release(&mut self, word: Pointer) -> Step {
        let mut pending = self.release_later(word, 0)?;
        while pending != 0 {
            let rest = self.memory.read_word(pending)?;
            pending = self.dispose(pending.into(), rest)?;
        }
        Ok(())
    }

    pub(super) fn release_later(&mut self, word: Pointer, pending: Word) -> Step<Word> {
        match self.count(word)? {
            0 => Ok(pending),
            1 => self.memory.write_word(word, pending).map(|()| word.address.into()),
            count => self.memory.write_word(word, count - 1).map(|()| pending),
        }
    }

    fn dispose(&mut self, object: Pointer, pending: Word) -> Step<Word> {
        if !self.runtime.private.contains_key(&object.address) {
            let class = self.memory.read_word(object.plus(CLASS_OFFSET))?;
            let disposer = self.memory.read_word(class)?;
            return self.call_back(disposer.into(), &[object.word(), pending]);
        }
        let parts = self.runtime.held_by(object.address);
        self.free(object)?;
        parts
            .into_iter()
            .try_fold(pending, |pending, part| self.release_later(part.into(), pending))
    }
}
