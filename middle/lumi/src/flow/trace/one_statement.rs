//! A path that a statement moves, lends or hands to a callee appears nowhere else in it.

use super::Tracer;
use super::paths::{Origin, Path};
use super::scopes::Entry;
use crate::tree::{FieldId, Root};
use cranelift_entity::EntityRef;
use langc_frontend::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    /// The target of `:=`.
    Target,
    Moved,
    Lent,
    /// The target of an `owner` or `strong` output.
    Output,
}

impl Role {
    /// For the roles that need the path to themselves.
    fn verb(self) -> Option<&'static str> {
        match self {
            Self::Read | Self::Target => None,
            Self::Moved => Some("moves"),
            Self::Lent => Some("lends"),
            Self::Output => Some("lets a call replace"),
        }
    }
}

pub struct Mention {
    root: (bool, usize),
    path: Path,
    role: Role,
    /// How many paths of the statement were evaluated before it.
    order: usize,
}

impl Mention {
    fn key(&self) -> ((bool, usize), &[FieldId]) {
        (self.root, &self.path.fields)
    }

    /// Whether it is an element, and its index can destroy the sequence by way of `taken`.
    fn loses_sequence_to(&self, taken: &Self) -> bool {
        taken.role != Role::Lent && self.path.sequence_read_at.is_some_and(|at| at <= taken.order)
    }

    /// The target of `:=` is stored into last, so the statement may also take it.
    fn may_equal(&self, taken: &Self) -> bool {
        self.role == Role::Target && self.key() == taken.key() && !self.loses_sequence_to(taken)
    }
}

impl Tracer<'_, '_> {
    /// Every path ends up here once. A temporary that is not moved becomes an object of the block.
    pub(super) fn mention(&mut self, path: &Path, role: Role) {
        let root = match path.origin {
            _ if path.is_mentioned => return,
            Origin::Variable(Root::Local(local)) => (false, local.index()),
            Origin::Variable(Root::Global(global)) => (true, global.index()),
            Origin::Object(shape, span) if role != Role::Moved || !path.is_whole() => {
                return self.add_entry(Entry::Object(shape), span);
            }
            _ => return,
        };
        let order = self.mentions.len();
        self.mentions.push(Mention { root, path: path.clone(), role, order });
    }

    pub(super) fn end_statement(&mut self) {
        self.in_flight.clear();
        let mut mentions = std::mem::take(&mut self.mentions);
        self.note_views(mentions.iter().map(|mention| &mention.path));
        if mentions.len() > 1 && mentions.iter().any(|mention| mention.role.verb().is_some()) {
            // In this order the paths that start with a given one follow it directly.
            mentions.sort_by(|a, b| a.key().cmp(&b.key()));
            for same_root in mentions.chunk_by(|a, b| a.root == b.root) {
                self.report_overlap(same_root);
            }
        }
        mentions.clear();
        self.mentions = mentions;
    }

    fn report_overlap(&mut self, mentions: &[Mention]) {
        let overlap = mentions.iter().enumerate().find_map(|(index, taken)| {
            let verb = taken.role.verb()?;
            let start = mentions.partition_point(|other| other.key() < taken.key());
            let (_, other) = (mentions.iter().enumerate().skip(start))
                .take_while(|(_, other)| other.path.fields.starts_with(&taken.path.fields))
                .filter(|(_, other)| !other.may_equal(taken))
                .find(|&(other, _)| other != index)?;
            Some((taken, verb, other))
        });
        let Some((taken, verb, other)) = overlap else { return };
        let (name, other_name) = (self.describe(&taken.path), self.describe(&other.path));
        let title = format!("`{other_name}` cannot appear in a statement that {verb} `{name}`");
        let hint = match other.role {
            Role::Target if other.loses_sequence_to(taken) => {
                "compute the index into a variable first"
            }
            _ if taken.path.indexed && other.path.indexed => {
                "all elements of an array count as one place; use one of them in each statement"
            }
            Role::Target if taken.role == Role::Moved => "an object cannot be stored inside itself",
            Role::Target => "compute the value into a variable first, and then assign that",
            _ => "split the statement, and keep what it needs in a variable",
        };
        self.report(
            Diagnostic::error(other.path.span, title)
                .cause(taken.path.span, format!("the statement {verb} `{name}` here"))
                .hint(hint),
        );
    }
}
