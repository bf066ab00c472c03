use support::{Random, argument, fold};

/// Hoare's scheme: no item up to the result is greater than any item after it.
fn partition(items: &mut [u32], low: usize, high: usize) -> usize {
    let pivot = items[(low + high) / 2];
    let (mut left, mut right) = (low, high);
    loop {
        while items[left] < pivot {
            left += 1;
        }
        while items[right] > pivot {
            right -= 1;
        }
        if left >= right {
            return right;
        }
        items.swap(left, right);
        left += 1;
        right -= 1;
    }
}

fn sort(items: &mut [u32], low: usize, high: usize) {
    if low < high {
        let split = partition(items, low, high);
        sort(items, low, split);
        sort(items, split + 1, high);
    }
}

fn main() {
    let count = argument(1);
    let mut items = vec![0; count];
    let mut random = Random::default();
    let mut checksum = 0;
    for _ in 0..argument(2) {
        items.fill_with(|| random.next_u32());
        sort(&mut items, 0, count - 1);
        checksum = items.iter().map(|&item| item.into()).fold(checksum, fold);
    }
    println!("{checksum}");
}
