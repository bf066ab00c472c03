//! Prints one plan as a C function.

use super::expression::{Form, Names};
use crate::offer::Action;
use crate::plan::{Expr, Op, Plan, Statement, entry_range};
use crate::shape::Order;
use cranelift_entity::EntityRef;
use langc_ssa::interface::{Boundary, Offered};
use langc_ssa::{Interval, Type};

/// Deeper blocks are indented no further, so that the text stays linear in the plan.
const MAX_INDENT: usize = 16;

fn integer_type(range: Interval) -> String {
    format!("{}int{}_t", if range.is_signed() { "" } else { "u" }, range.width())
}

fn c_type(boundary: Boundary) -> String {
    match boundary {
        Boundary::Int(range) => integer_type(range),
        Boundary::Bool => "bool".into(),
        Boundary::F32 => "float".into(),
        Boundary::F64 => "double".into(),
        _ => "size_t".into(),
    }
}

fn local_type(ty: Type) -> &'static str {
    match ty {
        Type::Int(range) if range.is_signed() => "int64_t",
        Type::Int(_) => "uint64_t",
        Type::F32 => "float",
        _ => "double",
    }
}

/// No accessor has a capital in its name.
fn walk_name(path: usize) -> String {
    format!("Walk{path}")
}

pub fn print_walk(prefix: &str, path: usize, plan: &Plan) -> String {
    let indices = (0..plan.inputs.len() - 2).map(|number| format!("i{number}"));
    let numbers = indices.chain(["field".into()]).map(|name| (name, Boundary::Int(Interval::U32)));
    let offered = Offered {
        name: walk_name(path),
        params: [("data".into(), Boundary::Bytes)].into_iter().chain(numbers).collect(),
        results: vec![("value".into(), Boundary::Int(Interval::U64))],
    };
    print(prefix, &offered, Action::Get, plan)
}

pub fn print(prefix: &str, offered: &Offered, action: Action, plan: &Plan) -> String {
    let name = format!("{prefix}_{}", offered.name.replace('-', "_"));
    let mut params = vec![
        format!("{}uint8_t *data", if action.writes() { "" } else { "const " }),
        "size_t size".into(),
    ];
    let mut inputs = vec![("end".to_owned(), Form::Unsigned)];
    for (name, boundary) in &offered.params[1..] {
        let is_source = *boundary == Boundary::Bytes;
        params.push(if is_source {
            "const uint8_t *source, size_t length".into()
        } else {
            format!("{} {name}", c_type(*boundary))
        });
        inputs.push(if is_source {
            ("(uint64_t)length".into(), Form::Unsigned)
        } else {
            (name.clone(), Form::Small)
        });
    }
    let outputs = match &offered.results[..] {
        [(_, Boundary::View)] => vec![("offset", "size_t".into()), ("length", "size_t".into())],
        results => results
            .iter()
            .map(|(name, it)| (if name == "size" { "value" } else { &name[..] }, c_type(*it)))
            .collect(),
    };
    params.extend(outputs.iter().map(|(name, ty)| format!("{ty} *{name}")));
    let mut printer = Printer {
        prefix,
        plan,
        names: Names::new(plan, inputs),
        outputs,
        text: String::new(),
        depth: 1,
    };
    printer.block(&plan.body);
    let body = std::mem::take(&mut printer.text);
    printer.declarations(offered);
    format!("static inline int {name}({}) {{\n{}{body}}}\n", params.join(", "), printer.text)
}

