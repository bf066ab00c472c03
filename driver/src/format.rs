//! `langc fmt`.

use crate::failure::Failure;
use crate::options::Format;

pub fn run(_: &Format) -> Result<(), Failure> {
    Err(Failure::Usage("this build has no formatter".into()))
}
