//! Lumi's tokens. A logical line is an `Indent`, at least one token, and a `Newline`.

use super::ast::{Access, BinaryOp, Comparison, Overflow};

pub type Input<'a> = crate::syntax::Tokens<'a, Kind>;
pub type Parsed<'a, T> = crate::syntax::Parsed<'a, Kind, T>;

/// How much deeper a block is than its header.
pub const INDENT: u16 = 4;
/// How much deeper than its statement a string goes on, as does any line in the strict form.
pub const CONTINUATION_INDENT: u16 = 2 * INDENT;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Indent(u16),
    Newline,
    End,

    Name,
    /// Keywords and access words are names too, wherever the grammar expects none.
    Keyword(Keyword),
    Access(Access),
    TypeName,
    ConstName,
    Underscore,

    Number,
    Char,
    /// Up to `margin` spaces are dropped after each line break.
    String {
        margin: u16,
    },
    Buffer,
    /// `f"`. `Text` and holes in braces follow, up to a `TextEnd`.
    TextStart,
    Text {
        margin: u16,
    },
    /// From the colon in a hole up to its end.
    Format,
    TextEnd,

    Arithmetic(BinaryOp, Option<Overflow>),
    Compare(Comparison),
    Is,
    IsNot,
    And,
    Or,
    Not,
    BitNot,
    Fit(Overflow),
    Assign,
    Swap,
    Update(BinaryOp, Option<Overflow>),

    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Colon,
    Dot,
    Arrow,
    Mark,
    Question,

    /// No rule accepts this, so it is reported if it is the first fault of its line.
    Invalid(Fault),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    StrayCharacter,
    /// A symbol that other languages have.
    ForeignSymbol,
    Misnamed,
    UnclosedChar,
    UnclosedString,
    UnclosedBuffer,
    UnclosedHole,
    LoneBrace,
    /// The end of a line whose continuation is not indented.
    ShallowContinuation,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Keyword {
    Assert,
    AssertError,
    Base,
    Block,
    Break,
    Case,
    Catch,
    Class,
    Cleanup,
    Const,
    Continue,
    Default,
    Dynamic,
    Else,
    ElseIf,
    ElseIfError,
    ElseIfOk,
    Enum,
    Fallthrough,
    False,
    For,
    Func,
    If,
    IfError,
    IfOk,
    In,
    Inst,
    Loop,
    LoopInfinite,
    Main,
    Mock,
    Module,
    Native,
    New,
    Raise,
    Repeat,
    Return,
    Struct,
    Support,
    Switch,
    Test,
    True,
    Try,
    While,
}

impl Kind {
    /// The token for a word that follows the convention for names.
    pub fn of_name(word: &str) -> Self {
        let arithmetic = |op| Self::Arithmetic(op, None);
        match word {
            "copy" => Self::Access(Access::Copy),
            "var" => Self::Access(Access::Var),
            "s-var" => Self::Access(Access::SVar),
            "owner" => Self::Access(Access::Owner),
            "strong" => Self::Access(Access::Strong),
            "weak" => Self::Access(Access::Weak),
            "user" => Self::Access(Access::User),
            "temp" => Self::Access(Access::Temp),
            "div" => arithmetic(BinaryOp::Div),
            "mod" => arithmetic(BinaryOp::Mod),
            "band" => arithmetic(BinaryOp::BitAnd),
            "bor" => arithmetic(BinaryOp::BitOr),
            "xor" => arithmetic(BinaryOp::Xor),
            "shl" => arithmetic(BinaryOp::Shl),
            "shr" => arithmetic(BinaryOp::Shr),
            "is" => Self::Is,
            "is-not" => Self::IsNot,
            "and" => Self::And,
            "or" => Self::Or,
            "not" => Self::Not,
            "bnot" => Self::BitNot,
            "clamp" => Self::Fit(Overflow::Clamp),
            "wraparound" => Self::Fit(Overflow::Wraparound),
            "clamp-" => Self::Arithmetic(BinaryOp::Sub, Some(Overflow::Clamp)),
            "wraparound-" => Self::Arithmetic(BinaryOp::Sub, Some(Overflow::Wraparound)),
            _ => Keyword::of(word).map_or(Self::Name, Self::Keyword),
        }
    }

    /// Whether an expression can use this as a name.
    pub fn is_name(self) -> bool {
        matches!(self, Self::Name | Self::Keyword(_) | Self::Access(_))
    }

    pub fn is_operator(self) -> bool {
        self.is_infix() || matches!(self, Self::Not | Self::BitNot | Self::Fit(_))
    }

    pub fn is_infix(self) -> bool {
        self.is_assignment()
            || matches!(self, Self::Arithmetic(..) | Self::Compare(_))
            || matches!(self, Self::Is | Self::IsNot | Self::And | Self::Or)
    }

    pub fn is_assignment(self) -> bool {
        matches!(self, Self::Assign | Self::Swap | Self::Update(..))
    }

    /// Whether a line that ends in this goes on in the next one.
    pub fn continues_line(self) -> bool {
        self.is_operator() || self == Self::Comma
    }

    pub fn is_opening(self) -> bool {
        matches!(self, Self::OpenParen | Self::OpenBracket | Self::OpenBrace)
    }

    pub fn is_closing(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }
}

impl Keyword {
    fn of(word: &str) -> Option<Self> {
        Some(match word {
            "assert" => Self::Assert,
            "assert-error" => Self::AssertError,
            "base" => Self::Base,
            "block" => Self::Block,
            "break" => Self::Break,
            "case" => Self::Case,
            "catch" => Self::Catch,
            "class" => Self::Class,
            "cleanup" => Self::Cleanup,
            "const" => Self::Const,
            "continue" => Self::Continue,
            "default" => Self::Default,
            "dynamic" => Self::Dynamic,
            "else" => Self::Else,
            "else-if" => Self::ElseIf,
            "else-if-error" => Self::ElseIfError,
            "else-if-ok" => Self::ElseIfOk,
            "enum" => Self::Enum,
            "fallthrough" => Self::Fallthrough,
            "false" => Self::False,
            "for" => Self::For,
            "func" => Self::Func,
            "if" => Self::If,
            "if-error" => Self::IfError,
            "if-ok" => Self::IfOk,
            "in" => Self::In,
            "inst" => Self::Inst,
            "loop" => Self::Loop,
            "loop-infinite" => Self::LoopInfinite,
            "main" => Self::Main,
            "mock" => Self::Mock,
            "module" => Self::Module,
            "native" => Self::Native,
            "new" => Self::New,
            "raise" => Self::Raise,
            "repeat" => Self::Repeat,
            "return" => Self::Return,
            "struct" => Self::Struct,
            "support" => Self::Support,
            "switch" => Self::Switch,
            "test" => Self::Test,
            "true" => Self::True,
            "try" => Self::Try,
            "while" => Self::While,
            _ => return None,
        })
    }
}
