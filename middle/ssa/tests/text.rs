//! The text form round-trips, and the parser and the verifier refuse what they should.

use langc_ssa::{parse, verify};

const ALL_FORMS: &str = include_str!("all_forms.ssa");

#[test]
fn every_form_prints_as_it_was_read() {
    let module = parse(ALL_FORMS).unwrap();
    verify(&module).unwrap();
    assert_eq!(module.to_string(), ALL_FORMS);
}

#[test]
fn dropping_any_byte_or_line_never_panics() {
    let bytes = (0..ALL_FORMS.len()).map(|at| [&ALL_FORMS[..at], &ALL_FORMS[at + 1..]].concat());
    let lines = ALL_FORMS.split_inclusive('\n').map(|line| ALL_FORMS.replacen(line, "", 1));
    let is_valid = |text: &String| parse(text).is_ok_and(|module| verify(&module).is_ok());
    assert!(bytes.chain(lines).filter(is_valid).count() < ALL_FORMS.len() / 2);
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
    for (from, to, expected) in faults {
        let message = match parse(&ALL_FORMS.replacen(from, to, 1)) {
            Ok(module) => verify(&module).expect_err(to).to_string(),
            Err(error) => error.to_string(),
        };
        assert!(message.contains(expected), "{to}: {message}");
    }
}
