//! Januses: both directions from one text, and the laws that their steps prove.

use super::statement::Steps;
use super::{Checker, Expected};
use crate::laws::{Laws, mirrored};
use crate::tree::*;
use crate::types::Type;
use langc_frontend::versailles::ast::{self, Arrow, StatementKind};
use langc_frontend::{Diagnostic, Span};

/// A step that lacks some law.
#[derive(Clone)]
pub struct WeakStep {
    pub laws: Laws,
    pub span: Span,
    /// For a step that is made of others: the weak ones among those.
    pub parts: Vec<WeakStep>,
}

impl WeakStep {
    pub fn simple(arrow: Arrow, span: Span) -> Self {
        Self { laws: Laws::of(arrow), span, parts: Vec::new() }
    }

    /// The innermost steps that lack one of these laws.
    fn culprits<'a>(&'a self, laws: Laws, found: &mut Vec<&'a Self>) {
        match &self.parts[..] {
            _ if self.laws.has(laws) => {}
            [] => found.push(self),
            parts => parts.iter().for_each(|part| part.culprits(laws, found)),
        }
    }
}

pub fn laws_of(steps: &[WeakStep]) -> Laws {
    Laws::of_sequence(&steps.iter().map(|step| step.laws).collect::<Vec<_>>())
}

/// Adds the steps of matching, from left to right and from the outside in.
pub fn matching_steps(pattern: &Pattern, steps: &mut Vec<WeakStep>) {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Equal(_) => {}
        PatternKind::Tuple(parts) => parts.iter().for_each(|(_, part)| matching_steps(part, steps)),
        PatternKind::List(elements) => {
            elements.iter().for_each(|it| matching_steps(&it.value, steps))
        }
        PatternKind::When(inner, _) => matching_steps(inner, steps),
        PatternKind::Through { inner, arrow, .. } => {
            steps.extend(
                (*arrow != Arrow::Inverse)
                    .then(|| WeakStep::simple(mirrored(*arrow), pattern.span)),
            );
            matching_steps(inner, steps);
        }
    }
}

/// Adds the steps of building, which are those of matching in reverse.
pub fn building_steps(pattern: &Pattern, steps: &mut Vec<WeakStep>) {
    let mut matching = Vec::new();
    matching_steps(pattern, &mut matching);
    steps.extend(
        matching.iter().rev().map(|it| WeakStep::simple(mirrored(it.laws.arrow()), it.span)),
    );
}

pub struct JanusCase {
    pub input: Pattern,
    pub steps: Steps,
    pub output: Pattern,
}

/// What the source says about a janus as a whole.
pub struct Claim {
    pub arrow: Arrow,
    pub arrow_span: Span,
    pub in_braces: bool,
    pub span: Span,
}

