//! How a language makes SSA: it appends instructions to a current block, and reads and writes
//! variables. Block parameters are placed here, and constant operations are folded.

mod arithmetic;
mod control;
mod counts;
mod debug;
mod memory;
mod module;
mod shortcuts;
mod variables;

pub use control::Failure;
pub use module::ModuleBuilder;
pub use variables::Variable;

use crate::{Block, Body, Constant, Inst, Interval, Location, Op, Type, Value, Values};
use variables::Variables;

pub struct Builder {
    body: Body,
    current: Block,
    variables: Variables,
    /// Given to the checks that follow, and to the instructions unless there is a `position`.
    pub location: Option<Location>,
    /// Where a debugger sees the code that follows. Only a function with a scope has one.
    pub position: Option<Location>,
}

impl Builder {
    pub fn new(params: &[Type]) -> Self {
        Self {
            body: Body::new(params),
            current: Body::ENTRY,
            variables: Variables::default(),
            location: None,
            position: None,
        }
    }

    pub fn finish(mut self) -> Body {
        self.variables.resolve(&mut self.body);
        self.body
    }

    pub fn params(&self) -> Values {
        self.body.blocks[Body::ENTRY].params.iter().copied().collect()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.body.type_of(value)
    }

    pub fn range_of(&self, value: Value) -> Interval {
        self.body.range_of(value)
    }

    pub fn as_int(&self, value: Value) -> Option<i128> {
        self.body.as_int(value)
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.body.constant(constant)
    }

    pub fn int(&mut self, value: impl Into<i128>) -> Value {
        self.body.int(value.into())
    }

    pub fn null(&mut self) -> Value {
        self.constant(Constant::Null)
    }

    /// `ty` is `F32` or `F64`.
    pub fn float(&mut self, ty: Type, value: f64) -> Value {
        self.constant(match ty {
            Type::F32 => Constant::F32((value as f32).to_bits()),
            _ => Constant::F64(value.to_bits()),
        })
    }

    pub fn default_of(&mut self, ty: Type) -> Value {
        self.body.default_of(ty)
    }

    /// A variable must be set on every path to each place where it is read.
    pub fn variable(&mut self, ty: Type) -> Variable {
        self.variables.declare(ty, None)
    }

    /// A new variable that starts as `value`.
    pub fn variable_with(&mut self, ty: Type, value: Value) -> Variable {
        let variable = self.variable(ty);
        self.set(variable, value);
        variable
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        match self.home(variable) {
            Some(address) => self.load(address, self.variables.type_of(variable), None),
            None => self.variables.read(variable, self.current, &mut self.body),
        }
    }

    /// An integer is promised to lie in the variable's range.
    pub fn set(&mut self, variable: Variable, value: Value) {
        let value = match self.variables.type_of(variable) {
            Type::Int(range) => self.narrow(value, range),
            _ => value,
        };
        match self.home(variable) {
            Some(address) => self.store(address, self.variables.type_of(variable), value, None),
            None => self.variables.write(variable, self.current, value),
        }
    }

    /// The address of a variable that lives in memory.
    fn home(&mut self, variable: Variable) -> Option<Value> {
        self.variables.home(variable).map(|(slot, offset)| self.offset(slot, offset))
    }

    /// Gives a variable that is still new its default in an earlier block, for the paths from
    /// there on which it is never set.
    pub fn set_default_in(&mut self, block: Block, variable: Variable) {
        let value = self.default_of(self.variables.type_of(variable));
        self.variables.write(variable, block, value);
    }

    fn here(&self) -> Option<Location> {
        self.position.or(self.location)
    }

    fn push(&mut self, op: Op, results: &[Type]) -> Values {
        let results: Values = results.iter().map(|&ty| self.body.new_value(ty)).collect();
        let inst = Inst { op, results: results.clone(), location: self.here() };
        self.body.blocks[self.current].insts.push(inst);
        results
    }

    /// For an operation without effects, which a result that is known makes needless.
    fn compute(&mut self, op: Op, result: Type) -> Value {
        match result.range().and_then(Interval::as_single) {
            Some(known) => self.int(known),
            None => self.push(op, &[result])[0],
        }
    }
}
