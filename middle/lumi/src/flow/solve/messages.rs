//! The wording of the faults that `solve` finds.

use super::causes::{Cause, Explained};
use crate::flow::effects::{Culprit, Effects};
use crate::flow::events::*;
use crate::tree::{Function, Program, TypeId, TypeKind};
use langc_frontend::Diagnostic;

pub fn describe(
    program: &Program,
    function: &Function,
    trace: &Trace,
    effects: &mut Effects,
    fault: &Explained,
) -> Diagnostic {
    let watched = &trace.watched[fault.watch];
    let name = match watched.subject {
        Subject::Local(name) | Subject::Output(name) => format!("`{name}`"),
        Subject::Field(field) => format!("`self.{}`", program.fields[field].variable.name),
        Subject::Result | Subject::Unnamed => "this reference".to_owned(),
    };
    let message = Message { program, function, watched, fault, name };
    match fault.cause {
        Cause::Lost(Loss::Declared) => message.unassigned(),
        Cause::Lost(Loss::Moved) => message.moved(),
        Cause::Lost(Loss::LoanEnded) => message.loan_ended(),
        Cause::Lost(Loss::CallRaised) => message.call_raised(),
        Cause::Deleted(deleted) => message.deleted(deleted, effects),
    }
}

struct Message<'m> {
    program: &'m Program,
    function: &'m Function,
    watched: &'m Watched,
    fault: &'m Explained,
    name: String,
}

impl Message<'_> {
    fn error(&self, title: String) -> Diagnostic {
        let label = match self.fault.usage {
            Usage::Read | Usage::Compared => "used here",
            Usage::Operand => "needed until the rest of the statement is evaluated",
            Usage::Holder => "written later in this statement",
            Usage::Iterated => "needed again for each round",
            Usage::Return | Usage::End | Usage::HandedBack => "",
        };
        Diagnostic::error(self.fault.span, title).label(label)
    }

    fn with_cause(&self, error: Diagnostic, text: &str) -> Diagnostic {
        let when =
            if self.fault.in_earlier_round { ", in an earlier round of the loop" } else { "" };
        error.cause(self.fault.cause_span, format!("{text}{when}"))
    }

    fn unassigned(&self) -> Diagnostic {
        let (name, function) = (&self.name, &self.function.name);
        let ends = matches!(self.fault.usage, Usage::Return | Usage::End);
        let how = if self.fault.usage == Usage::Return { "returns" } else { "can end" };
        let error = match self.watched.subject {
            Subject::Result => {
                return (self.error(format!("`{function}` {how} without a result")))
                    .hint("end every path with `return` and a value");
            }
            Subject::Output(_) if ends => self
                .error(format!("`{function}` {how} without assigning its output {name}"))
                .hint(format!("assign {name} on every path that does not raise")),
            _ if ends => self
                .error(format!("`{function}` {how} without assigning {name}"))
                .hint(self.field_hint()),
            subject => {
                let is = if self.fault.assigned_at.is_some() { "may be" } else { "is" };
                self.error(format!("{name} {is} used before it is assigned")).hint(match subject {
                    Subject::Field(_) => self.field_hint(),
                    Subject::Local(_) => format!("give {name} an initializer, or assign it first"),
                    _ => format!("assign {name} first"),
                })
            }
        };
        let error = error.cause(self.fault.cause_span, "it starts without a value");
        match self.fault.assigned_at {
            Some(span) => error.cause(span, "not every path comes through this assignment"),
            None => error,
        }
    }

    fn field_hint(&self) -> String {
        let Subject::Field(field) = self.watched.subject else { return String::new() };
        let field = &self.program.fields[field];
        let (name, holding) = (field.variable.name, field.variable.holding);
        if Some(field.record) != self.function.record {
            "run the base constructor with `base(...)`".to_owned()
        } else if holding.access.is_in_place() && self.program.types[holding.ty].is_object() {
            format!("construct it with `self.{name}.new(...)`")
        } else {
            format!("assign it with `self.{name} := ...`")
        }
    }

    fn moved(&self) -> Diagnostic {
        let name = &self.name;
        let error = self.error(format!("{name} is used after it was moved"));
        self.with_cause(error, "it is moved here")
            .hint(format!("pass {name} as `user` or `temp` to keep it, or assign it again"))
    }

    fn loan_ended(&self) -> Diagnostic {
        let name = &self.name;
        let error = self.error(format!("{name} is used after its loan has ended"));
        self.with_cause(error, "this loan ends with the block that holds it")
            .hint(format!("assign {name} in the block that uses it"))
    }

    fn stale(&self) -> Diagnostic {
        let name = &self.name;
        let title = match self.fault.usage {
            Usage::HandedBack => {
                format!("the output {name} is stale when `{}` ends", self.function.name)
            }
            Usage::Operand => "this reference goes stale before the statement uses it".to_owned(),
            Usage::Holder => "the object that holds this place may be destroyed".to_owned(),
            Usage::Iterated => "what this loop runs over may be destroyed in it".to_owned(),
            _ => format!("{name} is stale: its object may have been destroyed"),
        };
        self.error(title)
    }

    fn call_raised(&self) -> Diagnostic {
        self.with_cause(self.stale(), "a call that raises leaves its `user` outputs stale")
            .hint(format!("assign {} again where the error is handled", self.name))
    }

    fn deleted(&self, deleted: Deleted, effects: &mut Effects) -> Diagnostic {
        let ty = type_name(self.program, self.watched.ty);
        let mut error = self.with_cause(self.stale(), &deleting_text(deleted, ty));
        match deleted {
            Deleted::Set { code, .. } => {
                let threats = effects.holds.threats(self.watched.ty);
                if let Some(culprit) = effects.who_deletes(code, &threats) {
                    error = self.with_culprit(error, &culprit);
                }
            }
            Deleted::Tied { by, .. } if by != Expiry::Output => {
                if let Some(span) = self.fault.assigned_at {
                    error = error.cause(span, format!("this ties {} to that block", self.name));
                }
            }
            _ => {}
        }
        error.hint(self.deletion_hint(deleted))
    }

    fn with_culprit(&self, error: Diagnostic, culprit: &Culprit) -> Diagnostic {
        let function = |id| &self.program.functions[id];
        match *culprit {
            Culprit::Statement(id, span) => {
                error.cause(span, format!("it runs `{}`, which may do so here", function(id).name))
            }
            Culprit::Parameter(id, span) => {
                error.cause(span, format!("it runs `{}`, which owns this", function(id).name))
            }
            Culprit::GenericOverride(id) => error.cause(
                function(id).span,
                "a generic class overrides this method, so it may destroy anything",
            ),
        }
    }

    fn deletion_hint(&self, deleted: Deleted) -> String {
        let name = &self.name;
        match (self.fault.usage, deleted) {
            (_, Deleted::Rest { .. }) => {
                "leave the output out of the call, and assign the call's value instead".to_owned()
            }
            (Usage::Read, Deleted::Tied { by: Expiry::Error | Expiry::ErrorIfShared, .. }) => {
                format!("assign {name} again after that, or keep the object in a variable")
            }
            (Usage::HandedBack, Deleted::Shallow(_)) => format!(
                "end the function with `return` if {name} points elsewhere; else make it an `owner`"
            ),
            (
                Usage::HandedBack,
                Deleted::Tied { by: Expiry::BlockEnd, .. }
                | Deleted::Whole { by: Action::ParameterEnd, .. },
            ) => {
                format!("make {name} an `owner` output, or keep the object in the caller")
            }
            (Usage::HandedBack, _) => format!("assign {name} after that, or make it `weak`"),
            (Usage::Operand, _) => "compute the later parts in a statement of their own".to_owned(),
            (Usage::Holder, _) => "use a local variable here, and assign it afterwards".to_owned(),
            (Usage::Iterated, _) => {
                "count with an index, and reach the object anew each round".into()
            }
            (_, Deleted::Tied { by: Expiry::BlockEnd, .. }) => {
                format!("declare the object in the block of {name}")
            }
            _ if self.watched.steady => {
                format!("use {name} before that, or take it as `temp` or `weak`")
            }
            _ => format!("assign {name} again after that, or make it `weak`"),
        }
    }
}

