//! Gathers what a checker reports.

use langc_frontend::Diagnostic;
use rustc_hash::FxHashSet;
use std::cell::Cell;

/// Sorts by place, and keeps one of each title at a place. Code that is checked once for each
/// instance often fails alike in all of them.
pub fn in_text_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    diagnostics.retain(|diagnostic| seen.insert((diagnostic.span(), diagnostic.title.clone())));
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics
}

/// Gives the product of a stage, or else its errors [`in_text_order`].
pub fn outcome<T>(product: T, errors: Vec<Diagnostic>) -> Result<T, Vec<Diagnostic>> {
    if errors.is_empty() { Ok(product) } else { Err(in_text_order(errors)) }
}

/// Hints at similar names. A search looks at every name, so only the first few unknown names of a
/// program get one, which keeps the time linear.
#[derive(Default)]
pub struct Suggestions {
    searches: Cell<u32>,
}

impl Suggestions {
    const MAX_SEARCHES: u32 = 100;

    pub fn are_used_up(&self) -> bool {
        self.searches.get() == Self::MAX_SEARCHES
    }

    /// Gives `error` the candidate that is most like the unknown `name`, if one is near enough.
    pub fn add_to<'a, I: IntoIterator<Item = &'a str>>(
        &self,
        error: Diagnostic,
        name: &str,
        candidates: impl FnOnce() -> I,
    ) -> Diagnostic {
        if self.are_used_up() {
            return error;
        }
        self.searches.update(|searches| searches + 1);
        let limit = (name.len() + 1) / 3;
        let nearest = (candidates().into_iter())
            .filter(|&other| other != name && other.len().abs_diff(name.len()) <= limit)
            .map(|other| (strsim::osa_distance(name, other), other))
            .filter(|&(distance, _)| distance <= limit)
            .min();
        match nearest {
            Some((_, other)) => error.hint(format!("did you mean `{other}`?")),
            None => error,
        }
    }
}
