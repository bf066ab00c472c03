//! Runs one program at each stage of its compilation, to name the stage that breaks it.

use crate::fingerprint::fingerprint;
use crate::machine::{Limits, Run, run};
use crate::{Ending, Host};
use langc_ssa::Module;

/// Before the pass `count` every update in place is a copy, so a run can take quadratic time.
const UNCOUNTED_STEPS: u64 = 20_000_000;
/// A later run that takes this many times the steps of the first, and some more, does not end.
const SLOWDOWN: u64 = 100;
const SPARE_STEPS: u64 = 1_000_000;
/// Inlining and promotion make frames larger, within bounds.
const STACK_GROWTH: u64 = 2;

#[derive(Debug)]
pub enum Verdict {
    /// What the program does at every stage: it exits, or overflows its stack.
    Sound(Run),
    /// The last of the stages has broken it. `what` completes "the program ...".
    Broken { stages: Vec<&'static str>, what: String },
    /// `what` completes "the program needs ...".
    Unsupported { what: String },
}

pub struct Watch<'a> {
    host: &'a dyn Host,
    /// For the first run.
    max_steps: u64,
    verdict: Option<Verdict>,
    stages: Vec<&'static str>,
    last_fingerprint: Option<u64>,
}

impl<'a> Watch<'a> {
    pub fn new(host: &'a dyn Host, max_steps: u64) -> Self {
        Self { host, max_steps, verdict: None, stages: Vec::new(), last_fingerprint: None }
    }

    /// Runs what `stage` has left, unless it has changed nothing or the verdict is already final.
    pub fn observe(&mut self, module: &Module, stage: &'static str) {
        self.stages.push(stage);
        if self.last_fingerprint.replace(fingerprint(module)) == self.last_fingerprint {
            return;
        }
        let (steps, stack_factor) = match &self.verdict {
            None if module.has_counted_values() => (self.max_steps.min(UNCOUNTED_STEPS), 1),
            None => (self.max_steps, 1),
            Some(Verdict::Sound(Run { steps, ending: Ending::Exit(_), .. })) => {
                (steps.saturating_mul(SLOWDOWN).saturating_add(SPARE_STEPS), STACK_GROWTH)
            }
            Some(_) => return,
        };
        let run = run(module, self.host, Limits { steps, stack_factor, ..Limits::default() });
        self.verdict = Some(match (self.verdict.take(), &run.ending) {
            (_, Ending::Fault(what)) => {
                Verdict::Broken { stages: self.stages.clone(), what: what.clone() }
            }
            (None, Ending::Exit(_)) => Verdict::Sound(run),
            (None, _) if module.has_counted_values() => return,
            (None, Ending::OutOfSteps) => {
                Verdict::Unsupported { what: format!("more than {steps} steps") }
            }
            (Some(first), Ending::Unsupported(_)) if module.has_counted_values() => first,
            (_, Ending::Unsupported(what)) => Verdict::Unsupported { what: what.clone() },
            (Some(Verdict::Sound(first)), _) => match difference(&first, &run) {
                Some(what) => Verdict::Broken { stages: self.stages.clone(), what },
                None => Verdict::Sound(first),
            },
            _ => Verdict::Sound(run),
        });
    }

    pub fn verdict(self) -> Verdict {
        self.verdict.unwrap_or_else(|| Verdict::Unsupported { what: "the pass `count`".into() })
    }
}

fn difference(first: &Run, later: &Run) -> Option<String> {
    let ending = (first.ending != later.ending)
        .then(|| format!("{}, where at first it {}", later.ending, first.ending));
    if !matches!(later.ending, Ending::Exit(_)) {
        return ending;
    }
    (differing_line("stdout", &first.stdout, &later.stdout))
        .or_else(|| differing_line("stderr", &first.stderr, &later.stderr))
        .or(ending)
}

fn differing_line(stream: &str, first: &[u8], later: &[u8]) -> Option<String> {
    fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        bytes.split_inclusive(|&byte| byte == b'\n').chain([&[][..]])
    }
    let (number, (old, new)) =
        (1..).zip(lines(first).zip(lines(later))).find(|(_, it)| it.0 != it.1)?;
    let [old, new] = [old, new].map(<[u8]>::escape_ascii);
    Some(format!(
        "writes \"{new}\" in line {number} of {stream}, where at first it writes \"{old}\""
    ))
}
