//! Turns a switch with very many cases into tables if it only picks constants, and else into a
//! search among smaller switches. Passes, ours and LLVM's, look at all edges of a terminator for
//! each of its successors.

use crate::edit::{Emitter, each_function};
use langc_ssa::*;

pub const MAX_CASES: usize = 512;
/// A table has at most this many entries for each case.
const MAX_SPREAD: usize = 8;

pub fn run(module: &mut Module) {
    each_function(module, |_, body, module| {
        for block in body.blocks.keys() {
            if let Terminator::Switch { value, cases, default } = &mut body.blocks[block].terminator
                && cases.len() > MAX_CASES
            {
                let (value, mut cases, default) = (*value, std::mem::take(cases), default.clone());
                cases.sort_by_key(|case| case.0);
                let at = Emitter { body, block };
                match Tables::new(at.body, &cases, &default) {
                    Some(tables) => tables.look_up(at, module, value, default),
                    None => search(at, value, &cases, &default),
                }
            }
        }
    });
}

fn search(mut at: Emitter, value: Value, cases: &[(i128, Edge)], default: &Edge) {
    if cases.len() <= MAX_CASES {
        let (cases, default) = (cases.to_vec(), default.clone());
        return at.finish(Terminator::Switch { value, cases, default });
    }
    let (lower, upper) = cases.split_at(cases.len() / 2);
    let middle = at.body.int(upper[0].0);
    let condition = at.compare(Comparison::Lt, value, middle);
    let [then, otherwise] = [lower, upper].map(|half| {
        let block = at.body.new_block(&[]);
        search(Emitter { body: at.body, block }, value, half, default);
        block.into()
    });
    at.finish(Terminator::Branch { condition, then, otherwise });
}

/// What a switch passes to one block, for each value from its first case to its last.
struct Tables {
    keys: Interval,
    target: Block,
    /// One for each parameter.
    columns: Vec<Global>,
}

impl Tables {
    fn new(body: &Body, cases: &[(i128, Edge)], default: &Edge) -> Option<Self> {
        let (keys, target) = (Interval::new(cases[0].0, cases.last()?.0), cases[0].1.target);
        let last = usize::try_from(keys.max().checked_sub(keys.min())?).ok();
        let mut rows = vec![default; last.filter(|&last| last < MAX_SPREAD * cases.len())? + 1];
        cases.iter().for_each(|(key, edge)| rows[(key - keys.min()) as usize] = edge);
        rows.iter().all(|edge| edge.target == target).then_some(())?;
        let columns = body.blocks[target].params.iter().enumerate().map(|(index, &param)| {
            let constants = rows.iter().map(|edge| body.as_constant(edge.args[index]));
            column(body.type_of(param), constants)
        });
        Some(Self { keys, target, columns: columns.collect::<Option<_>>()? })
    }

    fn look_up(self, mut at: Emitter, module: &mut Module, value: Value, default: Edge) {
        for (comparison, end) in
            [(Comparison::Ge, self.keys.min()), (Comparison::Le, self.keys.max())]
        {
            let (end, inside) = (at.body.int(end), at.body.new_block(&[]));
            let condition = at.compare(comparison, value, end);
            at.finish(Terminator::Branch {
                condition,
                then: inside.into(),
                otherwise: default.clone(),
            });
            at.block = inside;
        }
        let key = at.narrow(value, self.keys);
        let index = at.with_number(IntOp::Sub, key, self.keys.min());
        let params = at.body.blocks[self.target].params.clone();
        let args = params.into_iter().zip(self.columns).map(|(param, column)| {
            let (name, stride) = (format!(".switch table {}", module.globals.len()), column.align);
            let base =
                at.body.constant(Constant::Global(module.globals.push(Global { name, ..column })));
            let address = at.typed(Op::Offset { base, index, stride }, Type::Ptr);
            let ty = at.body.type_of(param);
            at.typed(Op::Load { address, access: Access::plain(Scalar::holding(ty), None) }, ty)
        });
        let args = args.collect();
        at.finish(Terminator::Jump(Edge { target: self.target, args }));
    }
}

/// A nameless table of the constants, if there is one for each entry and memory can hold them.
fn column(ty: Type, constants: impl Iterator<Item = Option<Constant>>) -> Option<Global> {
    ty.range().is_none_or(Interval::is_representable).then_some(())?;
    let align = Scalar::holding(ty).bytes();
    let (mut bytes, mut pointers) = (Vec::new(), Vec::new());
    for constant in constants {
        let (bits, symbol) = match constant? {
            Constant::Int(number) => (number as u64, None),
            Constant::F32(bits) => (bits.into(), None),
            Constant::F64(bits) => (bits, None),
            Constant::Null => (0, None),
            Constant::Function(id) => (0, Some(Symbol::Function(id))),
            Constant::Global(id) => (0, Some(Symbol::Global(id))),
            Constant::Slot(_) => return None,
        };
        pointers.extend(symbol.map(|symbol| (bytes.len() as u64, symbol)));
        bytes.extend(&bits.to_le_bytes()[..align as usize]);
    }
    let (name, size) = (String::new(), bytes.len() as u64);
    Some(Global { name, size, align, writable: false, bytes, pointers, symbolic: None })
}
