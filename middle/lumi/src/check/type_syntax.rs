//! Turns a type as it is written into a type and its lengths.

use super::checker::{Checker, Fallible, Reported};
use super::collect::{Entry, Item};
use super::frame::Context;
use super::modules::Module;
use super::sequences::LengthRange;
use super::type_names::{SIMPLE_TYPES, TYPES_WITH_ARGUMENTS, type_named};
use super::types::conditional;
use crate::tree::{Expr, StaticArgument, Symbol, Type, TypeKind};
use langc_frontend::lumi::ast::{self, TypeArguments};
use langc_frontend::{Diagnostic, Span};
use langc_shared::wording::counted;
use langc_ssa::Interval;

/// Where a type is written, which decides what lengths it has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    /// It has none.
    Reference,
    /// All, and they are constant.
    InPlace,
    /// All.
    Heap,
    /// As a static argument: any, and they are constant.
    Argument,
}

/// A length in a type.
pub struct Extent {
    pub expr: Expr,
    pub range: LengthRange,
}

/// The arguments in the braces; none without braces.
pub fn listed(syntax: &ast::Type) -> &[ast::Expr] {
    match &syntax.arguments {
        TypeArguments::List(arguments) => arguments,
        TypeArguments::None | TypeArguments::Signature(_) => &[],
    }
}

impl<'a> Checker<'a> {
    pub fn reference_type(&mut self, syntax: &ast::Type) -> Fallible<Type> {
        self.resolve_type(syntax, Site::Reference, &mut Vec::new())
    }

    /// Adds the lengths to `extents`, outermost first.
    pub fn resolve_type(
        &mut self,
        syntax: &ast::Type,
        site: Site,
        extents: &mut Vec<Extent>,
    ) -> Fallible<Type> {
        let ty = self.named_type(syntax, site, extents)?;
        if !syntax.conditional {
            return Ok(ty);
        }
        let can_be_empty = match *self.kind(ty) {
            TypeKind::Func(_) | TypeKind::Ref | TypeKind::Pointer(_) => true,
            TypeKind::Native(native) => !self.program.native_types[native].is_struct,
            ref kind => kind.is_object(),
        };
        if can_be_empty {
            return Ok(conditional(ty));
        }
        let title = format!("`{}` cannot be conditional", self.show(ty));
        let hint = "`?` is for references, `Func`, `Ref`, pointers and native types";
        self.fail(Diagnostic::error(syntax.span, title).hint(hint))
    }

    fn named_type(
        &mut self,
        syntax: &ast::Type,
        site: Site,
        extents: &mut Vec<Extent>,
    ) -> Fallible<Type> {
        if syntax.module.is_none()
            && let Some(ty) = self.type_parameter(syntax, site, extents)?
        {
            return Ok(ty);
        }
        let module = match self.module_or_current(syntax.module)? {
            Module::Cdef => return self.cdef_type(syntax),
            Module::Sys => Symbol::from("sys"),
            Module::Source(module) => module,
        };
        if let Some(&entry) = self.items.get(&(module, syntax.name.text)) {
            return self.declared_type(entry, syntax);
        }
        if syntax.module.is_some() {
            return self.unknown_item(module, syntax.name);
        }
        match syntax.name.text.as_str() {
            "Int" => self.ranged_type(syntax),
            "String" => self.text_type(self.known.string, syntax, site, extents),
            "Buffer" => self.text_type(self.known.buffer, syntax, site, extents),
            "Array" => self.array_type(syntax, site, extents),
            "Func" => self.written_func_type(syntax),
            name => match type_named(&SIMPLE_TYPES, name) {
                Some(kind) => self.without_arguments(kind, syntax),
                None => self.unknown_type(syntax.name),
            },
        }
    }

    fn unknown_type<T>(&mut self, name: ast::Name) -> Fallible<T> {
        let error = Diagnostic::error(name.span, format!("unknown type `{}`", name.text));
        let error = self.with_other_module(error, name.text);
        self.fail_unknown(error, name.text, |this| {
            let Context { module, record, .. } = this.frame.context;
            let mut names = this.names_of_module(module);
            names.extend(SIMPLE_TYPES.iter().map(|&(name, _)| name).chain(TYPES_WITH_ARGUMENTS));
            let parameters = record.iter().flat_map(|&id| &this.program.records[id].parameters);
            names.extend(parameters.map(Symbol::as_str));
            names
        })
    }

