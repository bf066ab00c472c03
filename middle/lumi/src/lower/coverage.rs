//! Counts how often each line of the module under test runs.

use super::function::Lowerer;
use super::unit::Unit;
use crate::tree::{Body, Function, Role, Statement, StatementKind};
use langc_frontend::{FileId, Span};
use langc_ssa::{GlobalId, IntOp, Interval, Symbol, Type, Value};
use std::collections::{BTreeMap, BTreeSet};

pub struct Coverage {
    files: Vec<CoveredFile>,
}

struct CoveredFile {
    file: FileId,
    /// Rising.
    lines: Vec<u32>,
    /// A word for each of the lines.
    hits: GlobalId,
}

impl Coverage {
    pub fn new(unit: &mut Unit, module: &str) -> Self {
        let (program, sources) = (unit.program, unit.sources);
        let module = module.replace('_', "-");
        let mut lines: BTreeMap<FileId, BTreeSet<u32>> = BTreeMap::new();
        for function in program.functions.values().filter(|function| is_counted(function)) {
            let (Body::Code(code) | Body::Export { code, .. }) = &function.body else { continue };
            visit_lines(&code.block, &mut |span| {
                lines
                    .entry(span.file)
                    .or_default()
                    .insert(sources[span.file].position(span.start).0);
            });
        }
        let files =
            program.files.iter().filter(|(_, name)| *name == module).filter_map(|&(file, _)| {
                let lines: Vec<_> = lines.remove(&file)?.into_iter().collect();
                let hits = unit.out.add_variable(".hits", 8 * lines.len() as u64, 8, Vec::new());
                Some(CoveredFile { file, lines, hits })
            });
        Self { files: files.collect() }
    }
}

impl Lowerer<'_, '_> {
    pub fn count_hit(&mut self, span: Span) {
        let Some(coverage) = &self.unit.coverage else { return };
        let Some(file) = coverage.files.iter().find(|covered| covered.file == span.file) else {
            return;
        };
        let Ok(index) =
            file.lines.binary_search(&self.unit.sources[span.file].position(span.start).0)
        else {
            return;
        };
        let hits = self.address_of_global(file.hits);
        let (address, region) =
            (self.ssa.offset(hits, 8 * index as u64), self.unit.hidden_region("coverage"));
        let (before, one) = (self.ssa.load(address, Type::U64, region), self.ssa.int(1));
        let after = self.ssa.wrapping(IntOp::Add, before, one, Interval::U64);
        self.ssa.store(address, Type::U64, after, region);
    }

    /// The arguments of `Runtime::TestsFinish`.
    pub fn coverage_table(&mut self) -> [Value; 2] {
        let files = self.unit.coverage.as_ref().map_or(&[][..], |coverage| &coverage.files);
        let out = &mut self.unit.out;
        let (mut entries, mut bytes) = (Vec::new(), Vec::new());
        for file in files {
            let name = out.c_string(self.unit.sources[file.file].name().as_bytes());
            let lines = out.constant(
                ".lines",
                file.lines.iter().flat_map(|line| line.to_le_bytes()).collect(),
                4,
            );
            entries.extend([name, lines, file.hits].map(|global| Some(Symbol::Global(global))));
            entries.push(None);
            bytes.extend([0, 0, 0, file.lines.len() as u64].into_iter().flat_map(u64::to_le_bytes));
        }
        let (table, count) = (out.add_table(".coverage", &entries), files.len() as u64);
        out.module.globals[table].bytes = bytes;
        [self.address_of_global(table), self.ssa.int(count)]
    }
}

fn is_counted(function: &Function) -> bool {
    !matches!(function.role, Role::Main | Role::Initializer)
}

fn visit_lines(block: &[Statement], visit: &mut dyn FnMut(Span)) {
    for statement in block {
        if statement.written {
            visit(statement.span);
        }
        match &statement.kind {
            StatementKind::If { then: first, otherwise: second, .. }
            | StatementKind::Attempt { on_ok: first, on_error: second, .. } => {
                visit_lines(first, visit);
                visit_lines(second, visit);
            }
            StatementKind::Try { body, catch } => {
                visit_lines(body, visit);
                if let Some(catch) = catch {
                    visit(catch.header);
                    visit_lines(&catch.body, visit);
                }
            }
            StatementKind::Block(body)
            | StatementKind::Loop { body, .. }
            | StatementKind::For { body, .. } => {
                visit_lines(body, visit);
            }
            StatementKind::Switch { cases, .. } => {
                for case in cases {
                    visit_lines(&case.body, visit);
                    case.fallthrough.into_iter().for_each(&mut *visit);
                }
            }
            _ => {}
        }
    }
}