struct Printer<'a> {
    prefix: &'a str,
    plan: &'a Plan,
    names: Names<'a>,
    /// The name and the type of each.
    outputs: Vec<(&'a str, String)>,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.text
            .extend(std::iter::repeat_n("    ", self.depth.min(MAX_INDENT)).chain([line, "\n"]));
    }

    /// What stands before the body, once it is known what that uses.
    fn declarations(&mut self, offered: &Offered) {
        for (table, entries) in self
            .plan
            .tables
            .iter()
            .filter(|(table, _)| self.names.tables.contains(table))
            .collect::<Vec<_>>()
        {
            self.line(&format!(
                "static const {} table_{}[] = {{",
                integer_type(entry_range(entries)),
                table.index()
            ));
            for row in entries.chunks(8) {
                self.line(&format!(
                    "    {}",
                    row.iter().map(|entry| format!("0x{entry:X}u,")).collect::<Vec<_>>().join(" ")
                ));
            }
            self.line("};");
        }
        let is_used = |number: usize| self.names.inputs_used.contains(&self.plan.inputs[number]);
        let mut unused = Vec::from_iter((!self.names.uses_data).then_some("data"));
        let uses_size = is_used(0);
        unused.extend((!uses_size).then_some("size"));
        for (number, (name, boundary)) in offered.params.iter().enumerate().skip(1) {
            let is_source = *boundary == Boundary::Bytes;
            unused.extend((is_source && !self.names.uses_data).then_some("source"));
            unused.extend((!is_used(number)).then_some(if is_source { "length" } else { name }));
        }
        unused.into_iter().for_each(|name| self.line(&format!("(void){name};")));
        if uses_size {
            self.line("const uint64_t end = tydl_length(size);");
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn nested(&mut self, opening: &str, statements: &[Statement]) {
        self.line(opening);
        self.depth += 1;
        self.block(statements);
        self.depth -= 1;
    }

    fn statement(&mut self, statement: &Statement) {
        let line = match statement {
            Statement::Let(variable, value)
            | Statement::Declare(variable, value)
            | Statement::Set(variable, value) => {
                let ty = self.plan.variables[*variable].0;
                let (value, name) = (self.names.of_type(value, ty), self.names.local(*variable));
                match statement {
                    Statement::Let(..) => format!("const {} {name} = {value};", local_type(ty)),
                    Statement::Declare(..) => format!("{} {name} = {value};", local_type(ty)),
                    _ => format!("{name} = {value};"),
                }
            }
            Statement::Require(condition, problem, _) => {
                format!("if ({}) return {};", self.failure(condition), *problem as u8)
            }
            Statement::If(condition, then, otherwise) => {
                let opening = format!("if ({}) {{", self.names.truth(condition));
                self.nested(&opening, then);
                if !otherwise.is_empty() {
                    self.nested("} else {", otherwise);
                }
                "}".into()
            }
            Statement::While(condition, body) => {
                let opening = format!("while ({}) {{", self.names.truth(condition));
                self.nested(&opening, body);
                "}".into()
            }
            Statement::Store { offset, bytes, order, value } => {
                self.store(offset, *bytes, *order, value)
            }
            Statement::Fill { offset, length } => {
                format!(
                    "memmove({}, source, {});",
                    self.names.address(offset),
                    self.names.cast(length, "size_t")
                )
            }
            Statement::Walk { end, path, args } => {
                self.names.uses_data = true;
                let args: Vec<_> =
                    args.iter().map(|arg| self.names.cast(arg, "uint32_t")).collect();
                let (end, walk) = (self.names.local(*end), walk_name(*path));
                let call =
                    format!("{}_{walk}(data, size, {}, &{end})", self.prefix, args.join(", "));
                self.line(&format!("uint64_t {end} = 0;"));
                self.line(&format!("const int {end}_problem = {call};"));
                format!("if ({end}_problem) return {end}_problem;")
            }
            Statement::Print(_) => unreachable!("a header has no `dump`"),
            Statement::Return(results) => {
                for (result, (name, ty)) in results.iter().zip(self.outputs.clone()) {
                    let value = if ty == "bool" {
                        self.names.truth(result)
                    } else {
                        self.names.cast(result, &ty)
                    };
                    self.line(&format!("*{name} = {value};"));
                }
                "return 0;".into()
            }
        };
        self.line(&line);
    }

    fn failure(&mut self, condition: &Expr) -> String {
        match condition.op() {
            Op::Binary(..) => format!("!({})", self.names.truth(condition)),
            _ => self.names.truth(&condition.negated()),
        }
    }

    fn store(&mut self, offset: &Expr, bytes: u8, order: Order, value: &Expr) -> String {
        match bytes {
            1 => format!("{} = {};", self.names.byte(offset), self.names.cast(value, "uint8_t")),
            _ => {
                let (address, value) =
                    (self.names.address(offset), self.names.of_type(value, Type::U64));
                format!("tydl_store_{}{bytes}({address}, {value});", order.abbreviation())
            }
        }
    }
}
