//! Interpolated text: `f"total {n}"`.

use super::checker::{Checker, Fallible, all_or_error};
use super::conversions::Target;
use super::types::user;
use super::value::Value;
use crate::tree::{ExprKind, Format, IntName, Piece, TypeKind};
use langc_frontend::lumi::ast;
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    pub fn interpolated(&mut self, pieces: &[ast::Piece], span: Span) -> Fallible<Value> {
        let check = |piece: &ast::Piece| match piece {
            ast::Piece::Text(bytes) => Ok(Piece::Text(bytes.clone())),
            ast::Piece::Hole(expr, format) => self.hole(expr, *format),
        };
        let kind = ExprKind::Interpolated(all_or_error(pieces.iter().map(check))?);
        Ok(Value::primitive(kind, self.known.string, span))
    }

    fn hole(&mut self, expr: &ast::Expr, format: Format) -> Fallible<Piece> {
        let value = self.value(expr)?;
        let ty = value.ty();
        let is_text = ty.id == self.known.string.id || ty.id == self.known.chars.id;
        let Format { zeros, hexadecimal, decimals, .. } = format;
        let (is_allowed, suffixes) = match self.kind(ty) {
            TypeKind::Int(_, IntName::Char) => (
                decimals.is_none() && (hexadecimal || !zeros),
                "a width, or `x` to write its number",
            ),
            TypeKind::Int(..) | TypeKind::Long => (decimals.is_none(), "`0`, a width and `x`"),
            TypeKind::Real | TypeKind::Real64 => (!hexadecimal, "`0`, a width and `.N`"),
            kind if is_text || *kind == TypeKind::Bool => {
                (!zeros && !hexadecimal && decimals.is_none(), "only a width")
            }
            _ => {
                let error = Diagnostic::error(expr.span, "this cannot be written as text")
                    .label(self.describe(ty));
                return self.fail(error.hint(
                    "a hole takes a number, a `Char`, a `Bool`, a `String` or an `Array{Char}`",
                ));
            }
        };
        if !is_allowed {
            let error = Diagnostic::error(expr.span, "the format does not suit this value")
                .label(self.describe(ty));
            return self.fail(error.hint(format!("it takes {suffixes}")));
        }
        let expr = if is_text {
            self.pass(value, Target::new(user(self.known.chars)))?
        } else {
            self.finish(value)
        };
        Ok(Piece::Hole(expr, format))
    }
}
