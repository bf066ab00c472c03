use support::{Random, argument, fold};

struct Image {
    pixels: Vec<u8>,
    width: usize,
    height: usize,
}

impl Image {
    fn at(&self, x: usize, y: usize) -> i32 {
        self.pixels[y * self.width + x].into()
    }

    fn put(&mut self, x: usize, y: usize, pixel: u8) {
        self.pixels[y * self.width + x] = pixel;
    }

    fn neighbours(&self, x: usize, y: usize) -> i32 {
        self.at(x - 1, y) + self.at(x + 1, y) + self.at(x, y - 1) + self.at(x, y + 1)
    }
}

fn blur(source: &Image, target: &mut Image) {
    for y in 1..source.height - 1 {
        for x in 1..source.width - 1 {
            let sum = 4 * source.at(x, y) + source.neighbours(x, y);
            target.put(x, y, ((sum + 4) / 8).try_into().expect("a mean of bytes is a byte"));
        }
    }
}

fn sharpen(source: &Image, target: &mut Image) {
    for y in 1..source.height - 1 {
        for x in 1..source.width - 1 {
            let value = 5 * source.at(x, y) - source.neighbours(x, y);
            target.put(x, y, value.clamp(0, 255) as u8);
        }
    }
}

fn main() {
    let (width, height) = (argument(1), argument(2));
    let mut image = Image { pixels: Random::default().bytes(width * height), width, height };
    let mut blurred = Image { pixels: vec![0; width * height], width, height };
    for _ in 0..argument(3) {
        blur(&image, &mut blurred);
        sharpen(&blurred, &mut image);
    }
    println!("{}", image.pixels.iter().map(|&pixel| pixel.into()).fold(0, fold));
}
