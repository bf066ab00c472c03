//! Topaz values, and the tables of their types.
//!
//! A table has the type's position among all types, its name and that name's length, and then an
//! entry for each action and conversion that is called without knowing the type.

use super::arrays::Items;
use super::{Entry, Job, Lowerer, Unit, lower_type, lowered};
use crate::tree::{Complaint, Expr, MethodId, TopazType, Ty, TypeId};
use langc_frontend::Span;
use langc_ssa::counted::Class;
use langc_ssa::runtime::Runtime;
use langc_ssa::{
    Callee, CheckKind, Comparison, Constant, IntOp, Interval, ModuleBuilder, Signature, Structured,
    Type, Value, Values,
};

const POSITION_ENTRY: u64 = 0;
const NAME_ENTRY: u64 = 1;
const NAME_LENGTH_ENTRY: u64 = 2;
const FIRST_OWN_ENTRY: u64 = 3;

pub fn new_class(ty: &TopazType, out: &mut ModuleBuilder) -> Class {
    let fields: Vec<_> = ty.properties.iter().map(|(_, ty)| lower_type(ty)).collect();
    let (class, name) = (
        out.record_class(&format!("topaz.{}", ty.name), &fields),
        out.c_string(ty.name.as_bytes()),
    );
    out.extend_table(
        &class,
        [
            Constant::Int(ty.first as i128),
            Constant::Global(name),
            Constant::Int(ty.name.len() as i128),
        ],
    );
    class
}

pub fn static_type(ty: &Ty) -> TypeId {
    let &Ty::Value(ty) = ty else { unreachable!("this is a Topaz value") };
    ty
}

impl Unit<'_> {
    /// The index of an entry, which every table gets when it is first asked for.
    fn entry(&mut self, out: &mut ModuleBuilder, entry: Entry) -> u64 {
        let known = self.entries.iter().position(|&other| other == entry);
        if known.is_none() {
            self.entries.push(entry);
            for ty in self.program.types.keys() {
                let content = match entry {
                    Entry::Method(method) => match self.program.methods[method].versions[ty] {
                        Some(version) => {
                            Constant::Function(self.function(out, Job::Function(version)))
                        }
                        None => Constant::Null,
                    },
                    Entry::Clone => Constant::Function(self.function(out, Job::Clone(ty))),
                    Entry::Datatype => Constant::Global(
                        *self.datatypes[ty].insert(out.add_variable(".datatype", 8, 8, Vec::new())),
                    ),
                };
                out.extend_table(&self.classes[ty], [content]);
            }
        }
        FIRST_OWN_ENTRY + known.unwrap_or(self.entries.len() - 1) as u64
    }
}

