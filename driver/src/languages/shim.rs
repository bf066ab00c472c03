//! Has clang compile the C shim of a Lumi program.

use crate::failure::Failure;
use crate::toolchain::Clang;
use langc_lumi::ShimCompiler;

const FLAGS: &[&str] = &[
    "-std=c11",
    "-Wno-everything",
    "-ferror-limit=0",
    "-fno-color-diagnostics",
    // Else `pow` and `a * b + c` become intrinsics, whose results depend on the level.
    "-fmath-errno",
    "-ffp-contract=off",
];

pub struct Shim<'a> {
    pub clang: Clang<'a>,
    pub bitcode: Option<Vec<u8>>,
    /// Why clang could not be asked.
    pub failure: Option<Failure>,
}

impl Shim<'_> {
    fn run_clang(
        &mut self,
        source: &str,
        array: &str,
    ) -> Result<Result<Vec<u64>, String>, Failure> {
        let outcome = self.clang.compile_to_bitcode(source, FLAGS)?;
        let Some(bitcode) = outcome.product else { return Ok(Err(outcome.messages)) };
        Ok(Ok(langc_llvm::read_words(self.bitcode.insert(bitcode), array)?))
    }
}

impl ShimCompiler for Shim<'_> {
    fn compile(&mut self, source: &str, array: &str) -> Result<Vec<u64>, String> {
        self.run_clang(source, array).unwrap_or_else(|failure| {
            self.failure = Some(failure);
            Err(String::new())
        })
    }
}
