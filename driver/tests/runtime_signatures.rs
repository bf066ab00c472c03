//! Holds the functions of `rt-rust` against the languages' declarations of them. The linker matches
//! only their names.

use langc_ssa::{Function, Scalar, Signature, Type};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use syn::{FnArg, GenericArgument, Item, PathArguments, ReturnType};

/// A type as C's calling convention sees it.
#[derive(Debug)]
enum Passed {
    Bool,
    Scalar(Scalar),
    /// With what it points to, if that is known and is one of these.
    Pointer(Option<Box<Passed>>),
}

impl Passed {
    fn of(ty: Type) -> Self {
        match Scalar::holding(ty) {
            _ if ty == Type::BOOL => Self::Bool,
            Scalar::Ptr => Self::Pointer(None),
            scalar => Self::Scalar(scalar),
        }
    }

    fn admits(&self, defined: &Self) -> bool {
        match (self, defined) {
            (Self::Bool, Self::Bool) | (Self::Pointer(None), Self::Pointer(_)) => true,
            (Self::Scalar(a), Self::Scalar(b)) => a == b,
            (Self::Pointer(Some(a)), Self::Pointer(Some(b))) => a.admits(b),
            _ => false,
        }
    }
}

/// The parameters, and what is returned.
type Prototype = (Vec<Passed>, Option<Passed>);

/// Only one value is returned: the error, or else a lone result. Others are written to pointers.
fn declared(signature: &Signature) -> Prototype {
    let mut params: Vec<_> = signature.params.iter().map(|&ty| Passed::of(ty)).collect();
    let mut results = signature.results.iter().map(|&ty| Passed::of(ty));
    if results.len() == 1 && !signature.can_fail {
        return (params, results.next());
    }
    params.extend(results.map(|result| Passed::Pointer(Some(Box::new(result)))));
    (params, signature.can_fail.then_some(Passed::Pointer(None)))
}

/// The items of the files in a language's folder, and of those that all languages share.
struct Items(Vec<Item>);

impl Items {
    fn of(language: &str) -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../rt-rust/src");
        let files = [root.join(language), root].into_iter().flat_map(|it| it.read_dir().unwrap());
        let files = files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
        let texts = files.map(|path| fs::read_to_string(path).unwrap());
        Self(texts.flat_map(|text| syn::parse_file(&text).unwrap().items).collect())
    }

    fn functions(&self, prefix: &str) -> BTreeMap<String, Prototype> {
        let signatures = self.0.iter().filter_map(|item| match item {
            Item::Fn(function) if function.sig.abi.is_some() => Some(&function.sig),
            _ => None,
        });
        let signatures = signatures.filter(|it| it.ident.to_string().starts_with(prefix));
        signatures.map(|it| (it.ident.to_string(), self.prototype(it))).collect()
    }

    fn prototype(&self, signature: &syn::Signature) -> Prototype {
        let passed = |ty| {
            let unknown = || panic!("`{}` has a type that C does not know", signature.ident);
            self.passed(ty).unwrap_or_else(unknown)
        };
        let params = signature.inputs.iter().map(|param| match param {
            FnArg::Typed(param) => passed(&param.ty),
            FnArg::Receiver(_) => unreachable!("only a method has one"),
        });
        let returned = match &signature.output {
            ReturnType::Default => None,
            ReturnType::Type(_, ty) => Some(passed(ty)),
        };
        (params.collect(), returned)
    }

    fn passed(&self, ty: &syn::Type) -> Option<Passed> {
        let pointer_to = |ty| Some(Passed::Pointer(self.passed(ty).map(Box::new)));
        let int = |bits, signed| Some(Passed::Scalar(Scalar::Int { bits, signed }));
        let last = match ty {
            syn::Type::Ptr(pointer) => return pointer_to(&pointer.elem),
            syn::Type::Reference(reference) => return pointer_to(&reference.elem),
            syn::Type::Path(path) => path.path.segments.last()?,
            _ => return None,
        };
        match (last.ident.to_string().as_str(), type_argument(&last.arguments)) {
            ("Box" | "NonNull" | "Place", Some(target)) => pointer_to(target),
            ("Option", Some(inner)) => {
                self.passed(inner).filter(|it| matches!(it, Passed::Pointer(_)))
            }
            ("bool", _) => Some(Passed::Bool),
            ("f64", _) => Some(Passed::Scalar(Scalar::F64)),
            ("usize", _) => int(64, false),
            ("char", _) => int(32, false),
            (name, _) if name.starts_with(['i', 'u']) => {
                int(name[1..].parse().ok()?, name.starts_with('i'))
            }
            (name, _) => self.passed(self.wrapped_by(name)?),
        }
    }

    /// The field of a `#[repr(transparent)]` struct.
    fn wrapped_by(&self, name: &str) -> Option<&syn::Type> {
        let is_transparent = |attribute: &syn::Attribute| {
            attribute.parse_args::<syn::Ident>().is_ok_and(|word| word == "transparent")
        };
        self.0.iter().find_map(|item| match item {
            Item::Struct(it) if it.ident == name && it.attrs.iter().any(is_transparent) => {
                it.fields.iter().next().map(|field| &field.ty)
            }
            _ => None,
        })
    }
}

fn type_argument(arguments: &PathArguments) -> Option<&syn::Type> {
    let PathArguments::AngleBracketed(arguments) = arguments else { return None };
    arguments.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    })
}

fn assert_defined(language: &str, declarations: impl Iterator<Item = Function>) {
    let mut definitions = Items::of(language).functions(&format!("lang_rust_{language}_"));
    for Function { name, signature, .. } in declarations {
        let defined =
            definitions.remove(&name).unwrap_or_else(|| panic!("nothing defines `{name}`"));
        let declared = declared(&signature);
        assert!(
            all_admit(&declared.0, &defined.0)
                && all_admit(declared.1.as_slice(), defined.1.as_slice()),
            "`{name}` is declared as\n{declared:?}\nbut defined as\n{defined:?}"
        );
    }
    assert!(definitions.is_empty(), "nothing declares {:?}", definitions.keys());
}

fn all_admit(declared: &[Passed], defined: &[Passed]) -> bool {
    declared.len() == defined.len() && declared.iter().zip(defined).all(|(a, b)| a.admits(b))
}

#[test]
fn thales_has_the_runtime_that_it_declares() {
    assert_defined("thales", langc_thales::Support::ALL.iter().map(|it| it.declaration()));
}

#[test]
fn topaz_has_the_runtime_that_it_declares() {
    assert_defined("topaz", langc_topaz::Support::ALL.iter().map(|it| it.declaration()));
}

#[test]
fn versailles_has_the_runtime_that_it_declares() {
    assert_defined("versailles", langc_versailles::Support::ALL.iter().map(|it| it.declaration()));
}
