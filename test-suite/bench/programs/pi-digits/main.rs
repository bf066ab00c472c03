use dashu_int::IBig;
use support::argument;

/// Gibbons's spigot: what is left of pi is (numerator * x + sum) / denominator, for an x in 3..4.
struct Spigot {
    numerator: IBig,
    sum: IBig,
    denominator: IBig,
    terms: u64,
}

impl Spigot {
    fn add_term(&mut self) {
        self.terms += 1;
        self.sum += &self.numerator * 2;
        self.sum *= 2 * self.terms + 1;
        self.denominator *= 2 * self.terms + 1;
        self.numerator *= self.terms;
    }

    fn estimate(&self, x: u8) -> IBig {
        (&self.numerator * x + &self.sum) / &self.denominator
    }

    fn next_digit(&mut self) -> u8 {
        let digit = loop {
            self.add_term();
            if self.numerator <= self.sum {
                let low = self.estimate(3);
                if low == self.estimate(4) {
                    break u8::try_from(low).expect("a digit is small");
                }
            }
        };
        self.sum -= &self.denominator * digit;
        self.sum *= 10;
        self.numerator *= 10;
        digit
    }
}

fn main() {
    let mut spigot =
        Spigot { numerator: IBig::ONE, sum: IBig::ZERO, denominator: IBig::ONE, terms: 0 };
    for _ in 0..argument(1) {
        print!("{}", spigot.next_digit());
    }
    println!();
}
