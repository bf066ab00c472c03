//! The types of variables.

use super::dwarf;
use super::raw::{Node, Nodes};
use cranelift_entity::{EntityRef, PrimaryMap};
use langc_ssa::Interval;
use langc_ssa::debug::{Form, FormData, Formula, Operator, Shape, View};

pub type Types<'c> = PrimaryMap<Form, Node<'c>>;

pub fn types<'c>(nodes: &Nodes<'c>, forms: &PrimaryMap<Form, FormData>) -> Types<'c> {
    let mut types = Types::new();
    for data in forms.values() {
        types.push(without_members(nodes, data, &types));
    }
    for (form, data) in forms {
        if let Shape::Record(members) = &data.shape {
            let members = members.iter();
            let members =
                members.map(|it| nodes.member(types[form], &it.name, it.offset, types[it.form]));
            nodes.set_members(types[form], &members.collect::<Vec<_>>());
        }
    }
    types
}

fn without_members<'c>(nodes: &Nodes<'c>, data: &FormData, earlier: &Types<'c>) -> Node<'c> {
    let (name, size) = (data.name.as_str(), data.size);
    let named = |ty| if name.is_empty() { ty } else { nodes.alias(name, ty) };
    match &data.shape {
        Shape::Integer(range) => integer(nodes, name, size, *range),
        Shape::Truth => nodes.basic_type(name, size, dwarf::BOOLEAN),
        Shape::Character => nodes.basic_type(name, size, dwarf::UNSIGNED_CHAR),
        Shape::Float => nodes.basic_type(name, size, dwarf::FLOAT),
        Shape::Enumeration(names) => nodes.enumeration(name, size, names),
        Shape::Pointer(target) => named(nodes.pointer(target.map(|target| earlier[target]))),
        Shape::Code => named(nodes.pointer(Some(nodes.code_type()))),
        Shape::Array { item, count } => named(nodes.array(size, earlier[*item], *count as i64)),
        Shape::Record(_) => {
            let key = format!("{name}.{size}.{}", earlier.next_key().index());
            nodes.structure(name, size, &key)
        }
        Shape::View(view) => named(computed_array(nodes, view, earlier[view.item])),
    }
}

fn integer<'c>(nodes: &Nodes<'c>, name: &str, size: u64, range: Interval) -> Node<'c> {
    let encoding = if range.is_signed() { dwarf::SIGNED } else { dwarf::UNSIGNED };
    let plain = nodes.basic_type(name, size, encoding);
    if size > 1 {
        return plain;
    }
    // gdb shows a plain integer of one byte as a character.
    nodes.range(name, size, plain, [range.min(), range.max()].map(|bound| nodes.number(bound)))
}

fn computed_array<'c>(nodes: &Nodes<'c>, view: &View, item: Node<'c>) -> Node<'c> {
    let expression = |formula, then: &[u64]| {
        let mut operations = Vec::new();
        compile(formula, &mut operations);
        nodes.expression(&[&operations, then].concat())
    };
    let index = nodes.basic_type("index", 8, dwarf::SIGNED);
    let range = |count| {
        let last = expression(count, &[dwarf::CONSTANT, 1, dwarf::MINUS]);
        nodes.range("", 8, index, [nodes.number(0), last])
    };
    let ranges: Vec<_> = view.counts.iter().map(range).collect();
    nodes.computed_array(item, &ranges, expression(&view.start, &[]))
}

fn compile(formula: &Formula, operations: &mut Vec<u64>) {
    match formula {
        Formula::Number(number) => operations.extend([dwarf::CONSTANT, *number]),
        Formula::Address => operations.push(dwarf::OBJECT_ADDRESS),
        Formula::Load(bytes, address) => {
            compile(address, operations);
            operations.extend([dwarf::LOAD_SIZED, (*bytes).into()]);
        }
        Formula::Apply(operator, both) => {
            both.iter().for_each(|operand| compile(operand, operations));
            operations.push(match operator {
                Operator::Add => dwarf::PLUS,
                Operator::And => dwarf::AND,
            });
        }
    }
}
