//! Definitions of actions and natives, and the implementations that match them.

use super::{Checked, Checker, Ending, Frame, Named, Recipe, distinct, reject};
use crate::program::{Complaint, FunctionId, Method, MethodId, Ty, TypeId};
use langc_frontend::Diagnostic;
use langc_frontend::topaz::ast::{self, Symbol, Word};
use rustc_hash::FxHashMap;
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
    fn signature(&self) -> [Vec<Ty>; 2] {
        [&self.params, &self.results]
            .map(|ports| ports.iter().map(|port| port.passed_as.clone()).collect())
    }
}

/// How a type implements an action.
enum Implementation<'a> {
    /// With the definition's index for each of its parameters.
    Written(&'a ast::Function, Frame, Vec<usize>),
    Reflectors(Word, &'a [(Word, ast::Item)]),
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
    fn passing<'t>(&self, port: &Port, taken_as: impl IntoIterator<Item = &'t Ty>) -> Ty {
        let bare = match port.list[..] {
            [only] if self.definitions[only].is_prelude && self.program.family(only).len() == 1 => {
                self.carried(only)
            }
            _ => None,
        };
        bare.filter(|bare| taken_as.into_iter().all(|ty| ty == bare)).unwrap_or(self.any_value())
    }

    pub fn implement_actions(&mut self, actions: Vec<Action>) {
        let by_name: FxHashMap<Symbol, &Action> =
            actions.iter().map(|action| (action.name.text, action)).collect();
        let mut found = FxHashMap::<Symbol, Vec<_>>::default();
        for ty in self.program.type_order.clone() {
            let definition = self.definitions[ty];
            let reflectors = definition.syntax.reflectors.as_ref();
            let reflect =
                reflectors.map(|(section, _)| Word { text: "reflect".into(), span: section.span });
            let mut names: Vec<_> = definition
                .syntax
                .actions
                .iter()
                .map(|function| function.name)
                .chain(reflect)
                .collect();
            names.sort_by_key(|name| name.span);
            self.report(distinct(names));
            let written = definition.syntax.actions.iter().map(|it| {
                (it.name.text, self.match_written(ty, it, by_name.get(&it.name.text).copied()))
            });
            let reflecting = reflect.zip(reflectors).map(|(name, (_, bodies))| {
                (name.text, match_reflectors(name, bodies, by_name.get(&name.text).copied()))
            });
            for (name, matched) in written.chain(reflecting).collect::<Vec<_>>() {
                match matched {
                    Ok(implementation) => found.entry(name).or_default().push((ty, implementation)),
                    Err(_) if definition.is_prelude => {}
                    Err(error) => self.errors.push(*error),
                }
            }
        }
        for action in actions {
            let implementations = found.remove(&action.name.text).unwrap_or_default();
            self.build_table(action, implementations);
        }
    }

    fn match_written(
        &self,
        ty: TypeId,
        function: &'a ast::Function,
        action: Option<&Action>,
    ) -> Checked<Implementation<'a>> {
        let name = function.name;
        let Some(action) = action else {
            let error =
                Diagnostic::error(name.span, format!("no action `{}` is defined", name.text));
            return Err(error
                .hint(
                    "define it in `actions.topaz` or `internal-actions.topaz`, beside the program",
                )
                .into());
        };
        let mismatch = |problem: String| {
            let error = Diagnostic::error(
                name.span,
                format!("this does not match the definition of `{}`: {problem}", name.text),
            );
            Box::new(error.cause(action.name.span, "defined here"))
        };
        let frame = self.frame(&function.spec, Some(ty)).map_err(|error| {
            match function.spec.params.iter().any(|it| it.types.len() > 1) {
                true => {
                    Box::new(mismatch(error.title.clone()).hint(error.hint.unwrap_or_default()))
                }
                false => error,
            }
        })?;
        let indices = match_params(action, &frame).map_err(mismatch)?;
        for (&index, (param, ty)) in indices.iter().zip(&frame.params).skip(1) {
            self.match_type(&action.params[index], *param, ty).map_err(mismatch)?;
        }
        if frame.results.len() != action.results.len() {
            return Err(mismatch(format!(
                "the results number {}, not {}",
                action.results.len(),
                frame.results.len()
            )));
        }
        match frame
            .results
            .iter()
            .find(|(_, ty)| !matches!(ty, Ty::Value(_)) && self.carrier(ty, name.span).is_err())
        {
            Some((result, ty)) => Err(mismatch(format!(
                "no Topaz type carries the `{}` of `{}`",
                self.show(ty),
                result.text
            ))),
            None => Ok(Implementation::Written(function, frame, indices)),
        }
    }

    fn match_type(&self, port: &Port, param: Word, ty: &Ty) -> Result<(), String> {
        let program = &self.program;
        if let &Ty::Value(own) = ty {
            let is_related = port.list.iter().any(|&listed| {
                program.is_based_on(own, listed) || program.is_based_on(listed, own)
            });
            return if is_related {
                Ok(())
            } else {
                Err(format!("`{}` can never be `{}`", param.text, self.show(ty)))
            };
        }
        match port.list.iter().find(|&&listed| !self.converts(listed, ty)) {
            Some(&listed) => Err(format!(
                "`{}` may be `{}`, which has no conversion to `{}`",
                param.text,
                program.types[listed].name,
                self.show(ty)
            )),
            None => Ok(()),
        }
    }

    /// `implementations` has each type before those that are based on it.
    fn build_table(
        &mut self,
        mut action: Action,
        implementations: Vec<(TypeId, Implementation<'a>)>,
    ) {
        let any = self.any_value();
        for (index, port) in action.params.iter_mut().enumerate().skip(1) {
            let taken_as =
                implementations.iter().filter_map(|(_, implementation)| match implementation {
                    Implementation::Written(_, frame, indices) => {
                        Some(&frame.params[indices.iter().position(|&it| it == index)?].1)
                    }
                    Implementation::Reflectors(..) => Some(&any),
                });
            port.passed_as = self.passing(port, taken_as);
        }
        let [params, results] = action.signature();
        let missing = Complaint(String::new(), format!(" has no action {}", action.name.text));
        let method = self.program.methods.push(Method {
            params,
            results,
            versions: Default::default(),
            missing,
        });
        action.route.set(Some(Route::Table(method)));
        let action = Rc::new(action);
        for (ty, implementation) in implementations {
            let (title, is_prelude) = (
                format!("{} of {}", action.name.text, self.program.types[ty].name),
                self.definitions[ty].is_prelude,
            );
            let version = match implementation {
                Implementation::Written(function, frame, indices) => {
                    self.add_adapter(&action, title, (function, frame, indices), is_prelude)
                }
                Implementation::Reflectors(section, bodies) => {
                    let mut reflector = |(name, body): &'a (Word, ast::Item)| {
                        self.symbol(name.text);
                        let frame = self.value_frame(ty, *name, any.clone());
                        (
                            *name,
                            self.add_written(
                                title.clone(),
                                name.span,
                                frame,
                                body,
                                Ending::Reflector,
                                is_prelude,
                            ),
                        )
                    };
                    let reflectors = bodies.iter().map(&mut reflector).collect();
                    let recipe = Recipe::Reflect(
                        action.clone(),
                        reflectors,
                        self.program.methods[method].versions[ty],
                    );
                    self.add_function(title, section.span, action.signature(), recipe)
                }
            };
            if !is_prelude {
                self.need(version);
            }
            self.set_version(method, ty, version);
        }
        self.names.insert(action.name.text, Named::Action(action));
    }

    fn add_adapter(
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

/// The definition's index for each parameter of an implementation.
fn match_params(action: &Action, frame: &Frame) -> Result<Vec<usize>, String> {
    let option = |name: Word| {
        (action.mandatory..action.params.len())
            .find(|&index| action.params[index].name.text == name.text)
    };
    let Some((mandatory, options)) = frame.params.split_at_checked(action.mandatory) else {
        return Err(format!("`{}` is missing", action.params[frame.params.len()].name.text));
    };
    if let Some((name, _)) = mandatory.iter().find(|(name, _)| option(*name).is_some()) {
        return Err(format!("`{}` is an option, and cannot name a mandatory parameter", name.text));
    }
    let mut indices = Vec::from_iter(0..action.mandatory);
    for (name, _) in options {
        let index = option(*name).ok_or_else(|| format!("it has no option `{}`", name.text))?;
        if indices.last().is_some_and(|&last| last > index) {
            return Err(format!("the option `{}` is out of order", name.text));
        }
        indices.push(index);
    }
    Ok(indices)
}

fn match_reflectors<'a>(
    section: Word,
    bodies: &'a [(Word, ast::Item)],
    action: Option<&Action>,
) -> Checked<Implementation<'a>> {
    distinct(bodies.iter().map(|(name, _)| *name))?;
    match action {
        Some(action) if action.mandatory == 2 && action.results.len() == 1 => {
            Ok(Implementation::Reflectors(section, bodies))
        }
        _ => reject(
            section.span,
            "reflectors need an action `reflect` with a value, a field and one result",
        ),
    }
}
