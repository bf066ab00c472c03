//! One pass a module, whose entry point is `run`. `split` also has `run_early`.

pub mod carry;
pub mod count;
pub mod dead_code;
pub mod extremes;
pub mod funnels;
pub mod hoist;
pub mod inline;
pub mod lift;
pub mod number;
pub mod promote;
pub mod propagate;
pub mod prove;
pub mod prune;
pub mod separate;
pub mod share;
pub mod signatures;
pub mod simplify;
pub mod sink;
pub mod split;
pub mod stack;
pub mod switches;
pub mod tail_calls;
pub mod thread;
pub mod unroll;
pub mod version;
pub mod widen;
