//! Splits text into tokens. Literals are only delimited here; the parser decodes them.

mod layout;
mod quoted;

pub use layout::{block_comment_length, indentation_width};

use super::ast::{BinaryOp, Comparison, Overflow};
use super::naming::{Convention, is_word_character};
use super::token::{Fault, Keyword, Kind};
use crate::syntax::literal::word_length;
use crate::syntax::{Gap, Scanner, Stream};
use crate::{FileId, SourceFile};

pub fn lex(file: FileId, source: &SourceFile) -> Stream<'_, Kind> {
    let mut lexer = Lexer {
        scan: Scanner::new(file, source),
        open: Open::default(),
        line: layout::Line::default(),
        unfinished_at: None,
        has_odd_indentation: false,
    };
    lexer.lines();
    lexer.scan.finish(Kind::End)
}

/// What the current line has opened and not yet closed.
#[derive(Default)]
struct Open {
    brackets: usize,
    /// For each hole of interpolated text, the number of brackets around it.
    holes: Vec<usize>,
}

struct Lexer<'a> {
    scan: Scanner<'a, Kind>,
    open: Open,
    line: layout::Line,
    /// The `Newline` of the first of the unfinished lines that directly precede this one.
    unfinished_at: Option<usize>,
    has_odd_indentation: bool,
}

impl Lexer<'_> {
    /// The tokens up to a comment or the end of the physical line.
    fn tokens_of_line(&mut self) {
        loop {
            match self.scan.bytes() {
                [] | [b'\n' | b';', ..] => return,
                [b' ', ..] => self.scan.skip(1, Gap::Space),
                [b'f', b'"', ..] => self.interpolated(),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
                [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => self.number(),
                [b'"', ..] => self.string(),
                [b'\'', ..] => self.character(),
                [b'`', ..] => self.buffer(),
                [b'(', ..] => self.opening(Kind::OpenParen),
                [b'[', ..] => self.opening(Kind::OpenBracket),
                [b'{', ..] => self.opening(Kind::OpenBrace),
                [b')', ..] => self.closing(Kind::CloseParen),
                [b']', ..] => self.closing(Kind::CloseBracket),
                [b'}', ..] if self.is_in_hole() => self.end_of_hole(),
                [b'}', ..] => self.closing(Kind::CloseBrace),
                [b':', ..] if self.is_in_hole() => self.format(),
                rest => match symbol(rest) {
                    Some((kind, length)) => self.scan.push(kind, length),
                    None => self.other_character(),
                },
            }
        }
    }

    fn is_in_hole(&self) -> bool {
        self.open.holes.last() == Some(&self.open.brackets)
    }

    fn opening(&mut self, kind: Kind) {
        self.open.brackets += 1;
        self.scan.push(kind, 1);
    }

    fn closing(&mut self, kind: Kind) {
        match self.open.brackets {
            _ if self.is_in_hole() => {}
            0 => self.join_unfinished_lines(),
            _ => self.open.brackets -= 1,
        }
        self.scan.push(kind, 1);
    }

    fn other_character(&mut self) {
        let rest = self.scan.rest();
        if rest.starts_with(char::is_alphabetic) {
            return self.word();
        }
        let after_blanks = rest.trim_start_matches(['\t', ' ']);
        let blanks = rest.len() - after_blanks.len();
        if blanks > 0 && (after_blanks.is_empty() || after_blanks.starts_with(['\n', ';'])) {
            self.scan.position += blanks;
            return;
        }
        let end = self.scan.position + blanks;
        self.scan.push(Kind::Invalid(Fault::StrayCharacter), rest.ceil_char_boundary(1));
        self.scan.position = self.scan.position.max(end);
    }

    fn word(&mut self) {
        let rest = self.scan.rest();
        let is_ascii_part = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
        let mut length = rest.bytes().take_while(|&byte| is_ascii_part(byte)).count();
        match &rest.as_bytes()[length..] {
            [0x80..=0xff, ..] => {
                length = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len())
            }
            [b'>', ..] if rest[..length].ends_with('-') => length -= 1,
            _ => {}
        }
        let word = &rest[..length];
        let kind = match Convention::of(word) {
            Some(Convention::Name) => Kind::of_name(word),
            Some(Convention::Type) => Kind::TypeName,
            Some(Convention::Const) => Kind::ConstName,
            None if word == "_" => Kind::Underscore,
            None => Kind::Invalid(Fault::Misnamed),
        };
        if !kind.is_operator() {
            self.scan.push(kind, length);
        } else if self.only_a_name_can_follow() {
            self.scan.push(Kind::Name, length);
        } else {
            let (kind, suffix) = with_suffix(kind, &rest.as_bytes()[length..]);
            self.scan.push(kind, length + suffix);
        }
    }

    /// A field may be called `mod`, and must then not continue its line.
    fn only_a_name_can_follow(&self) -> bool {
        let [.., before, last] = &self.scan.tokens[self.line.start..] else { return false };
        matches!(
            (before.kind, last.kind),
            (_, Kind::Dot | Kind::TypeName | Kind::CloseBrace)
                | (Kind::TypeName, Kind::Question)
                | (Kind::Indent(_), Kind::Keyword(Keyword::Module | Keyword::Catch))
        )
    }

    /// Takes every letter and digit that touches the number, so that the parser can object to it.
    fn number(&mut self) {
        let rest = self.scan.bytes();
        let run = |from: usize| from + word_length(&rest[from..]);
        let mut length = run(1);
        if let [b'.', b'0'..=b'9', ..] = rest[length..] {
            length = run(length + 1);
            if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = rest[length - 1..] {
                length = run(length + 1);
            }
        }
        self.scan.push(Kind::Number, length);
    }
}

