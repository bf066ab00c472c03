//! Comparing and searching bytes, and integers in decimal.

use super::{Reply, give, raise};
use crate::machine::Machine;
use crate::word::Word;
use langc_ssa::Interval;
use langc_ssa::runtime::Runtime;

impl Machine<'_> {
    pub(super) fn call_bytes(&mut self, function: Runtime, args: &[Word]) -> Reply {
        match (function, args) {
            (Runtime::CStringLength, &[0]) => give([0]),
            (Runtime::CStringLength, &[string]) => {
                give([self.memory.read_c_string(string)?.len() as Word])
            }
            (Runtime::FormatInt, &[to, room, magnitude, is_negative]) => {
                let digits = format!("{}{magnitude}", if is_negative == 1 { "-" } else { "" });
                let digits = if digits.len() as Word <= room { digits.as_bytes() } else { &[] };
                self.memory.write(to, digits, room)?;
                give([digits.len() as Word])
            }
            (Runtime::ParseSigned, &[bytes, length]) => {
                let most = Interval::I64.max();
                parse(&self.memory.read(bytes, length)?, Interval::new(-most, most))
            }
            (Runtime::ParseUnsigned, &[bytes, length]) => {
                parse(&self.memory.read(bytes, length)?, Interval::U64)
            }
            (Runtime::BytesIndex, &[bytes, length, wanted]) => {
                let bytes = self.memory.read(bytes, length)?;
                give([bytes.iter().take_while(|&&byte| Word::from(byte) != wanted).count() as Word])
            }
            (_, &[bytes, length, other, other_length]) => {
                let bytes = self.memory.read(bytes, length)?;
                let other = self.memory.read(other, other_length)?;
                give([match function {
                    Runtime::BytesEqual => (bytes == other).into(),
                    Runtime::BytesCompare => bytes.cmp(&other) as Word,
                    _ => (0..length)
                        .find(|&at| bytes[at as usize..].starts_with(&other))
                        .unwrap_or(length),
                }])
            }
            _ => unreachable!("it is no function on bytes"),
        }
    }
}

fn parse(text: &[u8], range: Interval) -> Reply {
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return raise("invalid integer");
    }
    let append = |number: i128, digit: &u8| (number * 10 + i128::from(digit - b'0')).min(1 << 65);
    let number = sign * digits.iter().fold(0, append);
    if range.contains(number) { give([number]) } else { raise("integer overflow") }
}
