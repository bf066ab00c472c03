use support::{argument, fold};

enum Kind {
    Name,
    Number,
    Text,
    Symbol,
}

struct Token {
    kind: Kind,
    start: usize,
    value: u32,
}

struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
    line: u32,
}

fn is_letter(character: u8) -> bool {
    character.is_ascii_alphabetic() || character == b'_'
}

impl Scanner<'_> {
    fn peek(&self) -> Option<u8> {
        self.text.get(self.position).copied()
    }

    fn take_if(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u32> {
        let character = self.peek().filter(|&character| wanted(character))?;
        self.position += 1;
        Some(character.into())
    }

    fn skip_to(&mut self, end: u8) {
        while self.take_if(|character| character != end).is_some() {}
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t') => self.position += 1,
                Some(b'\n') => {
                    self.position += 1;
                    self.line += 1;
                }
                Some(b'#') => self.skip_to(b'\n'),
                _ => return,
            }
        }
    }

    fn next_token(&mut self) -> Option<Token> {
        self.skip_blanks();
        let (start, first) = (self.position, self.peek()?);
        let mut value: u32 = 0;
        let kind = if is_letter(first) {
            while let Some(character) = self.take_if(|c| is_letter(c) || c.is_ascii_digit()) {
                value = value.wrapping_mul(33).wrapping_add(character);
            }
            Kind::Name
        } else if first.is_ascii_digit() {
            while let Some(digit) = self.take_if(|c| c.is_ascii_digit()) {
                value = value * 10 + (digit - u32::from(b'0'));
            }
            Kind::Number
        } else if first == b'"' {
            self.position += 1;
            self.skip_to(b'"');
            self.position += 1;
            Kind::Text
        } else {
            value = first.into();
            self.position += 1;
            Kind::Symbol
        };
        Some(Token { kind, start, value })
    }
}

fn main() -> std::io::Result<()> {
    let text = std::fs::read(std::env::args().nth(1).expect("the file name is missing"))?;
    let mut counts = [0_u64; 4];
    let mut checksum = 0;
    for _ in 0..argument(2) {
        let mut scanner = Scanner { text: &text, position: 0, line: 0 };
        while let Some(token) = scanner.next_token() {
            counts[token.kind as usize] += 1;
            let place = token.start as i64 + i64::from(scanner.line);
            checksum = fold(checksum, place + i64::from(token.value));
        }
    }
    let [names, numbers, texts, symbols] = counts;
    println!("{names} {numbers} {texts} {symbols}\n{checksum}");
    Ok(())
}
