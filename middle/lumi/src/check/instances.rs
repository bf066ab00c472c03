//! Types with static parameters: each list of static arguments makes a record of its own.

use super::checker::{Checker, Fallible, Reported};
use super::frame::Context;
use super::records::parameter_name;
use super::type_syntax::{Site, listed};
use crate::tree::{Lengths, RecordId, Symbol, Type, TypeKind};
use langc_frontend::lumi::ast::{self, TypeArguments, TypeParameter};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const DEPTH_LIMIT: u32 = 64;
/// Instances that each make two others would never get as deep as `DEPTH_LIMIT`.
const COUNT_LIMIT: usize = 20_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum StaticArgument {
    /// The place of a generic parameter, whose argument is no part of the instance.
    Generic,
    Type(Type, Lengths),
    Constant(i128),
}

type Arguments = Vec<(Symbol, StaticArgument)>;

pub struct Instance {
    pub arguments: Arguments,
    /// Where it is first named.
    pub span: Span,
    depth: u32,
}

#[derive(Default)]
pub struct Templates {
    /// By the place of the template's name.
    instances: FxHashMap<(Span, Arguments), RecordId>,
    has_overflowed: bool,
}

impl<'a> Checker<'a> {
    fn current_instance(&self) -> Option<&Instance> {
        self.records[self.frame.context.record?].instance.as_ref()
    }

    pub fn static_argument(&self, name: Symbol) -> Option<StaticArgument> {
        let mut arguments = self.current_instance()?.arguments.iter();
        arguments.find(|argument| argument.0 == name).map(|argument| argument.1.clone())
    }

    pub fn instance_type(
        &mut self,
        template: &'a ast::Record,
        file: usize,
        syntax: &ast::Type,
    ) -> Fallible<Type> {
        if matches!(syntax.arguments, TypeArguments::None)
            && let Some(current) = self.frame.context.record
            && self.program.records[current].span == template.name.span
        {
            return Ok(self.records[current].own_type.into());
        }
        self.expect_arguments(syntax, template.parameters.len())?;
        let home = Context { file, module: self.files.sources[file].module, record: None };
        let mut generic = SmallVec::new();
        let mut arguments = Arguments::new();
        for (parameter, written) in template.parameters.iter().zip(listed(syntax)) {
            let argument = match parameter {
                TypeParameter::Generic(_) => {
                    generic.push(self.generic_argument(written)?);
                    StaticArgument::Generic
                }
                TypeParameter::Static(_) => self.static_type(written)?,
                TypeParameter::Const(ty, _) => self.static_constant(written, ty, home)?,
            };
            arguments.push((parameter_name(parameter).text, argument));
        }
        let key = (template.name.span, arguments);
        let record = match self.templates.instances.get(&key) {
            Some(&record) => record,
            None => {
                let depth = self.next_depth(syntax.span)?;
                let instance = Instance { arguments: key.1.clone(), span: syntax.span, depth };
                let record =
                    self.within(home, |this| this.declare_record(template, Some(instance)));
                *self.templates.instances.entry(key).or_insert(record)
            }
        };
        Ok(self.intern(TypeKind::Record(record, generic)))
    }

    fn next_depth(&mut self, span: Span) -> Fallible<u32> {
        let depth = self.current_instance().map_or(1, |outer| outer.depth + 1);
        let title = if depth >= DEPTH_LIMIT {
            format!("instances nest {DEPTH_LIMIT} deep")
        } else if self.templates.instances.len() >= COUNT_LIMIT {
            format!("the program has over {COUNT_LIMIT} instances")
        } else {
            return Ok(depth);
        };
        if std::mem::replace(&mut self.templates.has_overflowed, true) {
            return Err(Reported);
        }
        let hint = "a type that names itself with ever new arguments has no end";
        // Later overflows are silent, so this must outlive a second check of the function.
        let context = self.frame.context;
        self.within(context, |this| this.fail(Diagnostic::error(span, title).hint(hint)))
    }

    fn static_type(&mut self, written: &ast::Expr) -> Fallible<StaticArgument> {
        let syntax = self.type_argument(written)?;
        let mut extents = Vec::new();
        let ty = self.resolve_type(syntax, Site::Argument, &mut extents)?;
        if self.is_generic(ty) {
            let error = Diagnostic::error(
                written.span,
                "a static argument cannot mention a generic parameter",
            );
            return self.fail(error.hint("make that parameter static too: `Type Name`"));
        }
        Ok(StaticArgument::Type(ty, extents.iter().map(|extent| extent.range.max).collect()))
    }

    fn static_constant(
        &mut self,
        written: &ast::Expr,
        declared: &ast::Type,
        home: Context,
    ) -> Fallible<StaticArgument> {
        let value = self.constant(written)?;
        let ty = self.nested(written.span, |this| {
            this.within(home, |this| this.reference_type(declared))
        })??;
        let error = match self.range_of(ty) {
            Some(range) if range.contains(value) => return Ok(StaticArgument::Constant(value)),
            Some(range) => {
                Diagnostic::error(written.span, format!("{value} does not fit `{}`", self.show(ty)))
                    .cause(declared.span, format!("the parameter holds {range}"))
            }
            None => Diagnostic::error(declared.span, "a constant parameter has an integer type"),
        };
        self.fail(error)
    }
}
