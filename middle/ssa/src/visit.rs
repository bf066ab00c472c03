//! The operands of instructions, and the edges of terminators.

use crate::{Block, BlockData, Call, Callee, Edge, Location, Op, Terminator, Value};
use smallvec::{SmallVec, smallvec};

/// Writes each visitor once for both shared and mutable access.
macro_rules! visitors {
    ($operands:ident, $edges:ident, $call:ident, $item:ty, $deref:ident $(, $mut:tt)?) => {
        impl Call {
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut($item)) {
                if let Callee::Indirect(address, _) = &$($mut)? self.callee {
                    visit($deref(address));
                }
                (&$($mut)? self.args).into_iter().map($deref).for_each(visit);
            }
        }

        impl Op {
            pub fn $operands(&$($mut)? self, visit: impl FnMut($item)) {
                match self {
                    Self::Wrap { value: a, .. }
                    | Self::Narrow(a)
                    | Self::FloatUnary(_, a)
                    | Self::ToFloat(a)
                    | Self::ToInt(_, a)
                    | Self::Reinterpret(a)
                    | Self::Counted(_, a)
                    | Self::Load { address: a, .. }
                    | Self::Allocate { bytes: a } => [a].into_iter().map($deref).for_each(visit),
                    Self::Int(_, a, b)
                    | Self::Wrapping { left: a, right: b, .. }
                    | Self::Compare(_, a, b)
                    | Self::Float(_, a, b)
                    | Self::Offset { base: a, index: b, .. }
                    | Self::Store { address: a, value: b, .. }
                    | Self::Zero { to: a, bytes: b, .. }
                    | Self::Free { address: a, bytes: b } => {
                        [a, b].into_iter().map($deref).for_each(visit);
                    }
                    Self::Select { condition: a, then: b, otherwise: c }
                    | Self::Copy { to: a, from: b, bytes: c, .. } => {
                        [a, b, c].into_iter().map($deref).for_each(visit);
                    }
                    Self::Call(call) => call.$operands(visit),
                    Self::Stop => {}
                }
            }

            pub fn $call(&$($mut)? self) -> Option<&$($mut)? Call> {
                if let Self::Call(call) = self { Some(call) } else { None }
            }
        }

        impl Terminator {
            /// The edges, which do not include the two successors of a `TryCall`.
            pub fn $edges(&$($mut)? self) -> SmallVec<[&$($mut)? Edge; 2]> {
                match self {
                    Self::Jump(edge) => smallvec![edge],
                    Self::Branch { then: a, otherwise: b, .. }
                    | Self::Check { ok: a, fail: b, .. } => smallvec![a, b],
                    Self::Switch { cases, default, .. } => {
                        cases.into_iter().map(|(_, edge)| edge).chain([default]).collect()
                    }
                    _ => SmallVec::new(),
                }
            }

            /// Includes the arguments of the edges.
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut($item)) {
                match self {
                    Self::Branch { condition: a, .. }
                    | Self::Check { condition: a, .. }
                    | Self::Switch { value: a, .. } => visit($deref(a)),
                    Self::TryCall { call, .. } | Self::TailCall { call, .. } => {
                        call.$operands(&mut visit);
                    }
                    Self::Return(results) => results.into_iter().map($deref).for_each(&mut visit),
                    Self::Fail { error, results } => {
                        [error].into_iter().chain(results).map($deref).for_each(&mut visit);
                    }
                    Self::Jump(_) | Self::Unreachable => {}
                }
                for edge in self.$edges() {
                    (&$($mut)? edge.args).into_iter().map($deref).for_each(&mut visit);
                }
            }

            pub fn $call(&$($mut)? self) -> Option<&$($mut)? Call> {
                match self {
                    Self::TryCall { call, .. } | Self::TailCall { call, .. } => Some(call),
                    _ => None,
                }
            }
        }

        impl BlockData {
            pub fn $operands(&$($mut)? self, mut visit: impl FnMut($item)) {
                for inst in &$($mut)? self.insts {
                    inst.op.$operands(&mut visit);
                }
                self.terminator.$operands(visit);
            }
        }
    };
}

fn copied(value: &Value) -> Value {
    *value
}

fn borrowed(value: &mut Value) -> &mut Value {
    value
}

visitors!(for_each_operand, edges, call, Value, copied);
visitors!(for_each_operand_mut, edges_mut, call_mut, &mut Value, borrowed, mut);

impl Terminator {
    /// A block appears once for each way to it. The expected way comes first.
    pub fn successors(&self) -> SmallVec<[Block; 2]> {
        match self {
            Self::TryCall { ok, fail, .. } => smallvec![*ok, *fail],
            Self::Jump(edge) => smallvec![edge.target],
            Self::Branch { then: a, otherwise: b, .. } | Self::Check { ok: a, fail: b, .. } => {
                SmallVec::from_buf([a.target, b.target])
            }
            _ => self.edges().iter().map(|edge| edge.target).collect(),
        }
    }

    pub fn location(&self) -> Option<Location> {
        match *self {
            Self::Check { location, .. }
            | Self::TryCall { location, .. }
            | Self::TailCall { location, .. } => location,
            _ => None,
        }
    }

    pub fn for_each_successor_mut(&mut self, visit: impl FnMut(&mut Block)) {
        match self {
            Self::TryCall { ok, fail, .. } => [ok, fail].into_iter().for_each(visit),
            _ => self.edges_mut().into_iter().map(|edge| &mut edge.target).for_each(visit),
        }
    }
}

impl BlockData {
    /// The values that the block defines, in order.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().chain(self.insts.iter().flat_map(|inst| &inst.results)).copied()
    }

    pub fn locations_mut(&mut self) -> impl Iterator<Item = &mut Option<Location>> {
        let last = match &mut self.terminator {
            Terminator::Check { location, .. }
            | Terminator::TryCall { location, .. }
            | Terminator::TailCall { location, .. } => Some(location),
            _ => None,
        };
        self.insts.iter_mut().map(|inst| &mut inst.location).chain(last)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.insts.iter().filter_map(|inst| inst.op.call()).chain(self.terminator.call())
    }

    pub fn calls_mut(&mut self) -> impl Iterator<Item = &mut Call> {
        let plain = self.insts.iter_mut().filter_map(|inst| inst.op.call_mut());
        plain.chain(self.terminator.call_mut())
    }
}
