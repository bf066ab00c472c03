//! Lines and blocks, and the recovery from errors in them.

use super::atom::as_name;
use crate::lumi::ast::Name;
use crate::lumi::explain::unexpected;
use crate::lumi::token::{Fault, INDENT, Input, Keyword, Kind};
use crate::syntax::{SyntaxError, token};
use crate::{Diagnostic, Span};
use nom::Parser;
use nom::sequence::terminated;

/// The first token of a logical line, and the line's indentation.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub input: Input<'a>,
    pub indent: u16,
}

impl<'a> Line<'a> {
    /// The line that starts at `input`, unless the file ends there.
    pub fn at(input: Input<'a>) -> Option<Self> {
        match input.kind() {
            Kind::Indent(indent) => Some(Self { input: input.skip(1), indent }),
            _ => None,
        }
    }

    /// Parses the whole line, and moves to the next. A failure is reported and gives `None`.
    pub fn parse<T>(
        self,
        parser: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
    ) -> (Input<'a>, Option<T>) {
        match terminated(parser, token(Kind::Newline, "the end of the line")).parse(self.input) {
            Ok((rest, node)) => (rest, Some(node)),
            Err(failure) => {
                match self.stray_character() {
                    Some(stray) => self.input.report(unexpected(stray, "")),
                    None => self.input.report_failure(failure, unexpected),
                }
                (self.end().skip(1), None)
            }
        }
    }

    /// Parses a line that has no block. After a failure, lines indented under it are skipped.
    pub fn parse_leaf<T>(
        self,
        parser: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
    ) -> (Input<'a>, Option<T>) {
        match self.parse(parser) {
            (rest, None) => (self.skip_block(rest), None),
            parsed => parsed,
        }
    }

    /// Reports `error`, and moves past the line and its block.
    pub fn reject(self, error: Diagnostic) -> Input<'a> {
        self.input.report(error);
        self.skip()
    }

    /// Moves past the line and its block.
    pub fn skip(self) -> Input<'a> {
        self.skip_block(self.end().skip(1))
    }

    /// A character that starts no token. It may be invisible, and so explains a failure best.
    fn stray_character(self) -> Option<Input<'a>> {
        let mut tokens = (self.input.index()..self.end().index()).map(|index| self.input.at(index));
        tokens.find(|input| input.kind() == Kind::Invalid(Fault::StrayCharacter))
    }

    /// The line's `Newline`.
    fn end(self) -> Input<'a> {
        let mut input = self.input;
        while input.kind() != Kind::Newline {
            input = input.skip(1);
        }
        input
    }

    /// The line's text, given the position after it.
    pub fn span(self, next_line: Input<'a>) -> Span {
        self.input.span_to(next_line)
    }

    pub fn skip_block(self, mut input: Input<'a>) -> Input<'a> {
        while let Some(line) = Line::at(input).filter(|line| line.indent > self.indent) {
            input = line.end().skip(1);
        }
        input
    }

    /// The block of this line, which starts at `input`.
    pub fn block<T>(
        self,
        input: Input<'a>,
        element: impl Fn(Line<'a>) -> (Input<'a>, T),
    ) -> (Input<'a>, Vec<T>) {
        Line { input, ..self }
            .nested_by(1, |start| lines(start.input, Some(self), element))
            .unwrap_or_else(|| (self.skip_block(input), Vec::new()))
    }

    /// A block that has no node for an error, and so is `None` if any of its lines is.
    pub fn whole_block<T>(
        self,
        input: Input<'a>,
        element: impl Fn(Line<'a>) -> (Input<'a>, Option<T>),
    ) -> (Input<'a>, Option<Vec<T>>) {
        let (rest, elements) = self.block(input, element);
        (rest, elements.into_iter().collect())
    }

    /// Runs `parser` `levels` deeper in the tree. If that is too deep, reports it and gives `None`.
    pub fn nested_by<T>(
        self,
        levels: usize,
        parser: impl FnOnce(Line<'a>) -> (Input<'a>, T),
    ) -> Option<(Input<'a>, T)> {
        let parsed = self.input.nested_by(levels, |input| Ok(parser(Line { input, ..self })));
        parsed.map_err(|failure| self.input.report_failure(failure, unexpected)).ok()
    }

    /// The name that a declaration with a syntax error was probably meant to have: the last word
    /// before any parameters or value.
    pub fn declared_name(self) -> Option<Name> {
        let (mut input, mut braces, mut last) = (self.input, 0usize, None);
        loop {
            match input.kind() {
                Kind::Newline => break,
                Kind::OpenBrace => braces += 1,
                Kind::CloseBrace => braces = braces.saturating_sub(1),
                _ if braces > 0 => {}
                Kind::OpenParen | Kind::Assign | Kind::Compare(_) | Kind::Colon => break,
                Kind::ConstName => return Some(as_name(input)),
                Kind::TypeName | Kind::Invalid(Fault::Misnamed) => last = Some(input),
                kind if kind.is_name() => last = Some(input),
                _ => {}
            }
            input = input.skip(1);
        }
        last.map(as_name)
    }
}

/// The lines of the block of `header`, or without one, of the file.
pub fn lines<'a, T>(
    mut input: Input<'a>,
    header: Option<Line<'a>>,
    element: impl Fn(Line<'a>) -> (Input<'a>, T),
) -> (Input<'a>, Vec<T>) {
    let is_inside = |line: &Line| header.is_none_or(|header| line.indent > header.indent);
    let wanted = header.map_or(0, |header| header.indent + INDENT);
    let mut elements = Vec::new();
    let mut previous: Option<Line> = None;
    let mut tolerated = wanted;
    while let Some(line) = Line::at(input).filter(is_inside) {
        if input.has_given_up() {
            return (input.give_up(), elements);
        }
        if line.indent != wanted && line.indent != tolerated {
            input.report(misindented(line, header, previous));
            tolerated = line.indent;
            if line.input.kind().is_infix() || line.input.kind() == Kind::Dot {
                input = line.end().skip(1);
                continue;
            }
        }
        let (rest, parsed) = element(line);
        elements.push(parsed);
        (input, previous) = (rest, Some(line));
    }
    // Most blocks are short, and spare room for statements would be much of the tree's memory.
    elements.shrink_to_fit();
    (input, elements)
}

#[cold]
fn misindented(line: Line, header: Option<Line>, previous: Option<Line>) -> Diagnostic {
    let span = line.input.span();
    if let Some(previous) = previous.filter(|previous| line.indent > previous.indent) {
        let hint = if previous.input.kind() == Kind::Keyword(Keyword::While) {
            "`while` has no block: it stands inside a `loop`, and leaves it when its condition is false"
        } else if line.input.kind().is_infix() || line.input.kind() == Kind::Dot {
            "a statement goes on only after an operator or `,`, or inside brackets"
        } else {
            "align it with the block that it belongs to"
        };
        return Diagnostic::error(span, "unexpected indentation").hint(hint);
    }
    let Some(header) = header else {
        return Diagnostic::error(span, "unexpected indentation")
            .hint("an item starts in the first column");
    };
    let depth = line.indent - header.indent;
    Diagnostic::error(
        span,
        format!("this line is indented by {depth} from its header, not by {INDENT}"),
    )
    .hint(format!("indent a block exactly {INDENT} spaces deeper than its header"))
}
