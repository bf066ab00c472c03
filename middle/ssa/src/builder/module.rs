//! Adds functions and data to a module, and shares those that several languages ask for.

use crate::debug::Detail;
use crate::runtime::{self, Runtime};
use crate::{
    Effects, FuncId, Function, Global, GlobalId, Linkage, Location, Module, Region, RegionData,
    Signature, SourceFile, Symbol,
};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct ModuleBuilder {
    pub module: Module,
    pub detail: Detail,
    /// How often each name has been asked for.
    names: FxHashMap<String, u32>,
    runtime: FxHashMap<Runtime, FuncId>,
    imports: FxHashMap<String, FuncId>,
    constants: FxHashMap<(Vec<u8>, u64), GlobalId>,
    files: FxHashMap<String, SourceFile>,
    pub(crate) counted: crate::counted::Shared,
}

impl ModuleBuilder {
    pub fn new(detail: Detail) -> Self {
        Self { detail, ..Self::default() }
    }

    /// A name that is taken gets a suffix.
    pub fn add_function(&mut self, mut function: Function) -> FuncId {
        function.name = self.unique(function.name);
        self.module.functions.push(function)
    }

    pub fn runtime(&mut self, function: Runtime) -> FuncId {
        if let Some(&id) = self.runtime.get(&function) {
            return id;
        }
        let id = self.add_function(function.declaration());
        self.runtime.insert(function, id);
        id
    }

    /// A function of the runtime, or else of the C library, which then has this signature and
    /// touches none of the program's memory.
    pub fn library_function(&mut self, name: &str, signature: Signature) -> FuncId {
        if let Some(function) = Runtime::named(name) {
            return self.runtime(function);
        }
        let function = Function::new(name, signature, Linkage::Imported);
        self.import(Function { effects: Effects::Reads, ..function })
    }

    /// Adds an imported function, unless that has been done before.
    pub fn import(&mut self, function: Function) -> FuncId {
        let known = self.imports.entry(function.name.clone());
        *known.or_insert_with(|| self.module.functions.push(function))
    }

    /// Writable memory that starts with `bytes`, and is zero after them.
    pub fn add_variable(&mut self, name: &str, size: u64, align: u64, bytes: Vec<u8>) -> GlobalId {
        let name = self.unique(name.to_owned());
        self.module.globals.push(Global {
            name,
            size,
            align,
            writable: true,
            bytes,
            pointers: Vec::new(),
            symbolic: None,
        })
    }

    /// A constant array of addresses, in which `None` is null.
    pub fn add_table(&mut self, name: &str, entries: &[Option<Symbol>]) -> GlobalId {
        let id = self.add_variable(name, 8 * entries.len() as u64, 8, Vec::new());
        let table = &mut self.module.globals[id];
        table.writable = false;
        table.pointers =
            (0..).step_by(8).zip(entries).filter_map(|(at, entry)| Some((at, (*entry)?))).collect();
        id
    }

    /// Equal constants are one global.
    pub fn constant(&mut self, name: &str, bytes: Vec<u8>, align: u64) -> GlobalId {
        let key = (bytes, align);
        if let Some(&id) = self.constants.get(&key) {
            return id;
        }
        let id = self.add_variable(name, key.0.len() as u64, align, key.0.clone());
        self.module.globals[id].writable = false;
        self.constants.insert(key, id);
        id
    }

    pub fn c_string(&mut self, text: &[u8]) -> GlobalId {
        self.constant(".text", [text, &[0]].concat(), 1)
    }

    pub fn constant_error(&mut self, message: Option<&[u8]>) -> GlobalId {
        self.constant(".error", runtime::constant_error(message), runtime::ERROR_ALIGN)
    }

    pub fn add_region(&mut self, name: String, parent: Option<Region>) -> Region {
        let name = self.unique(name);
        self.module.regions.push(RegionData { name, parent })
    }

    pub fn location(&mut self, file: &str, (line, column): (u32, u32)) -> Location {
        Location::new(self.file(file), line, column)
    }

    pub fn file(&mut self, name: &str) -> SourceFile {
        *self
            .files
            .entry(name.to_owned())
            .or_insert_with(|| self.module.files.push(name.to_owned()))
    }

    /// No language has a `#` in its names, so a suffix cannot make one that is asked for later.
    fn unique(&mut self, name: String) -> String {
        let uses = self.names.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{name}#{uses}") }
    }
}
