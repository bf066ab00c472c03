//! Classes, and the records and closures that belong to them.

use super::layout::write_constant;
use super::{CLASS_OFFSET, Code, Field, Layout};
use crate::runtime::Runtime;
use crate::*;

/// A constant that all objects of one kind point to. Its first word is the function that disposes
/// of one; the rest is the language's own *table*.
#[derive(Clone, Debug)]
pub struct Class {
    pub global: GlobalId,
    pub layout: Layout,
}

impl ModuleBuilder {
    /// A new class of records with fields of these types, and an empty table.
    pub fn record_class(&mut self, name: &str, types: &[Type]) -> Class {
        let layout = self.record_layout(types);
        let dispose = self.record_disposer(&layout);
        Class { global: self.add_table(name, &[Some(Symbol::Function(dispose))]), layout }
    }

    /// A new class of closures, whose table has these functions.
    pub fn closure_class(&mut self, name: &str, captures: &[Type], code: &[FuncId]) -> Class {
        let class = self.record_class(name, captures);
        self.extend_table(&class, code.iter().map(|&function| Constant::Function(function)));
        class
    }

    /// Adds entries of 64 bits each to the table of a class, at any time.
    pub fn extend_table(&mut self, class: &Class, entries: impl IntoIterator<Item = Constant>) {
        let global = &mut self.module.globals[class.global];
        for entry in entries {
            write_constant(global, global.size, Type::U64, entry);
            global.size += 8;
        }
    }

    /// A record that lasts as long as the program. An integer for a counted field is a small one.
    /// It is read-only unless its global is made `writable`.
    pub fn static_record(&mut self, name: &str, class: &Class, fields: &[Constant]) -> GlobalId {
        let id = self.add_variable(name, class.layout.size, 8, Vec::new());
        let global = &mut self.module.globals[id];
        global.writable = false;
        global.pointers.push((CLASS_OFFSET, Symbol::Global(class.global)));
        class.layout.write(global, 0, fields);
        id
    }

    fn record_disposer(&mut self, layout: &Layout) -> FuncId {
        let key = (layout.size, layout.counted_fields().map(|field| field.offset).collect());
        if let Some(&function) = self.counted.disposers.get(&key) {
            return function;
        }
        let function = self.disposer(|code, object, pending| {
            code.release_fields_later(object, layout, pending);
            code.int(layout.size)
        });
        self.counted.disposers.insert(key, function);
        function
    }

    /// `release_parts` gets the object and the list of pending objects, and gives the size.
    pub(super) fn disposer(
        &mut self,
        release_parts: impl FnOnce(&mut Code, Value, Variable) -> Value,
    ) -> FuncId {
        let signature =
            Signature { params: vec![Type::Ptr; 2], results: vec![Type::Ptr], can_fail: false };
        let function = self.add_function(Function::new(".dispose", signature, Linkage::Callback));
        let mut code = Code::new(self, function, "");
        let params = code.params();
        let pending = code.variable_with(Type::Ptr, params[1]);
        let size = release_parts(&mut code, params[0], pending);
        code.free(params[0], size);
        let pending = code.get(pending);
        code.return_values(&[pending]);
        code.finish();
        function
    }
}

impl Code<'_> {
    /// A record or a closure. Fields beyond those that are given are zero or null.
    pub fn new_record(&mut self, class: &Class, fields: &[Value]) -> Value {
        let size = self.int(class.layout.size);
        let object = self.new_object(class, size);
        for (&field, &value) in class.layout.fields.iter().zip(fields) {
            self.initialize_field(object, field, value);
        }
        object
    }

    /// Running out of memory is fatal.
    pub(super) fn new_object(&mut self, class: &Class, size: Value) -> Value {
        let memory = self.allocate(size);
        let exists = self.is_not_null(memory);
        self.require_memory(exists);
        let (one, class) = (self.int(1), self.class_address(class));
        self.store(memory, Type::U64, one, None);
        let place = self.offset(memory, CLASS_OFFSET);
        self.store(place, Type::Ptr, class, None);
        self.convert(CountedOp::Adopt, memory)
    }

    pub(super) fn require_memory(&mut self, condition: Value) {
        self.check_or(CheckKind::Memory, condition, |code| {
            code.runtime(Runtime::OutOfMemory, &[]);
            code.unreachable();
        });
    }

    /// `base` is an object, or the address of an item for a field of an item.
    pub fn field(&mut self, base: Value, field: Field) -> Value {
        let place = self.offset(base, field.offset);
        self.load(place, field.ty, field.region)
    }

    /// Fills a field that holds no object.
    pub fn initialize_field(&mut self, base: Value, field: Field, value: Value) {
        let place = self.offset(base, field.offset);
        self.store(place, field.ty, value, field.region);
    }

    /// Gives the old value, which is released if it is not used.
    pub fn set_field(&mut self, base: Value, field: Field, value: Value) -> Value {
        let place = self.offset(base, field.offset);
        self.replace(place, field.ty, value, field.region)
    }

    pub fn class_address(&mut self, class: &Class) -> Value {
        self.global(class.global)
    }

    /// The address of the class of an object, which is neither null nor small.
    pub fn class_of(&mut self, object: Value) -> Value {
        let (place, region) = (self.offset(object, CLASS_OFFSET), self.out.shared_region("class"));
        self.load(place, Type::Ptr, region)
    }

    /// An entry of the table of an object's class, such as the code of a closure.
    pub fn table_entry(&mut self, object: Value, index: u64, ty: Type) -> Value {
        let class = self.class_of(object);
        let (place, region) = (self.offset(class, 8 + 8 * index), self.out.shared_region("table"));
        self.load(place, ty, region)
    }

    /// The function at `index` in the table of an object's class, which has this signature.
    pub fn method(&mut self, object: Value, index: u64, signature: &Signature) -> Callee {
        Callee::Indirect(self.table_entry(object, index, Type::Ptr), signature.clone().into())
    }

    pub(super) fn release_fields_later(&mut self, base: Value, layout: &Layout, pending: Variable) {
        for field in layout.counted_fields() {
            let args = [self.field(base, Field { ty: Type::Ptr, ..field }), self.get(pending)];
            let longer = self.runtime(Runtime::ReleaseLater, &args)[0];
            self.set(pending, longer);
        }
    }
}