    fn type_parameter(
        &mut self,
        syntax: &ast::Type,
        site: Site,
        extents: &mut Vec<Extent>,
    ) -> Fallible<Option<Type>> {
        if let Some(record) = self.frame.context.record
            && let parameters = &self.program.records[record].parameters
            && let Some(index) = parameters.iter().position(|&name| name == syntax.name.text)
        {
            let kind = TypeKind::Parameter(record, index as u32);
            return self.without_arguments(kind, syntax).map(Some);
        }
        let Some(StaticArgument::Type(ty, lengths)) = self.static_argument(syntax.name.text) else {
            return Ok(None);
        };
        self.expect_arguments(syntax, 0)?;
        if site != Site::Reference {
            if site != Site::Argument && lengths.len() < self.sequence_depth(ty) {
                return self.missing_length(ty, syntax.span);
            }
            for length in lengths {
                let value = self.integer_constant(length.into(), syntax.span);
                extents.push(Extent { expr: value.expr, range: LengthRange::exactly(length) });
            }
        }
        if let TypeKind::Array(element) = *self.kind(ty) {
            self.check_element(element, site, syntax.span)?;
        }
        Ok(Some(ty))
    }

    fn sequence_depth(&self, ty: Type) -> usize {
        std::iter::successors(self.element_of(ty), |&inner| self.element_of(inner)).count()
    }

    fn declared_type(&mut self, entry: Entry<'a>, syntax: &ast::Type) -> Fallible<Type> {
        match entry.item {
            Item::Record(record) => self.generic_type(record, syntax),
            Item::Template(template) => self.instance_type(template, entry.file, syntax),
            Item::NativeType(native) => self.without_arguments(TypeKind::Native(native), syntax),
            Item::Refused(module, index) => self.refused(module, index, syntax.span),
            Item::Enum(_) => {
                let name = syntax.name.text;
                self.fail(
                    Diagnostic::error(syntax.span, format!("the enum `{name}` is not a type"))
                        .cause(entry.span, "it only names constants")
                        .hint(format!("`Int{{{name}.length - 1}}` holds each of its values")),
                )
            }
            _ => Err(Reported),
        }
    }

    pub fn without_arguments(&mut self, kind: TypeKind, syntax: &ast::Type) -> Fallible<Type> {
        self.expect_arguments(syntax, 0)?;
        Ok(self.intern(kind))
    }

    pub fn expect_arguments(&mut self, syntax: &ast::Type, count: usize) -> Fallible<()> {
        let given = listed(syntax).len();
        if given == count && (count > 0 || matches!(syntax.arguments, TypeArguments::None)) {
            return Ok(());
        }
        let title = format!("`{}` takes {}", syntax.name.text, counted(count, "argument"));
        let label = format!("this gives {}", counted(given, "argument"));
        self.fail(Diagnostic::error(syntax.span, title).label(label))
    }

    pub fn misshapen<T>(&mut self, syntax: &ast::Type, forms: &str) -> Fallible<T> {
        let title = format!("wrong arguments for `{}`", syntax.name.text);
        self.fail(Diagnostic::error(syntax.span, title).hint(format!("write {forms}")))
    }

