//! The constant tables that references carry.
//!
//! Every table starts with the function that deletes the object, and the table of that function's
//! stages if the type is recursive. A class's goes on with its table for each interface of the
//! program, and then its dynamic methods; an interface's with its methods.

use super::cells::Cell;
use super::destroy::Stage;
use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::references::Reference;
use super::unit::{Job, Unit};
use crate::tree::{Access, FunctionId, Program, RecordId, RecordKind, Role, Type};
use langc_ssa::{self as ssa, GlobalId, Symbol, Value, Values};
use rustc_hash::{FxHashMap, FxHashSet};

/// The number of entries that every table starts with.
const HEADER: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Table {
    File,
    Record(RecordId),
    Support { record: RecordId, interface: RecordId },
    Stages(RecordId),
}

pub struct Tables {
    interfaces: Vec<RecordId>,
    /// The methods for which a call has more than one version to choose from.
    overridden: FxHashSet<FunctionId>,
    globals: FxHashMap<Table, GlobalId>,
}

impl Tables {
    pub fn new(program: &Program) -> Self {
        let mut tables = Self {
            interfaces: Vec::new(),
            overridden: FxHashSet::default(),
            globals: FxHashMap::default(),
        };
        for (id, record) in program.records.iter() {
            if record.kind == RecordKind::Interface {
                tables.interfaces.push(id);
                tables.overridden.extend(&record.dynamic_methods);
            } else if let Some(base) = program.base_of(id) {
                let versions =
                    program.records[base].dynamic_methods.iter().zip(&record.dynamic_methods);
                tables
                    .overridden
                    .extend(versions.filter(|(old, new)| old != new).map(|(old, _)| old));
            }
        }
        tables
    }

    pub fn has_versions(&self, method: FunctionId) -> bool {
        self.overridden.contains(&method)
    }
}

impl Unit<'_> {
    fn table(&mut self, table: Table) -> GlobalId {
        if let Some(&global) = self.tables.globals.get(&table) {
            return global;
        }
        let (name, entries) = match table {
            Table::File => ("File", vec![self.entry(Job::DeleteFile), None]),
            Table::Record(record) => {
                (self.program.records[record].name.as_str(), self.record_entries(record))
            }
            Table::Support { record, interface } => (
                self.program.records[record].name.as_str(),
                self.support_entries(record, interface),
            ),
            Table::Stages(record) => (
                self.program.records[record].name.as_str(),
                Stage::ALL.map(|stage| self.entry(stage.job(record))).into(),
            ),
        };
        let global = self.out.add_table(&format!(".table.{name}"), &entries);
        self.tables.globals.insert(table, global);
        global
    }

    fn entry(&mut self, job: Job) -> Option<Symbol> {
        Some(Symbol::Function(self.function(job)))
    }

    fn header(&mut self, record: RecordId) -> [Option<Symbol>; HEADER] {
        let is_recursive = self.recursion.is_recursive(record);
        let stages = is_recursive.then(|| Symbol::Global(self.table(Table::Stages(record))));
        [self.entry(Job::Delete(record)), stages]
    }

    fn record_entries(&mut self, id: RecordId) -> Vec<Option<Symbol>> {
        let record = &self.program.records[id];
        let mut entries = self.header(id).to_vec();
        // A struct that extends a class has these too, for its references to that base.
        if !record.dynamic_methods.is_empty() {
            for interface in self.tables.interfaces.clone() {
                let is_supported =
                    record.supports.iter().any(|(supported, _)| *supported == interface);
                entries.push(
                    is_supported.then(|| {
                        Symbol::Global(self.table(Table::Support { record: id, interface }))
                    }),
                );
            }
            for &method in &record.dynamic_methods {
                entries.push(self.entry(Job::Function(self.indirect_instance(method))));
            }
        }
        entries
    }

    fn support_entries(&mut self, record: RecordId, interface: RecordId) -> Vec<Option<Symbol>> {
        let program = self.program;
        let supports = program.records[record]
            .supports
            .iter()
            .filter(|(supported, _)| *supported == interface);
        let versions = supports.take(1).flat_map(|(_, versions)| versions);
        let mut entries = self.header(record).to_vec();
        for (&method, &version) in program.records[interface].dynamic_methods.iter().zip(versions) {
            entries.push(self.entry(Job::Adapter { method, record, version }));
        }
        entries
    }
}