/// Joins `clamp` or `wraparound` with the symbols that touch it. Gives their length too.
fn with_suffix(word: Kind, rest: &[u8]) -> (Kind, usize) {
    match (word, rest) {
        (Kind::Fit(Overflow::Clamp), [b'!', ..]) => (Kind::Fit(Overflow::Propagate), 1),
        (Kind::Fit(Overflow::Clamp), [b'?', ..]) => (Kind::Fit(Overflow::Handle), 1),
        (Kind::Fit(how), [b'+', b'=', ..]) => (Kind::Update(BinaryOp::Add, Some(how)), 2),
        (Kind::Fit(how), [b'*', b'=', ..]) => (Kind::Update(BinaryOp::Mul, Some(how)), 2),
        (Kind::Fit(how), [b'+', ..]) => (Kind::Arithmetic(BinaryOp::Add, Some(how)), 1),
        (Kind::Fit(how), [b'*', ..]) => (Kind::Arithmetic(BinaryOp::Mul, Some(how)), 1),
        (Kind::Arithmetic(op, how @ Some(_)), [b'=', ..]) => (Kind::Update(op, how), 1),
        _ => (word, 0),
    }
}

fn symbol(rest: &[u8]) -> Option<(Kind, usize)> {
    const FOREIGN: Kind = Kind::Invalid(Fault::ForeignSymbol);
    Some(match rest {
        [b',', ..] => (Kind::Comma, 1),
        [b'.', ..] => (Kind::Dot, 1),
        [b':', b'=', b':', ..] => (Kind::Swap, 3),
        [b':', b'=', ..] => (Kind::Assign, 2),
        [b':', ..] => (Kind::Colon, 1),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'!' | b'=' | b'/', b'=', ..] | [b'/', b'/' | b'*', ..] => (FOREIGN, 2),
        [first @ (b'+' | b'-' | b'*' | b'&' | b'|' | b'<' | b'>'), second, ..]
            if first == second =>
        {
            (FOREIGN, 2)
        }
        [b'%' | b'&' | b'|' | b'^' | b'~' | b'#', ..] => (FOREIGN, 1),
        [b'!', ..] => (Kind::Mark, 1),
        [b'?', ..] => (Kind::Question, 1),
        [b'=', ..] => (Kind::Compare(Comparison::Eq), 1),
        [b'<', b'>', ..] => (Kind::Compare(Comparison::Ne), 2),
        [b'<', b'=', ..] => (Kind::Compare(Comparison::Le), 2),
        [b'>', b'=', ..] => (Kind::Compare(Comparison::Ge), 2),
        [b'<', ..] => (Kind::Compare(Comparison::Lt), 1),
        [b'>', ..] => (Kind::Compare(Comparison::Gt), 1),
        [b'/', ..] => (Kind::Arithmetic(BinaryOp::RealDiv, None), 1),
        [b'+', suffix @ ..] => checkable(BinaryOp::Add, suffix),
        [b'-', suffix @ ..] => checkable(BinaryOp::Sub, suffix),
        [b'*', suffix @ ..] => checkable(BinaryOp::Mul, suffix),
        _ => return None,
    })
}

/// `+`, `-` or `*`, with any `=` and mark that follow it.
fn checkable(op: BinaryOp, suffix: &[u8]) -> (Kind, usize) {
    match suffix {
        [b'=', b'!', ..] => (Kind::Update(op, Some(Overflow::Propagate)), 3),
        [b'=', b'?', ..] => (Kind::Update(op, Some(Overflow::Handle)), 3),
        [b'=', ..] => (Kind::Update(op, None), 2),
        [b'!', ..] => (Kind::Arithmetic(op, Some(Overflow::Propagate)), 2),
        [b'?', ..] => (Kind::Arithmetic(op, Some(Overflow::Handle)), 2),
        _ => (Kind::Arithmetic(op, None), 1),
    }
}
