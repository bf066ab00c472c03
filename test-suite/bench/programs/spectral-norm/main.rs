use support::argument;

fn entry(row: u32, column: u32) -> f64 {
    1.0 / f64::from((row + column) * (row + column + 1) / 2 + row + 1)
}

fn multiply(entry: impl Fn(u32, u32) -> f64, vector: &[f64], product: &mut [f64]) {
    for (i, sum) in (0..).zip(product) {
        *sum = (0..).zip(vector).map(|(j, item)| entry(i, j) * item).sum();
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn main() {
    let size = argument(1);
    let (mut u, mut v, mut between) = (vec![1.0; size], vec![0.0; size], vec![0.0; size]);
    let transposed = |row, column| entry(column, row);
    for _ in 0..10 {
        multiply(entry, &u, &mut between);
        multiply(transposed, &between, &mut v);
        multiply(entry, &v, &mut between);
        multiply(transposed, &between, &mut u);
    }
    println!("{:.9}", (dot(&u, &v) / dot(&v, &v)).sqrt());
}
