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

const PASSES: &[Pass] =
    &[("prune", prune::run), ("tail-calls", tail_calls::run), ("count", count::run)];

/// The passes in order, each with the lowest level that runs it.
const SCHEDULE: &[(&str, Level)] =
    &[("prune", Level::O0), ("tail-calls", Level::O0), ("count", Level::O0)];

/// Gives the time that each pass took, over all of its runs.
pub fn optimize(
    module: &mut Module,
    options: &Options,
) -> Result<Vec<(&'static str, Duration)>, Error> {
    let check = |module: &Module, pass| match options.verify {
        true => verify(module).map_err(|error| Error::Invalid { pass, error }),
        false => Ok(()),
    };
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
            let steps = SCHEDULE.iter().filter(|(_, level)| *level <= options.level);
            steps.map(|(name, _)| find(name)).collect()
        }
    }
}
