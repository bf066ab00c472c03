//! Decides whether a module is well formed:
//!
//! - Names are unique, regions follow their parents, and a global holds its bytes and pointers.
//! - An imported function has no body; any other has one if it is exported or referred to.
//! - No edge leads to the entry block, whose parameters match the signature.
//! - Each value is defined once, and its definition dominates its uses.
//! - Operands, arguments and results match in number and kind. A condition lies in `0..1`.
//! - Only `TryCall` calls a function that can fail, only such a function ends in `Fail`, and
//!   nothing else leads to the successors of a `TryCall`.
//! - A `TailCall` joins internal functions that return the same.
//! - The information for debuggers refers only to entries that exist, and of the right kind.
//!
//! Ranges are promises, which the verifier cannot check.

mod debug;

use crate::text::{BodyPrinter, ModuleNames};
use crate::*;
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;
use std::{fmt, mem::discriminant};

#[derive(Clone, Debug)]
pub struct VerifyError {
    /// The name of the function, global or region at fault.
    pub item: String,
    pub message: String,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "in `{}`: {}", self.item, self.message)
    }
}

impl std::error::Error for VerifyError {}

type Verdict = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

pub fn verify(module: &Module) -> Result<(), VerifyError> {
    let blame =
        |item: &str, message: &str| VerifyError { item: item.into(), message: message.into() };
    for (region, data) in &module.regions {
        require(data.parent < Some(region), "a region must follow its parent")
            .map_err(|message| blame(&data.name, message))?;
    }
    debug::verify_tables(module).map_err(|message| blame("debug information", message))?;
    let mut names = FxHashSet::default();
    let mut unique = |name| require(names.insert(name), "the name is used twice");
    for global in module.globals.values() {
        let verdict = unique(&global.name).and(verify_global(module, global));
        verdict.map_err(|message| blame(&global.name, message))?;
    }
    for function in module.functions.values() {
        let verdict = unique(&function.name).and(verify_declaration(function));
        verdict.map_err(|message| blame(&function.name, message))?;
        if let Some(body) = &function.body {
            verify_body(module, function, body).map_err(|text| blame(&function.name, &text))?;
        }
    }
    Ok(())
}

fn verify_global(module: &Module, global: &Global) -> Verdict {
    require(global.align.is_power_of_two(), "the alignment is not a power of two")?;
    require(global.bytes.len() as u64 <= global.size, "there are more bytes than the size")?;
    require(global.pointers.is_sorted_by(|a, b| a.0 < b.0), "the pointers are out of order")?;
    global.pointers.iter().try_for_each(|&(offset, symbol)| {
        let fits = offset % 8 == 0 && offset.saturating_add(8) <= global.size;
        require(fits, "a pointer is misaligned or outside the global")?;
        verify_symbol(module, symbol)
    })
}

fn verify_symbol(module: &Module, symbol: Symbol) -> Verdict {
    let exists = match symbol {
        Symbol::Global(id) => module.globals.is_valid(id),
        Symbol::Function(id) => (module.functions.get(id))
            .is_some_and(|it| it.body.is_some() || it.linkage == Linkage::Imported),
    };
    require(exists, "it refers to something that has no definition")
}

fn verify_declaration(function: &Function) -> Verdict {
    let Signature { params, results, .. } = &function.signature;
    let is_pointer = |&index: &usize| params.get(index) == Some(&Type::Ptr);
    require(function.unaliased_params.iter().all(is_pointer), "only a pointer can be unaliased")?;
    let fits_c = params.iter().chain(results).filter_map(|ty| ty.range()).all(|r| r.width() <= 64);
    require(fits_c || function.linkage == Linkage::Internal, "C has no integer so wide")?;
    match (function.linkage, &function.body) {
        (Linkage::Imported, Some(_)) => Err("an imported function has a body"),
        (Linkage::Exported, None) => Err("an exported function has no body"),
        _ => Ok(()),
    }
}

fn verify_body(module: &Module, function: &Function, body: &Body) -> Result<(), String> {
    let mut targets = body.blocks.values().flat_map(|data| data.terminator.successors());
    require(targets.all(|block| body.blocks.is_valid(block)), "an edge leads nowhere")?;
    let aligned = body.slots.values().all(|slot| slot.align.is_power_of_two());
    require(aligned, "a slot's alignment is not a power of two")?;
    debug::verify_body(&module.debug, body)?;
    let cfg = Cfg::new(body);
    require(cfg.predecessors(Body::ENTRY).is_empty(), "an edge leads to the entry block")?;
    let mut verifier = Verifier {
        module,
        signature: &function.signature,
        linkage: function.linkage,
        body,
        cfg: &cfg,
        available: EntitySet::new(),
        defined: SecondaryMap::new(),
    };
    (verifier.fit(&body.blocks[Body::ENTRY].params, &function.signature.params))
        .map_err(|_| "the entry block's parameters do not match the signature")?;
    for step in Dominators::new(&cfg).walk() {
        match step {
            Step::Enter(block) => verifier.block(block)?,
            Step::Leave(block) => {
                body.blocks[block].definitions().for_each(|it| _ = verifier.available.remove(it));
            }
        }
    }
    Ok(())
}

