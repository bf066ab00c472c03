//! The functions for a whole value: `size`, `validate` and `seal`.

use super::planner::Planner;
use super::sites::{Place, Site, SiteId};
use super::{Expr, Problem};
use crate::shape::{Field, Kind, Shape};

/// Where `seal` and `validate` differ in how they treat derived fields.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Check,
    Write,
}

/// Spare and reserved bits may hold anything, unless the field asks for a `value`.
fn is_checked(field: &Field) -> bool {
    let has_value = |shape: &Shape| match &shape.kind {
        Kind::Scalar(scalar) => scalar.value.is_some(),
        Kind::Array(array) => array.value.is_some(),
        _ => false,
    };
    !field.is_overlay()
        && field.shape.traits.has_rules
        && (field.filler.is_none() || has_value(&field.shape))
}

impl Planner {
    /// The number of bytes of the value, all of which the data must have.
    pub fn whole_size(&mut self, root: SiteId) -> Expr {
        if let Kind::Union(_) = self.shape(root).kind {
            self.matching_kind(root);
        }
        let end = self.end(root);
        self.require_reach(&end, &self.subject.clone());
        end.byte()
    }

    pub fn validate(&mut self, root: SiteId) {
        self.whole_size(root);
        self.mode.has_all_bytes = true;
        self.check_rules(root);
        self.derive(root, Pass::Check);
    }

    pub fn seal(&mut self, root: SiteId) {
        self.whole_size(root);
        self.derive(root, Pass::Write);
    }

    fn check_rules(&mut self, site: SiteId) {
        let shape = self.shape(site);
        if !shape.traits.has_rules && self.sites[site].only.is_none() {
            return;
        }
        match &shape.kind {
            Kind::Scalar(_) => {
                self.valid_stored(site);
                if let Some(record) = self.storage(site) {
                    self.check_rules(record);
                }
            }
            Kind::Array(_) => self.for_each_element(site, Self::check_rules),
            Kind::Union(_) => {
                let kind = self.matching_kind(site);
                self.for_kind(site, &kind, &mut |this, kind, _| this.check_rules(kind));
            }
            Kind::Record(_) => {}
        }
        for (index, field) in shape.record().iter().flat_map(|it| it.fields.iter().enumerate()) {
            if is_checked(field) {
                self.if_present(site, index, Self::check_rules);
            }
        }
        // In a record of fixed size, the size has not looked at the lengths of spare fields.
        if let Kind::Record(record) = &shape.kind {
            self.position(site, record.end);
        }
    }

    fn derive(&mut self, site: SiteId, pass: Pass) {
        let shape = self.shape(site);
        if !shape.traits.has_derived {
            return;
        }
        match &shape.kind {
            Kind::Array(_) => {
                self.for_each_element(site, |this, element| this.derive(element, pass))
            }
            Kind::Union(_) => {
                let kind = self.matching_kind(site);
                self.for_kind(site, &kind, &mut |this, kind, _| this.derive(kind, pass));
            }
            Kind::Record(_) => self.derive_fields(site, pass),
            Kind::Scalar(scalar) => {
                if let Some(record) = self.storage(site) {
                    self.derive(record, pass);
                }
                if scalar.word.is_some() {
                    self.derive_fields(site, pass);
                }
                if let Some(formula) = &scalar.derived {
                    let bits = self.derived_bits(site, formula);
                    self.settle(site, &bits, pass);
                }
            }
        }
    }

    fn derive_fields(&mut self, site: SiteId, pass: Pass) {
        let record = self.record(site);
        let is_scalar = |index: &usize| record.fields[*index].shape.as_scalar().is_some();
        let takes_part = |index: &usize| {
            let field = &record.fields[*index];
            field.shape.traits.has_derived
                && !field.is_alias
                && (!field.is_overlay() || is_scalar(index))
        };
        let mut indices: Vec<_> = (0..record.fields.len()).filter(takes_part).collect();
        if pass == Pass::Write {
            // Inner records come first, since the checksums around them cover theirs.
            indices.sort_by_key(is_scalar);
        }
        for index in indices {
            self.if_present(site, index, |this, field| this.derive(field, pass));
        }
    }

    fn settle(&mut self, site: SiteId, bits: &Expr, pass: Pass) {
        if pass == Pass::Check {
            let is_right = self.stored(site).is(bits);
            return self.require_of(site, is_right, Problem::BadChecksum);
        }
        let cell = self.reached_cell(site);
        self.write(&cell, bits);
        // What was read from these bits is stale now, and so are the positions that it decided.
        let Site { place, is_overlaid, .. } = &self.sites[site];
        let is_shared = *is_overlaid || matches!(place, Place::Bits(_));
        if is_shared || self.mode.has_read_shared_bits || self.read.contains(&self.sites[site].name)
        {
            self.forget_all();
        }
    }
}
