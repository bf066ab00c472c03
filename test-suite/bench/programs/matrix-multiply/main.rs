use support::{Random, argument, fold};

fn fill(matrix: &mut [i32], random: &mut Random) {
    matrix.fill_with(|| (random.next_u32() % 2001) as i32 - 1000);
}

fn multiply(left: &[i32], right: &[i32], product: &mut [i64], size: usize) {
    for row in 0..size {
        for column in 0..size {
            let mut sum = 0;
            for k in 0..size {
                sum += i64::from(left[row * size + k]) * i64::from(right[k * size + column]);
            }
            product[row * size + column] = sum;
        }
    }
}

fn main() {
    let size = argument(1);
    let mut left = vec![0; size * size];
    let mut right = vec![0; size * size];
    let mut product = vec![0; size * size];
    let mut random = Random::default();
    let mut checksum = 0;
    for _ in 0..argument(2) {
        fill(&mut left, &mut random);
        fill(&mut right, &mut random);
        multiply(&left, &right, &mut product, size);
        checksum = product.iter().copied().fold(checksum, fold);
    }
    println!("{checksum}");
}