const INT: Type = Type::I64;
const PTR: Type = Type::Ptr;
const COUNTED: Type = Type::Counted;

struct Verifier<'a> {
    module: &'a Module,
    signature: &'a Signature,
    linkage: Linkage,
    body: &'a Body,
    cfg: &'a Cfg,
    /// The values whose definitions dominate the current instruction.
    available: EntitySet<Value>,
    defined: SecondaryMap<Value, bool>,
}

impl Verifier<'_> {
    fn block(&mut self, block: Block) -> Result<(), String> {
        let (module, body) = (self.module, self.body);
        let explain = |message, show: &dyn Fn(&BodyPrinter) -> String| {
            let names = ModuleNames::new(module);
            let printer = BodyPrinter::new(&names, body);
            format!("{message}, in {}: `{}`", printer.block(block), show(&printer))
        };
        let data = &body.blocks[block];
        self.define(&data.params).map_err(|why| explain(why, &|_| "parameters".into()))?;
        for inst in &data.insts {
            let mut verdict = Ok(());
            inst.op.for_each_operand(|value| verdict = verdict.and(self.operand(value)));
            (verdict.and_then(|()| self.inst(inst)).and_then(|()| self.define(&inst.results)))
                .map_err(|why| explain(why, &|printer| printer.inst(inst).to_string()))?;
        }
        let mut verdict = Ok(());
        data.terminator.for_each_operand(|value| verdict = verdict.and(self.operand(value)));
        (verdict.and_then(|()| self.terminator(&data.terminator)))
            .map_err(|why| explain(why, &|it| it.terminator(&data.terminator).to_string()))
    }

    fn define(&mut self, values: &[Value]) -> Verdict {
        values.iter().try_for_each(|&value| {
            self.available.insert(value);
            let is_new = !std::mem::replace(&mut self.defined[value], true);
            require(is_new && self.body.as_constant(value).is_none(), "a value is defined twice")
        })
    }

    fn operand(&self, value: Value) -> Verdict {
        match self.body.as_constant(value) {
            None => require(self.available.contains(value), "no definition dominates an operand"),
            Some(Constant::Function(id)) => verify_symbol(self.module, Symbol::Function(id)),
            Some(Constant::Global(id)) => verify_symbol(self.module, Symbol::Global(id)),
            Some(Constant::Slot(slot)) => require(self.body.slots.is_valid(slot), "no such slot"),
            Some(_) => Ok(()),
        }
    }

    /// Whether the values have the number and the kinds of `types`; ranges are not compared.
    fn fit(&self, values: &[Value], types: &[Type]) -> Verdict {
        require(values.len() == types.len(), "the number of values is wrong")?;
        let mut pairs = values.iter().zip(types);
        let agree = pairs.all(|(&it, ty)| match self.body.as_constant(it) {
            Some(Constant::Null | Constant::Global(_)) if *ty == COUNTED => true,
            _ => discriminant(&self.body.type_of(it)) == discriminant(ty),
        });
        require(agree, "a value has the wrong type")
    }

    fn condition(&self, value: Value) -> Verdict {
        let range = self.body.type_of(value).range();
        require(range.is_some_and(|it| Interval::BOOL.covers(it)), "a condition is not in 0..1")
    }

    fn float(&self, value: Option<&Value>) -> Result<Type, &'static str> {
        let ty = value.map(|&value| self.body.type_of(value));
        ty.filter(|ty| matches!(ty, Type::F32 | Type::F64)).ok_or("a float is needed")
    }

    fn inst(&self, inst: &Inst) -> Verdict {
        let mut operands = Values::new();
        inst.op.for_each_operand(|value| operands.push(value));
        let shape = |takes: &[Type], gives: &[Type]| {
            self.fit(&operands, takes).and(self.fit(&inst.results, gives))
        };
        let type_of = |value| self.body.type_of(value);
        let width = |bits| require((1..=64).contains(&bits), "the width is not 1 to 64");
        let is_counted = operands.iter().chain(&inst.results).any(|&it| type_of(it) == COUNTED);
        match inst.op {
            Op::Counted(CountedOp::Address | CountedOp::Surrender, _) => shape(&[COUNTED], &[PTR]),
            Op::Counted(CountedOp::Claim, _) => shape(&[COUNTED], &[COUNTED]),
            Op::Counted(..) => shape(&[PTR], &[COUNTED]),
            Op::Call(ref call) => {
                let signature = self.call(call)?;
                require(!signature.can_fail, "a function that can fail needs `try`")?;
                self.fit(&inst.results, &signature.results)
            }
            Op::Load { access, .. } if is_counted && access.scalar == Scalar::Ptr => {
                shape(&[PTR], &[COUNTED])
            }
            Op::Store { access, .. } if is_counted && access.scalar == Scalar::Ptr => {
                shape(&[PTR, COUNTED], &[])
            }
            _ if is_counted => Err("this instruction cannot take or give a counted value"),
            Op::Int(..) => shape(&[INT, INT], &[INT]),
            Op::Wrapping { op, bits, .. } => {
                let wraps = matches!(op, IntOp::Add | IntOp::Sub | IntOp::Mul | IntOp::Shl);
                require(wraps, "this operator cannot wrap")?;
                width(bits).and(shape(&[INT, INT], &[INT]))
            }
            Op::Wrap { bits, .. } => width(bits).and(shape(&[INT], &[INT])),
            Op::Narrow(_) => shape(&[INT], &[INT]),
            Op::Compare(comparison, left, _) => {
                let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
                require(is_equality || type_of(left) != PTR, "pointers have no order")?;
                shape(&[type_of(left); 2], &[INT])?;
                self.condition(inst.results[0])
            }
            Op::Select { condition, then, .. } => {
                self.condition(condition)?;
                shape(&[INT, type_of(then), type_of(then)], &[type_of(then)])
            }
            Op::Float(..) => self.float(operands.first()).and_then(|ty| shape(&[ty, ty], &[ty])),
            Op::FloatUnary(..) => self.float(operands.first()).and_then(|ty| shape(&[ty], &[ty])),
            Op::ToFloat(value) => {
                require(type_of(value) != PTR, "a pointer is not a number")?;
                shape(&[type_of(value)], &[self.float(inst.results.first())?])
            }
            Op::ToInt(scalar, _) => {
                require(matches!(scalar, Scalar::Int { .. }), "the scalar is not an integer")?;
                shape(&[self.float(operands.first())?], &[INT])
            }
            Op::Reinterpret(value) => {
                let is_int = |value| type_of(value).range().is_some();
                let converts = matches!(inst.results[..], [it] if is_int(it) != is_int(value));
                require(converts, "exactly one side must be an integer")
            }
            Op::Offset { .. } => shape(&[PTR, INT], &[PTR]),
            Op::Load { access, .. } => shape(&[PTR], &[self.stored_type(access)?]),
            Op::Store { access, .. } => shape(&[PTR, self.stored_type(access)?], &[]),
            Op::Copy { .. } => shape(&[PTR, PTR, INT], &[]),
            Op::Zero { .. } | Op::Free { .. } => shape(&[PTR, INT], &[]),
            Op::Allocate { .. } => shape(&[INT], &[PTR]),
            Op::Stop => shape(&[], &[]),
        }
    }

    fn stored_type(&self, access: Access) -> Result<Type, &'static str> {
        require(matches!(access.scalar.bytes(), 1 | 2 | 4 | 8), "no scalar has this width")?;
        Ok(access.scalar.full_type())
    }

    fn call<'c>(&'c self, call: &'c Call) -> Result<&'c Signature, &'static str> {
        match call.callee {
            Callee::Direct(id) => verify_symbol(self.module, Symbol::Function(id))?,
            Callee::Indirect(address, _) => self.fit(&[address], &[PTR])?,
        }
        let signature = self.module.signature_of(&call.callee);
        self.fit(&call.args, &signature.params).map(|()| signature)
    }

    fn terminator(&self, terminator: &Terminator) -> Verdict {
        let params = |block: Block| &self.body.blocks[block].params;
        for edge in terminator.edges() {
            let types: Vec<_> =
                params(edge.target).iter().map(|&it| self.body.type_of(it)).collect();
            self.fit(&edge.args, &types)?;
        }
        match terminator {
            Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
            Terminator::Branch { condition, .. } | Terminator::Check { condition, .. } => {
                self.condition(*condition)
            }
            Terminator::Switch { value, cases, .. } => {
                let mut seen = FxHashSet::default();
                require(cases.iter().all(|(case, _)| seen.insert(case)), "a case is repeated")?;
                self.fit(&[*value], &[INT])
            }
            Terminator::TryCall { call, ok, fail, .. } => {
                let signature = self.call(call)?;
                require(signature.can_fail, "`try` needs a function that can fail")?;
                let are_private =
                    [ok, fail].iter().all(|&&it| self.cfg.predecessors(it).len() == 1);
                require(are_private, "another edge leads to a successor of `try`")?;
                self.fit(params(*ok), &signature.results)?;
                self.fit(params(*fail), &[&[PTR], signature.results.as_slice()].concat())
            }
            Terminator::TailCall { call, .. } => {
                let (theirs, ours) = (self.call(call)?, self.signature);
                let agree = theirs.results == ours.results && theirs.can_fail == ours.can_fail;
                require(agree, "a tail call returns something else than its caller")?;
                let callee = match call.callee {
                    Callee::Direct(id) => self.module.functions[id].linkage,
                    Callee::Indirect(..) => Linkage::Internal,
                };
                let are_internal = [self.linkage, callee] == [Linkage::Internal; 2];
                require(are_internal, "a tail call must join internal functions")
            }
            Terminator::Return(results) => self.fit(results, &self.signature.results),
            Terminator::Fail { error, results } => {
                require(self.signature.can_fail, "this function cannot fail")?;
                self.fit(&[*error], &[PTR]).and(self.fit(results, &self.signature.results))
            }
        }
    }
}
