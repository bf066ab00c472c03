//! ISO C leaves names such as `index` and `select` to the program, but POSIX and glibc declare
//! them. A system header is read with another name in the place of each that the program uses.

use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub const ANGLES: [char; 2] = ['<', '>'];
pub const QUOTES: [char; 2] = ['"', '"'];

#[derive(Clone, Default)]
pub struct Hiding {
    pub names: BTreeSet<String>,
    /// The user's headers, in which a name has the program's meaning.
    pub own_headers: FxHashSet<String>,
}

impl Hiding {
    /// The lines to write before and after the `#include` of a header.
    pub fn around(&self, header: &str) -> [String; 2] {
        let names = || self.names.iter().filter(|_| !self.own_headers.contains(header));
        let before = names().map(|name| format!("#define {name} lumi_hidden_{name}\n"));
        let after = names().map(|name| format!("#undef {name}\n"));
        [before.collect(), after.collect()]
    }

    pub fn include(&self, header: &str, [open, close]: [char; 2]) -> String {
        let [before, after] = self.around(header);
        format!("{before}#include {open}{header}{close}\n{after}")
    }
}
