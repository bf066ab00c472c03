//! Takes a text through a language's parser and checker and, if it passes, to verified SSA.

use crate::files::Files;
use langc_frontend::Span;
use langc_lumi::{Goal, ShimCompiler};
use langc_ssa::debug::Detail;
use langc_ssa::{Function, Linkage, ModuleBuilder};

/// A description can offer thousands of functions that differ only in an offset.
const MAX_ACCESSORS: usize = 100;

fn verify(out: &ModuleBuilder) {
    if let Err(error) = langc_ssa::verify(&out.module) {
        panic!("invalid SSA: {error}");
    }
}

/// Debug information changes the lowering, so the inputs take turns with it.
fn detail(bytes: &[u8]) -> Detail {
    [Detail::Nothing, Detail::Passive, Detail::Stepping][bytes.len() % 3]
}

/// Ends the lowering of a program that needs C.
struct NoClang;

impl ShimCompiler for NoClang {
    fn compile(&mut self, _: &str, _: langc_lumi::Dialect, _: &str) -> Result<Vec<u64>, String> {
        Err(String::new())
    }
}

pub fn lumi(bytes: &[u8]) {
    let mut files = Files::new("src", bytes);
    let has_tests = files.main_source().text().contains("\ntest ");
    let goal = if has_tests { Goal::Tests("main".into()) } else { Goal::Object };
    let (program, diagnostics) = langc_lumi::check(&[files.main], &mut files, &goal);
    assert_eq!(files.passes(&diagnostics), program.is_some());
    let Some(program) = program else { return };
    let library_files: Vec<_> = files.sources.keys().filter(|&file| file != files.main).collect();
    let options = langc_lumi::Options {
        goal: &goal,
        char_is_signed: true,
        library_files: &library_files,
        detail: detail(bytes),
    };
    if let Ok(lowered) = langc_lumi::lower(&program, &files.sources, &options, &mut NoClang) {
        verify(&lowered.out);
    }
}

pub fn tydl(bytes: &[u8]) {
    let mut files = Files::new("td", bytes);
    let description = match langc_tydl::check(files.main, &mut files) {
        Ok(mut descriptions) => descriptions.swap_remove(0),
        Err(errors) => return files.expect_error(&errors),
    };
    langc_tydl::layout_report(&description);
    let functions = description.interface().functions;
    let mut out = ModuleBuilder::new(detail(bytes));
    for (index, offered) in functions.iter().enumerate().take(MAX_ACCESSORS) {
        let plan = match description.plan(index) {
            Ok(plan) => plan,
            Err(error) => return files.expect_error(&[*error]),
        };
        let function = Function::new(format!("f{index}"), offered.signature(), Linkage::Exported);
        let function = out.add_function(function);
        langc_tydl::define(&description, &plan, function, &files.sources, &mut out);
    }
    verify(&out);
    if functions.len() <= MAX_ACCESSORS
        && let Err(error) = langc_tydl::header(&description)
    {
        files.expect_error(&[*error]);
    }
}

pub fn topaz(bytes: &[u8]) {
    let mut files = Files::new("topaz", bytes);
    let (mut sources, mut diagnostics) = (langc_topaz::Sources::default(), Vec::new());
    sources.add_root(files.main, &mut files, &mut diagnostics);
    match langc_topaz::check(&sources, Some(Span { file: files.main, start: 0, end: 0 })) {
        Ok(program) if files.passes(&diagnostics) => {
            let mut out = ModuleBuilder::new(detail(bytes));
            langc_topaz::define_main(&program, &files.sources, &mut out);
            verify(&out);
        }
        Ok(_) => {}
        Err(errors) => files.expect_error(&[diagnostics, errors].concat()),
    }
}

pub fn versailles(bytes: &[u8]) {
    let mut files = Files::new("vers", bytes);
    let (mut compiler, mut diagnostics) = (langc_versailles::Compiler::default(), Vec::new());
    match compiler.check_program(files.main, &mut files, &mut diagnostics) {
        Some(main) if files.passes(&diagnostics) => {
            let mut out = ModuleBuilder::new(detail(bytes));
            langc_versailles::define_main(compiler.program(), main, &files.sources, &mut out);
            verify(&out);
        }
        _ => files.expect_error(&diagnostics),
    }
}

pub fn thales(bytes: &[u8]) {
    let files = Files::new("zz", bytes);
    let (statements, errors) = langc_frontend::thales::parse(files.main, files.main_source());
    if !files.passes(&errors) {
        return;
    }
    let space = langc_thales::Space::build(files.main, &statements);
    let space = space.inspect(|space| drop((space.to_string(), space.dot().to_string())));
    match space.and_then(langc_thales::Program::recognise) {
        Ok(program) if files.passes(program.check_main(true).as_slice()) => {
            let mut out = ModuleBuilder::new(detail(bytes));
            langc_thales::define_main(&program, &files.sources, &mut out);
            verify(&out);
        }
        Ok(_) => {}
        Err(errors) => files.expect_error(&errors),
    }
}
