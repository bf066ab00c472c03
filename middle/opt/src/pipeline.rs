//! The table of passes, the rules for their order, and the loop that runs them.

use crate::activity::in_pass;
use crate::passes::*;
use crate::report::{CheckReport, count_checks};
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
    /// The target is x86-64, and the program has to run on all its processors.
    pub multiversion: bool,
    /// Verify the module at the start and after each pass.
    pub verify: bool,
    pub report_checks: bool,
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
    ("switches", switches::run),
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
    ("selects", selects::run),
    ("borders", borders::run),
    ("if-convert", if_convert::run),
    ("version", version::run),
    ("extremes", extremes::run),
    ("share", share::run),
    ("lift", lift::run),
    ("sink", sink::run),
    ("carry", carry::run),
    ("widen", widen::run),
    ("split-early", split::run_early),
    ("split-plain", split::run_unless_debugged),
    ("split", split::run),
    ("multiversion", multiversion::run),
    ("saturate", saturate::run),
    ("frames", frames::run),
    ("funnels", funnels::run),
];

/// The passes in order, in stages, each with the lowest level that runs it. The tests below hold it
/// against the rules in `ORDER`.
const SCHEDULE: &[(Level, &str)] = &[
    (Level::O0, "prune tail-calls count"),
    (Level::O1, "simplify switches split-early promote number simplify extremes thread dead-code"),
    (Level::O1, "prove propagate number simplify dead-code prune"),
    (
        Level::O2,
        "inline prune number simplify dead-code stack promote extremes thread number simplify",
    ),
    (
        Level::O2,
        "share number prove propagate separate hoist number simplify number simplify dead-code",
    ),
    (Level::O2, "unroll number simplify unroll number simplify selects simplify borders"),
    (Level::O2, "prove number simplify dead-code if-convert dead-code"),
    (Level::O2, "version promote number simplify dead-code prove number simplify"),
    (Level::O1, "signatures simplify dead-code prune"),
    (Level::O2, "sink lift carry widen dead-code"),
    (Level::O1, "split"),
    (Level::O2, "multiversion saturate"),
    (Level::O1, "frames"),
    (Level::O0, "split-plain funnels"),
];

/// The passes that restate checks for the machine, or part them from their operands. The report is
/// made before the first of them.
const LATE_PASSES: &[&str] = &["lift", "carry", "widen", "split", "split-plain"];

pub struct Outcome {
    /// How long each pass took, over all of its runs.
    pub times: Vec<(&'static str, Duration)>,
    pub checks: Option<CheckReport>,
}

/// Sees the module after lowering and after each pass, with the name of that stage.
pub type Observer<'a> = &'a mut dyn FnMut(&Module, &'static str);

pub fn optimize(
    module: &mut Module,
    options: &Options,
    observer: Observer,
) -> Result<Outcome, Error> {
    let passes = selected(options)?;
    let first_late = passes.iter().position(|(name, _)| LATE_PASSES.contains(name));
    let (early, late) = passes.split_at(first_late.unwrap_or(passes.len()));
    let mut runner = Runner { verifies: options.verify, observer, times: Vec::new() };
    runner.check(module, "lowering")?;
    let before = options.report_checks.then(|| count_checks(module));
    runner.run(module, early)?;
    let checks = before.map(|before| CheckReport::new(module, before));
    runner.run(module, late)?;
    Ok(Outcome { times: runner.times, checks })
}

struct Runner<'a> {
    verifies: bool,
    observer: Observer<'a>,
    times: Vec<(&'static str, Duration)>,
}

impl Runner<'_> {
    fn run(&mut self, module: &mut Module, passes: &[Pass]) -> Result<(), Error> {
        for &(name, run) in passes {
            let start = Instant::now();
            in_pass(name, || run(module));
            match self.times.iter_mut().find(|(pass, _)| *pass == name) {
                Some((_, total)) => *total += start.elapsed(),
                None => self.times.push((name, start.elapsed())),
            }
            self.check(module, name)?;
        }
        Ok(())
    }

    fn check(&mut self, module: &Module, pass: &'static str) -> Result<(), Error> {
        if self.verifies {
            verify(module).map_err(|error| Error::Invalid { pass, error })?;
        }
        (self.observer)(module, pass);
        Ok(())
    }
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
            let names = steps.flat_map(|(_, names)| names.split(' '));
            names.filter(|&name| options.multiversion || name != "multiversion").map(find).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first of each pair must not run after the second, for the reason given.
    const ORDER: &[(&str, &str, &str)] = &[
        ("count", "simplify", "no other pass knows counted values"),
        (
            "tail-calls",
            "count",
            "a count that is dropped after a call ends its place as a tail call",
        ),
        ("inline", "separate", "each inlined allocation is an object of its own"),
        ("inline", "stack", "an object escapes from its constructor until that is inlined"),
        (
            "separate",
            "version",
            "a length stays in the loop if a store to another one may change it",
        ),
        ("unroll", "version", "only an innermost loop gets a twin"),
        ("unroll", "borders", "only an innermost loop is parted"),
        ("borders", "version", "an index that is held to a border is no stream"),
        ("if-convert", "version", "a store under an `if` would block a batch"),
        ("version", "multiversion", "only a loop without checks can be vectorized"),
        ("split", "multiversion", "a loop that is not optimized gains nothing"),
        ("version", "lift", "a lifted check fails into the loop, so it would block a batch"),
        ("number", "widen", "value numbering would narrow the types again"),
        ("propagate", "version", "a batch may store values that are outside their ranges"),
        ("prove", "split", "facts do not pass from one piece to the next"),
        ("stack", "frames", "an object on the stack makes the frame larger"),
        ("version", "frames", "a batch saves bytes in the frame"),
        ("split", "frames", "a piece of a recursive function is recursive too"),
    ];

    fn scheduled() -> Vec<&'static str> {
        SCHEDULE.iter().flat_map(|(_, names)| names.split(' ')).collect()
    }

    #[test]
    fn the_tables_name_the_same_passes() {
        let (known, scheduled) = (Vec::from_iter(PASSES.iter().map(|it| it.0)), scheduled());
        for name in scheduled.iter().chain(LATE_PASSES) {
            let count = known.iter().filter(|&it| it == name).count();
            assert_eq!(count, 1, "PASSES must name `{name}` once");
        }
        for name in known {
            assert!(scheduled.contains(&name), "`{name}` is not in SCHEDULE");
        }
    }

    #[test]
    fn the_schedule_keeps_the_order() {
        let names = scheduled();
        for (first, second, reason) in ORDER {
            let last_run = names.iter().rposition(|name| name == first);
            let first_run = names.iter().position(|name| name == second);
            let runs = last_run.zip(first_run);
            let (last_run, first_run) =
                runs.unwrap_or_else(|| panic!("`{first}` or `{second}` is not in SCHEDULE"));
            assert!(last_run < first_run, "`{first}` must not run after `{second}`: {reason}");
        }
    }
}
