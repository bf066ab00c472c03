//! Matches what each type implements with the definitions of actions, and builds their tables.

use super::actions::{Action, Port, Route};
use super::{Checked, Checker, Ending, Frame, Named, Recipe, distinct, reject};
use crate::tree::{Complaint, FunctionId, Method, Ty, TypeId};
use langc_frontend::Diagnostic;
use langc_frontend::topaz::ast::{self, Symbol, Word};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How a type implements an action.
enum Implementation<'a> {
    /// With the definition's index for each of its parameters.
    Written(&'a ast::Function, Frame, Vec<usize>),
    Reflectors(Word, &'a [(Word, ast::Item)]),
}

impl<'a> Checker<'a> {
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
        self.match_results(action, &frame).map_err(mismatch)?;
        Ok(Implementation::Written(function, frame, indices))
    }

    fn match_results(&self, action: &Action, frame: &Frame) -> Result<(), String> {
        let (wanted, given) = (action.results.len(), frame.results.len());
        if given != wanted {
            return Err(format!("the results number {wanted}, not {given}"));
        }
        for (result, ty) in &frame.results {
            if !matches!(ty, Ty::Value(_)) && self.carrier(ty, result.span).is_err() {
                let ty = self.show(ty);
                return Err(format!("no Topaz type carries the `{ty}` of `{}`", result.text));
            }
        }
        Ok(())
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
            let taken_as = implementations.iter().filter_map(|(_, it)| match it {
                Implementation::Written(_, frame, indices) => {
                    Some(&frame.params[indices.iter().position(|&it| it == index)?].1)
                }
                Implementation::Reflectors(..) => Some(&any),
            });
            port.passed_as = self.passing(port, taken_as);
        }
        let [params, results] = action.signature();
        let missing = Complaint(String::new(), format!(" has no action {}", action.name.text));
        let method = Method { params, results, versions: Default::default(), missing };
        let method = self.program.methods.push(method);
        action.route.set(Some(Route::Table(method)));
        let action = Rc::new(action);
        for (ty, implementation) in implementations {
            let inherited = self.program.methods[method].versions[ty];
            let version = self.add_version(&action, ty, implementation, inherited);
            self.set_version(method, ty, version);
        }
        self.names.insert(action.name.text, Named::Action(action));
    }

    fn add_version(
        &mut self,
        action: &Rc<Action>,
        ty: TypeId,
        implementation: Implementation<'a>,
        inherited: Option<FunctionId>,
    ) -> FunctionId {
        let title = format!("{} of {}", action.name.text, self.program.types[ty].name);
        let is_prelude = self.definitions[ty].is_prelude;
        let (section, bodies) = match implementation {
            Implementation::Written(function, frame, indices) => {
                return self.add_adapter(action, title, (function, frame, indices), is_prelude);
            }
            Implementation::Reflectors(section, bodies) => (section, bodies),
        };
        let mut reflectors = Vec::new();
        for (name, body) in bodies {
            self.symbol(name.text);
            let (title, frame) = (title.clone(), self.value_frame(ty, *name, self.any_value()));
            let id = self.add_written(title, name.span, frame, body, Ending::Reflector, is_prelude);
            reflectors.push((*name, id));
        }
        let recipe = Recipe::Reflect(action.clone(), reflectors, inherited);
        let version = self.add_function(title, section.span, action.signature(), recipe);
        if !is_prelude {
            self.need(version);
        }
        version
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
