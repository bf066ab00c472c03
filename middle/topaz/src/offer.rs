//! What a module offers to Lumi. It follows from the specs alone, so Lumi can be checked first.

use crate::sources::Source;
use langc_frontend::topaz::ast::{Param, Role, Spec, Type, Word};
use langc_frontend::{FileId, lumi};
use langc_ssa::Interval;
use langc_ssa::interface::SINT64;
use langc_ssa::interface::{Boundary, Handle, Interface, Offered};
use rustc_hash::FxHashSet;

const VALUE: Boundary = Boundary::Handle(0);

/// An action or a native, and how its values cross the boundary.
pub struct Offer {
    pub action: Word,
    pub params: Vec<Boundary>,
    pub results: Vec<Boundary>,
}

pub fn offers(files: &[Source], root: FileId) -> (Interface, Vec<Offer>) {
    let handles = vec![Handle { name: "Value".into(), identity: "topaz".into() }];
    let mut interface =
        Interface { handles, has_start: true, needs_deep_stack: true, ..Interface::default() };
    let (mut offers, mut taken) = (Vec::new(), FxHashSet::default());
    let mut spelling = |name: Word| lumi_name(name).filter(|spelled| taken.insert(spelled.clone()));
    // The program's own names come first, as they replace the prelude's.
    for Source { id, syntax, .. } in
        files.iter().filter(|it| !it.is_prelude).chain(files.iter().filter(|it| it.is_prelude))
    {
        let actions = syntax.definitions.iter().map(|(name, spec)| (*name, spec, true));
        for (action, spec, is_action) in
            actions.chain(syntax.natives.iter().map(|it| (it.name, &it.spec, false)))
        {
            let Some(name) = spelling(action) else { continue };
            if syntax.role == Role::InternalActions {
                interface.refused.push((name, "it is an internal action".into()));
            } else if !is_action && *id != root {
                interface.refused.push((name, "it is a native of another module".into()));
            } else {
                let offered = offered(name, spec, is_action);
                let [params, results] = [&offered.params, &offered.results]
                    .map(|list| list.iter().map(|it| it.1).collect());
                offers.push(Offer { action, params, results });
                interface.functions.push(offered);
            }
        }
        let support = syntax.support.iter().filter_map(|function| spelling(function.name));
        interface.refused.extend(
            support.map(|name| (name, "it is a support function; move it to `natives:`".into())),
        );
    }
    (interface, offers)
}

fn lumi_name(name: Word) -> Option<String> {
    let spelled =
        name.text.strip_suffix('?').map_or(name.text.to_string(), |stem| format!("is-{stem}"));
    lumi::is_name(&spelled).then_some(spelled)
}

fn offered(name: String, spec: &Spec, is_action: bool) -> Offered {
    let of_param = |(index, param): (usize, &Param)| {
        (
            param.name.text.to_string(),
            if is_action && index == 0 { VALUE } else { boundary(&param.types) },
        )
    };
    let params: Vec<_> = spec.params.iter().enumerate().map(of_param).collect();
    let of_result = |result: &Param| {
        let twin = params
            .iter()
            .find(|(name, _)| result.types.is_empty() && *name == result.name.text.as_str());
        twin.cloned().unwrap_or_else(|| (result.name.text.to_string(), boundary(&result.types)))
    };
    Offered { name, results: spec.results.iter().map(of_result).collect(), params }
}

fn boundary(list: &[Type]) -> Boundary {
    let name = |ty: &Type| match ty {
        Type::Named(name) => name.text.as_str().strip_prefix("any-").unwrap_or(name.text.as_str()),
        _ => "",
    };
    match list {
        [Type::Array(_, item)] if name(item) == "chr!" => Boundary::Text,
        [Type::Array(_, item)] if name(item) == "byt!" => Boundary::Bytes,
        [only] => match name(only) {
            "integer!" | "int!" => Boundary::Int(SINT64),
            "decimal!" | "flt!" => Boundary::F64,
            "logic!" | "bit!" => Boundary::Bool,
            "char!" | "chr!" => Boundary::Int(Interval::U32),
            "string!" | "str!" => Boundary::Text,
            "binary!" | "bin!" => Boundary::Bytes,
            _ => VALUE,
        },
        _ => VALUE,
    }
}
