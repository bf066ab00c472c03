//! The table of passes, the rules for their order, and the loop that runs them.

use crate::passes::*;
use langc_ssa::{Module, VerifyError, verify};
use std::fmt;
use std::time::{Duration, Instant};

/// Each level runs the passes of those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Level {
    #[default]
    O0,
    O1,
    Os,
    O2,
    O3,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub level: Level,
    /// The names of the passes to run, in place of those of the level.
    pub passes: Option<Vec<String>>,
    /// Verify the module at the start and after each pass.
    pub verify: bool,
}

#[derive(Debug)]
pub enum Error {
    UnknownPass(String),
    /// The verifier refused what `pass` left.
    Invalid {
        pass: &'static str,
        error: VerifyError,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::UnknownPass(name) => {
                let names: Vec<_> = PASSES.iter().map(|(name, _)| *name).collect();
                write!(f, "there is no pass `{name}`; the passes are {}", names.join(", "))
            }
            Self::Invalid { pass, error } => write!(f, "invalid SSA after {pass}, {error}"),
        }
    }
}

impl std::error::Error for Error {}

type Pass = (&'static str, fn(&mut Module));

const PASSES: &[Pass] = &[
    ("prune", prune::run),
    ("tail-calls", tail_calls::run),
    ("count", count::run),
    ("simplify", simplify::run),
    ("dead-code", dead_code::run),
    ("number", number::run),
    ("thread", thread::run),
    ("inline", inline::run),
    ("prove", prove::run),
    ("propagate", propagate::run),
    ("separate", separate::run),
    ("signatures", signatures::run),
    ("stack", stack::run),
    ("promote", promote::run),
    ("hoist", hoist::run),
    ("unroll", unroll::run),
    ("version", version::run),
];

/// The passes in order, in stages, each with the lowest level that runs it.
const SCHEDULE: &[(Level, &str)] = &[
    (Level::O0, "prune tail-calls count"),
    (Level::O1, "simplify promote number simplify thread dead-code"),
    (Level::O1, "prove propagate number simplify dead-code prune"),
    (Level::O2, "inline prune number simplify dead-code stack promote thread number simplify"),
    (Level::O2, "prove propagate separate hoist number simplify dead-code"),
    (Level::O2, "unroll number simplify unroll number simplify prove number simplify dead-code"),
    (Level::O2, "version promote number simplify dead-code prove number simplify"),
    (Level::O1, "signatures simplify dead-code prune"),
];

/// The first of each pair must not run after the second, for the reason given.
const ORDER: &[(&str, &str, &str)] = &[
    ("count", "simplify", "no other pass knows counted values"),
    ("tail-calls", "count", "a count that is dropped after a call ends its place as a tail call"),
    ("inline", "separate", "each inlined allocation is an object of its own"),
    ("inline", "stack", "an object escapes from its constructor until that is inlined"),
    ("separate", "version", "a length stays in the loop if a store to another one may change it"),
    ("unroll", "version", "only an innermost loop gets a twin"),
    ("propagate", "version", "a batch may store values that are outside their ranges"),
];

/// The rule of [`ORDER`] that the schedule breaks.
fn broken_rule() -> Option<&'static (&'static str, &'static str, &'static str)> {
    let names: Vec<_> = SCHEDULE.iter().flat_map(|(_, names)| names.split(' ')).collect();
    ORDER.iter().find(|(first, second, _)| {
        names.iter().rposition(|name| name == first) > names.iter().position(|name| name == second)
    })
}

/// Gives the time that each pass took, over all of its runs.
pub fn optimize(
    module: &mut Module,
    options: &Options,
) -> Result<Vec<(&'static str, Duration)>, Error> {
    let check = |module: &Module, pass| match options.verify {
        true => verify(module).map_err(|error| Error::Invalid { pass, error }),
        false => Ok(()),
    };
    debug_assert_eq!(broken_rule(), None);
    check(module, "lowering")?;
    let mut times: Vec<(&str, Duration)> = Vec::new();
    for (name, run) in selected(options)? {
        let start = Instant::now();
        run(module);
        match times.iter_mut().find(|(pass, _)| *pass == name) {
            Some((_, total)) => *total += start.elapsed(),
            None => times.push((name, start.elapsed())),
        }
        check(module, name)?;
    }
    Ok(times)
}

fn selected(options: &Options) -> Result<Vec<Pass>, Error> {
    let find = |name: &str| {
        let pass = PASSES.iter().find(|(known, _)| *known == name);
        pass.copied().ok_or_else(|| Error::UnknownPass(name.to_owned()))
    };
    match &options.passes {
        Some(names) => names.iter().map(|name| find(name)).collect(),
        None => {
            let steps = SCHEDULE.iter().filter(|(level, _)| *level <= options.level);
            steps.flat_map(|(_, names)| names.split(' ')).map(find).collect()
        }
    }
}