impl Lowerer<'_, '_> {
    /// The table of an object whose real type is `ty`.
    pub fn static_table(&mut self, ty: Type) -> Value {
        self.table(self.program.record_of(ty.id).map_or(Table::File, Table::Record))
    }

    pub fn record_table(&mut self, record: RecordId) -> Value {
        self.table(Table::Record(record))
    }

    /// The table that a reference has once it is converted, where it is not that of `to` itself.
    pub fn convert_table(&mut self, reference: &Reference, from: Type, to: Type) -> Option<Value> {
        let (Some(source), Some(target)) =
            (self.program.record_of(from.id), self.program.record_of(to.id))
        else {
            return reference.table;
        };
        let records = &self.program.records;
        match (records[source].kind, records[target].kind, reference.table) {
            (_, RecordKind::Struct, _) => None,
            (RecordKind::Class, RecordKind::Interface, Some(table)) => {
                let slot = HEADER
                    + self.unit.tables.interfaces.partition_point(|&interface| interface < target);
                let (exists, table) = match reference.cell {
                    _ if from.conditional => (self.ssa.is_not_null(reference.address), table),
                    Cell::Weak(_) => (self.ssa.int(true), self.table_or_static(table, source)),
                    _ => (self.ssa.int(true), table),
                };
                Some(
                    self.when_or_default(exists, ssa::Type::Ptr, |this| {
                        this.load_entry(table, slot)
                    }),
                )
            }
            (RecordKind::Struct | RecordKind::Class, RecordKind::Interface, _) => {
                Some(self.table(Table::Support { record: source, interface: target }))
            }
            (_, _, table) => table.or_else(|| Some(self.record_table(source))),
        }
    }

    pub fn load_delete(&mut self, table: Value) -> Value {
        self.load_entry(table, 0)
    }

    pub fn load_stages(&mut self, table: Value) -> Value {
        self.load_entry(table, 1)
    }

    /// `receiver` has the parts of `self`.
    pub fn load_method(&mut self, receiver: &[Value], method: FunctionId) -> Value {
        let method = &self.program.functions[method];
        let (Role::Dynamic(index), Some(record)) = (method.role, method.record) else {
            unreachable!("only a dynamic method is in a table")
        };
        let is_class = self.program.records[record].kind == RecordKind::Class;
        let first = HEADER + if is_class { self.unit.tables.interfaces.len() } else { 0 };
        let mut table = receiver[1];
        match method.signature.parameters[0].access {
            Access::Weak if is_class => table = self.table_or_static(table, record),
            Access::Weak => {
                let has_version = self.ssa.is_not_null(table);
                self.check(has_version, Problem::Outdated, Severity::Fatal);
            }
            _ => {}
        }
        self.load_entry(table, first + index as usize)
    }

    /// A weak output without `?` can be emptied through its target, and be copied. It then has no
    /// table, and counts as an outdated reference to an object of its own class.
    fn table_or_static(&mut self, table: Value, class: RecordId) -> Value {
        let (exists, own) = (self.ssa.is_not_null(table), self.record_table(class));
        self.ssa.select(exists, table, own)
    }

    /// The body of an entry of an interface's table: `self` gets the table of its record.
    pub fn adapt_to_interface(
        &mut self,
        method: FunctionId,
        record: RecordId,
        version: FunctionId,
    ) {
        let (arguments, rest) = self.split_arguments(&self.program.functions[method]);
        let receiver = self.program.functions[version].signature.parameters[0];
        let mut args: Values = arguments.into_iter().flatten().chain(rest).collect();
        if self.unit.layouts.has_table(receiver.ty) {
            args[1] = self.record_table(record);
        } else {
            args.remove(1);
        }
        self.forward(self.unit.indirect_instance(version), &args, |_| {});
    }

    fn table(&mut self, table: Table) -> Value {
        let global = self.unit.table(table);
        self.address_of_global(global)
    }

    pub fn load_entry(&mut self, table: Value, slot: usize) -> Value {
        let (address, region) =
            (self.ssa.offset(table, 8 * slot as u64), self.unit.hidden_region("table"));
        self.ssa.load(address, ssa::Type::Ptr, region)
    }
}
