//! Prints plans as SSA functions.

use crate::offer::{Action, Description};
use crate::plan::{Expr, Op, Output, Plan, Problem, Statement, Table, Variable, entry_range};
use crate::shape::Order;
use langc_frontend::SourceMap;
use langc_shared::location;
use langc_ssa::counted::Code;
use langc_ssa::runtime::Runtime;
use langc_ssa::{
    self as ssa, Access, AccessMode, Callee, CheckKind, FloatUnaryOp, FuncId, Function, IntOp,
    Interval, Linkage, Module, ModuleBuilder, Scalar, Type, Value,
};
use rustc_hash::FxHashMap;

/// Room for the digits and the sign of any integer.
const DIGITS: u64 = 24;

/// Gives `function`, which has the signature of the function that the plan is for, its body.
pub fn define(
    description: &Description,
    plan: &Plan,
    function: FuncId,
    sources: &SourceMap,
    out: &mut ModuleBuilder,
) {
    let accessor = &description.accessors[plan.function];
    let span = description.paths[accessor.path].span;
    let place = location(out, sources, span);
    let mut code = Code::offered(out, function, &accessor.name);
    code.location = Some(place);
    code.describe(&accessor.name, place);
    code.step_to(place);
    let mut params = code.params().to_vec();
    let data = params.remove(0);
    let source = (accessor.action == Action::Fill).then(|| params.remove(plan.inputs.len() - 1));
    let mut lowerer = Lowerer {
        code,
        plan,
        action: accessor.action,
        data,
        source,
        bound: plan.inputs.iter().copied().zip(params).collect(),
        changing: FxHashMap::default(),
        tables: FxHashMap::default(),
        digits: None,
    };
    lowerer.block(&plan.body);
    lowerer.code.finish();
}

/// A program that runs the plan of a `dump` function on its standard input.
pub fn dump_program(
    description: &Description,
    plan: &Plan,
    sources: &SourceMap,
    mut out: ModuleBuilder,
) -> Module {
    let offered = description.signature(&description.accessors[plan.function]);
    let dump =
        out.add_function(Function::new(&offered.name, offered.signature(), Linkage::Internal));
    define(description, plan, dump, sources, &mut out);
    let body = out.declare(".dump", &[], &[]);
    let mut code = Code::new(&mut out, body, "main");
    let input = code.start_guarded_text();
    code.runtime(Runtime::ReadAll, &[input.text]);
    let mut args = code.runtime(Runtime::TextFinish, &[input.text]);
    // The entry prints the error, so here it counts as caught.
    args.push(code.int(true));
    code.invoke(Callee::Direct(dump), &args);
    code.end_text(input);
    code.return_values(&[]);
    code.finish();
    out.add_main(body);
    out.module
}

struct Lowerer<'a, 'm> {
    code: Code<'m>,
    plan: &'a Plan,
    action: Action,
    data: Value,
    source: Option<Value>,
    bound: FxHashMap<Variable, Value>,
    changing: FxHashMap<Variable, ssa::Variable>,
    /// The address of each, and the type of its entries.
    tables: FxHashMap<Table, (Value, Type)>,
    digits: Option<Value>,
}

fn access(bytes: u8) -> Access {
    let mode = if bytes == 1 { AccessMode::Plain } else { AccessMode::Unaligned };
    Access { scalar: Scalar::Int { bits: 8 * bytes, signed: false }, region: None, mode }
}

