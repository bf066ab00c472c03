//! The maps and the strings of T--.

use super::{Private, Reply, give, private, unknown};
use crate::machine::Machine;
use crate::stop::{Step, fault};
use crate::word::{Pointer, Word, Words, from_f64};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const WELL_FORMED: Word = 0;
const MALFORMED: Word = 1;
const TOO_LARGE: Word = 2;

/// A word, and the bytes of a key that compares by content.
type Key = (Word, Vec<u8>);

#[derive(Default)]
pub struct Map {
    /// By the order of insertion.
    entries: BTreeMap<Word, (Key, Word)>,
    positions: FxHashMap<Key, Word>,
    next_position: Word,
    has_counted_keys: bool,
    has_counted_values: bool,
}

impl Map {
    pub fn held(&self) -> Words {
        let keys = self.entries.values().map(|it| it.0.0).filter(|_| self.has_counted_keys);
        let values = self.entries.values().map(|it| it.1).filter(|_| self.has_counted_values);
        keys.chain(values).collect()
    }

    fn find(&self, key: &Key) -> Option<Word> {
        Some(self.entries[self.positions.get(key)?].1)
    }

    fn insert(&mut self, key: Key, value: Word) -> Option<Word> {
        self.next_position += 1;
        let position = *self.positions.entry(key.clone()).or_insert(self.next_position);
        self.entries.insert(position, (key, value)).map(|old| old.1)
    }

    fn remove(&mut self, key: &Key) -> Option<[Word; 2]> {
        let (key, value) = self.entries.remove(&self.positions.remove(key)?)?;
        Some([key.0, value])
    }
}

impl Machine<'_> {
    pub(super) fn call_topaz(&mut self, name: &str, args: &[Word]) -> Reply {
        match (name, args) {
            ("encode" | "encode_lower", &[text, items, count]) => {
                let string = self.read_string(items, count)?;
                self.add_to_text(
                    text,
                    if name == "encode" { string } else { string.to_lowercase() },
                )
            }
            ("decode", &[bytes, length, items]) => {
                let bytes = self.memory.read(bytes, length)?;
                let string = String::from_utf8_lossy(&bytes);
                let codes: Vec<_> =
                    string.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect();
                self.memory.write(items, &codes, 4 * length)?;
                give([codes.len() as Word / 4, (string.as_bytes() == bytes).into()])
            }
            ("parse_integer", &[items, count]) => {
                let string = self.read_string(items, count)?;
                give(match string.parse::<i64>() {
                    _ if !is_integer(&string) => [0, MALFORMED],
                    Ok(integer) => [integer.into(), WELL_FORMED],
                    Err(_) => [0, TOO_LARGE],
                })
            }
            ("parse_float", &[items, count]) => {
                let string = self.read_string(items, count)?;
                let (whole, rest) = string.split_once('.').unwrap_or((&string, "0"));
                let is_token =
                    is_integer(whole) && rest.starts_with(|it: char| it.is_ascii_digit());
                let number = string.parse().ok().filter(|_| is_token);
                give(number.map_or([0, MALFORMED], |number| [from_f64(number), WELL_FORMED]))
            }
            _ => self.call_map(name, args),
        }
    }

    fn call_map(&mut self, name: &str, args: &[Word]) -> Reply {
        match (name, args) {
            ("map_new", &[keys, values]) => {
                let (has_counted_keys, has_counted_values) = (keys == 1, values == 1);
                let map = Map { has_counted_keys, has_counted_values, ..Map::default() };
                give([self.new_counted(0, &[], Private::Map(map))?])
            }
            ("map_length", &[map]) => give([private!(self, map, Map)?.entries.len() as Word]),
            ("map_next_key", &[map, from]) => {
                let Some((&at, (key, _))) = private!(self, map, Map)?.entries.range(from..).next()
                else {
                    return Ok(fault("goes past the last key of a map")?);
                };
                let (word, bytes) = key.clone();
                give([at + 1, word, self.constant(&bytes).word(), bytes.len() as Word])
            }
            (_, &[map, word, bytes, length, ref rest @ ..]) => {
                let key = (word, self.memory.read(bytes, length)?);
                let map = private!(self, map, Map)?;
                let found = match (name, rest) {
                    ("map_find", []) => map.find(&key),
                    ("map_insert", &[value]) => map.insert(key, value),
                    ("map_remove", []) => return give(map.remove(&key).unwrap_or_default()),
                    _ => return unknown(name),
                };
                give([found.is_some().into(), found.unwrap_or(0)])
            }
            _ => unknown(name),
        }
    }

    fn read_string(&mut self, items: Word, count: Word) -> Step<String> {
        if Pointer::from(items).is_null() {
            return fault("gives the runtime null for a string");
        }
        let bytes = self.memory.read(items, 4 * count)?;
        let characters =
            bytes.as_chunks().0.iter().map(|&it| char::from_u32(u32::from_le_bytes(it)));
        characters
            .collect::<Option<_>>()
            .map_or_else(|| fault("has a string that is not Unicode"), Ok)
    }
}

fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}
