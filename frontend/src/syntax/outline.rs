//! Writes a syntax tree as nested lists, for `--emit ast`.

use std::fmt::{Display, Write};

/// Deeper lines are indented no further, so that the text stays linear in the size of the tree.
const MAX_INDENT: usize = 40;

#[derive(Default)]
pub struct Outline {
    text: String,
    indent: usize,
}

/// A node that can write itself. Positions are left out, so layout does not change the text.
pub trait Node {
    fn write(&self, out: &mut Outline);
}

impl Outline {
    pub fn of(nodes: &[&dyn Node]) -> String {
        let mut out = Self::default();
        for node in nodes {
            node.write(&mut out);
            out.text.push('\n');
        }
        out.text
    }

    pub fn word(&mut self, word: impl Display) {
        if !self.text.is_empty() && !self.text.ends_with(['(', ' ', '\n']) {
            self.text.push(' ');
        }
        write!(self.text, "{word}").expect("writing to a string cannot fail");
    }

    /// `(head parts...)`
    pub fn list(&mut self, head: impl Display, parts: &[&dyn Node]) {
        self.word(format_args!("({head}"));
        parts.iter().for_each(|part| part.write(self));
        self.text.push(')');
    }
}

/// Nodes that each get a line, one level deeper.
pub struct Lines<'a, T>(pub &'a [T]);

impl<T: Node> Node for Lines<'_, T> {
    fn write(&self, out: &mut Outline) {
        out.indent += 1;
        for node in self.0 {
            out.text.push('\n');
            out.text.extend(std::iter::repeat_n("  ", out.indent.min(MAX_INDENT)));
            node.write(out);
        }
        out.indent -= 1;
    }
}

/// `(head node)`
pub struct Tagged<T>(pub &'static str, pub T);

impl<T: Node> Node for Tagged<T> {
    fn write(&self, out: &mut Outline) {
        out.list(self.0, &[&self.1]);
    }
}

impl Node for str {
    fn write(&self, out: &mut Outline) {
        out.word(self);
    }
}

impl<T: Node + ?Sized> Node for &T {
    fn write(&self, out: &mut Outline) {
        T::write(self, out);
    }
}

impl<T: Node + ?Sized> Node for Box<T> {
    fn write(&self, out: &mut Outline) {
        T::write(self, out);
    }
}

impl<T: Node> Node for Option<T> {
    fn write(&self, out: &mut Outline) {
        self.as_slice().write(out);
    }
}

impl<T: Node> Node for Vec<T> {
    fn write(&self, out: &mut Outline) {
        self.as_slice().write(out);
    }
}

impl<T: Node> Node for [T] {
    fn write(&self, out: &mut Outline) {
        self.iter().for_each(|node| node.write(out));
    }
}
