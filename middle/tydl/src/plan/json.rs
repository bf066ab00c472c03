//! `dump`: prints a value as JSON.

use super::planner::Planner;
use super::sites::SiteId;
use super::values::scalar_of;
use super::{Expr, Output, Statement};
use crate::eval::Key;
use crate::shape::{Kind, Meaning, Scalar};
use langc_ssa::{Interval, Type};

fn quoted(name: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '\0'..' ' | '\x7f' => format!("\\u{:04x}", u32::from(character)),
        _ => character.into(),
    };
    format!("\"{}\"", name.chars().map(escape).collect::<String>())
}

/// Whether an object or a list has an item yet.
struct Items {
    /// It holds that at run time, once the answer depends on the data.
    variable: Expr,
    known: Option<bool>,
}

impl Planner {
    pub fn dump(&mut self, root: SiteId) {
        self.validate(root);
        self.json(root);
        self.text("\n");
    }

    fn text(&mut self, text: &str) {
        match self.last_statement() {
            Some(Statement::Print(Output::Text(earlier))) => earlier.push_str(text),
            _ => self.push(Statement::Print(Output::Text(text.into()))),
        }
    }

    fn open_items(&mut self, bracket: &str) -> Items {
        let variable = self.variable("any", Type::BOOL, false);
        self.text(bracket);
        Items { variable, known: Some(false) }
    }

    fn next_item(&mut self, items: &mut Items) {
        let has_one = items.known.map_or(items.variable.clone(), Expr::from);
        self.when(&has_one, |this| this.text(", "));
        if items.known.replace(true) != Some(true) {
            self.set(&items.variable, true);
        }
    }

    fn json(&mut self, site: SiteId) {
        let shape = self.shape(site);
        match &shape.kind {
            Kind::Scalar(scalar) if !shape.has_fields() => self.scalar_json(site, scalar),
            Kind::Array(array)
                if matches!(
                    array.element.as_scalar(),
                    Some(Scalar { meaning: Meaning::Char, .. })
                ) =>
            {
                self.text("\"");
                self.for_each_element(site, |this, element| {
                    let byte = this.stored(element);
                    this.character(&byte);
                });
                self.text("\"");
            }
            Kind::Array(_) => {
                let mut items = Items { known: None, ..self.open_items("[") };
                self.for_each_element(site, |this, element| {
                    this.next_item(&mut items);
                    this.json(element);
                });
                self.text("]");
            }
            _ => {
                let mut items = self.open_items("{");
                self.members(site, &mut items);
                self.text("}");
            }
        }
    }

    /// The members of a Record, a Word or a union.
    fn members(&mut self, site: SiteId, items: &mut Items) {
        if let Kind::Union(union) = &self.shape(site).kind {
            let (kind, known) = (self.kind(site), items.known);
            self.for_kind(site, &kind, &mut |this, alternative, number| {
                items.known = known;
                this.member_json(&union.kinds[number].name, alternative, items);
            });
            // In an overlay, which is not validated, no kind may match.
            items.known =
                if self.sites[site].is_overlaid { known.filter(|&any| any) } else { Some(true) };
            return;
        }
        let record = self.record(site);
        for (index, field) in record.fields.iter().enumerate() {
            if field.is_hidden || field.filler.is_some() {
                continue;
            }
            let known = items.known;
            self.if_present(site, index, |this, member| match field.is_flat {
                true => this.members(member, items),
                false => this.member_json(&field.name, member, items),
            });
            if self.presence(site, index).as_int().is_none() {
                items.known = known.filter(|&any| any);
            }
        }
    }

    fn member_json(&mut self, name: &str, site: SiteId, items: &mut Items) {
        self.next_item(items);
        self.text(&format!("{}: ", quoted(name)));
        self.json(site);
    }

    fn scalar_json(&mut self, site: SiteId, scalar: &Scalar) {
        let stored = self.stored(site);
        let is_valid =
            if self.sites[site].is_overlaid { self.is_valid(site, &stored) } else { true.into() };
        let is_finite =
            match scalar.meaning {
                Meaning::Float(_) => stored
                    .low_bits(scalar.width - 1)
                    .below(if scalar.width == 32 { 0xFF << 23 } else { 0x7FF_u64 << 52 }),
                _ => true.into(),
            };
        self.either(
            &is_valid.and(is_finite),
            |this| this.valid_json(site, &stored),
            |this| this.text("null"),
        );
    }

    fn valid_json(&mut self, site: SiteId, stored: &Expr) {
        let shape = self.shape(site);
        let scalar = scalar_of(&shape);
        match &scalar.meaning {
            Meaning::Bool => {
                self.either(&stored.is(1), |this| this.text("true"), |this| this.text("false"))
            }
            Meaning::Char => {
                self.text("\"");
                self.character(stored);
                self.text("\"");
            }
            Meaning::Enum(enumeration) if enumeration.numbers.is_none() => {
                let named =
                    enumeration.choices.list.iter().filter(|choice| scalar.is_valid(choice.code));
                let mut named: Vec<_> = named.map(|choice| (choice.code, &choice.key)).collect();
                named.sort_by_key(|&(code, _)| code);
                self.choice_json(stored, &named);
            }
            _ => {
                let number = self.logical(scalar, stored);
                self.push(Statement::Print(Output::Number(number)));
            }
        }
    }

    /// The name of the choice that has a code, by halves, or else the code, which is reserved.
    fn choice_json(&mut self, code: &Expr, choices: &[(i128, &Key)]) {
        let reserved = |this: &mut Self| this.push(Statement::Print(Output::Number(code.clone())));
        match choices {
            [] => reserved(self),
            [(only, name)] => {
                self.either(&code.is(*only), |this| this.text(&quoted(&name.to_string())), reserved)
            }
            _ => {
                let (low, high) = choices.split_at(choices.len() / 2);
                self.either(
                    &code.below(high[0].0),
                    |this| this.choice_json(code, low),
                    |this| this.choice_json(code, high),
                );
            }
        }
    }

    fn character(&mut self, byte: &Expr) {
        let print = |this: &mut Self, byte: Expr| this.push(Statement::Print(Output::Byte(byte)));
        let plain = |this: &mut Self| {
            this.when(&byte.is(b'"').or(byte.is(b'\\')), |this| this.text("\\"));
            print(this, byte.clone());
        };
        self.either(&byte.is_within(Interval::new(0x20, 0x7E)), plain, |this| {
            this.text("\\u00");
            for digit in [byte.shr(4), byte.low_bits(4)] {
                print(this, digit.plus(digit.below(10).select(b'0', b'a' - 10)));
            }
        });
    }
}
