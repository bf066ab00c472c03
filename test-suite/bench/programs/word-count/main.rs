use std::fs::File;
use std::io::{self, BufReader, Read};

use support::argument;

#[derive(Default)]
struct Counts {
    lines: u64,
    words: u64,
    bytes: u64,
}

fn count(name: &str, counts: &mut Counts) -> io::Result<()> {
    let mut in_word = false;
    for character in BufReader::new(File::open(name)?).bytes() {
        let character = character?;
        counts.bytes += 1;
        if character == b'\n' {
            counts.lines += 1;
        }
        if matches!(character, b' ' | b'\t' | b'\n') {
            in_word = false;
        } else if !in_word {
            in_word = true;
            counts.words += 1;
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let name = std::env::args().nth(1).expect("the file name is missing");
    let mut counts = Counts::default();
    for _ in 0..argument(2) {
        count(&name, &mut counts)?;
    }
    println!("{} {} {}", counts.lines, counts.words, counts.bytes);
    Ok(())
}
