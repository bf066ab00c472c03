//! Finds where integers can stay unboxed. A function is compiled once for each pattern of integers
//! among its arguments, up to a limit, and each such *instance* gets the kind of its result.

use crate::primitive::{Kind, Primitive};
use crate::program::{Expr, Function, FunctionId};
use crate::space::Cell;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Further patterns share the instance that takes any values.
const MAX_INSTANCES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId(u32);
entity_impl!(InstanceId);

pub struct Instance {
    pub function: FunctionId,
    /// Of the parameters, and then of the free denoters.
    pub arguments: Vec<Kind>,
    /// It includes the result of each tail call, so a cycle of those agrees on it.
    pub result: Kind,
    callers: FxHashSet<InstanceId>,
}

pub struct Instances<'p> {
    functions: &'p PrimaryMap<FunctionId, Function>,
    pub all: PrimaryMap<InstanceId, Instance>,
    by_function: SecondaryMap<FunctionId, Vec<InstanceId>>,
    /// Those whose bodies have to be looked at again.
    pending: BTreeSet<InstanceId>,
}

/// The integer that a text is, in plain decimal.
pub fn plain_integer(text: &str) -> Option<i64> {
    text.parse().ok().filter(|integer: &i64| integer.to_string() == text)
}

impl<'p> Instances<'p> {
    pub fn new(functions: &'p PrimaryMap<FunctionId, Function>) -> Self {
        Self {
            functions,
            all: PrimaryMap::new(),
            by_function: SecondaryMap::new(),
            pending: BTreeSet::new(),
        }
    }

    /// The instance for these arguments. Those that are missing may be anything.
    pub fn select(&mut self, function: FunctionId, arguments: &[Kind]) -> InstanceId {
        let Function { params, free, .. } = &self.functions[function];
        let kind =
            |at| if arguments.get(at) == Some(&Kind::Integer) { Kind::Integer } else { Kind::Any };
        let pattern: Vec<_> = (0..params.len() + free.len()).map(kind).collect();
        let known = &self.by_function[function];
        if let Some(&instance) = known.iter().find(|&&it| self.all[it].arguments == pattern) {
            return instance;
        }
        if known.len() >= MAX_INSTANCES && pattern.contains(&Kind::Integer) {
            return self.select(function, &[]);
        }
        let callers = FxHashSet::default();
        let instance = self.all.push(Instance {
            function,
            arguments: pattern,
            result: Kind::Integer,
            callers,
        });
        self.by_function[function].push(instance);
        self.pending.insert(instance);
        instance
    }

    /// Widens the results, from integers up, until all that was selected so far is consistent.
    /// Callees come first, so that few instances are made for kinds that do not last.
    pub fn solve(&mut self) {
        while let Some(current) = self.pending.pop_last() {
            let function = &self.functions[self.all[current].function];
            let denoters = function.params.iter().chain(&function.free).copied();
            let variables = denoters.zip(self.all[current].arguments.iter().copied()).collect();
            let result = Inference { instances: self, current, variables }.kind(&function.body);
            let instance = &mut self.all[current];
            if result > instance.result {
                instance.result = result;
                self.pending.extend(&instance.callers);
            }
        }
    }
}

struct Inference<'a, 'p> {
    instances: &'a mut Instances<'p>,
    current: InstanceId,
    variables: FxHashMap<Cell, Kind>,
}

impl Inference<'_, '_> {
    /// Lowering finds the same kinds.
    fn kind(&mut self, expr: &Expr) -> Kind {
        match expr {
            Expr::Constant(text) => plain_integer(text).map_or(Kind::Text, |_| Kind::Integer),
            Expr::Cell(_) | Expr::Closure(_) | Expr::PrimitiveValue(_) => Kind::Any,
            Expr::Variable(denoter) => self.variables[denoter],
            Expr::Sequence(members) => self.kinds(members).pop().unwrap_or(Kind::Text),
            Expr::Let { params, values, body } => {
                let kinds = self.kinds(values);
                let hidden = bind(&mut self.variables, params, kinds);
                let kind = self.kind(body);
                self.variables.extend(hidden);
                kind
            }
            Expr::Call { function, operands, .. } => {
                let mut arguments = self.kinds(operands);
                arguments.extend(
                    self.instances.functions[*function].free.iter().map(|it| self.variables[it]),
                );
                let callee = self.instances.select(*function, &arguments);
                self.instances.all[callee].callers.insert(self.current);
                self.instances.all[callee].result
            }
            Expr::Apply { primitive, operands, .. } => match (primitive, &self.kinds(operands)[..])
            {
                (Primitive::If, &[_, a, b]) | (Primitive::And | Primitive::Or, &[a, b]) => a.max(b),
                _ => primitive.result(),
            },
        }
    }

    fn kinds(&mut self, exprs: &[Expr]) -> Vec<Kind> {
        exprs.iter().map(|expr| self.kind(expr)).collect()
    }
}

/// Gives the bindings that the new ones hide.
pub fn bind<T>(
    variables: &mut FxHashMap<Cell, T>,
    params: &[Cell],
    values: Vec<T>,
) -> Vec<(Cell, T)> {
    let pairs = params.iter().zip(values);
    pairs.filter_map(|(&param, value)| Some((param, variables.insert(param, value)?))).collect()
}
