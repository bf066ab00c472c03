//! Which types convert to each other, when a generic parameter stands for each of its arguments.

use super::families::interfaces;
use super::{Shape, ShapeId, Shapes};
use crate::tree::{IntName, Program, Signature, TypeId, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The arguments that the program gives for each generic parameter.
pub struct Relations {
    given: FxHashMap<ShapeId, Vec<ShapeId>>,
    meanings: FxHashMap<ShapeId, Rc<[ShapeId]>>,
    /// The answers of `argument_fits` that involve a parameter.
    fitting: FxHashMap<(ShapeId, ShapeId, bool), bool>,
}

impl Relations {
    pub fn new(shapes: &mut Shapes) -> Self {
        let mut given = FxHashMap::<_, Vec<_>>::default();
        for (_, kind) in shapes.program.types.iter() {
            let TypeKind::Record(record, arguments) = kind else { continue };
            for (index, &argument) in arguments.iter().enumerate() {
                let parameter = shapes.intern(Shape::Any(*record, index as u32));
                let argument = shapes.of(argument);
                given.entry(parameter).or_default().push(shapes.substitute(argument, None));
            }
        }
        Self { given, meanings: FxHashMap::default(), fitting: FxHashMap::default() }
    }

    /// What a shape stands for, sorted: itself, and for a parameter all that is given for it.
    pub fn meanings(&mut self, shapes: &mut Shapes, shape: ShapeId) -> Rc<[ShapeId]> {
        let shape = match shapes.get(shape) {
            Shape::Parameter(..) => shapes.substitute(shape, None),
            _ => shape,
        };
        let meanings = self.meanings.entry(shape).or_insert_with(|| {
            let mut found = vec![shape];
            let mut seen = FxHashSet::from_iter([shape]);
            let mut next = 0;
            while let Some(parameter) = found.get(next) {
                let given = self.given.get(parameter).into_iter().flatten();
                found.extend(given.filter(|&&argument| seen.insert(argument)));
                next += 1;
            }
            found.sort_unstable();
            found.into()
        });
        Rc::clone(meanings)
    }

    /// A parameter is here taken as it stands, without its meanings.
    pub fn related(&mut self, shapes: &mut Shapes, a: ShapeId, b: ShapeId) -> bool {
        self.converts(shapes, a, b) || self.converts(shapes, b, a)
    }

    fn converts(&mut self, shapes: &mut Shapes, from: ShapeId, to: ShapeId) -> bool {
        if from == to {
            return true;
        }
        let program = shapes.program;
        match (shapes.get(from), shapes.get(to)) {
            (&Shape::Record(record, _), &Shape::Record(target, _)) => {
                interfaces(program, record).any(|interface| interface == target)
                    || shapes
                        .as_base(from, target)
                        .is_some_and(|base| self.instance_converts(shapes, base, to))
            }
            (&Shape::Array(a), &Shape::Array(b)) => self.same_element(shapes, a, b),
            (Shape::Plain(text), &Shape::Array(element)) => match shapes.get(element) {
                Shape::Plain(element) => matches!(
                    (&program.types[*text], &program.types[*element]),
                    (TypeKind::String, TypeKind::Int(_, IntName::Char))
                        | (TypeKind::Buffer, TypeKind::Int(_, IntName::Byte))
                ),
                _ => false,
            },
            (Shape::Plain(a), Shape::Plain(b)) => match (&program.types[*a], &program.types[*b]) {
                (TypeKind::File(a), TypeKind::File(b)) => {
                    let is_any_file = !b.reads && !b.writes;
                    is_any_file || (a.reads && a.writes && a.binary == b.binary)
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn same_element(&mut self, shapes: &mut Shapes, a: ShapeId, b: ShapeId) -> bool {
        match (shapes.get(a), shapes.get(b)) {
            (&Shape::Array(a), &Shape::Array(b)) => self.same_element(shapes, a, b),
            (Shape::Record(x, _), Shape::Record(y, _)) => x == y && self.converts(shapes, a, b),
            (Shape::Plain(a), Shape::Plain(b)) => {
                a == b
                    || (matches!(shapes.program.types[*a], TypeKind::Func(_))
                        && a.conditional == b.conditional
                        && may_be_same(shapes.program, a.id, b.id))
            }
            _ => false,
        }
    }

    /// Both are instances of one record.
    fn instance_converts(&mut self, shapes: &mut Shapes, from: ShapeId, to: ShapeId) -> bool {
        let (Shape::Record(record, from), Shape::Record(_, to)) =
            (shapes.get(from).clone(), shapes.get(to).clone())
        else {
            return false;
        };
        let covariant = &shapes.program.records[record].covariant;
        (from.into_iter().zip(to).zip(covariant))
            .all(|((from, to), &covariant)| self.argument_fits(shapes, from, to, covariant))
    }

    fn argument_fits(
        &mut self,
        shapes: &mut Shapes,
        from: ShapeId,
        to: ShapeId,
        covariant: bool,
    ) -> bool {
        if from == to {
            return true;
        }
        let is_parameter = |id| matches!(shapes.get(id), Shape::Parameter(..) | Shape::Any(..));
        if !is_parameter(from) && !is_parameter(to) {
            return self.fits(shapes, from, to, covariant);
        }
        if let Some(&known) = self.fitting.get(&(from, to, covariant)) {
            return known;
        }
        // A parameter can stand for a type that mentions it. Assuming yes is the safe side.
        self.fitting.insert((from, to, covariant), true);
        let (sources, targets) = (self.meanings(shapes, from), self.meanings(shapes, to));
        let (few, many) =
            if sources.len() < targets.len() { (&sources, &targets) } else { (&targets, &sources) };
        let fits = few.iter().any(|shape| many.binary_search(shape).is_ok())
            || sources.iter().any(|&a| targets.iter().any(|&b| self.fits(shapes, a, b, covariant)));
        self.fitting.insert((from, to, covariant), fits);
        fits
    }

    fn fits(&mut self, shapes: &mut Shapes, from: ShapeId, to: ShapeId, covariant: bool) -> bool {
        let is_same_record = shapes.record(from).is_some_and(|of| shapes.record(to) == Some(of));
        from == to || ((covariant || is_same_record) && self.converts(shapes, from, to))
    }
}

/// Whether the types are the same, when a generic parameter matches any type.
pub fn may_be_same(program: &Program, a: TypeId, b: TypeId) -> bool {
    use IntName::{Byte, Char, Int};
    let same = |a: &TypeId, b: &TypeId| may_be_same(program, *a, *b);
    let is_integer = |ty: TypeId| matches!(program.types[ty], TypeKind::Int(..));
    a == b
        || match (&program.types[a], &program.types[b]) {
            (TypeKind::Parameter(..), _) | (_, TypeKind::Parameter(..)) => true,
            (TypeKind::Int(a, Int | Char | Byte), TypeKind::Int(b, Int | Char | Byte)) => a == b,
            // As elements, `Char`, `Byte` and `Uint8` differ.
            (TypeKind::Array(a), TypeKind::Array(b)) => {
                !(is_integer(a.id) && is_integer(b.id)) && same(&a.id, &b.id)
            }
            (TypeKind::Record(a, these), TypeKind::Record(b, those)) => {
                a == b && these.iter().zip(those).all(|(a, b)| same(a, b))
            }
            (TypeKind::Func(a), TypeKind::Func(b)) => signatures_match(program, a, b),
            _ => false,
        }
}

pub fn signatures_match(program: &Program, a: &Signature, b: &Signature) -> bool {
    let these = a.parameters.iter().chain(&a.outputs);
    let those = b.parameters.iter().chain(&b.outputs);
    a.raises == b.raises
        && a.parameters.len() == b.parameters.len()
        && a.outputs.len() == b.outputs.len()
        && these.zip(those).all(|(a, b)| {
            a.access == b.access
                && a.ty.conditional == b.ty.conditional
                && may_be_same(program, a.ty.id, b.ty.id)
        })
}

/// Whether a value of this type can also be held as another type. Of two such types, this is true
/// of at least one: it mentions a generic parameter or an erased type, or `Char` or `Byte`.
pub fn has_other_spellings(program: &Program, ty: TypeId) -> bool {
    match &program.types[ty] {
        TypeKind::Parameter(..) | TypeKind::Int(_, IntName::Char | IntName::Byte) => true,
        TypeKind::Array(element) => {
            !matches!(program.types[*element], TypeKind::Int(..))
                && has_other_spellings(program, element.id)
        }
        TypeKind::Record(_, arguments) => {
            program.is_erased(ty)
                || arguments.iter().any(|&argument| has_other_spellings(program, argument))
        }
        TypeKind::Func(signature) => (signature.parameters.iter().chain(&signature.outputs))
            .any(|holding| has_other_spellings(program, holding.ty.id)),
        _ => false,
    }
}
