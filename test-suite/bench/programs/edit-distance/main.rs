use support::{Random, argument};

fn random_text(length: usize, random: &mut Random) -> Vec<u8> {
    (0..length).map(|_| b"acgt"[(random.next_u32() >> 30) as usize]).collect()
}

fn distance(source: &[u8], target: &[u8]) -> u32 {
    let mut previous: Vec<u32> = (0..=target.len() as u32).collect();
    let mut current = vec![0; target.len() + 1];
    for (i, from) in source.iter().enumerate() {
        current[0] = i as u32 + 1;
        for (j, to) in target.iter().enumerate() {
            let replace = previous[j] + u32::from(from != to);
            let skip = previous[j + 1].min(current[j]) + 1;
            current[j + 1] = replace.min(skip);
        }
        std::mem::swap(&mut previous, &mut current);
    }
    previous[target.len()]
}

fn main() {
    let length = argument(1);
    let mut random = Random::default();
    let mut total = 0;
    for _ in 0..argument(2) {
        let source = random_text(length, &mut random);
        let target = random_text(length, &mut random);
        total += u64::from(distance(&source, &target));
    }
    println!("{total}");
}
