//! Lists the run-time checks that a module holds, one for each check in the source.

use crate::analysis::Definitions;
use cranelift_entity::PrimaryMap;
use langc_ssa::*;
use std::collections::BTreeMap;
use std::fmt;

struct SurvivingCheck {
    location: Location,
    kind: CheckKind,
    /// Every copy is in a loop that runs only when the test for its unchecked twin fails.
    fallback_only: bool,
    /// What could not be proved.
    reason: String,
}

pub fn count_checks(module: &Module) -> usize {
    surviving_checks(module).len()
}

/// In the order of the source.
fn surviving_checks(module: &Module) -> Vec<SurvivingCheck> {
    let mut found = BTreeMap::<_, SurvivingCheck>::new();
    for body in module.functions.values().filter_map(|function| function.body.as_ref()) {
        let cfg = Cfg::new(body);
        let definitions = Definitions::new(body, &cfg);
        let usual = body.main_blocks();
        for &block in cfg.order() {
            let Terminator::Check { kind, condition, location: Some(location), .. } =
                body.blocks[block].terminator
            else {
                continue;
            };
            if kind == CheckKind::FastPath {
                continue;
            }
            let (location, fallback_only) = (location.within(None), !usual.contains(block));
            let key = (location, kind);
            if found.get(&key).is_none_or(|known| known.fallback_only && !fallback_only) {
                let reason = reason(body, &definitions, kind, condition);
                found.insert(key, SurvivingCheck { location, kind, fallback_only, reason });
            }
        }
    }
    found.into_values().collect()
}

fn reason(body: &Body, definitions: &Definitions, kind: CheckKind, condition: Value) -> String {
    let (subject, otherwise) = match kind {
        CheckKind::Overflow => ("the result", "the result may not fit"),
        CheckKind::Bounds => ("the index", "the index may be out of bounds"),
        CheckKind::Capacity => ("the length", "the sequence may be full"),
        CheckKind::Divisor => ("the divisor", "the divisor may be 0"),
        CheckKind::Assertion | CheckKind::FastPath => ("the value", "the condition may be false"),
        CheckKind::Empty => return "the reference may be empty".into(),
        CheckKind::Outdated => return "the object may be gone".into(),
        CheckKind::Memory => return "memory may run out".into(),
    };
    let parts = definitions.conjuncts(condition).into_iter();
    let tests: Vec<_> = parts.filter_map(|part| definitions.comparison(body, part)).collect();
    let Some(&(_, first, _)) = tests.first() else { return otherwise.into() };
    let needs = tests.iter().filter(|test| test.1 == first).map(|&(comparison, _, limit)| {
        let relation = match comparison {
            Comparison::Eq => "equal to",
            Comparison::Ne => "other than",
            Comparison::Lt => "below",
            Comparison::Le => "at most",
            Comparison::Gt => "above",
            Comparison::Ge => "at least",
        };
        match body.as_int(limit) {
            Some(number) => format!("{relation} {number}"),
            None => format!("{relation} a limit in {}", body.range_of(limit)),
        }
    });
    let needs = needs.collect::<Vec<_>>().join(" and ");
    format!("{subject} is in {} and must be {needs}", body.range_of(first))
}

/// The text of `--report checks`.
pub struct CheckReport {
    checks: Vec<SurvivingCheck>,
    files: PrimaryMap<SourceFile, String>,
    before: usize,
}

impl CheckReport {
    /// `before` is what [`count_checks`] gave before the module was optimized.
    pub(crate) fn new(module: &Module, before: usize) -> Self {
        Self { checks: surviving_checks(module), files: module.files.clone(), before }
    }
}

impl fmt::Display for CheckReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let checks = &self.checks;
        for SurvivingCheck { location, kind, fallback_only, reason } in checks {
            let Location { file, line, column, .. } = *location;
            let place = if *fallback_only { " (only in a fallback loop)" } else { "" };
            writeln!(f, "{}:{line}:{column}: {kind} check{place}: {reason}", self.files[file])?;
        }
        let moved = checks.iter().filter(|check| check.fallback_only).count();
        let (remaining, total) = (checks.len() - moved, self.before.max(checks.len()));
        writeln!(f, "{remaining} of {total} checks remain, and {moved} more only in fallback loops")
    }
}
