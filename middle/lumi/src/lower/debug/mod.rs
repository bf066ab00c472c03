//! Tells a debugger about functions and variables.

mod forms;
mod views;

pub use forms::Forms;

use super::function::Lowerer;
use super::layout::Layout;
use super::unit::{Job, Unit};
use crate::tree::{Body, Holding, LocalId, Symbol, Variable};
use cranelift_entity::EntityRef;
use langc_ssa::debug::{Binding, Detail, Role, Scope, ScopeData, Shape, Symbolic, SymbolicData};
use langc_ssa::{self as ssa, FuncId, Location, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Each local opens a scope, so that it is not shown before it has its value. LLVM walks up from
/// each scope, so beyond this depth the locals of a block share one.
const MAX_DEPTH: u32 = 128;

/// What gdb takes for a keyword in an expression, even if a variable has that name.
const RESERVED: &str = "const double enum float if int long restrict short signed sizeof struct union unsigned volatile";

/// Which locals a debugger sees from the next statement on.
#[derive(Clone, Copy)]
pub struct Visibility {
    pub scope: Scope,
    depth: u32,
    /// How many blocks were open when the scope began.
    blocks: usize,
}

impl Visibility {
    pub fn new(header: Location) -> Option<Self> {
        Some(Self { scope: header.scope.expand()?, depth: 0, blocks: 0 })
    }
}

/// A debugger reads `-` as a minus, and no name of Lumi has a `_`.
fn identifier(name: &str) -> String {
    let is_reserved = RESERVED.split(' ').any(|word| word == name);
    name.replace('-', "_") + if is_reserved { "_" } else { "" }
}

impl Unit<'_> {
    /// Gives the position of the header. What only passes a call on gets lines too, or a debugger
    /// would step over the whole call.
    pub fn describe_function(&mut self, job: Job, id: FuncId) -> Option<Location> {
        let functions = &self.program.functions;
        let (function, suffix) = match job {
            _ if self.out.detail == Detail::Nothing => return None,
            Job::Function(instance) if instance.dispatches => {
                (&functions[instance.function], ".or-mock")
            }
            Job::Function(instance) => (&functions[instance.function], ""),
            Job::Adapter { version, .. } => (&functions[version], ".adapter"),
            Job::Export(function) => (&functions[function], ".entry"),
            _ => return None,
        };
        let span = match function.body {
            Body::Code(_) | Body::Export { .. } => function.span,
            _ => functions[function.mock.filter(|_| !suffix.is_empty())?].span,
        };
        let header = self.location(span);
        self.out.describe_function(id, &format!("{}{suffix}", function.name), header)
    }

    /// Describes the enums, and the globals that the program uses.
    pub fn describe_items(&mut self) {
        if self.out.detail == Detail::Nothing {
            return;
        }
        let program = self.program;
        for item in &program.enums {
            let value = |value: &Symbol| format!("{}_{}", item.name, identifier(value));
            let shape = Shape::Enumeration(item.values.iter().map(value).collect());
            self.form(item.name.to_string(), 8, shape);
        }
        let mut uses = FxHashMap::<Symbol, u32>::default();
        for global in program.globals.values() {
            *uses.entry(global.variable.name).or_default() += 1;
        }
        for (id, global) in &program.globals {
            let Some(memory) = self.globals[id] else { continue };
            let variable = &global.variable;
            let name = match uses[&variable.name] > 1 || global.system.is_some() {
                true => format!("{}-{}", global.module, variable.name),
                false => variable.name.to_string(),
            };
            let symbolic = self.symbolic(&name, variable, None, None);
            if self.findings.reserved.contains(&id) {
                self.out.module.debug.symbolics[symbolic].form = self.view_of_reserved(variable);
            }
            self.out.module.globals[memory].symbolic = Some(symbolic);
        }
        self.complete_records();
    }

    fn symbolic(
        &mut self,
        name: &str,
        variable: &Variable,
        scope: Option<Scope>,
        parameter: Option<u16>,
    ) -> Symbolic {
        let is_in_memory = scope.is_none() || self.out.detail == Detail::Stepping;
        let view = is_in_memory.then(|| self.view_of(variable)).flatten();
        let form = view.unwrap_or_else(|| self.variable_form(variable, &[]));
        let declared = self.location(variable.span).within(scope);
        let data = SymbolicData { name: identifier(name), form, declared, parameter };
        self.out.module.debug.symbolics.push(data)
    }
}

impl Lowerer<'_, '_> {
    /// The variables for the parts of a local.
    pub fn variables_of(
        &mut self,
        local: LocalId,
        holding: Holding,
    ) -> SmallVec<[ssa::Variable; 2]> {
        let Some(whole) = self.describe_local(local) else {
            let parts = self.unit.layouts.parts(holding);
            return parts.into_iter().map(|ty| self.ssa.variable(ty)).collect();
        };
        let parts = self.unit.layouts.placed_parts(holding).into_iter();
        if self.unit.out.detail == Detail::Stepping {
            let Layout { size, align } = self.unit.layouts.of_parts(holding);
            let slot = self.ssa.slot(size, align);
            self.ssa.bind(slot, whole);
            return parts.map(|(ty, offset)| self.ssa.variable_in(ty, slot, offset)).collect();
        }
        let tables = &self.unit.out.module.debug;
        let shown = tables.forms[tables.symbolics[whole.symbolic].form].size;
        let variable = |(ty, offset)| {
            let variable = self.ssa.variable(ty);
            if offset < shown {
                self.ssa.bind_part(variable, offset, whole);
            }
            variable
        };
        parts.map(variable).collect()
    }

    pub fn describe_local_at(&mut self, local: LocalId, slot: Value) {
        self.describe_local(local).into_iter().for_each(|binding| self.ssa.bind(slot, binding));
    }

    /// For an output that is memory of the caller's choice.
    pub fn describe_output_at(&mut self, local: LocalId, address: Value) {
        if let Some(binding) = self.describe_local(local)
            && self.unit.out.detail == Detail::Stepping
        {
            let slot = self.ssa.slot(Layout::POINTER.size, Layout::POINTER.align);
            self.ssa.store(slot, ssa::Type::Ptr, address, None);
            self.ssa.bind(slot, Binding { role: Role::Link, ..binding });
        }
    }

    /// Makes a local visible.
    fn describe_local(&mut self, local: LocalId) -> Option<Binding> {
        let (visibility, variable) = (self.visibility.as_mut()?, &self.code?.locals[local]);
        let signature = &self.program.functions[self.function?].signature;
        let is_in_header = local.index() < signature.parameters.len() + signature.outputs.len();
        let blocks = self.scopes.len();
        if !is_in_header && (visibility.depth < MAX_DEPTH || visibility.blocks < blocks) {
            let block = ScopeData::Block { parent: visibility.scope };
            let scope = self.unit.out.module.debug.scopes.push(block);
            *visibility = Visibility { scope, depth: visibility.depth + 1, blocks };
        }
        let parameter = u16::try_from(local.index() + 1).ok();
        let parameter = parameter.filter(|_| local.index() < signature.parameters.len());
        let scope = visibility.scope;
        let symbolic = self.unit.symbolic(&variable.name, variable, Some(scope), parameter);
        Some(Binding { symbolic, scope, role: Role::Home })
    }
}
