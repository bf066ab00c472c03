//! The functions of C's libm that the standard library calls. Rust calls the same library.

use super::{Reply, give, unknown};
use crate::word::{Word, from_f64, to_f64};
use langc_ssa::{Function, Type};

pub(super) fn call(function: &Function, args: &[Word]) -> Reply {
    let (name, signature) = (&function.name[..], &function.signature);
    if signature.params.iter().chain(&signature.results).any(|&ty| ty != Type::F64) {
        return unknown(name);
    }
    let args: Vec<_> = args.iter().map(|&word| to_f64(word)).collect();
    let result = match (name, &args[..]) {
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("tan", &[x]) => x.tan(),
        ("asin", &[x]) => x.asin(),
        ("acos", &[x]) => x.acos(),
        ("atan", &[x]) => x.atan(),
        ("exp", &[x]) => x.exp(),
        ("log", &[x]) => x.ln(),
        ("log2", &[x]) => x.log2(),
        ("log10", &[x]) => x.log10(),
        ("atan2", &[y, x]) => y.atan2(x),
        ("hypot", &[x, y]) => x.hypot(y),
        ("pow", &[x, y]) => x.powf(y),
        _ => return unknown(name),
    };
    give([from_f64(result)])
}