impl Checker<'_> {
    pub(super) fn janus(
        &mut self,
        cases: &[ast::Case],
        in_braces: bool,
        arrow: Arrow,
        input: &Type,
        output: Option<Type>,
        span: Span,
    ) -> Expr {
        let expected = output.as_ref().map(|ty| Expected::new(&self.widened(ty)));
        let checked = cases.iter().map(|case| {
            let pattern =
                |checker: &mut Self| checker.whole_pattern(&case.pattern, &checker.widened(input));
            self.janus_case(pattern, |checker, steps| {
                checker.janus_body(&case.body, expected.as_ref(), steps)
            })
        });
        let checked: Vec<_> = checked.collect();
        let output = output.unwrap_or_else(|| {
            self.common_type(checked.iter().map(|it| (&it.output.ty, it.output.span)))
        });
        let claim = Claim { arrow, arrow_span: cases[0].arrow_span, in_braces, span };
        self.assemble_janus(checked, &claim, [input, &output])
    }

    pub(super) fn janus_case(
        &mut self,
        input: impl FnOnce(&mut Self) -> Pattern,
        output: impl FnOnce(&mut Self, &mut Steps) -> Pattern,
    ) -> JanusCase {
        self.in_new_frame(|checker| {
            checker.context.is_reversible = true;
            let (outer, since) = (checker.context.scope.clone(), checker.touched.len());
            let (input, mut steps) = (input(checker), Steps::default());
            let errors = checker.diagnostics.len();
            let output = output(checker, &mut steps);
            checker.require_supplied(&mut steps);
            // A faulty expression may well have been meant to consume what is left.
            if checker.diagnostics.len() == errors {
                for difference in checker.differences([&outer, &checker.context.scope], since) {
                    let hint = "make it a part of the result, or drop it with `forget`";
                    checker.require_consumed(&difference.sides[1], hint);
                }
            }
            JanusCase { input, steps, output }
        })
    }

    /// A block has linear statements only here, where it is the whole body.
    pub(super) fn janus_body(
        &mut self,
        body: &ast::Expr,
        expected: Option<&Expected>,
        steps: &mut Steps,
    ) -> Pattern {
        let ast::ExprKind::Block(block) = &*body.kind else { return self.linear(body, expected) };
        match block.statements.split_last() {
            Some((last, others)) if let StatementKind::Return(value) = &last.kind => {
                self.statements(others, steps);
                self.linear(value, expected)
            }
            _ => {
                self.statements(&block.statements, steps);
                let tuple = self.long_tuple(steps, body.span);
                let tuple = expected.map_or(tuple.clone(), |expected| self.meet(tuple, expected));
                self.consume(&tuple)
            }
        }
    }

    pub(super) fn assemble_janus(
        &mut self,
        mut cases: Vec<JanusCase>,
        claim: &Claim,
        types: [&Type; 2],
    ) -> Expr {
        let span = claim.span;
        let inside = types.map(|ty| self.widened(ty));
        self.context.is_reversible = true;
        for case in &mut cases {
            case.input = self.retype(case.input.clone(), &inside[0]);
            case.output = self.retype(case.output.clone(), &inside[1]);
        }
        self.context.is_reversible = false;
        self.verify_laws(&cases, claim);

        let starts = inside.each_ref().map(|ty| self.temporary(ty, span));
        let attempts = [0, 1].map(|side| {
            cases.iter().map(|case| self.attempt(case, side, starts[side])).collect::<Vec<_>>()
        });
        let [forward, backward] = [(0, Laws::S), (1, Laws::C)].map(|(side, law)| {
            let has_check = Laws::of(claim.arrow).has(law) && cases.len() > 1;
            let opposites = attempts[1 - side][..cases.len() - 1].to_vec();
            let check = has_check.then_some(ExitCheck { result: starts[1 - side], opposites });
            let result = match claim.in_braces {
                true => Expr::new(
                    ExprKind::Attempts(attempts[side].clone(), check),
                    inside[1 - side].clone(),
                    span,
                ),
                false => attempts[side][0].clone(),
            };
            self.mapping(types[side], span, |checker, argument| {
                let result = checker.convert_explicitly(result, types[1 - side]);
                Expr::block(vec![checker.assign(starts[side], argument)], result)
            })
        });
        self.closure(claim.arrow, forward, Some(backward))
    }

    /// Runs a case from its input (side 0) or from its output.
    fn attempt(&self, case: &JanusCase, side: usize, start: VarId) -> Expr {
        let (from, to) =
            if side == 0 { (&case.input, &case.output) } else { (&case.output, &case.input) };
        let mut statements = vec![Statement::Let(from.clone(), self.read(start, from.span))];
        if side == 0 {
            statements.extend(case.steps.forward.iter().cloned());
        } else {
            statements = case.steps.backward_after(statements);
        }
        Expr::block(statements, self.build(to))
    }

    fn verify_laws(&mut self, cases: &[JanusCase], claim: &Claim) {
        let sequences = cases.iter().map(|case| {
            let mut parts = Vec::new();
            matching_steps(&case.input, &mut parts);
            parts.extend(case.steps.weak.iter().cloned());
            building_steps(&case.output, &mut parts);
            WeakStep { laws: laws_of(&parts), span: claim.span, parts }
        });
        let sequences: Vec<_> = sequences.collect();
        let claimed = Laws::of(claim.arrow);
        let common = sequences.iter().fold(Laws::ALL, |laws, case| laws & case.laws);
        let (inferred, best) = match cases.len() {
            1 => (common, common),
            _ => ((common & claimed).repeated(), common.repeated()),
        };
        let Some((law, letter, meaning)) =
            Laws::EACH.into_iter().find(|it| claimed.has(it.0) && !inferred.has(it.0))
        else {
            return;
        };
        let title = format!(
            "`{}` claims law {letter}, `{meaning}`, which this janus is not known to obey",
            claim.arrow.symbol()
        );
        let mut error = Diagnostic::error(claim.arrow_span, title);
        let (mut culprits, needed) =
            (Vec::new(), if law == Laws::S || law == Laws::C { law } else { Laws::ALL });
        sequences.iter().for_each(|case| case.culprits(needed, &mut culprits));
        for step in culprits.into_iter().take(4) {
            let fault = match step.laws {
                laws if laws.has(Laws::S) => "its reverse loses information",
                laws if laws.has(Laws::C) => "it loses information",
                _ => "it loses information both ways",
            };
            error = error.cause(
                step.span,
                format!("this step is only `{}`: {fault}", step.laws.arrow().symbol()),
            );
        }
        if best.has(law) {
            error = error
                .label("cases have this law only through the exit check of `<->`, `>->` or `<-<`");
        }
        self.report(
            error.hint(format!("the strongest arrow that holds is `{}`", best.arrow().symbol())),
        );
    }
}
