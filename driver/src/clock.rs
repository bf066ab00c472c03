//! The times of `--report time`.

use std::fmt;
use std::time::{Duration, Instant};

pub struct Clock {
    last_lap: Instant,
    stages: Vec<Stage>,
}

struct Stage {
    name: &'static str,
    time: Duration,
    parts: Vec<(&'static str, Duration)>,
}

impl Clock {
    pub fn start() -> Self {
        Self { last_lap: Instant::now(), stages: Vec::new() }
    }

    /// Counts the time since the last lap as the stage `name`.
    pub fn lap(&mut self, name: &'static str) {
        self.lap_with_parts(name, Vec::new());
    }

    /// A lap for a stage that timed its own steps.
    pub fn lap_with_parts(&mut self, name: &'static str, parts: Vec<(&'static str, Duration)>) {
        let start = std::mem::replace(&mut self.last_lap, Instant::now());
        self.stages.push(Stage { name, time: self.last_lap - start, parts });
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut row = |time: Duration, indent: &str, name: &str| {
            writeln!(f, "{:10.2} ms  {indent}{name}", time.as_secs_f64() * 1e3)
        };
        for stage in &self.stages {
            row(stage.time, "", stage.name)?;
            stage.parts.iter().try_for_each(|&(name, time)| row(time, "  ", name))?;
        }
        row(self.stages.iter().map(|stage| stage.time).sum(), "", "total")
    }
}
