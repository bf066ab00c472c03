//! Prints expressions in C. Arithmetic that could leave the signed range is done in `uint64_t`,
//! where it wraps, and converted back.

use crate::plan::{Expr, Op, Plan, Table, Variable};
use cranelift_entity::EntityRef;
use langc_ssa::{Comparison, FloatOp, IntOp, Interval, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// The C type of a printed expression.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Unsigned,
    Signed,
    /// An `int` or a `bool` that is 0 or 1.
    Truth,
    /// Any other type. It is cast before it is computed with.
    Small,
}

struct Text {
    code: String,
    form: Form,
    /// It needs parentheses as an operand.
    is_compound: bool,
}

impl Text {
    fn simple(code: String, form: Form) -> Self {
        Self { code, form, is_compound: false }
    }

    fn compound(code: String, form: Form) -> Self {
        Self { code, form, is_compound: true }
    }

    fn operand(self) -> String {
        if self.is_compound { format!("({})", self.code) } else { self.code }
    }

    /// `form` is `Unsigned` or `Signed`. Unsigned bits that are no signed number are read as
    /// two's complement.
    fn converted(self, form: Form, is_negative: bool) -> Self {
        let code = match (self.form, form) {
            _ if self.form == form => return self,
            (Form::Unsigned, _) if is_negative => format!("tydl_signed({}, 64)", self.code),
            (_, Form::Signed) => format!("(int64_t){}", self.operand()),
            _ => format!("(uint64_t){}", self.operand()),
        };
        Self::simple(code, form)
    }
}

fn form_of(range: Interval) -> Form {
    if range.is_signed() { Form::Signed } else { Form::Unsigned }
}

/// A literal whose type may be narrower than 64 bits, but which converts to `form` unchanged.
fn literal(value: i128, form: Form) -> String {
    match (form, value as u64) {
        (Form::Unsigned, bits @ ..128) => format!("{bits}u"),
        (Form::Unsigned, bits) => format!("0x{bits:X}u"),
        _ => super::integer(value),
    }
}

fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Eq => "==",
        Comparison::Ne => "!=",
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Gt => ">",
        Comparison::Ge => ">=",
    }
}

/// Prints the expressions of one function, and notes what they use.
pub struct Names<'a> {
    plan: &'a Plan,
    inputs: FxHashMap<Variable, (String, Form)>,
    pub inputs_used: FxHashSet<Variable>,
    pub tables: FxHashSet<Table>,
    pub uses_data: bool,
}

impl<'a> Names<'a> {
    pub fn new(plan: &'a Plan, inputs: Vec<(String, Form)>) -> Self {
        let inputs = plan.inputs.iter().copied().zip(inputs).collect();
        Self {
            plan,
            inputs,
            inputs_used: FxHashSet::default(),
            tables: FxHashSet::default(),
            uses_data: false,
        }
    }

    pub fn local(&self, variable: Variable) -> String {
        format!("{}_{}", self.plan.variables[variable].1, variable.index())
    }

    /// For a variable or a parameter of the 64-bit type that holds `ty`.
    pub fn of_type(&mut self, expr: &Expr, ty: Type) -> String {
        match ty.range() {
            Some(range) => self.in_form(expr, form_of(range)).code,
            None => self.text(expr).code,
        }
    }

    pub fn cast(&mut self, expr: &Expr, ty: &str) -> String {
        format!("({ty}){}", self.text(expr).operand())
    }

    pub fn truth(&mut self, expr: &Expr) -> String {
        self.as_truth(expr).code
    }

    pub fn byte(&mut self, offset: &Expr) -> String {
        self.uses_data = true;
        format!("data[{}]", self.in_form(offset, Form::Unsigned).code)
    }

    pub fn address(&mut self, offset: &Expr) -> String {
        format!("&{}", self.byte(offset))
    }

    fn as_truth(&mut self, expr: &Expr) -> Text {
        match (expr.as_int(), self.text(expr)) {
            (Some(known), _) => Text::simple((known != 0).to_string(), Form::Truth),
            (_, text) if text.form == Form::Truth => text,
            (_, text) => Text::compound(format!("{} != 0", text.operand()), Form::Truth),
        }
    }

