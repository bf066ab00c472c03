//! Types with static parameters: each list of static arguments makes a record of its own.

use super::checker::{Checker, Fallible, Phase, Reported};
use super::frame::Context;
use super::records::parameter_name;
use super::type_syntax::{Site, listed};
use crate::tree::{RecordId, StaticArgument, Symbol, Type, TypeId, TypeKind};
use langc_frontend::lumi::ast::{self, TypeArguments, TypeParameter};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const DEPTH_LIMIT: u32 = 64;
/// Instances that each make two others would never get as deep as `DEPTH_LIMIT`.
const COUNT_LIMIT: usize = 20_000;

pub type Arguments = Vec<(Symbol, StaticArgument)>;

fn static_types(arguments: &Arguments) -> impl Iterator<Item = Type> {
    arguments.iter().filter_map(|(_, argument)| match *argument {
        StaticArgument::Type(ty, _) => Some(ty),
        _ => None,
    })
}

pub struct Instance {
    pub arguments: Arguments,
    /// The names of the generic parameters that it has besides those of its template.
    pub captured: Vec<Symbol>,
    /// Where it is first named.
    pub span: Span,
    depth: u32,
}

#[derive(Default)]
pub struct Templates {
    /// By the place of the template's name.
    instances: FxHashMap<(Span, Arguments), RecordId>,
    /// The instances of each template that have captured parameters.
    capturing: FxHashMap<Span, Vec<RecordId>>,
    has_overflowed: bool,
}

impl<'a> Checker<'a> {
    fn current_instance(&self) -> Option<&Instance> {
        self.records[self.frame.context.record?].instance.as_ref()
    }

    pub fn static_argument(&self, name: Symbol) -> Option<StaticArgument> {
        let own = self.current_instance().into_iter().flat_map(|instance| &instance.arguments);
        let mut arguments = own.chain(&self.frame.earlier_arguments);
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
        let (arguments, mut generic) = self.instance_arguments(template, home, syntax)?;
        let captured = self.captured_parameters(&arguments);
        generic.extend(captured.iter().copied());
        let ty = |record| TypeKind::Record(record, generic.clone());
        let key = (template.name.span, arguments);
        if let Some(&record) = self.templates.instances.get(&key) {
            return Ok(self.intern(ty(record)));
        }
        // The same instance, named from another generic type or from inside itself.
        for record in self.templates.capturing.get(&key.0).cloned().unwrap_or_default() {
            if self.program.records[record].parameters.len() == generic.len()
                && let Some(instance) = &self.records[record].instance
            {
                let (own, ty) = (instance.arguments.clone(), self.intern(ty(record)));
                if self.substitute_arguments(own, ty.id) == key.1 {
                    return Ok(ty);
                }
            }
        }
        let depth = self.next_depth(&key.1, syntax.span)?;
        let arguments = self.rebound(key.1.clone(), &captured, generic.len() - captured.len());
        let captured: Vec<_> = captured.iter().map(|&ty| self.captured_name(ty)).collect();
        let instance = Instance { arguments, captured, span: syntax.span, depth };
        if !instance.captured.is_empty() {
            self.templates.capturing.entry(key.0).or_default().push(self.records.next_key());
        }
        let record = self.within(home, |this| this.declare_record(template, Some(instance)));
        self.templates.instances.insert(key, record);
        if !self.template_mocks.is_empty() {
            self.schedule(Phase::Declarations, Self::mock_instances);
        }
        Ok(self.intern(ty(record)))
    }

    /// Gives the arguments that choose the instance, and the generic ones, which do not.
    fn instance_arguments(
        &mut self,
        template: &'a ast::Record,
        home: Context,
        syntax: &ast::Type,
    ) -> Fallible<(Arguments, SmallVec<[TypeId; 2]>)> {
        let (mut arguments, mut generic) = (Arguments::new(), SmallVec::new());
        for (parameter, written) in template.parameters.iter().zip(listed(syntax)) {
            let argument = match parameter {
                TypeParameter::Generic(_) => {
                    generic.push(self.generic_argument(written)?);
                    StaticArgument::Generic
                }
                TypeParameter::Static(_) => self.static_type(written)?,
                TypeParameter::Const(ty, _) => {
                    self.static_constant(written, ty, home, &arguments)?
                }
            };
            arguments.push((parameter_name(parameter).text, argument));
        }
        Ok((arguments, generic))
    }

    /// The generic parameters of the current type that static arguments mention. Each becomes a
    /// generic parameter of the instance too, so that it is substituted along with the others.
    fn captured_parameters(&mut self, arguments: &Arguments) -> Vec<TypeId> {
        let Some(record) = self.frame.context.record else { return Vec::new() };
        let is_mentioned = |index: &u32| {
            static_types(arguments).any(|ty| self.mentions(ty.id, &|own| own == (record, *index)))
        };
        let count = self.program.records[record].parameters.len() as u32;
        let indices: Vec<_> = (0..count).filter(is_mentioned).collect();
        indices
            .into_iter()
            .map(|index| self.intern(TypeKind::Parameter(record, index)).id)
            .collect()
    }

    /// No source text can spell it, so it hides no type inside the instance.
    fn captured_name(&self, parameter: TypeId) -> Symbol {
        Symbol::from(&format!("<{}>", self.show(parameter.into()).trim_matches(['<', '>'])))
    }

    /// Rewrites `arguments` for the next record, whose parameters from `first` on are `captured`.
    fn rebound(&mut self, arguments: Arguments, captured: &[TypeId], first: usize) -> Arguments {
        let Some(current) = self.frame.context.record.filter(|_| !captured.is_empty()) else {
            return arguments;
        };
        let (instance, types) = (self.records.next_key(), &mut self.program.types);
        let replacement = |index| {
            let own = types.intern(TypeKind::Parameter(current, index));
            let position = captured.iter().position(|&ty| ty == own);
            position
                .map_or(own, |at| types.intern(TypeKind::Parameter(instance, (first + at) as u32)))
        };
        let count = self.program.records[current].parameters.len() as u32;
        let replacements = (0..count).map(replacement).collect();
        let holder = self.intern(TypeKind::Record(current, replacements));
        self.substitute_arguments(arguments, holder.id)
    }

    fn substitute_arguments(&mut self, mut arguments: Arguments, holder: TypeId) -> Arguments {
        for (_, argument) in &mut arguments {
            if let StaticArgument::Type(ty, _) = argument {
                *ty = self.substitute(*ty, holder);
            }
        }
        arguments
    }

    fn next_depth(&mut self, arguments: &Arguments, span: Span) -> Fallible<u32> {
        let inner = static_types(arguments)
            .filter_map(|ty| self.records[self.program.record_of(ty.id)?].instance.as_ref());
        let depth =
            inner.chain(self.current_instance()).map(|other| other.depth).max().unwrap_or(0) + 1;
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
        Ok(StaticArgument::Type(ty, extents.iter().map(|extent| extent.range.max).collect()))
    }

    fn static_constant(
        &mut self,
        written: &ast::Expr,
        declared: &ast::Type,
        home: Context,
        earlier: &Arguments,
    ) -> Fallible<StaticArgument> {
        let value = self.constant(written)?;
        let ty = self.nested(written.span, |this| {
            this.within(home, |this| {
                this.frame.earlier_arguments.clone_from(earlier);
                this.reference_type(declared)
            })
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
