//! Has clang compile the C shim of a Lumi program.

use crate::failure::Failure;
use crate::output::named_inputs;
use crate::toolchain::{Clang, defined_symbols};
use langc_lumi::{Dialect, ShimCompiler};
use std::collections::HashSet;
use std::fs;

const FLAGS: &[&str] = &[
    "-Wno-everything",
    "-ferror-limit=0",
    "-fno-color-diagnostics",
    // Else `pow` and `a * b + c` become intrinsics, whose results depend on the level.
    "-fmath-errno",
    "-ffp-contract=off",
];

pub struct Shim<'a> {
    pub clang: Clang<'a>,
    /// The objects of the command line's C files.
    pub compiled: &'a [Vec<u8>],
    /// What those and the other inputs define, once that has been asked.
    pub linked_symbols: Option<HashSet<String>>,
    pub bitcode: Option<Vec<u8>>,
    /// Why clang could not be asked.
    pub failure: Option<Failure>,
}

fn standard(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Gnu => "-std=gnu17",
        Dialect::Iso => "-std=c11",
    }
}

impl Shim<'_> {
    fn run_clang(
        &mut self,
        source: &str,
        dialect: Dialect,
        array: &str,
    ) -> Result<Result<Vec<u64>, String>, Failure> {
        let outcome =
            self.clang.compile_to_bitcode(source, &[FLAGS, &[standard(dialect)]].concat())?;
        let Some(bitcode) = outcome.product else { return Ok(Err(outcome.messages)) };
        Ok(Ok(langc_llvm::read_words(self.bitcode.insert(bitcode), array)?))
    }
}

impl ShimCompiler for Shim<'_> {
    fn compile(&mut self, source: &str, dialect: Dialect, array: &str) -> Result<Vec<u64>, String> {
        self.run_clang(source, dialect, array).unwrap_or_else(|failure| {
            self.failure = Some(failure);
            Err(String::new())
        })
    }

    fn macros(&mut self, source: &str) -> String {
        // Compiling the same text will report what has gone wrong.
        let listing = self.clang.list_macros(source, standard(Dialect::Iso)).ok();
        String::from_utf8_lossy(&listing.and_then(|it| it.product).unwrap_or_default()).into_owned()
    }

    fn is_own_header(&self, name: &str) -> bool {
        self.clang.include_folders.iter().any(|folder| folder.join(name).is_file())
    }

    fn is_linked_in(&mut self, symbol: &str) -> bool {
        let read_all = || {
            let files = named_inputs(self.clang.options).filter(|path| path.is_file());
            let given = files.flat_map(fs::read).flat_map(|content| defined_symbols(&content));
            given.chain(self.compiled.iter().flat_map(|object| defined_symbols(object))).collect()
        };
        self.linked_symbols.get_or_insert_with(read_all).contains(symbol)
    }
}