    fn in_form(&mut self, expr: &Expr, form: Form) -> Text {
        match expr.as_int() {
            Some(value) => Text::simple(literal(value, form), form),
            None => self.text(expr).converted(form, expr.range().is_signed()),
        }
    }

    /// `left symbol right` in 64 bits.
    fn infix(&mut self, left: &Expr, symbol: &str, right: &Expr, form: Form) -> Text {
        let left = match left.as_int() {
            Some(value) if form == Form::Unsigned => format!("UINT64_C({})", value as u64),
            _ => self.in_form(left, form).operand(),
        };
        Text::compound(format!("{left} {symbol} {}", self.in_form(right, form).operand()), form)
    }

    fn call(&mut self, function: &str, operands: [&Expr; 2], result: Form) -> Text {
        let [a, b] = operands.map(|operand| self.in_form(operand, Form::Signed).code);
        Text::simple(format!("tydl_{function}({a}, {b})"), result)
    }

    /// The value, except that a negative one may come as its unsigned bits, which `converted` mends.
    fn raw_text(&mut self, expr: &Expr) -> Text {
        let (ty, small) = (expr.ty(), |code| Text::simple(code, Form::Small));
        let float_type = if ty == Type::F32 { "float" } else { "double" };
        match expr.op() {
            Op::Int(value) => small(literal(*value, form_of(expr.range()))),
            Op::Real(value) if ty == Type::F32 => {
                Text::compound(format!("{:?}f", *value as f32), Form::Small)
            }
            Op::Real(value) => Text { is_compound: *value < 0.0, ..small(format!("{value:?}")) },
            Op::Bound(variable) | Op::Current(variable) => self.variable(*variable, ty),
            Op::Load { offset, bytes: 1, .. } => small(self.byte(offset)),
            Op::Load { offset, bytes, order } => Text::simple(
                format!("tydl_load_{}{bytes}({})", order.abbreviation(), self.address(offset)),
                Form::Unsigned,
            ),
            Op::Lookup(table, index) => {
                self.tables.insert(*table);
                small(format!(
                    "table_{}[{}]",
                    table.index(),
                    self.in_form(index, Form::Unsigned).code
                ))
            }
            Op::Binary(op, a, b) | Op::Wrapping(op, a, b) => self.binary(*op, a, b),
            Op::Overflows(op, a, b) => {
                self.call(&format!("{op:?}_overflows").to_lowercase(), [a, b], Form::Truth)
            }
            Op::Wrap(value) => self.wrap(value, expr.range()),
            Op::Narrow(value) => self.text(value),
            Op::Compare(comparison, a, b) => self.compare(*comparison, a, b),
            Op::Select(condition, a, b) => self.select(condition, [a, b], ty),
            Op::Float(FloatOp::Mul, a, b) => {
                small(format!("tydl_product({}, {})", self.text(a).code, self.text(b).code))
            }
            Op::Float(op, a, b) => {
                let symbol = match op {
                    FloatOp::Add => "+",
                    FloatOp::Sub => "-",
                    FloatOp::Mul | FloatOp::Div => "/",
                };
                Text::compound(
                    format!("{} {symbol} {}", self.text(a).operand(), self.text(b).operand()),
                    Form::Small,
                )
            }
            Op::Round(value) => small(format!("tydl_round({})", self.text(value).code)),
            Op::Convert(value) => match ty.range() {
                Some(range) => self.text(value).converted(form_of(range), false),
                None => small(self.cast(value, float_type)),
            },
            Op::Reinterpret(value) if ty.range().is_none() => small(format!(
                "tydl_{float_type}_from_bits({})",
                self.in_form(value, Form::Unsigned).code
            )),
            Op::Reinterpret(value) => {
                let float_type = if value.ty() == Type::F32 { "float" } else { "double" };
                Text::simple(
                    format!("tydl_{float_type}_to_bits({})", self.text(value).code),
                    Form::Unsigned,
                )
            }
        }
    }

    /// An expression that has the very value.
    fn text(&mut self, expr: &Expr) -> Text {
        let text = self.raw_text(expr);
        let is_bits =
            text.form == Form::Unsigned && expr.ty().range().is_some_and(Interval::is_signed);
        if is_bits { text.converted(Form::Signed, true) } else { text }
    }

