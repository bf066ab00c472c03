//! Finds where an expression ends, from how many operands each word takes. Blocks and
//! parentheses stay unread until they are checked, when all earlier variables are known.

use super::body::Body;
use super::{Checked, Named, reject};
use langc_frontend::MAX_NESTING;
use langc_frontend::topaz::ast::{Item, ItemKind, Symbol, Word};
use langc_frontend::{Diagnostic, Span};

pub enum Node<'a> {
    Atom(&'a Item),
    Infix(Word, Box<[Node<'a>; 2]>),
    /// The target is a set-word or a path.
    Assign(&'a Item, Box<Node<'a>>),
    /// With the block of options, after `/options`.
    Call(Word, Vec<Node<'a>>, Option<&'a Item>),
    BuiltIn(Word, Vec<Node<'a>>),
}

impl<'a> Node<'a> {
    pub fn span(&self) -> Span {
        match self {
            Self::Atom(item) | Self::Assign(item, _) => item.span,
            Self::Infix(word, _) | Self::Call(word, ..) | Self::BuiltIn(word, _) => word.span,
        }
    }

    pub fn block(&self) -> Checked<&'a [Item]> {
        match self {
            Self::Atom(Item { kind: ItemKind::Block(items), .. }) => Ok(items),
            _ => reject(self.span(), "expected a literal block"),
        }
    }

    pub fn word(&self) -> Option<Word> {
        match self {
            Self::Atom(item) => item.word(),
            _ => None,
        }
    }
}

const INFIX: [&str; 14] =
    ["+", "-", "*", "/", "//", "and", "or", "xor", "=", "<>", "<", "<=", ">", ">="];

/// What follows a built-in word: `e` is an expression, and `i` a single item.
fn operands(word: &str) -> Option<&'static str> {
    Some(match word {
        "true" | "false" | "break" | "read-line" | "script-args" | "return" => "",
        "length-of" | "not" | "type-of" | "keys-of" | "lowercase" | "print" | "prin" | "fail" => {
            "e"
        }
        "min" | "max" | "same?" | "remove-key" | "resize-array" => "ee",
        "shift-array" | "copy-array" | "cause-error" => "eee",
        "reduce" | "rejoin" | "any" | "all" | "inc" => "i",
        "while" => "ii",
        "try" => "iii",
        "for" => "iiii",
        "to" | "set" => "ie",
        "if" | "switch-type" | "make" => "ei",
        "either" | "switch-symbol" => "eii",
        _ => return None,
    })
}

pub fn is_built_in(word: Symbol) -> bool {
    operands(&word).is_some() || INFIX.contains(&word.as_str())
}

impl<'a> Body<'_, 'a> {
    /// Takes one expression from the front of `rest`, which is not empty.
    pub fn group(&self, rest: &mut &'a [Item]) -> Checked<Node<'a>> {
        self.group_at(rest, rest[0].span, 0)
    }

    /// `asker` is what needs the expression.
    fn group_at(&self, rest: &mut &'a [Item], asker: Span, mut depth: u16) -> Checked<Node<'a>> {
        let mut left = self.operand(rest, asker, depth)?;
        let is_infix =
            |word: &Word| INFIX.contains(&word.text.as_str()) && !self.is_variable(word.text);
        while let Some(operator) = rest.first().and_then(Item::word).filter(is_infix) {
            (*rest, depth) = (&rest[1..], depth + 1);
            left =
                Node::Infix(operator, Box::new([left, self.operand(rest, operator.span, depth)?]));
        }
        Ok(left)
    }

    fn operand(&self, rest: &mut &'a [Item], asker: Span, depth: u16) -> Checked<Node<'a>> {
        let item = take(rest, asker)?;
        if depth >= MAX_NESTING {
            return too_deep(item.span);
        }
        let mut follow = |pattern: &str| self.follow(pattern, rest, item.span, depth);
        match item.kind {
            ItemKind::SetWord(_) | ItemKind::Path { is_set: true, .. } => {
                Ok(Node::Assign(item, follow("e")?.remove(0).into()))
            }
            ItemKind::Word(text) if !self.is_variable(text) => {
                let word = Word { text, span: item.span };
                let count = match self.checker.names.get(&text) {
                    Some(Named::Function(function)) => {
                        self.checker.program.functions[*function].params.len()
                    }
                    Some(Named::Action(action)) => action.params.len(),
                    _ => return self.built_in_operands(item, word, rest, depth),
                };
                Ok(Node::Call(word, follow(&"e".repeat(count))?, None))
            }
            ItemKind::Path { head, ref steps, .. } if !self.is_variable(head.text) => {
                match (self.checker.names.get(&head.text), &steps[..]) {
                    (Some(Named::Action(action)), [step])
                        if step.word().is_some_and(|step| step.text == "options") =>
                    {
                        let args = follow(&"e".repeat(action.mandatory))?;
                        Ok(Node::Call(head, args, Some(take(rest, item.span)?)))
                    }
                    _ => Ok(Node::Atom(item)),
                }
            }
            _ => Ok(Node::Atom(item)),
        }
    }

    fn built_in_operands(
        &self,
        item: &'a Item,
        word: Word,
        rest: &mut &'a [Item],
        depth: u16,
    ) -> Checked<Node<'a>> {
        let names_type = |item: &Item| item.word().is_some_and(|word| self.is_type_name(word));
        let pattern = match (word.text.as_str(), operands(&word.text)) {
            ("return", _) => "e".repeat(self.results.len()),
            ("make", _) if rest.first().is_some_and(names_type) => "ie".to_owned(),
            (_, Some(pattern)) => pattern.to_owned(),
            (_, None) => return Ok(Node::Atom(item)),
        };
        Ok(Node::BuiltIn(word, self.follow(&pattern, rest, word.span, depth)?))
    }

    /// `pattern` is as in [`operands`].
    fn follow(
        &self,
        pattern: &str,
        rest: &mut &'a [Item],
        asker: Span,
        depth: u16,
    ) -> Checked<Vec<Node<'a>>> {
        let operand = |kind| {
            if kind == 'e' {
                self.group_at(rest, asker, depth + 1)
            } else {
                take(rest, asker).map(Node::Atom)
            }
        };
        pattern.chars().map(operand).collect()
    }

    /// Whether the word is meant as a type, known or not.
    pub fn is_type_name(&self, word: Word) -> bool {
        word.text.ends_with('!')
            && !self.is_variable(word.text)
            && !self.checker.names.contains_key(&word.text)
    }
}

fn take<'a>(rest: &mut &'a [Item], asker: Span) -> Checked<&'a Item> {
    rest.split_off_first().ok_or_else(|| {
        Diagnostic::error(asker, "the block ends before this has all its operands").into()
    })
}

pub fn too_deep<T>(span: Span) -> Checked<T> {
    Err(langc_frontend::too_deep(span).into())
}
