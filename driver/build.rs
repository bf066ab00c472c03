//! Embeds the files of `stdlib/` as a table of names and contents.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = fs::canonicalize("../stdlib")?;
    println!("cargo::rerun-if-changed=../stdlib");
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.is_file());
    paths.sort();
    let rows: String = paths
        .iter()
        .map(|path| {
            format!("({:?}, include_bytes!({path:?})),\n", path.file_name().unwrap_or_default())
        })
        .collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out.join("stdlib.rs"), format!("&[\n{rows}]"))
}
