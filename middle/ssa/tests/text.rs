//! The text form round-trips, and the parser and the verifier refuse what they should.

use langc_ssa::{parse, verify};

const ALL_FORMS: &str = include_str!("all_forms.ssa");
const DEBUG_FORMS: &str = include_str!("debug_forms.ssa");

#[test]
fn every_form_prints_as_it_was_read() {
    for text in [ALL_FORMS, DEBUG_FORMS] {
        let module = parse(text).unwrap();
        verify(&module).unwrap();
        assert_eq!(module.to_string(), text);
    }
}

#[test]
fn dropping_any_byte_or_line_never_panics() {
    let is_valid = |text: &String| parse(text).is_ok_and(|module| verify(&module).is_ok());
    for text in [ALL_FORMS, DEBUG_FORMS] {
        let bytes = (0..text.len()).map(|at| [&text[..at], &text[at + 1..]].concat());
        let lines = text.split_inclusive('\n').map(|line| text.replacen(line, "", 1));
        assert!(bytes.chain(lines).filter(is_valid).count() < text.len() / 2);
    }
}

#[test]
fn each_fault_is_named() {
    let faults = [
        ("add v1, 1", "add v99, 1", "line 22: `v99` is not defined"),
        ("v3: bool", "v2: bool", "`v2` is defined twice"),
        ("narrow v2", "widen v2", "`widen` is not an instruction"),
        ("@trace()\n", "@absent()\n", "`absent` is not declared"),
        (
            "fail v19, 0",
            "fail v19, v6",
            "no definition dominates an operand, in b6: `fail v19, v6`",
        ),
        ("jump b6(v16)", "jump b6", "the number of values is wrong"),
        ("jump b6(v16)", "jump b6(v17)", "a value has the wrong type"),
        ("jump b6(v16)", "jump b0(v16, 0)", "an edge leads to the entry block"),
        ("jump b6(v16)", "jump b2(0, 0)", "another edge leads to a successor of `try`"),
        ("branch v14", "branch v15", "a condition is not in 0..1"),
        ("9: b4", "0: b4", "a case is repeated"),
        ("call @trace()", "call @read(null)", "needs `try`"),
        ("return v7", "fail null, v7", "this function cannot fail"),
        ("u12 mul", "u12 div", "this operator cannot wrap"),
        ("8: @count", "12: @count", "misaligned or outside"),
        ("imported func @trace", "func @trace", "has no definition"),
        ("unaliased(0)", "unaliased(1)", "only a pointer can be unaliased"),
    ];
    assert_refused(ALL_FORMS, &faults);
}

#[test]
fn each_fault_of_debug_information_is_named() {
    let faults = [
        ("scope 1 = block 0", "scope 1 = block 1", "comes too late"),
        ("scope 1 = block", "scope 7 = block", "expected `1`"),
        ("pointer to 5", "pointer to 6", "comes too late"),
        ("\"tag\" 8", "\"tag\" 10", "of another kind"),
        ("2:5 scope 0", "2:5 scope 9", "is missing"),
        ("scope 0 {", "scope 1 {", "of another kind"),
        ("8 symbolic 0", "8 symbolic 1", "of another kind"),
        ("of 2 scope 1", "of 2 scope 0", "a binding has the wrong scope"),
        ("bind slot0 home", "bind v0 home", "only a slot can hold a variable"),
        ("part i8 0", "part i8 1", "a part does not fit its variable"),
        ("load 8(address)", "load 8(address, 1)", "the number of operands is wrong"),
    ];
    assert_refused(DEBUG_FORMS, &faults);
}

/// Each fault is a text, what replaces it, and a part of the message.
fn assert_refused(text: &str, faults: &[(&str, &str, &str)]) {
    for (from, to, expected) in faults {
        let message = match parse(&text.replacen(from, to, 1)) {
            Ok(module) => verify(&module).expect_err(to).to_string(),
            Err(error) => error.to_string(),
        };
        assert!(message.contains(expected), "{to}: {message}");
    }
}
