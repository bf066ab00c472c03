//! Makes the space of a file's statements.

use super::*;
use langc_frontend::thales::ast::{self, Item, Statement, Word};
use langc_frontend::{Diagnostic, FileId};
use langc_shared::Suggestions;
use rustc_hash::FxHashSet;
use std::collections::hash_map::Entry;

/// A cell, and where it is mentioned.
pub(super) type Mention = (Cell, Span);

pub(super) struct Builder {
    pub space: Space,
    pub errors: Vec<Diagnostic>,
    suggestions: Suggestions,
    pub names: FxHashMap<Ustr, Cell>,
    scrolls: FxHashMap<Ustr, (usize, Span)>,
    dimensions: FxHashMap<Ustr, Dimension>,
    declared_clones: FxHashSet<Cell>,
    /// What waits until all ranks are connected, in order of appearance.
    later: Vec<Later>,
}

enum Later {
    Clone { clone: Mention, original: Cell },
    Cursor { cell: Mention, target: Mention },
}

impl Space {
    pub fn build(file: FileId, statements: &[Statement]) -> Result<Self, Vec<Diagnostic>> {
        let mut builder = Builder::new(Span::start_of(file));
        builder.declare_scrolls(statements);
        statements.iter().for_each(|statement| builder.declare_cells(statement));
        statements.iter().for_each(|statement| builder.statement(statement));
        for later in std::mem::take(&mut builder.later) {
            match later {
                Later::Clone { clone, original } => builder.append(original, CLONE, clone),
                Later::Cursor { cell, target } => builder.add_cursor(cell, target),
            }
        }
        shorthand::expand(&mut builder, statements);
        langc_shared::outcome(builder.space, builder.errors)
    }
}

impl Builder {
    fn new(start: Span) -> Self {
        let mut builder = Self {
            space: Space {
                cells: PrimaryMap::new(),
                dimensions: PrimaryMap::new(),
                scrolls: Vec::new(),
                links: FxHashMap::default(),
            },
            errors: Vec::new(),
            suggestions: Suggestions::default(),
            names: FxHashMap::default(),
            scrolls: FxHashMap::default(),
            dimensions: FxHashMap::default(),
            declared_clones: FxHashSet::default(),
            later: Vec::new(),
        };
        KNOWN_DIMENSIONS.iter().for_each(|&name| _ = builder.dimension(name.into()));
        builder.declare(Word { text: "home".into(), span: start }, Content::String("".into()));
        builder
    }

    fn dimension(&mut self, name: Ustr) -> Dimension {
        *self.dimensions.entry(name).or_insert_with(|| self.space.dimensions.push(name))
    }

    fn declare_scrolls(&mut self, statements: &[Statement]) {
        for statement in statements {
            let Statement::Scroll { name, text: Word { text, .. } } = *statement else { continue };
            match self.scrolls.entry(name.text) {
                Entry::Occupied(first) => self.errors.push(declared_again(name, first.get().1)),
                Entry::Vacant(new) => {
                    new.insert((self.space.scrolls.len(), name.span));
                    let starts = text.char_indices().map(|(offset, _)| offset);
                    let offsets = starts.chain([text.len()]).collect();
                    self.space.scrolls.push(Scroll { name: name.text, text, offsets });
                }
            }
        }
    }

    fn declare_cells(&mut self, statement: &Statement) {
        let empty = Content::String("".into());
        match statement {
            Statement::Cells(cells) => {
                for (name, content) in cells {
                    let content = content.as_ref().and_then(|content| self.content(content));
                    self.declare(*name, content.unwrap_or(empty));
                }
            }
            Statement::Clone { name, .. } => {
                let cell = self.declare(*name, empty);
                self.declared_clones.extend(cell);
            }
            Statement::Def(def) => {
                self.declare(def.name.name, Content::String(def.name.name.text));
            }
            Statement::Scroll { .. } | Statement::Rank { .. } | Statement::Cursor { .. } => {}
        }
    }

    fn declare(&mut self, name: Word, content: Content) -> Option<Cell> {
        match self.names.get(&name.text) {
            Some(&HOME) => {
                let error = Diagnostic::error(name.span, "`home` is declared already");
                self.errors.push(error.hint("every space has this cell"));
            }
            Some(&first) => self.errors.push(declared_again(name, self.space.cells[first].span)),
            None => {
                let data = CellData { name: Some(name.text), span: name.span, content };
                return Some(*self.names.entry(name.text).or_insert(self.space.cells.push(data)));
            }
        }
        None
    }

    /// The cell that this very word declares, unless an earlier one has taken the name.
    pub fn declared_by(&self, name: Word) -> Option<Cell> {
        self.names.get(&name.text).copied().filter(|&cell| self.space.cells[cell].span == name.span)
    }

    pub fn new_cell(&mut self, span: Span, text: &str) -> Mention {
        let content = Content::String(text.into());
        (self.space.cells.push(CellData { name: None, span, content }), span)
    }

