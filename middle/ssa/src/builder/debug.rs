//! Tells a debugger where code and variables stand in the source.

use super::{Builder, ModuleBuilder, Variable};
use crate::debug::{Binding, Detail, Role, Scope, ScopeData};
use crate::{FuncId, Location, Op, Scalar, Type, Value};

impl ModuleBuilder {
    /// The scope of a function of the source. There is none without debug information.
    pub(crate) fn function_scope(&mut self, name: &str, header: Location) -> Option<Scope> {
        (self.detail != Detail::Nothing).then(|| {
            self.module.debug.scopes.push(ScopeData::Function { name: name.into(), header })
        })
    }

    /// Says that `function` stands for a function of the source. Gives the position of its header.
    pub fn describe_function(
        &mut self,
        function: FuncId,
        name: &str,
        header: Location,
    ) -> Option<Location> {
        let scope = self.function_scope(name, header)?;
        self.module.functions[function].scope = Some(scope);
        Some(header.within(scope))
    }
}

impl Builder {
    /// Gives `place` to the code that follows, in the current scope. Does nothing outside a scope.
    pub fn move_to(&mut self, place: Location) {
        self.position = self.position.map(|current| Location { scope: current.scope, ..place });
    }

    /// The code that follows belongs to no line, as several share it.
    pub fn leave_line(&mut self) {
        self.position = self.position.map(|current| Location { line: 0, column: 0, ..current });
    }

    /// Starts a statement at the current position.
    pub fn stop(&mut self, detail: Detail) {
        if detail == Detail::Stepping && self.position.is_some() {
            self.push(Op::Stop, &[]);
        }
    }

    /// `slot` holds a variable of the source, or its address.
    pub fn bind(&mut self, slot: Value, binding: Binding) {
        self.body.bind(slot, binding);
    }

    /// A variable that lives in a slot, where a debugger can read and change it.
    pub fn variable_in(&mut self, ty: Type, slot: Value, offset: u64) -> Variable {
        self.variables.declare(ty, Some((slot, offset)))
    }

    /// Says that `variable` is the part at `offset` of a variable of the source. That counts only
    /// if it is set just once.
    pub fn bind_part(&mut self, variable: Variable, offset: u64, whole: Binding) {
        let role = Role::Part { offset, scalar: Scalar::holding(self.variables.type_of(variable)) };
        self.variables.parts.push((variable, Binding { role, ..whole }));
    }
}
