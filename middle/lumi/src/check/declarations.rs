//! The types of variables, fields, parameters and outputs, and the accesses that each may have.

use super::checker::{Checker, Fallible};
use super::type_syntax::Site;
use crate::tree::{Access, Holding, Lengths, Signature, Symbol, TypeKind, Variable};
use langc_frontend::lumi::ast;
use langc_frontend::{Diagnostic, Span};
use langc_shared::wording::alternatives;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Local,
    Global,
    Field,
    Parameter,
    Output,
    NativeParameter,
    NativeOutput,
}

impl Position {
    fn accesses(self, is_object: bool) -> &'static [Access] {
        use Access::*;
        match (self, is_object) {
            (Self::Local | Self::Global | Self::Field | Self::Output, false) => &[Var],
            (Self::Parameter | Self::NativeParameter | Self::NativeOutput, false) => &[Copy],
            (Self::Local, true) => &[Var, SVar, Owner, Strong, Weak, User, Temp],
            (Self::Global | Self::Field, true) => &[Var, SVar, Owner, Strong, Weak],
            (Self::Parameter, true) => &[User, Temp, Owner, Strong, Weak],
            (Self::Output, true) => &[User, Owner, Strong, Weak],
            (Self::NativeParameter, true) => &[User, Temp],
            (Self::NativeOutput, true) => &[User],
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Local => "a variable",
            Self::Global => "a global",
            Self::Field => "a field",
            Self::Parameter => "a parameter",
            Self::Output => "an output",
            Self::NativeParameter => "a native parameter",
            Self::NativeOutput => "a native output",
        }
    }
}

impl Checker<'_> {
    /// A variable whose type is not known yet, or had an error.
    pub fn unresolved_variable(&self, name: Symbol, span: Span) -> Variable {
        plain_variable(name, span, Holding { access: Access::Var, ty: self.known.error })
    }

    pub fn variable(&mut self, declaration: &ast::Declaration, position: Position) -> Variable {
        let ast::Declaration { access, name, span, .. } = *declaration;
        match self.stored_type(declaration, position) {
            Ok((holding, lengths)) => Variable { name: name.text, span, holding, lengths },
            Err(_) => plain_variable(name.text, span, Holding { access, ty: self.known.error }),
        }
    }

    fn stored_type(
        &mut self,
        declaration: &ast::Declaration,
        position: Position,
    ) -> Fallible<(Holding, Lengths)> {
        let access = declaration.access;
        let in_place = access.is_in_place() && position.accesses(true).contains(&access);
        let site = if in_place { Site::InPlace } else { Site::Reference };
        let mut extents = Vec::new();
        let ty = self.resolve_type(&declaration.ty, site, &mut extents)?;
        let holding = Holding { access, ty };
        self.check_access(holding, position, declaration.span)?;
        if in_place && self.is_object(ty) {
            self.check_creatable(ty, declaration.ty.span)?;
        }
        Ok((holding, extents.iter().map(|extent| extent.range.max).collect()))
    }

    pub fn check_access(&mut self, held: Holding, position: Position, span: Span) -> Fallible<()> {
        let is_object = self.is_object(held.ty);
        let allowed = position.accesses(is_object);
        if allowed.contains(&held.access) {
            return Ok(());
        }
        let (noun, ty) = (position.noun(), self.show(held.ty));
        let title = format!("{noun} of type `{ty}` cannot be `{}`", held.access.word());
        let label = format!("`{ty}` is {}", if is_object { "an object" } else { "a primitive" });
        let words = alternatives(allowed.iter().map(|access| access.word()));
        self.fail(Diagnostic::error(span, title).label(label).hint(format!("use {words}")))
    }

    pub fn holdings(&mut self, written: &[ast::Declaration], position: Position) -> Vec<Holding> {
        written.iter().map(|declaration| self.variable(declaration, position).holding).collect()
    }

    pub fn signature(&mut self, syntax: &ast::Signature) -> Signature {
        Signature {
            parameters: self.holdings(&syntax.parameters, Position::Parameter),
            outputs: self.holdings(&syntax.outputs, Position::Output),
            raises: syntax.raises,
        }
    }

    /// Whether a global or a field of this kind has no value until it is given one.
    pub fn lacks_default(&self, holding: Holding) -> bool {
        match self.program.types[holding.ty] {
            TypeKind::Error => false,
            TypeKind::Int(range, _) => !range.contains(0),
            _ => !holding.access.is_in_place() && !holding.ty.conditional,
        }
    }
}

/// A variable that is not an object in place.
pub fn plain_variable(name: Symbol, span: Span, holding: Holding) -> Variable {
    Variable { name, span, holding, lengths: Lengths::new() }
}
