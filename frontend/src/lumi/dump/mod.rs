//! The syntax tree as text: a line for each item, member and statement.

mod expression;
mod statement;

use super::ast::*;
use crate::syntax::outline::{Lines, Node, Outline, Tagged};

pub fn dump(file: &File) -> String {
    let module = file.module.map(|name| Tagged("module", name));
    let module = module.iter().map(|module| module as &dyn Node);
    Outline::of(&module.chain(file.items.iter().map(|item| item as &dyn Node)).collect::<Vec<_>>())
}

impl Node for Name {
    fn write(&self, out: &mut Outline) {
        out.word(self.text);
    }
}

impl Node for Item {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Variable(variable) => variable.write(out),
            Self::Const { name, value } => out.list("const", &[name, value]),
            Self::Enum { name, values } => out.list("enum", &[name, values]),
            Self::Record(record) => record.write(out),
            Self::Function { path, function } => out.list("func", &[path, function]),
            Self::Main(function) => out.list("entry", &[function]),
            Self::Test(function) => out.list("test", &[function]),
            Self::Mock { path, function } => out.list("mock", &[path, function]),
            Self::Native(native) => native.write(out),
            Self::Interface { name, methods } => out.list("dynamic", &[name, &Lines(methods)]),
            Self::Support { interface, record, methods } => {
                out.list("support", &[interface, record, &Lines(methods)]);
            }
            Self::Error(name) => out.list("error", &[name]),
        }
    }
}

impl Node for Path {
    fn write(&self, out: &mut Outline) {
        if self.module.is_some() || self.type_name.is_some() {
            out.list("of", &[&self.module, &self.type_name]);
        }
    }
}

impl Node for Declaration {
    fn write(&self, out: &mut Outline) {
        out.list(self.access.word(), &[&self.ty, &self.name]);
    }
}

impl Node for Variable {
    fn write(&self, out: &mut Outline) {
        let Declaration { access, ty, name, .. } = &self.declaration;
        let arguments = self.arguments.as_ref().map(|arguments| Tagged("init", arguments));
        let (name_mark, last_mark) =
            (self.name_mark.map(|_| "!"), self.arguments_mark.map(|_| "!"));
        let head = if self.is_new { "new" } else { access.word() };
        out.list(head, &[ty, name, &name_mark, &arguments, &last_mark]);
    }
}

impl Node for Type {
    fn write(&self, out: &mut Outline) {
        let module = self.module.map_or(String::new(), |module| format!("{}.", module.text));
        let name = format!("{module}{}{}", self.name.text, if self.conditional { "?" } else { "" });
        match &self.arguments {
            TypeArguments::None => out.word(name),
            TypeArguments::List(arguments) => out.list(name, &[arguments]),
            TypeArguments::Signature(signature) => out.list(name, &[signature]),
        }
    }
}

impl Node for Signature {
    fn write(&self, out: &mut Outline) {
        self.raises.then_some("!").write(out);
        for (head, list) in [("in", &self.parameters), ("out", &self.outputs)] {
            if !list.is_empty() {
                out.list(head, &[list]);
            }
        }
    }
}

impl Node for Function {
    fn write(&self, out: &mut Outline) {
        self.name.write(out);
        self.signature.write(out);
        match &self.body {
            Some(body) => Lines(body).write(out),
            None => out.word("_"),
        }
    }
}

impl Node for Record {
    fn write(&self, out: &mut Outline) {
        let head = if self.is_class { "class" } else { "struct" };
        let base = self.base.as_ref().map(|base| Tagged("base", base));
        out.list(head, &[&self.name, &self.parameters, &base, &Lines(&self.members)]);
    }
}

impl Node for TypeParameter {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Generic(name) => out.list("generic", &[name]),
            Self::Static(name) => out.list("static", &[name]),
            Self::Const(ty, name) => out.list("const", &[ty, name]),
        }
    }
}

impl Node for Member {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Field(field) => field.write(out),
            Self::Method(method) => method.write(out),
            Self::Constructor(function) => out.list("constructor", &[function]),
            Self::Cleanup(function) => out.list("destructor", &[function]),
            Self::Error(name) => out.list("error", &[name]),
        }
    }
}

impl Node for Method {
    fn write(&self, out: &mut Outline) {
        let binding = self.binding.map(|binding| match binding {
            Binding::Dynamic => "dynamic",
            Binding::Inst => "inst",
        });
        let conditional = self.self_conditional.then_some("?");
        out.list("method", &[&binding, &self.self_access.word(), &conditional, &self.function]);
    }
}

impl Node for CText {
    fn write(&self, out: &mut Outline) {
        out.word(format_args!("{:?}", self.text));
    }
}

impl Node for Native {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Include(text) => out.list("native include", &[text]),
            Self::Code(text) => out.list("native code", &[text]),
            Self::Type { name, c_name } => out.list("native type", &[name, c_name]),
            Self::Struct { name, c_name, fields } => {
                out.list("native struct", &[name, c_name, &Lines(fields)]);
            }
            Self::Variable(variable) => out.list("native var", &[variable]),
            Self::Const(constant) => out.list("native const", &[constant]),
            Self::Function { result, function, c_name } => {
                out.list("native func", &[c_name, result, function]);
            }
        }
    }
}

impl Node for NativeVariable {
    fn write(&self, out: &mut Outline) {
        out.list("", &[&self.ty, &self.name, &self.c_name]);
    }
}
