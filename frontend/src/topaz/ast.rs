//! T--'s syntax tree.

use crate::Span;
pub use ustr::Ustr as Symbol;

/// Its ASCII letters are in lower case.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub text: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// Saturated, so that one which is too large still fits no type.
    Integer(i128),
    Float(f64),
    Char(char),
    String(String),
    Word(Symbol),
    SetWord(Symbol),
    LitWord(Symbol),
    /// A step is a word, an integer or a `Paren`.
    Path {
        head: Word,
        steps: Vec<Item>,
        is_set: bool,
    },
    Block(Vec<Item>),
    Paren(Vec<Item>),
    /// What only a header or an unread block may hold, such as `1.0.2`.
    Odd(Symbol),
}

impl Item {
    pub fn word(&self) -> Option<Word> {
        match self.kind {
            ItemKind::Word(text) => Some(Word { text, span: self.span }),
            _ => None,
        }
    }

    pub fn set_word(&self) -> Option<Word> {
        match self.kind {
            ItemKind::SetWord(text) => Some(Word { text, span: self.span }),
            _ => None,
        }
    }

    pub fn block(&self) -> Option<&[Item]> {
        match &self.kind {
            ItemKind::Block(items) => Some(items),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Role {
    #[default]
    Sections,
    Actions,
    InternalActions,
}

impl Role {
    pub fn of(path: &str) -> Self {
        match path.rsplit('/').next() {
            Some("actions.topaz") => Self::Actions,
            Some("internal-actions.topaz") => Self::InternalActions,
            _ => Self::Sections,
        }
    }
}

#[derive(Debug, Default)]
pub struct File {
    pub role: Role,
    pub needs: Vec<Word>,
    pub has_abstract_types: bool,
    pub definitions: Vec<(Word, Spec)>,
    pub types: Vec<TypeDefinition>,
    pub natives: Vec<Function>,
    pub support: Vec<Function>,
    pub tables: Vec<(Word, Vec<Field>)>,
}

#[derive(Debug)]
pub struct TypeDefinition {
    pub name: Word,
    pub base: Option<Word>,
    pub properties: Vec<Field>,
    pub maker: Option<Function>,
    /// The section's own word, and each body.
    pub reflectors: Option<(Word, Vec<(Word, Item)>)>,
    pub conversions: Vec<(Word, Item)>,
    pub actions: Vec<Function>,
}

pub type Field = (Word, Type);

#[derive(Debug)]
pub enum Type {
    Named(Word),
    Array(Span, Box<Type>),
    Map(Span, Box<[Type; 2]>),
}

impl Type {
    pub fn span(&self) -> Span {
        match *self {
            Self::Named(Word { span, .. }) | Self::Array(span, _) | Self::Map(span, _) => span,
        }
    }
}

#[derive(Debug)]
pub struct Function {
    pub name: Word,
    pub spec: Spec,
    /// A block.
    pub body: Item,
}

#[derive(Debug, Default)]
pub struct Spec {
    /// The options are among them, from index `mandatory` on.
    pub params: Vec<Param>,
    pub mandatory: usize,
    pub results: Vec<Param>,
    pub locals: Vec<Param>,
}

#[derive(Debug)]
pub struct Param {
    pub name: Word,
    pub types: Vec<Type>,
    pub default: Option<Item>,
}
