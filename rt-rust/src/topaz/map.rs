//! Hash maps that remember the order of insertion.

use crate::counted::{Class, Header};
use alloc::boxed::Box;
use alloc::vec::Vec;
use allocator_api2::alloc::{AllocError, Allocator, Global, Layout};
use core::cell::Cell;
use core::hash::BuildHasher;
use core::ptr::NonNull;
use core::slice;
use foldhash::fast::FixedState;
use hashbrown::HashTable;

unsafe extern "C" {
    fn lang_release_later(word: *mut Header, pending: *mut Header) -> *mut Header;
}

static CLASS: Class = Class { dispose };

#[repr(C)]
struct Map {
    header: Header,
    /// A removed entry leaves a gap, until half of them are gaps.
    entries: Vec<Option<Entry>>,
    positions: HashTable<usize, Anchored>,
    has_counted_keys: bool,
    has_counted_values: bool,
}

struct Entry {
    hash: u64,
    word: u64,
    content: Box<[u8]>,
    value: u64,
}

/// Keeps a pointer to the start of a table's memory. hashbrown keeps one to its middle, so
/// valgrind would report a map that lasts until the exit as possibly lost.
#[derive(Default)]
struct Anchored(Cell<Option<NonNull<[u8]>>>);

// SAFETY: all of the work is `Global`'s.
unsafe impl Allocator for Anchored {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        Global.allocate(layout).inspect(|&block| self.0.set(Some(block)))
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        // SAFETY: the block came from `Global`.
        unsafe { Global.deallocate(block, layout) }
    }
}

struct Key<'a> {
    hash: u64,
    word: u64,
    content: &'a [u8],
}

impl Key<'_> {
    /// # Safety
    /// `bytes` points to that many, and is not null.
    unsafe fn new(word: u64, bytes: *const u8, length: usize) -> Self {
        // SAFETY: as the caller promises.
        let content = unsafe { slice::from_raw_parts(bytes, length) };
        let hasher = FixedState::default();
        Self {
            hash: if length == 0 { hasher.hash_one(word) } else { hasher.hash_one(content) },
            word,
            content,
        }
    }

    fn is_at(&self, entries: &[Option<Entry>], position: usize) -> bool {
        entries[position]
            .as_ref()
            .is_some_and(|entry| entry.word == self.word && *entry.content == *self.content)
    }
}

impl Map {
    fn find(&mut self, key: &Key) -> Option<&mut Entry> {
        let position =
            *self.positions.find(key.hash, |&position| key.is_at(&self.entries, position))?;
        self.entries[position].as_mut()
    }

    fn index(&mut self, position: usize) {
        let hash =
            |&position: &usize| self.entries[position].as_ref().map_or(0, |entry| entry.hash);
        self.positions.insert_unique(hash(&position), position, hash);
    }

    fn remove(&mut self, key: &Key) -> Option<Entry> {
        let found = self
            .positions
            .find_entry(key.hash, |&position| key.is_at(&self.entries, position))
            .ok()?;
        let entry = self.entries[found.remove().0].take();
        if self.entries.len() > 2 * self.positions.len() {
            self.entries.retain(Option::is_some);
            self.positions = HashTable::with_capacity_in(self.entries.len(), Anchored::default());
            (0..self.entries.len()).for_each(|position| self.index(position));
        }
        entry
    }
}

unsafe extern "C" fn dispose(object: *mut Header, mut pending: *mut Header) -> *mut Header {
    // SAFETY: objects of this class are boxed maps, and nothing refers to this one any more.
    let map = unsafe { Box::from_raw(object.cast::<Map>()) };
    for entry in map.entries.iter().flatten() {
        for (word, _) in [(entry.word, map.has_counted_keys), (entry.value, map.has_counted_values)]
            .into_iter()
            .filter(|it| it.1)
        {
            // SAFETY: the map holds one count of this word.
            pending = unsafe { lang_release_later(word as *mut Header, pending) };
        }
    }
    pending
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_topaz_map_new(
    has_counted_keys: bool,
    has_counted_values: bool,
) -> Box<Map> {
    let (header, positions) = (Header::new(&CLASS), HashTable::new_in(Anchored::default()));
    Box::new(Map { header, entries: Vec::new(), positions, has_counted_keys, has_counted_values })
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_topaz_map_length(map: &Map) -> usize {
    map.positions.len()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_map_find(
    map: &mut Map,
    word: u64,
    bytes: *const u8,
    length: usize,
    found: &mut bool,
    value: &mut u64,
) {
    // SAFETY: compiled code passes a key.
    let key = unsafe { Key::new(word, bytes, length) };
    (*found, *value) = map.find(&key).map_or((false, 0), |entry| (true, entry.value));
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_map_insert(
    map: &mut Map,
    word: u64,
    bytes: *const u8,
    length: usize,
    value: u64,
    found: &mut bool,
    old: &mut u64,
) {
    // SAFETY: compiled code passes a key.
    let key = unsafe { Key::new(word, bytes, length) };
    (*found, *old) = map
        .find(&key)
        .map_or((false, 0), |entry| (true, core::mem::replace(&mut entry.value, value)));
    if !*found {
        map.entries.push(Some(Entry { hash: key.hash, word, content: key.content.into(), value }));
        map.index(map.entries.len() - 1);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_topaz_map_remove(
    map: &mut Map,
    word: u64,
    bytes: *const u8,
    length: usize,
    old_key: &mut u64,
    old_value: &mut u64,
) {
    // SAFETY: compiled code passes a key.
    let key = unsafe { Key::new(word, bytes, length) };
    (*old_key, *old_value) = map.remove(&key).map_or((0, 0), |entry| (entry.word, entry.value));
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_topaz_map_next_key(
    map: &Map,
    position: usize,
    next: &mut usize,
    word: &mut u64,
    bytes: &mut *const u8,
    length: &mut usize,
) {
    let mut rest =
        (position..map.entries.len()).filter_map(|at| Some((at, map.entries[at].as_ref()?)));
    if let Some((at, entry)) = rest.next() {
        (*next, *word, *bytes, *length) =
            (at + 1, entry.word, entry.content.as_ptr(), entry.content.len());
    }
}