    fn content(&mut self, content: &ast::Content) -> Option<Content> {
        let (keyword, name, start, length) = match *content {
            ast::Content::String(word) => return Some(Content::String(word.text)),
            ast::Content::Span { keyword, scroll, start, length } => {
                (keyword, scroll, start, length)
            }
        };
        let Some(&(scroll, declared)) = self.scrolls.get(&name.text) else {
            let error = Diagnostic::error(name.span, format!("there is no scroll `{}`", name.text));
            self.errors.push(error.hint(format!("declare it with `scroll {} \"...\"`", name.text)));
            return None;
        };
        let size = self.space.scrolls[scroll].offsets.len() - 1;
        let count = |word: Word| usize::try_from(word.text.parse::<i64>().ok()?).ok();
        let inside =
            count(start).zip(count(length)).filter(|(start, length)| start + length <= size);
        if inside.is_none() {
            let error =
                Diagnostic::error(keyword.to(length.span), "this span is outside its scroll");
            self.errors.push(error.cause(declared, format!("its length is {size}")));
        }
        inside.map(|(start, length)| Content::Span { scroll, start, length })
    }

    pub fn named(&mut self, name: Word) -> Option<Mention> {
        let cell = self.names.get(&name.text).copied();
        if cell.is_none() {
            let error = Diagnostic::error(name.span, format!("there is no cell `{}`", name.text));
            self.unknown(error.hint(format!("declare it with `cell {}`", name.text)), name, []);
        }
        cell.zip(Some(name.span))
    }

    /// Reports a name that is neither a cell's nor one of the `others`.
    pub fn unknown(
        &mut self,
        error: Diagnostic,
        name: Word,
        others: impl IntoIterator<Item = &'static str>,
    ) {
        let known = || self.names.keys().map(Ustr::as_str).chain(others);
        self.errors.push(self.suggestions.add_to(error, &name.text, known));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Rank { dimension, items } => {
                let dimension = self.dimension(dimension.text);
                let cells: Vec<_> = items.iter().map(|item| self.item(item)).collect();
                for pair in cells.windows(2) {
                    if let [Some(from), Some(to)] = *pair {
                        self.connect(from, dimension, to);
                    }
                }
            }
            Statement::Clone { name, original } => {
                if let Some(clone) = self.declared_by(*name) {
                    self.clone_later((clone, name.span), *original);
                }
            }
            Statement::Cursor { cell, target } => {
                let ends = self.named(*cell).zip(self.item(target));
                self.later.extend(ends.map(|(cell, target)| Later::Cursor { cell, target }));
            }
            Statement::Scroll { .. } | Statement::Cells(_) | Statement::Def(_) => {}
        }
    }

    fn item(&mut self, item: &Item) -> Option<Mention> {
        match *item {
            Item::Named(name) => self.named(name),
            Item::Clone(span, original) => {
                let clone = self.new_cell(span, "");
                self.clone_later(clone, original);
                Some(clone)
            }
            Item::New(span, ref content) => {
                let content = self.content(content)?;
                Some((self.space.cells.push(CellData { name: None, span, content }), span))
            }
        }
    }

    fn clone_later(&mut self, clone: Mention, name: Word) {
        let Some((original, _)) = self.named(name) else { return };
        if self.declared_clones.contains(&original) {
            let error = Diagnostic::error(name.span, format!("`{}` is a clone itself", name.text));
            let error = error.cause(self.space.cells[original].span, "it is declared here");
            return self.errors.push(error.hint("name its original"));
        }
        self.later.push(Later::Clone { clone, original });
    }

    /// Adds a cell at the posend of the rank of `member`.
    pub fn append(&mut self, member: Cell, dimension: Dimension, cell: Mention) {
        let last = self.space.end(member, dimension, Side::Posward);
        self.connect((last, self.space.cells[last].span), dimension, cell);
    }

    pub fn add_cursor(&mut self, cell: Mention, target: Mention) {
        let cursor = self.new_cell(cell.1, "");
        self.connect(cursor, CURSOR_CARGO, cell);
        match self.space.step(target.0, CURSOR, Side::Posward) {
            Some(first) => self.append(first, CURSOR_LIST, cursor),
            None => self.connect(target, CURSOR, cursor),
        }
    }

    pub fn connect(&mut self, from: Mention, dimension: Dimension, to: Mention) {
        if let Some(error) = self.side_taken(from.0, dimension, to) {
            return self.errors.push(error);
        }
        let name = self.space.dimensions[dimension];
        let may_be_ring =
            dimension != CLONE && !name.starts_with("d.cursor") && !name.starts_with("d.thales-");
        if self.space.connect(from, dimension, to) && !may_be_ring {
            let error = Diagnostic::error(to.1, format!("this closes a ring on `{name}`"));
            self.errors.push(error.hint("ranks on this dimension need a headcell"));
        }
        let has_content =
            !matches!(self.space.cells[to.0].content, Content::String(it) if it.is_empty());
        if dimension == CLONE && has_content {
            let title = "a cell with content of its own cannot be a clone";
            let error = Diagnostic::error(to.1, title).hint("a clone shows its original's content");
            self.errors.push(error);
        }
    }

    fn side_taken(
        &self,
        from: Cell,
        dimension: Dimension,
        (to, span): Mention,
    ) -> Option<Diagnostic> {
        let space = &self.space;
        let (cell, side, earlier) = match space.step(from, dimension, Side::Posward) {
            Some(earlier) => (from, "posward", earlier),
            None => (to, "negward", space.step(to, dimension, Side::Negward).map(|_| to)?),
        };
        let cell = if cell == to || space.cells[cell].name.is_some() {
            space.describe(cell)
        } else {
            "the cell before this one".to_owned()
        };
        let name = space.dimensions[dimension];
        let error =
            Diagnostic::error(span, format!("{cell} already has a {side} neighbour on `{name}`"));
        Some(error.cause(space.place(earlier, dimension), "that connection is made here"))
    }
}

fn declared_again(name: Word, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is declared twice", name.text))
        .cause(first, "the first declaration")
}
