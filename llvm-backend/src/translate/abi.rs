//! How arguments, results and errors travel.

use super::emitter::Emitter;
use super::integer::{half_open, width_of};
use crate::{OptLevel, raw};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum, FunctionType};
use langc_ssa::{Linkage, Signature, Type};

/// Further parameters get no hints. LLVM keeps a copy of all attributes for each that is added.
const MAX_HINTED_PARAMS: usize = 256;

#[derive(Clone, Copy)]
pub struct Abi<'s> {
    pub signature: &'s Signature,
    linkage: Linkage,
    /// A pointer to each result follows the parameters, and only the error is returned. Otherwise
    /// the results and then the error are returned, as a structure if they are several.
    pub results_in_memory: bool,
    pub convention: Convention,
}

/// LLVM's numbers for calling conventions.
#[derive(Clone, Copy)]
pub enum Convention {
    C = 0,
    Tail = 18,
}

impl<'s> Abi<'s> {
    pub fn new(signature: &'s Signature, linkage: Linkage, level: OptLevel) -> Self {
        // LLVM's quick instruction selector gives up on a block that returns a structure.
        let avoids_structures = linkage != Linkage::Internal || level == OptLevel::O0;
        let is_several = signature.results.len() + usize::from(signature.can_fail) > 1;
        let results_in_memory = avoids_structures && is_several;
        Self { signature, linkage, results_in_memory, convention: Convention::C }
    }

    /// The types of what comes back in registers.
    pub fn returned(self) -> Vec<Type> {
        let results = if self.results_in_memory { &[][..] } else { &self.signature.results };
        results.iter().copied().chain(self.signature.can_fail.then_some(Type::Ptr)).collect()
    }

    /// The types of the results that come back through pointers.
    pub fn stored(self) -> &'s [Type] {
        if self.results_in_memory { &self.signature.results } else { &[] }
    }

    pub fn llvm_type<'c>(self, ir: &Emitter<'_, 'c>) -> FunctionType<'c> {
        let params = self.signature.params.iter().chain(self.stored().iter().map(|_| &Type::Ptr));
        let params: Vec<BasicMetadataTypeEnum> =
            params.map(|&ty| ir.value_type(ty).into()).collect();
        let returned: Vec<BasicTypeEnum> =
            self.returned().into_iter().map(|ty| ir.value_type(ty)).collect();
        match returned[..] {
            [] => ir.context.void_type().fn_type(&params, false),
            [single] => single.fn_type(&params, false),
            _ => ir.context.struct_type(&returned, false).fn_type(&params, false),
        }
    }

    /// What a declaration and its calls say about parameters and results.
    pub fn attributes(self, ir: &Emitter) -> Vec<(AttributeLoc, Attribute)> {
        // We widen the narrow integers that we give to C, and do not count on C to do the same.
        let widens_params = self.linkage == Linkage::Imported;
        let widens_result = matches!(self.linkage, Linkage::Exported | Linkage::Callback);
        let mut attributes = Vec::new();
        let described = if widens_params { usize::MAX } else { MAX_HINTED_PARAMS };
        let mut places = (0..).map(AttributeLoc::Param).take(described);
        for (&ty, place) in self.signature.params.iter().zip(&mut places) {
            attributes.extend(value_attributes(ir, ty, widens_params).map(|a| (place, a)));
        }
        for place in places.take(self.stored().len()) {
            attributes.push((place, ir.not_captured()));
        }
        if let [ty] = self.returned()[..] {
            let result = value_attributes(ir, ty, widens_result);
            attributes.extend(result.map(|attribute| (AttributeLoc::Return, attribute)));
        }
        attributes
    }
}

fn value_attributes(ir: &Emitter, ty: Type, widen: bool) -> impl Iterator<Item = Attribute> {
    ty.range().into_iter().flat_map(move |range| {
        let width = width_of(range);
        let extension = if range.is_signed() { "signext" } else { "zeroext" };
        let extension = (widen && width < 32).then(|| ir.attribute(extension, 0));
        let limits = half_open(range, width);
        let limits = limits.map(|(start, end)| raw::range_attribute(ir.context, width, start, end));
        extension.into_iter().chain(limits)
    })
}