/// Without its arguments.
fn type_name(program: &Program, ty: TypeId) -> &str {
    match program.types[ty] {
        TypeKind::Record(record, _) => &program.records[record].name,
        TypeKind::Parameter(record, index) => &program.records[record].parameters[index as usize],
        TypeKind::Array(_) => "Array",
        TypeKind::Buffer => "Buffer",
        TypeKind::File(_) => "File",
        _ => "String",
    }
}

fn deleting_text(deleted: Deleted, ty: &str) -> String {
    let actor = match deleted {
        Deleted::Whole { by, .. } => match by {
            Action::Assignment | Action::Renewal => "this assignment",
            Action::Swap => "this swap",
            Action::Initializer => "this initializer moves an owner, and so",
            Action::OutputConversion => "storing the output of this call",
            Action::ConstructorArgument => "the constructor owns this, and so",
            Action::ParameterEnd => "the function owns this, and so its end",
        },
        Deleted::Tied { by, .. } => match by {
            Expiry::BlockEnd => "the block has this object, and so its end",
            Expiry::Error | Expiry::ErrorIfShared => {
                "an error can leave this object to the block, and so its end"
            }
            Expiry::Output => "storing the output of this call",
        },
        Deleted::Shallow(_) => "the function has this object, and so its end",
        Deleted::Set { code: Runnable::Destroy(_), .. } => "a `cleanup` that runs for this",
        Deleted::Set { code: Runnable::Construct(_), .. } => "this constructor",
        Deleted::Set { .. } => "this call",
        Deleted::Rest { .. } => "replacing the old object of this target",
    };
    format!("{actor} may destroy any `{ty}`")
}
