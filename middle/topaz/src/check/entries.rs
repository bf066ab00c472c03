//! The functions that are called from outside: `main`, the interner of symbols, and the exports.

use super::{Checked, Checker, Named, Recipe, reject};
use crate::offer::Offer;
use crate::sources::Sources;
use crate::tree::{Export, FunctionId, Ty};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::interface::Boundary;
use langc_ssa::interface::SINT64;

impl<'a> Checker<'a> {
    pub fn declare_entries(&mut self, sources: &'a Sources, needs_main: Option<Span>) {
        let interner = self.entry(
            "str-to-symbol",
            "take a `str!` and give an `i32!` first",
            |params, results| params == [Ty::text()] && results.first() == Some(&Ty::I32),
        );
        self.program.symbols.interner = self.report(interner).flatten();
        if sources.offers.is_empty() {
            let main = self.entry(
                "main",
                "have no parameters, and no result but an `int!`",
                |params, results| params.is_empty() && matches!(results, [] | [Ty::INT]),
            );
            if let (Ok(None), Some(start)) = (&main, needs_main) {
                let hint = "add `support: [main: func [] [...]]`, or use `--check`";
                self.errors.push(
                    Diagnostic::error(start, "the program has no support function `main`")
                        .hint(hint),
                );
            }
            self.program.main = self.report(main).flatten();
        }
        for (file, offers) in &sources.offers {
            let exports = offers.iter().filter_map(|offer| self.declare_export(offer)).collect();
            self.program.offers.push((*file, exports));
        }
    }

    /// A support function that the compiler calls.
    fn entry(
        &mut self,
        name: &str,
        duty: &str,
        suits: impl Fn(&[Ty], &[Ty]) -> bool,
    ) -> Checked<Option<FunctionId>> {
        let id = match self.names.get(&name.into()) {
            Some(&Named::Function(id)) => id,
            Some(Named::Action(action)) if name != "main" => {
                return reject(action.name.span, format!("`{name}` must be a support function"));
            }
            _ => return Ok(None),
        };
        let function = &self.program.functions[id];
        if !suits(&function.params, &function.results) {
            return reject(function.span, format!("`{name}` must {duty}"));
        }
        self.need(id);
        Ok(Some(id))
    }

    fn declare_export(&mut self, offer: &Offer) -> Option<Export> {
        let Some(Named::Action(action)) = self.names.get(&offer.action.text).cloned() else {
            let title = format!(
                "`{}` is offered to Lumi, but a later module replaces it",
                offer.action.text
            );
            return self.report(reject(offer.action.span, title));
        };
        let inside = |boundary: &Boundary| match *boundary {
            Boundary::Int(SINT64) => Ty::INT,
            Boundary::Int(_) => Ty::Char,
            Boundary::Bool => Ty::Bit,
            Boundary::F32 | Boundary::F64 => Ty::Float,
            Boundary::Text => Ty::text(),
            Boundary::Bytes | Boundary::View => Ty::bytes(),
            Boundary::Handle(_) => self.any_value(),
        };
        let types = [&offer.params, &offer.results].map(|list| list.iter().map(inside).collect());
        let function = self.add_function(
            offer.action.text.to_string(),
            offer.action.span,
            types,
            Recipe::Export(action),
        );
        self.need(function);
        Some(Export { function, params: offer.params.clone(), results: offer.results.clone() })
    }
}
