//! Damages the test suite's sources at random. Whatever comes out must parse without a panic.

use super::{dump, parse};
use crate::{SourceFile, SourceMap};

const SAMPLES: [&str; 6] = [
    include_str!("../../../test-suite/syntax/expressions.src"),
    include_str!("../../../test-suite/syntax/statements.src"),
    include_str!("../../../test-suite/syntax/items.src"),
    include_str!("../../../test-suite/syntax/layout-errors.src"),
    include_str!("../../../test-suite/syntax/literal-errors.src"),
    include_str!("../../../test-suite/syntax/statement-errors.src"),
];

const NOISE: &[u8] = b"\n\n  \t\r\0\"'`\\{}()[]:;,.!?=-+~_f0Aa\xc3\xa9\xff";

/// Marsaglia's xorshift.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % bound as u64) as usize
    }
}

fn damaged(sample: &str, random: &mut Random) -> Vec<u8> {
    let code = sample.split_inclusive('\n').filter(|line| !line.trim_start().starts_with(';'));
    let mut bytes: Vec<u8> = code.flat_map(str::bytes).collect();
    for _ in 0..=random.below(30) {
        let at = random.below(bytes.len() + 1);
        let end = bytes.len().min(at + random.below(6));
        match random.below(40) {
            0 => bytes.truncate(at),
            1..10 => drop(bytes.drain(at..end)),
            _ => bytes.insert(at, NOISE[random.below(NOISE.len())]),
        }
    }
    bytes
}

#[test]
fn errors_in_damaged_source_point_into_it() {
    let mut random = Random(1);
    for sample in SAMPLES.iter().cycle().take(3000) {
        let mut sources = SourceMap::new();
        let file = sources.push(SourceFile::decode("", damaged(sample, &mut random)));
        let text = sources[file].text();
        let (tree, errors) = parse(file, &sources[file]);
        assert!(
            !errors.is_empty() || !dump(&tree).contains("(error"),
            "a silent error in:\n{text}"
        );
        for label in errors.iter().flat_map(|error| error.primary.iter().chain(&error.causes)) {
            let range = label.span.start as usize..label.span.end as usize;
            assert!(text.get(range).is_some(), "{label:?} is outside:\n{text}");
        }
    }
}
