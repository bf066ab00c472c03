//! What the writers of C headers share.

use std::hash::BuildHasher;

/// Has C read `text` once. The guard ends in a hash of it, since `name` comes from a file's name,
/// which the source of another header may have too.
pub fn include_guarded(name: &str, text: &str) -> String {
    let guard = format!("{name}_{:016X}", rustc_hash::FxBuildHasher.hash_one(text));
    format!("#ifndef {guard}\n#define {guard}\n{text}#endif\n")
}
