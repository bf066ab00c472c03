//! The operations that a derived field can use.

use super::commands::{Builtin, Named};
use super::term::Term;
use super::{Evaluator, Value};
use crate::error::{Outcome, fail, fail_with_hint};
use crate::formula::{Checksum, Covered, Crc, FormulaKind};
use langc_frontend::Span;

impl Evaluator<'_> {
    pub(super) fn checksum(
        &mut self,
        operation: Builtin,
        arguments: &Named,
        span: Span,
    ) -> Outcome<Value> {
        let checksum = match operation {
            Builtin::Sum => match self.unsigned(arguments.get("modulus"))? {
                Some(0) => return fail(span, "the modulus must be positive"),
                Some(modulus) if modulus > 1 << 63 => {
                    return fail(span, "the modulus can be at most 2^63");
                }
                modulus => Checksum::Sum { modulus },
            },
            Builtin::Crc => Checksum::Crc(self.crc(arguments)?),
            _ => Checksum::Internet,
        };
        let items = arguments.required("values")?.with_env(&|env| env.sees_later_fields = true);
        let mut covered = Vec::new();
        let value = self.evaluate(&items)?;
        self.covered(&value, items.span(), &mut covered)?;
        self.data(FormulaKind::Checksum(checksum, covered), span)
    }

    fn crc(&mut self, arguments: &Named) -> Outcome<Crc> {
        let reflected = match arguments.get("reflected") {
            Some(term) => self.evaluate(term).and_then(|it| self.boolean(&it, term.span()))?,
            None => false,
        };
        Ok(Crc {
            polynomial: self.unsigned(Some(arguments.required("polynomial")?))?.unwrap_or(0),
            initial: self.unsigned(arguments.get("initial"))?.unwrap_or(0),
            final_xor: self.unsigned(arguments.get("final_xor"))?.unwrap_or(0),
            reflected,
        })
    }

    fn unsigned(&mut self, term: Option<&Term>) -> Outcome<Option<u64>> {
        let Some(term) = term else { return Ok(None) };
        let value = self.evaluate(term)?;
        self.integer(&value, term.span(), "a constant of at most 64 unsigned bits").map(Some)
    }

    fn covered(&mut self, value: &Value, span: Span, found: &mut Vec<Covered>) -> Outcome<()> {
        match value {
            Value::List(entries) => {
                for entry in entries.iter() {
                    self.descend(|this| this.covered(&entry.value, entry.span, found))?;
                }
            }
            Value::Range(ends)
                if let (Some(a), Some(b)) = (ends[0].as_field(), ends[1].as_field()) =>
            {
                found.push(Covered::Span(a.clone(), b.clone()));
            }
            _ if let Some(path) = value.as_field() => found.push(Covered::Field(path.clone())),
            _ => {
                let title = format!("expected a field, found {}", self.describe(value));
                return fail_with_hint(span, title, "list fields, or spans of them such as `a..b`");
            }
        }
        Ok(())
    }
}