impl Lowerer<'_, '_, '_> {
    fn table_entry(&mut self, object: Value, entry: Entry) -> Value {
        let index = self.unit.entry(self.code.out, entry);
        self.code.table_entry(object, index, Type::Ptr)
    }

    pub fn construct(&mut self, properties: &[(usize, Expr)]) {
        let given: Vec<_> =
            properties.iter().map(|(index, value)| (*index, self.value(value))).collect();
        let object = self.new_value(self.making.expect("only a maker constructs"), &given);
        self.code.return_values(&[object]);
    }

    /// The properties that are not given get their zero.
    pub fn new_value(&mut self, ty: TypeId, given: &[(usize, Value)]) -> Value {
        let properties = &self.program.types[ty].properties;
        let mut fields = vec![None; properties.len()];
        given.iter().for_each(|&(index, value)| fields[index] = Some(value));
        let fields: Values = fields
            .into_iter()
            .zip(properties)
            .map(|(field, (_, ty))| field.unwrap_or_else(|| self.zero(ty)))
            .collect();
        self.code.new_record(&self.unit.classes[ty], &fields)
    }

    pub fn clone_value(&mut self, object: Value, ty: &Ty) -> Value {
        if let [only] = *self.program.family(static_type(ty)) {
            return self.clone_of(only, object);
        }
        let signature =
            Signature { params: vec![Type::Counted], results: vec![Type::Counted], can_fail: true };
        let clone = Callee::Indirect(self.table_entry(object, Entry::Clone), signature.into());
        self.code.invoke(clone, &[object])[0]
    }

    pub fn clone_of(&mut self, ty: TypeId, object: Value) -> Value {
        let class = &self.unit.classes[ty];
        let fields: Values =
            class.layout.fields.iter().map(|&field| self.code.field(object, field)).collect();
        self.code.new_record(class, &fields)
    }

    /// The call is direct if all types that the first argument can have share one version.
    pub fn dispatch(&mut self, id: MethodId, args: &[Expr], span: Span) -> Values {
        let (method, family) =
            (&self.program.methods[id], self.program.family(static_type(&args[0].ty)));
        let (first, args) = (method.versions[family[0]], self.values(args));
        self.locate(span);
        if let Some(only) = first.filter(|_| family.iter().all(|&ty| method.versions[ty] == first))
        {
            let function = self.unit.function(self.code.out, Job::Function(only));
            return self.code.invoke(Callee::Direct(function), &args);
        }
        let version = self.table_entry(args[0], Entry::Method(id));
        // A version is inherited, so only a type that has none can lead to an empty entry.
        let exists =
            if first.is_some() { self.code.int(true) } else { self.code.is_not_null(version) };
        if let Some(missing) = self.code.check(CheckKind::Empty, exists) {
            self.fill(missing, |this| this.complain(args[0], &method.missing));
        }
        let signature = Signature {
            params: lowered(&method.params),
            results: lowered(&method.results),
            can_fail: true,
        };
        self.code.invoke(Callee::Indirect(version, signature.into()), &args)
    }

    pub fn has_type(&mut self, object: Value, known: &Ty, types: &[(TypeId, bool)]) -> Value {
        let mut any = self.code.int(false);
        for &(id, with_heirs) in types {
            let ty = &self.program.types[id];
            let matches = if with_heirs && self.program.is_based_on(static_type(known), id) {
                self.code.int(true)
            } else if with_heirs && ty.end > ty.first + 1 {
                let position = self.code.table_entry(object, POSITION_ENTRY, Type::U64);
                self.code.is_within(position, Interval::new(ty.first as i128, ty.end as i128 - 1))
            } else {
                let (class, wanted) =
                    (self.code.class_of(object), self.code.class_address(&self.unit.classes[id]));
                self.code.compare(Comparison::Eq, class, wanted)
            };
            any = self.code.binary(IntOp::Or, any, matches);
        }
        any
    }

    pub fn datatype_of(&mut self, object: Value) -> Value {
        let place = self.table_entry(object, Entry::Datatype);
        self.code.load(place, Type::Counted, None)
    }

    pub fn type_name(&mut self, object: Value) -> Items {
        let length = self.code.table_entry(object, NAME_LENGTH_ENTRY, Type::U64);
        [
            self.code.table_entry(object, NAME_ENTRY, Type::Ptr),
            self.code.narrow(length, Interval::U32),
        ]
    }

    pub fn complain(&mut self, object: Value, Complaint(before, after): &Complaint) {
        let [before, after] = [before, after].map(|text| self.code.bytes(text.as_bytes()));
        let error = self.helper(Job::Complaint, &[&[object][..], &before, &after].concat())[0];
        self.code.raise(error);
    }

    /// The body of `Job::Complaint`.
    pub fn word_complaint(&mut self, params: &[Value]) -> Value {
        let name = self.type_name(params[0]);
        let write = |this: &mut Self, text| {
            for piece in [&params[1..3], &name, &params[3..]] {
                this.code.add_bytes(text, [piece[0], piece[1]]);
            }
        };
        self.composed(write, |this, bytes| this.code.runtime(Runtime::ErrorNew, &bytes)[0])
    }
}
