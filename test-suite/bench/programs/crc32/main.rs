use support::{Random, argument};

fn make_table() -> [u32; 256] {
    let shift = |crc: u32| if crc & 1 == 1 { (crc >> 1) ^ 0xedb88320 } else { crc >> 1 };
    std::array::from_fn(|byte| (0..8).fold(byte as u32, |crc, _| shift(crc)))
}

fn crc32(table: &[u32; 256], previous: u32, data: &[u8]) -> u32 {
    let mut crc = !previous;
    for &byte in data {
        crc = table[usize::from(crc as u8 ^ byte)] ^ (crc >> 8);
    }
    !crc
}

fn main() {
    let data = Random::default().bytes(argument(1));
    let table = make_table();
    let crc = (0..argument(2)).fold(0, |crc, _| crc32(&table, crc, &data));
    println!("{crc:08x}");
}
