//! Regions as LLVM's type-based alias information.

use cranelift_entity::PrimaryMap;
use inkwell::context::Context;
use inkwell::values::MetadataValue;
use langc_ssa::{Module, Region};

pub struct AliasTags<'c>(PrimaryMap<Region, MetadataValue<'c>>);

impl<'c> AliasTags<'c> {
    /// The regions hang below C's `char`, beside the runtime's own types. So the runtime's fast
    /// paths reach the program's memory as `char`, and their other accesses leave it alone.
    pub fn new(context: &'c Context, program: &Module) -> Self {
        let zero = context.i64_type().const_zero().into();
        let child = |name: &str, parent: MetadataValue<'c>| {
            context.metadata_node(&[context.metadata_string(name).into(), parent.into(), zero])
        };
        let root = context.metadata_node(&[context.metadata_string("Simple C/C++ TBAA").into()]);
        let top = child("lang memory", child("omnipotent char", root));
        let tag = |region| {
            let path = std::iter::successors(Some(region), |&inner| program.regions[inner].parent);
            let path: Vec<Region> = path.collect();
            let node = path.iter().rev().fold(top, |parent, &region| {
                child(&format!("{} {region}", program.regions[region].name), parent)
            });
            context.metadata_node(&[node.into(), node.into(), zero])
        };
        Self(program.regions.keys().map(tag).collect())
    }

    pub fn tag(&self, region: Region) -> MetadataValue<'c> {
        self.0[region]
    }
}
