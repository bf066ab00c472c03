//! `native` declarations.

use super::checker::{Checker, Fallible, Lazy, Phase};
use super::collect::Item;
use super::declarations::Position;
use super::frame::redefinition;
use crate::tree::{
    Access, Body, Code, FunctionId, Holding, NativeId, NativeKind, NativeType, NativeTypeId,
    NativeVariable, Preamble, Role, Signature, Type,
};
use langc_frontend::lumi::ast::{self, CText, Name, Native};
use langc_frontend::{Diagnostic, Span};

fn c_name(name: Name, given: &Option<CText>) -> String {
    given.as_ref().map_or_else(|| name.text.replace('-', "_"), |given| given.text.clone())
}

impl<'a> Checker<'a> {
    pub fn collect_native(&mut self, native: &'a Native) {
        match native {
            Native::Include(text) => {
                self.program.native_preamble.push(Preamble::Include(text.clone()))
            }
            Native::Code(text) => self.program.native_preamble.push(Preamble::Code(text.clone())),
            Native::Type { name, c_name } => _ = self.native_type(*name, c_name, false),
            Native::Struct { name, c_name, fields } => {
                let holder = self.native_type(*name, c_name, true);
                for field in fields {
                    let id = self.native_variable(field, NativeKind::Field(holder));
                    if let Some(first) = self.native_fields.insert((holder, field.name.text), id) {
                        self.report(redefinition(field.name, self.program.natives[first].span));
                    }
                }
            }
            Native::Variable(syntax) | Native::Const(syntax) => {
                let is_const = matches!(native, Native::Const(_));
                let kind = if is_const { NativeKind::Const } else { NativeKind::Variable };
                let id = self.native_variable(syntax, kind);
                self.define(syntax.name, Item::Native(id));
            }
            Native::Function { result, function, c_name: given } => {
                self.native_function(function, result.as_ref(), c_name(function.name, given));
            }
        }
    }

    fn native_type(&mut self, name: Name, given: &Option<CText>, is_struct: bool) -> NativeTypeId {
        let c_name = c_name(name, given);
        let native = NativeType { name: name.text, c_name, span: name.span, is_struct };
        let id = self.program.native_types.push(native);
        self.define(name, Item::NativeType(id));
        id
    }

    fn native_variable(&mut self, syntax: &'a ast::NativeVariable, kind: NativeKind) -> NativeId {
        let (c_name, span) = (c_name(syntax.name, &syntax.c_name), syntax.name.span);
        let id =
            self.program.natives.push(NativeVariable { c_name, span, ty: self.known.error, kind });
        self.defer(Lazy::Native(id), span, move |this| {
            let Ok(ty) = this.native_primitive(&syntax.ty) else { return };
            if kind == NativeKind::Const && this.range_of(ty).is_none() {
                let error =
                    Diagnostic::error(syntax.ty.span, "a native constant has an integer type");
                return this.report(error.label(this.describe(ty)));
            }
            this.program.natives[id].ty = ty;
        });
        id
    }

    fn native_primitive(&mut self, syntax: &ast::Type) -> Fallible<Type> {
        let ty = self.reference_type(syntax)?;
        self.check_c_primitive(ty, syntax.span)?;
        Ok(ty)
    }

    fn check_c_primitive(&mut self, ty: Type, span: Span) -> Fallible<()> {
        if !self.is_object(ty) && ty != self.known.long {
            return Ok(());
        }
        let title = format!("C cannot hold `{}` here", self.show(ty));
        let hint = "use a primitive other than `Long`, such as a `cdef.Pointer`";
        self.fail(Diagnostic::error(span, title).hint(hint))
    }

    fn native_function(
        &mut self,
        syntax: &'a ast::Function,
        result: Option<&'a ast::Type>,
        c_name: String,
    ) {
        let id = self.add_function(syntax.name.text.to_string(), syntax, Role::Plain);
        self.define(syntax.name, Item::Function(id));
        self.program.functions[id].body = match syntax.body {
            Some(_) => Body::Export { c_name, code: Code::default() },
            None => Body::Native { c_name },
        };
        self.defer(Lazy::Signature(id), syntax.header, move |this| {
            this.program.functions[id].signature = this.native_signature(syntax, result);
        });
        self.schedule(Phase::Bodies, move |this| this.function_body(id, syntax));
    }

    fn native_signature(
        &mut self,
        syntax: &ast::Function,
        result: Option<&ast::Type>,
    ) -> Signature {
        let written = &syntax.signature;
        if written.raises {
            self.report(Diagnostic::error(syntax.header, "a native function cannot raise"));
        }
        let parameters = self.holdings(&written.parameters, Position::NativeParameter);
        for (holding, declaration) in parameters.iter().zip(&written.parameters) {
            if syntax.body.is_some() || !self.is_object(holding.ty) {
                _ = self.check_c_primitive(holding.ty, declaration.ty.span);
            }
        }
        let mut outputs = self.holdings(&written.outputs, Position::NativeOutput);
        for (holding, declaration) in outputs.iter_mut().zip(&written.outputs) {
            if !self.is_struct(holding.ty) {
                _ = self.check_c_primitive(holding.ty, declaration.ty.span);
                holding.access = Access::Var;
            }
        }
        if let Some(result) = result {
            let ty = self.native_primitive(result).unwrap_or(self.known.error);
            outputs.push(Holding { access: Access::Var, ty });
        }
        if outputs.len() > 1 {
            let error =
                Diagnostic::error(syntax.header, "a native function has at most one output");
            self.report(error.hint("return the others through a `cdef.Pointer` parameter"));
        }
        Signature { parameters, outputs, raises: false }
    }

    /// Whether it is declared with `native`, as a C function or as an export.
    pub fn is_native(&self, function: FunctionId) -> bool {
        matches!(self.program.functions[function].body, Body::Native { .. } | Body::Export { .. })
    }
}