impl Lowerer<'_, '_> {
    fn block(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(variable, value) => {
                let value = self.value(value);
                self.bound.insert(*variable, value);
            }
            Statement::Declare(variable, value) => {
                let value = self.value(value);
                self.changing.insert(
                    *variable,
                    self.code.variable_with(self.plan.variables[*variable].0, value),
                );
            }
            Statement::Set(variable, value) => {
                let value = self.value(value);
                self.code.set(self.changing[variable], value);
            }
            Statement::Require(condition, problem, name) => {
                let is_bounds = matches!(problem, Problem::TooShort | Problem::IndexOutOfRange);
                let (kind, condition) = (
                    if is_bounds { CheckKind::Bounds } else { CheckKind::Assertion },
                    self.value(condition),
                );
                self.code.require(kind, condition, &format!("{name}: {}", problem.text()));
            }
            Statement::Walk { .. } => unreachable!("only a header has walks"),
            Statement::If(condition, then, otherwise) => self.branch(condition, then, otherwise),
            Statement::While(condition, body) => self.repeat(condition, body),
            Statement::Store { offset, bytes, order, value } => {
                let (address, value) = (self.address(offset), self.value(value));
                let value = self.in_order(value, *bytes, *order);
                self.code.store_with(address, value, access(*bytes));
            }
            Statement::Fill { offset, length } => {
                let (to, length) = (self.address(offset), self.value(length));
                self.code.copy(to, self.source.expect("`fill` has a source"), length, None);
            }
            Statement::Print(output) => self.print(output),
            Statement::Return(results) => {
                let results = match (self.action, &results[..]) {
                    (Action::View, [offset, length]) => {
                        vec![self.address(offset), self.value(length)]
                    }
                    _ => results.iter().map(|result| self.value(result)).collect(),
                };
                self.code.return_values(&results);
            }
        }
    }

    fn branch(&mut self, condition: &Expr, then: &[Statement], otherwise: &[Statement]) {
        let (condition, second, after) =
            (self.value(condition), self.code.new_block(), self.code.new_block());
        self.code.continue_if(condition, second);
        self.block(then);
        self.code.jump(after);
        self.code.switch_to(second);
        self.block(otherwise);
        self.code.enter(after);
    }

    fn repeat(&mut self, condition: &Expr, body: &[Statement]) {
        let (head, after) = (self.code.new_block(), self.code.new_block());
        self.code.enter(head);
        let condition = self.value(condition);
        self.code.continue_if(condition, after);
        self.block(body);
        self.code.jump(head);
        self.code.switch_to(after);
    }

    fn print(&mut self, output: &Output) {
        let no = self.code.int(false);
        let [bytes, length] = match output {
            Output::Text(text) => self.code.bytes(text.as_bytes()),
            Output::Byte(byte) => {
                let (room, byte) = (self.digits(), self.value(byte));
                self.code.store(room, Type::U8, byte, None);
                [room, self.code.int(1)]
            }
            Output::Number(number) if number.ty().range().is_some() => {
                let (room, size, number) =
                    (self.digits(), self.code.int(DIGITS), self.value(number));
                let (magnitude, is_negative) = self.code.magnitude_and_sign(number);
                [
                    room,
                    self.code.runtime(Runtime::FormatInt, &[room, size, magnitude, is_negative])[0],
                ]
            }
            Output::Number(real) => {
                let (number, digits) = (self.value(real), self.code.start_guarded_text());
                self.code.add_real(digits.text, number);
                let finished = self.code.runtime(Runtime::TextFinish, &[digits.text]);
                self.code.runtime(Runtime::Print, &[finished[0], finished[1], no]);
                return self.code.end_text(digits);
            }
        };
        self.code.runtime(Runtime::Print, &[bytes, length, no]);
    }

    fn digits(&mut self) -> Value {
        *self.digits.get_or_insert_with(|| self.code.slot(DIGITS, 1))
    }

    /// An offset that is used lies in the data.
    fn address(&mut self, offset: &Expr) -> Value {
        let offset = self.value(offset);
        let offset = self.code.narrow(offset, Interval::U32);
        self.code.element_address(self.data, offset, 1)
    }

    /// Between the order of the processor, which is little, and that of the data.
    fn in_order(&mut self, value: Value, bytes: u8, order: Order) -> Value {
        let mut swapped = self.code.int(0);
        if order == Order::Little || bytes == 1 {
            return value;
        }
        for byte in 0..bytes {
            let part = self.code.binary_with(IntOp::Shr, value, 8 * byte);
            let part = self.code.binary_with(IntOp::And, part, 0xFF);
            let part = self.code.binary_with(IntOp::Shl, part, 8 * (bytes - 1 - byte));
            swapped = self.code.binary(IntOp::Or, swapped, part);
        }
        swapped
    }

    fn lookup(&mut self, table: Table, index: Value) -> Value {
        let (start, ty) = *self.tables.entry(table).or_insert_with(|| {
            let entries = &self.plan.tables[table];
            let range = entry_range(entries);
            let size = range.width() as usize / 8;
            let bytes = entries
                .iter()
                .flat_map(|entry| entry.to_le_bytes().into_iter().take(size))
                .collect();
            let global = self.code.out.constant(".table", bytes, size as u64);
            (self.code.global(global), Type::Int(range))
        });
        let address = self.code.element_address(start, index, Scalar::holding(ty).bytes());
        self.code.load(address, ty, None)
    }

    fn value(&mut self, expr: &Expr) -> Value {
        if let Op::Load { offset, bytes, order } = expr.op() {
            let address = self.address(offset);
            let loaded = self.code.load_with(address, expr.ty(), access(*bytes));
            return self.in_order(loaded, *bytes, *order);
        }
        let operands: Vec<_> =
            expr.operands().into_iter().map(|operand| self.value(operand)).collect();
        let (code, ty) = (&mut self.code, expr.ty());
        let value = match (expr.op(), &operands[..]) {
            (Op::Int(value), _) => code.int(*value),
            (Op::Real(value), _) => code.float(ty, *value),
            (Op::Bound(variable), _) => self.bound[variable],
            (Op::Current(variable), _) => code.get(self.changing[variable]),
            (Op::Lookup(table, _), &[index]) => self.lookup(*table, index),
            (Op::Binary(op, ..), &[a, b]) => code.binary(*op, a, b),
            (Op::Wrapping(op, ..), &[a, b]) => code.wrapping(*op, a, b, Interval::U64),
            (Op::Overflows(op, ..), &[a, b]) => {
                let exact = code.binary(*op, a, b);
                let fits = code.is_within(exact, Interval::I64);
                code.not(fits)
            }
            (Op::Wrap(_), &[a]) => code.wrap(a, expr.range()),
            (Op::Narrow(_), &[a]) => a,
            (Op::Compare(comparison, ..), &[a, b]) => code.compare(*comparison, a, b),
            (Op::Select(..), &[condition, a, b]) => code.select(condition, a, b),
            (Op::Float(op, ..), &[a, b]) => code.float_binary(*op, a, b),
            (Op::Round(_), &[a]) => code.float_unary(FloatUnaryOp::Round, a),
            (Op::Convert(_), &[a]) if ty.range().is_some() => {
                code.truncate_to_int(a, Scalar::holding(ty))
            }
            (Op::Convert(_), &[a]) => code.round_to_float(a, ty),
            (Op::Reinterpret(_), &[a]) => code.reinterpret(a, ty),
            _ => unreachable!("each operation has its operands"),
        };
        ty.range().map_or(value, |range| self.code.narrow(value, range))
    }
}
