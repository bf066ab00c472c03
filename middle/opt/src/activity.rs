//! What the optimizer is at work on, for the message of an internal error.

use std::cell::RefCell;

thread_local! {
    static PASS: RefCell<String> = const { RefCell::new(String::new()) };
    static FUNCTION: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Words such as "in the pass `prove`, on the function `main.run`", if this thread is in a pass.
pub fn activity() -> Option<String> {
    let (pass, function) = (PASS.with_borrow(String::clone), FUNCTION.with_borrow(String::clone));
    match (&pass[..], &function[..]) {
        ("", _) => None,
        (_, "") => Some(format!("in the pass `{pass}`")),
        _ => Some(format!("in the pass `{pass}`, on the function `{function}`")),
    }
}

pub fn in_pass(name: &str, work: impl FnOnce()) {
    PASS.with_borrow_mut(|pass| name.clone_into(pass));
    work();
    leave_function();
    PASS.with_borrow_mut(String::clear);
}

/// Holds until the next function is entered, this one is left, or the pass ends.
pub fn enter_function(name: &str) {
    FUNCTION.with_borrow_mut(|function| name.clone_into(function));
}

pub fn leave_function() {
    FUNCTION.with_borrow_mut(String::clear);
}

#[cfg(test)]
mod tests {
    use crate::{Options, activity, optimize};
    use std::panic::{AssertUnwindSafe, catch_unwind};

    fn simplify(body: &str) -> Option<String> {
        let text = format!("exported func @faulty(ptr, bool) {{\nb0(p: ptr, c: bool):\n{body}\n}}");
        let mut module = langc_ssa::parse(&text).unwrap();
        let options = Options { passes: Some(vec!["simplify".into()]), ..Options::default() };
        _ = catch_unwind(AssertUnwindSafe(|| optimize(&mut module, &options, &mut |_, _| ())));
        activity()
    }

    #[test]
    fn a_panic_names_its_pass_and_its_function() {
        assert_eq!(simplify("branch c, b1 else b1\nb1:\nreturn"), None);
        let activity = simplify("branch p, b1 else b1\nb1:\nreturn");
        assert_eq!(activity.unwrap(), "in the pass `simplify`, on the function `faulty`");
    }
}
