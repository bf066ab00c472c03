//! The definitions of actions and natives: what they take and give, and how that travels.

use super::{Checked, Checker, Ending, Frame, Recipe, distinct, reject};
use crate::tree::{FunctionId, MethodId, Ty, TypeId};
use langc_frontend::topaz::ast::{self, Word};
use std::rc::Rc;

pub struct Action {
    pub name: Word,
    pub params: Vec<Port>,
    pub mandatory: usize,
    pub results: Vec<Port>,
    /// Set once the implementations are known.
    pub route: std::cell::Cell<Option<Route>>,
}

#[derive(Clone, Copy)]
pub enum Route {
    Table(MethodId),
    Native(FunctionId),
}

/// A parameter or a result.
#[derive(Clone)]
pub struct Port {
    pub name: Word,
    /// Never empty.
    pub list: Vec<TypeId>,
    pub default: Option<ast::Item>,
    /// What travels between the caller and the implementation's adapter. A value that the other
    /// side would only unwrap travels bare, which saves making it.
    pub passed_as: Ty,
}

impl Action {
    pub fn signature(&self) -> [Vec<Ty>; 2] {
        [&self.params, &self.results]
            .map(|ports| ports.iter().map(|port| port.passed_as.clone()).collect())
    }
}

impl<'a> Checker<'a> {
    pub fn define_action(
        &mut self,
        name: Word,
        spec: &ast::Spec,
        is_native: bool,
    ) -> Checked<Action> {
        distinct(spec.params.iter().map(|param| param.name))?;
        if !is_native && spec.mandatory == 0 {
            return reject(name.span, "an action has at least one mandatory parameter");
        }
        let mut params = Vec::new();
        for (index, param) in spec.params.iter().enumerate() {
            let written = if !is_native && index == 0 { &[] } else { &param.types[..] };
            let (list, default) = (self.list(written, is_native)?, param.default.clone());
            params.push(Port { name: param.name, list, default, passed_as: self.any_value() });
        }
        let mut results = Vec::new();
        for result in &spec.results {
            let twin = params
                .iter()
                .find(|param| result.types.is_empty() && param.name.text == result.name.text);
            let list = twin.map_or_else(
                || self.list(&result.types, is_native),
                |twin| Ok(twin.list.clone()),
            )?;
            let passed_as = match list[..] {
                // Only a caller needs the conversion, so without one the result travels wrapped.
                [only] => self
                    .carried(only)
                    .filter(|bare| self.converts(only, bare))
                    .unwrap_or(Ty::Value(only)),
                _ => self.any_value(),
            };
            results.push(Port { name: result.name, list, default: None, passed_as });
        }
        Ok(Action { name, params, mandatory: spec.mandatory, results, route: Default::default() })
    }

    fn list(&self, written: &[ast::Type], is_native: bool) -> Checked<Vec<TypeId>> {
        let listed = |ty: &ast::Type| match self.resolve(ty)? {
            Ty::Value(listed) => Ok(listed),
            bare if is_native && written.len() == 1 => self.carrier(&bare, ty.span()),
            bare => reject(
                ty.span(),
                format!("this list takes Topaz types, and `{}` is a T-- type", self.show(&bare)),
            ),
        };
        if written.is_empty() {
            Ok(vec![self.root()])
        } else {
            written.iter().map(listed).collect()
        }
    }

    pub fn declare_native(&mut self, function: &'a ast::Function) -> Checked<Rc<Action>> {
        let mut action = self.define_action(function.name, &function.spec, true)?;
        let frame = self.frame_with(&function.spec, |_, param| match &param.types[..] {
            [only] => self.resolve(only),
            _ => Ok(self.any_value()),
        })?;
        for (port, (_, ty)) in action.params.iter_mut().zip(&frame.params) {
            port.passed_as = self.passing(port, [ty]);
        }
        let (action, indices) = (Rc::new(action), (0..frame.params.len()).collect());
        let adapter = self.add_adapter(
            &action,
            action.name.text.to_string(),
            (function, frame, indices),
            false,
        );
        action.route.set(Some(Route::Native(adapter)));
        Ok(action)
    }

    /// A parameter travels bare if all who take it unwrap it, and wrapping has no effect that shows.
    pub fn passing<'t>(&self, port: &Port, taken_as: impl IntoIterator<Item = &'t Ty>) -> Ty {
        let bare = match port.list[..] {
            [only] if self.definitions[only].is_prelude && self.program.family(only).len() == 1 => {
                self.carried(only)
            }
            _ => None,
        };
        bare.filter(|bare| taken_as.into_iter().all(|ty| ty == bare)).unwrap_or(self.any_value())
    }

    pub fn add_adapter(
        &mut self,
        action: &Rc<Action>,
        title: String,
        (function, frame, indices): (&'a ast::Function, Frame, Vec<usize>),
        is_prelude: bool,
    ) -> FunctionId {
        let sources = indices.into_iter().zip(frame.params.iter().map(|(name, _)| *name)).collect();
        let span = function.name.span;
        let written = self.add_written(
            title.clone(),
            span,
            frame,
            &function.body,
            Ending::Results,
            is_prelude,
        );
        let adapter = self.add_function(
            title,
            span,
            action.signature(),
            Recipe::Adapter(action.clone(), written, sources),
        );
        if !is_prelude {
            self.need(adapter);
        }
        adapter
    }
}
