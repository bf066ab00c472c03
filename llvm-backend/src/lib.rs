//! Turns SSA into machine code through LLVM.
