//! Changes to whole words and lines. Unlike changes to bytes, they often leave the syntax valid, so
//! that the checker and the lowering get their share of the time.

use fastrand::Rng;

/// Numbers at the ends of the integer types.
const EDGES: &str = "0 1 2 7 8 63 64 65 127 128 255 256 65535 65536 2147483647 2147483648 4294967295 \
    4294967296 9223372036854775807 9223372036854775808 18446744073709551615 18446744073709551616 \
    170141183460469231731687303715884105727 340282366920938463463374607431768211456";

/// Changes `buffer[..size]`, and gives its new size. Leaves a part of the calls to libFuzzer.
pub fn mutate(buffer: &mut [u8], size: usize, limit: usize, seed: u32) -> Option<usize> {
    let (text, mut random) = (&buffer[..size], Rng::with_seed(seed.into()));
    let changed = match random.u8(..8) {
        0..3 => replace_word(text, &mut random)?,
        3..5 => edit_lines(text, &mut random)?,
        _ => return None,
    };
    buffer[..limit].get_mut(..changed.len())?.copy_from_slice(&changed);
    Some(changed.len())
}

/// Puts another word of the text, or a number, in the place of one.
fn replace_word(text: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    let mut parts: Vec<_> = text.chunk_by(|a, b| is_part(a) && is_part(b)).collect();
    let words: Vec<_> = (0..parts.len()).filter(|&index| is_part(&parts[index][0])).collect();
    let target = *random.choice(&words)?;
    parts[target] = if parts[target][0].is_ascii_digit() && random.bool() {
        random.choice(EDGES.split(' ').collect::<Vec<_>>())?.as_bytes()
    } else {
        parts[*random.choice(&words)?]
    };
    Some(parts.concat())
}

/// Drops a few lines, or copies or moves them.
fn edit_lines(text: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let mut lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    let start = random.choice(0..lines.len())?;
    let range = start..lines.len().min(start + random.choice([1, 1, 1, 2, 3, 8])?);
    let taken = if random.bool() { lines.drain(range).collect() } else { lines[range].to_vec() };
    if random.u8(..3) > 0 {
        let place = random.usize(..=lines.len());
        lines.splice(place..place, taken);
    }
    Some(lines.concat())
}