    pub fn type_argument<'e>(&mut self, argument: &'e ast::Expr) -> Fallible<&'e ast::Type> {
        match &argument.kind {
            ast::ExprKind::Type(ty) => Ok(ty),
            _ => self.fail(Diagnostic::error(argument.span, "expected a type, found a value")),
        }
    }

    fn ranged_type(&mut self, syntax: &ast::Type) -> Fallible<Type> {
        let (min, max) = match (&syntax.arguments, listed(syntax)) {
            (TypeArguments::None, _) => return Ok(self.integer_type(Interval::U32)),
            (_, [max]) => (Ok(0), self.constant(max)),
            (_, [min, max]) => (self.constant(min), self.constant(max)),
            _ => return self.misshapen(syntax, "`Int{max}` or `Int{min:max}`"),
        };
        let (min, max) = (min?, max?);
        match Interval::checked(min, max) {
            Some(range) if range.is_representable() => Ok(self.integer_type(range)),
            Some(range) => self.fail(
                Diagnostic::error(syntax.span, format!("no 64-bit integer holds {range}"))
                    .hint("narrow the range, or use `Long`"),
            ),
            None => self.fail(
                Diagnostic::error(syntax.span, format!("the range {min}..{max} is empty"))
                    .hint("write `Int{min:max}`, with the smaller bound first"),
            ),
        }
    }

    fn text_type(
        &mut self,
        ty: Type,
        syntax: &ast::Type,
        site: Site,
        extents: &mut Vec<Extent>,
    ) -> Fallible<Type> {
        match (&syntax.arguments, listed(syntax)) {
            (TypeArguments::None, _) if matches!(site, Site::Reference | Site::Argument) => {}
            (TypeArguments::None, _) => return self.missing_length(ty, syntax.span),
            (_, [length]) => extents.push(self.extent(length, site)?),
            _ => return self.misshapen(syntax, &format!("`{}{{length}}`", syntax.name.text)),
        }
        Ok(ty)
    }

    fn array_type(
        &mut self,
        syntax: &ast::Type,
        site: Site,
        extents: &mut Vec<Extent>,
    ) -> Fallible<Type> {
        let (length, element) = match listed(syntax) {
            [ast::Expr { kind: ast::ExprKind::Type(element), .. }] => (None, element),
            [length, ast::Expr { kind: ast::ExprKind::Type(element), .. }] => {
                (Some(length), element)
            }
            _ => return self.misshapen(syntax, "`Array{length:Type}`, or `Array{Type}` to refer"),
        };
        let inner_site = match length {
            Some(length) => {
                extents.push(self.extent(length, site)?);
                site
            }
            None => Site::Reference,
        };
        let element_type = self.resolve_type(element, inner_site, extents)?;
        self.check_element(element_type, site, element.span)?;
        let ty = self.intern(TypeKind::Array(element_type));
        match (length, site) {
            (None, Site::InPlace | Site::Heap) => self.missing_length(ty, syntax.span),
            _ => Ok(ty),
        }
    }

    fn missing_length<T>(&mut self, ty: Type, span: Span) -> Fallible<T> {
        let example = match *self.kind(ty) {
            TypeKind::Array(element) => format!("Array{{16:{}}}", self.show(element)),
            _ => format!("{}{{16}}", self.show(ty)),
        };
        let title = format!("`{}` needs a length where it is created", self.show(ty));
        self.fail(Diagnostic::error(span, title).hint(format!("give one, as in `{example}`")))
    }

    fn extent(&mut self, length: &ast::Expr, site: Site) -> Fallible<Extent> {
        let value = match site {
            Site::Reference => {
                let error = Diagnostic::error(length.span, "the type of a reference has no length");
                return self.fail(error.hint("remove it: the reference knows its object's length"));
            }
            Site::Heap => self.integer(length)?,
            Site::InPlace | Site::Argument => {
                let constant = self.constant(length)?;
                self.integer_constant(constant, length.span)
            }
        };
        if value.range.max() <= 0 {
            let error = Diagnostic::error(length.span, "a length must be positive");
            return self.fail(error.label(self.describe_range(value.range)));
        }
        if site != Site::Heap && !Interval::U32.covers(value.range) {
            let title = format!("a length is at most {}", u32::MAX);
            let label = self.describe_range(value.range);
            return self.fail(Diagnostic::error(length.span, title).label(label));
        }
        let range = LengthRange::new(value.range, self.narrowed(&value));
        Ok(Extent { expr: self.finish(value), range })
    }

    fn check_element(&mut self, element: Type, site: Site, span: Span) -> Fallible<()> {
        let reason = match self.kind(element).clone() {
            _ if let Some(reason) = self.why_only_referenced(element) => reason,
            ref kind if kind.is_object() && element.conditional => {
                "elements are stored in place, so they cannot be empty"
            }
            // A reference may be to an array of a type that only inherits its constructor.
            TypeKind::Record(record, _)
                if self.program.records[record].constructor.is_none()
                    && matches!(site, Site::Reference | Site::Argument) =>
            {
                return Ok(());
            }
            _ if self.constructor_of(element, span).is_some() => {
                "it has a constructor, which an array does not run"
            }
            _ => return Ok(()),
        };
        let title = format!("`{}` cannot be the element of an array", self.show(element));
        let hint = "use elements of a struct that holds a conditional reference to it";
        self.fail(Diagnostic::error(span, title).label(reason).hint(hint))
    }

    fn written_func_type(&mut self, syntax: &ast::Type) -> Fallible<Type> {
        let TypeArguments::Signature(signature) = &syntax.arguments else {
            return self.misshapen(syntax, "its signature, as in `Func{(copy Int x)}`");
        };
        let signature = self.signature(signature);
        self.func_type(signature)
    }
}
