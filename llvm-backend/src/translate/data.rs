//! Globals.

use super::{Unit, internal_name};
use crate::raw;
use inkwell::module::Linkage;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, GlobalValue};
use langc_ssa::{Global, GlobalId, Symbol};

enum Piece<'g> {
    Bytes(&'g [u8]),
    Zeros(u64),
    Address(Symbol),
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn declare_global(&self, global: &Global) -> GlobalValue<'c> {
        let piece_type = |piece: &Piece| -> BasicTypeEnum {
            match *piece {
                Piece::Bytes(bytes) => raw::byte_array(self.ir.context, bytes.len() as u64).into(),
                Piece::Zeros(count) => raw::byte_array(self.ir.context, count).into(),
                Piece::Address(_) => self.ir.pointer().into(),
            }
        };
        let ty = match &pieces(global).iter().map(piece_type).collect::<Vec<_>>()[..] {
            [single] => *single,
            several => self.ir.context.struct_type(several, true).into(),
        };
        let declared = self.ir.module.add_global(ty, None, &internal_name(&global.name));
        declared.set_linkage(Linkage::Internal);
        declared.set_constant(!global.writable);
        declared.set_alignment(global.align as u32);
        declared
    }

    /// Runs once all globals are declared, since they can point at each other.
    pub(super) fn initialize_global(&self, id: GlobalId) {
        let piece_value = |piece: &Piece| -> BasicValueEnum {
            match *piece {
                Piece::Bytes(bytes) => self.ir.context.const_string(bytes, false).into(),
                Piece::Zeros(count) => raw::byte_array(self.ir.context, count).const_zero().into(),
                Piece::Address(symbol) => self.address(symbol).into(),
            }
        };
        let pieces = pieces(&self.program.globals[id]);
        let value = match &pieces.iter().map(piece_value).collect::<Vec<_>>()[..] {
            [single] => *single,
            several => self.ir.context.const_struct(several, true).into(),
        };
        self.globals[id].set_initializer(&value);
    }
}

/// The contents in order. A run of zeros takes no room here, however long it is.
fn pieces(global: &Global) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let addresses = global.pointers.iter().map(|&(offset, symbol)| (offset, Some(symbol)));
    for (end, symbol) in addresses.chain([(global.size, None)]) {
        let given = (global.bytes.len() as u64).clamp(start, end);
        if start < given {
            pieces.push(Piece::Bytes(&global.bytes[start as usize..given as usize]));
        }
        if given < end {
            pieces.push(Piece::Zeros(end - given));
        }
        pieces.extend(symbol.map(Piece::Address));
        start = end + 8;
    }
    pieces
}
