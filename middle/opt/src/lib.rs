//! Optimization passes over the SSA.
