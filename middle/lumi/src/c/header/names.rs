//! Names that C and C++ accept.

use crate::c::words;
use rustc_hash::FxHashSet;

const KEYWORDS: &str = "auto break case char const continue default do double else enum extern \
    float for goto if inline int long register restrict return short signed sizeof static struct \
    switch typedef union unsigned void volatile while";
/// What GNU C or C23 adds to those.
const LATER_KEYWORDS: &str = "alignas alignof asm bool constexpr false nullptr static_assert \
    thread_local true typeof typeof_unqual";
/// C++ takes these for operators, even in a directive.
const OPERATOR_NAMES: &str = "and and_eq bitand bitor compl not not_eq or or_eq xor xor_eq";
/// The other words of C++, and the macros of the usual headers.
const OTHER_WORDS: &str = "assert catch class complex concept const_cast consteval constinit \
    co_await co_return co_yield decltype delete dynamic_cast errno explicit export friend linux \
    mutable namespace new noexcept operator private protected public reinterpret_cast requires \
    static_cast stderr stdin stdout template this throw try typeid typename unix using virtual";
/// What <stddef.h> has, and the shim's headers leave free.
const STANDARD_NAMES: &str = "max_align_t nullptr_t offsetof ptrdiff_t";
/// What C++ has at file scope before any header.
const PREDECLARED_NAMES: &str = "char8_t char16_t char32_t std";

/// The names that are taken in one list of parameters or fields, or in the file.
#[derive(Default)]
pub struct Scope(FxHashSet<String>);

impl Scope {
    pub fn with(taken: impl Iterator<Item = String>) -> Self {
        Self(taken.collect())
    }

    /// Takes `name`, with as many `_` after it as make it free.
    pub fn add(&mut self, name: &str, is_usable: impl Fn(&str) -> bool) -> String {
        let mut name = name.to_owned();
        while !(is_usable(&name) && self.0.insert(name.clone())) {
            name.push('_');
        }
        name
    }
}

pub fn identifier(name: &str) -> String {
    name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}

pub fn is_identifier(name: &str) -> bool {
    words(name).next() == Some(name)
        && !name.starts_with(|first: char| first.is_ascii_digit())
        && !is_in(KEYWORDS, name)
}

pub fn suits_variable(name: &str) -> bool {
    let reserved = [KEYWORDS, LATER_KEYWORDS, OPERATOR_NAMES, OTHER_WORDS];
    !reserved.iter().any(|list| is_in(list, name)) && !name.ends_with("_t")
}

/// The condition under which a function can have this name, unless it always can.
pub fn where_usable(name: &str) -> Option<String> {
    let plain_c = format!("!defined __cplusplus && !defined {name}");
    if is_in(STANDARD_NAMES, name) {
        Some("0".to_owned())
    } else if is_in(LATER_KEYWORDS, name) {
        Some(format!("{plain_c} && defined __STRICT_ANSI__ && __STDC_VERSION__ <= 201710L"))
    } else if name == "unreachable" {
        // In C23 it is a macro of <stddef.h>.
        Some(format!("!defined {name}"))
    } else if is_in(OPERATOR_NAMES, name) || is_in(PREDECLARED_NAMES, name) {
        Some("!defined __cplusplus".to_owned())
    } else {
        is_in(OTHER_WORDS, name).then_some(plain_c)
    }
}

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}