    fn variable(&mut self, variable: Variable, ty: Type) -> Text {
        let Some((name, form)) = self.inputs.get(&variable) else {
            return Text::simple(self.local(variable), ty.range().map_or(Form::Small, form_of));
        };
        self.inputs_used.insert(variable);
        Text::simple(name.clone(), *form)
    }

    fn binary(&mut self, op: IntOp, a: &Expr, b: &Expr) -> Text {
        let both = a.range().union(b.range());
        let exact = both.union(op.range(a.range(), b.range()));
        let arithmetic = if exact.is_signed() && Interval::I64.covers(exact) {
            Form::Signed
        } else {
            Form::Unsigned
        };
        let (symbol, form) = match op {
            IntOp::And | IntOp::Or if Interval::BOOL.covers(both) => {
                let [a, b] = [a, b].map(|operand| self.as_truth(operand).operand());
                return Text::compound(
                    format!("{a} {} {b}", if op == IntOp::And { "&&" } else { "||" }),
                    Form::Truth,
                );
            }
            IntOp::Div if both.is_signed() => return self.call("div", [a, b], Form::Signed),
            IntOp::Mod if both.is_signed() => return self.call("mod", [a, b], Form::Signed),
            IntOp::Min => return self.select(&a.below(b), [a, b], Type::Int(both)),
            IntOp::Max => return self.select(&a.below(b), [b, a], Type::Int(both)),
            IntOp::Add => ("+", arithmetic),
            IntOp::Sub => ("-", arithmetic),
            IntOp::Mul | IntOp::MulCapped => ("*", arithmetic),
            IntOp::Div => ("/", Form::Unsigned),
            IntOp::Mod => ("%", Form::Unsigned),
            IntOp::And => ("&", Form::Unsigned),
            IntOp::Or => ("|", Form::Unsigned),
            IntOp::Xor => ("^", Form::Unsigned),
            IntOp::Shl => ("<<", Form::Unsigned),
            IntOp::Shr => (">>", Form::Unsigned),
        };
        self.infix(a, symbol, b, form)
    }

    fn wrap(&mut self, value: &Expr, ring: Interval) -> Text {
        let bits = self.in_form(value, Form::Unsigned);
        match ring {
            Interval::U64 => bits,
            _ if ring.is_signed() => {
                Text::simple(format!("tydl_signed({}, {})", bits.code, ring.bits()), Form::Signed)
            }
            _ => {
                Text::compound(format!("{} & 0x{:X}u", bits.operand(), ring.max()), Form::Unsigned)
            }
        }
    }

    fn compare(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Text {
        let both = a.ty().range().map(|range| range.union(b.range()));
        let [left, right] = match both {
            Some(Interval::BOOL) if comparison == Comparison::Eq && b.as_int() == Some(0) => {
                return Text::simple(format!("!{}", self.as_truth(a).operand()), Form::Truth);
            }
            None => [a, b].map(|operand| self.text(operand).operand()),
            Some(both) if both.is_representable() => {
                [a, b].map(|it| self.in_form(it, form_of(both)).operand())
            }
            Some(_) if !a.range().is_signed() => return self.compare(comparison.swapped(), b, a),
            Some(_) => {
                let (a, b) =
                    (self.in_form(a, Form::Signed).code, self.in_form(b, Form::Unsigned).code);
                [format!("tydl_compare({a}, {b})"), "0".into()]
            }
        };
        Text::compound(format!("{left} {} {right}", symbol(comparison)), Form::Truth)
    }

    fn select(&mut self, condition: &Expr, branches: [&Expr; 2], ty: Type) -> Text {
        let form = ty.range().map(form_of);
        let [a, b] = branches.map(|branch| match form {
            Some(form) => self.in_form(branch, form).operand(),
            None => self.text(branch).operand(),
        });
        let is_wide = branches.iter().any(|branch| branch.as_int().is_none());
        Text::compound(
            format!("{} ? {a} : {b}", self.as_truth(condition).operand()),
            form.filter(|_| is_wide).unwrap_or(Form::Small),
        )
    }
}
