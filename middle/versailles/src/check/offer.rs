//! What a module offers to Lumi.

use super::Checker;
use super::scope::{Binding, Member, Namespace};
use crate::tree::*;
use crate::types::{Bound, Kind, Type, word_range};
use langc_frontend::versailles::ast::Arrow;
use langc_frontend::{FileId, lumi};
use langc_ssa::Interval;
use langc_ssa::interface::{Boundary, Handle, Interface, Offered, SINT64};

/// A value with its stated type, or why Lumi cannot call it.
type Callable = Result<(Expr, Type), String>;

/// `zigZag` and `zig_zag` become `zig-zag`.
fn lumi_name(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut result = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let before = index.checked_sub(1).map(|it| letters[it]).filter(char::is_ascii_alphanumeric);
        let ends_acronym = letters.get(index + 1).is_some_and(char::is_ascii_lowercase);
        if letter.is_ascii_uppercase()
            && before.is_some_and(|it| !it.is_ascii_uppercase() || ends_acronym)
        {
            result.push('-');
        }
        result.push(if letter == '_' { '-' } else { letter.to_ascii_lowercase() });
    }
    result
}

impl Checker<'_> {
    pub(super) fn interface(&mut self, file: FileId, module: &Namespace) -> Interface {
        let mut interface = Interface { needs_deep_stack: true, ..Interface::default() };
        let (mut handles, mut exports) = (Vec::new(), Vec::<Export>::new());
        for member in module.members.iter().filter(|member| !member.is_def) {
            let Binding::Value { value, .. } = &member.binding else { continue };
            let Some(ty) = value.as_type().map(|ty| self.resolved(&ty.erased())) else { continue };
            let name = member.name.text.to_string();
            if matches!(*self.kind(&ty), Kind::List(..) | Kind::Algebraic(..))
                && !self.is_bytes(&ty)
            {
                interface.handles.push(Handle { name, identity: self.handle_identity(&ty) });
                handles.push(ty);
            } else {
                interface
                    .refused
                    .push((name, "only lists and algebraic types become types of Lumi".into()));
            }
        }
        for member in module.members.iter().filter(|member| member.is_def) {
            for (name, way) in self.ways_to_call(member) {
                let offered = way.and_then(|(value, stated)| {
                    Ok((value, self.offered(&name, &stated, &handles)?))
                });
                if let Some(index) = exports.iter().position(|it| it.offered.name == name) {
                    let reason = format!(
                        "both `{}` and `{}` get this name",
                        exports.remove(index).name,
                        member.name.text
                    );
                    interface.refused.push((name, reason));
                } else if lumi::is_name(&name)
                    && interface.refused.iter().all(|(other, _)| *other != name)
                {
                    match offered {
                        Ok((value, offered)) => {
                            exports.push(Export { name: member.name.text, value, offered })
                        }
                        Err(reason) => interface.refused.push((name, reason)),
                    }
                }
            }
        }
        interface.functions = exports.iter().map(|export| export.offered.clone()).collect();
        self.exports.insert(file, exports);
        interface
    }

    fn handle_identity(&mut self, ty: &Type) -> String {
        let known = self.state.handles.iter().position(|it| it == ty);
        let index = known.unwrap_or(self.state.handles.len());
        self.state.handles.extend(known.is_none().then(|| ty.clone()));
        format!("versailles {index}")
    }

    fn is_bytes(&self, ty: &Type) -> bool {
        matches!(&*self.kind(ty), Kind::List(item, _) if self.resolved(&item.erased()) == Type::byte())
    }

    /// By their names in Lumi.
    fn ways_to_call(&mut self, member: &Member) -> Vec<(String, Callable)> {
        let name = lumi_name(&member.name.text);
        let reverse_name = format!("{name}-reverse");
        let Binding::Value { value, .. } = &member.binding else {
            let reason = "it has static parameters; define a function that supplies them";
            return vec![(name, Err(reason.into())), (reverse_name, Err(reason.into()))];
        };
        let (value, stated) =
            (value.at(member.name.span), member.stated.clone().unwrap_or(value.ty.clone()));
        let reverse = self
            .reversed_type(&stated)
            .map(|ty| (reverse_name, Ok((self.reverse(value.clone()), ty))));
        [(name, Ok((value, stated)))].into_iter().chain(reverse).collect()
    }

    fn offered(&self, name: &str, stated: &Type, handles: &[Type]) -> Result<Offered, String> {
        let (mut ty, mut params, mut results) = (stated.clone(), Vec::new(), Vec::new());
        while let Some((arrow, input, output)) = self.function_type(&ty) {
            self.flatten(&input, handles, &mut params)?;
            ty = output;
            if arrow != Arrow::Plain {
                break;
            }
        }
        self.flatten(&ty, handles, &mut results)?;
        let named = |word: &str, all: Vec<Boundary>| {
            (1..).zip(all).map(|(number, it)| (format!("{word}{number}"), it)).collect()
        };
        Ok(Offered {
            name: name.into(),
            params: named("argument", params),
            results: named("result", results),
        })
    }

    fn flatten(
        &self,
        stated: &Type,
        handles: &[Type],
        flat: &mut Vec<Boundary>,
    ) -> Result<(), String> {
        flat.push(match &*self.kind(stated) {
            Kind::Dependent(_, inner) => return self.flatten(inner, handles, flat),
            Kind::Tuple(fields, _) => {
                return fields.iter().try_for_each(|it| self.flatten(&it.ty, handles, flat));
            }
            Kind::Integer(Bound::Fixed(low), Bound::None) if low.is_zero() => {
                Boundary::Int(Interval::U64)
            }
            Kind::Integer(low, high) => Boundary::Int(word_range(low, high).unwrap_or(SINT64)),
            Kind::Boolean => Boundary::Bool,
            Kind::Number => Boundary::F64,
            Kind::String => Boundary::Text,
            Kind::List(..) if self.is_bytes(stated) => Boundary::Bytes,
            Kind::List(..) | Kind::Algebraic(..) => {
                let index = handles.iter().position(|it| *it == self.resolved(&stated.erased()));
                let reason = || {
                    format!(
                        "`{}` needs a name in the module, given by `type`",
                        self.type_name(stated)
                    )
                };
                Boundary::Handle(index.ok_or_else(reason)?)
            }
            _ => return Err(format!("Lumi has no type for `{}`", self.type_name(stated))),
        });
        Ok(())
    }
}
