//! Types. A *stated* type may have bounds that are computed at run time; its *static* type lacks
//! them. Every expression has a static type, in which an integer may keep a range that it is known
//! to lie in.

use crate::tree::{AlgebraicId, Constant, Expr, MembersId, Pattern, Program};
use dashu_int::IBig;
use langc_frontend::Span;
use langc_frontend::versailles::ast::Arrow;
use langc_ssa::Interval;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;
use ustr::Ustr;

/// Parts are shared, so a walk can take far longer than building did. The fields spare most walks.
#[derive(Clone, PartialEq, Eq)]
pub struct Type {
    hash: u64,
    /// The number of its parts, if it were written out in full. Shared parts count each time.
    size: u32,
    has_error: bool,
    /// Whether `Type` is among its parts.
    has_type: bool,
    has_unknown: bool,
    /// Whether it has a range or a length at its top, or in a component there.
    is_bounded: bool,
    is_dynamic: bool,
    kind: Rc<Kind>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Of an expression whose error has been reported. It agrees with every type.
    Error,
    /// An index into [`Program::solutions`].
    Unknown(usize),
    Boolean,
    String,
    Raw,
    Number,
    Type,
    /// From the first bound up to the second, which is left out.
    Integer(Bound, Bound),
    /// With the length, for a vector.
    List(Type, Bound),
    Tuple(Vec<Field>, Option<Members>),
    Function(Arrow, Type, Type),
    Algebraic(AlgebraicId, Vec<Type>),
    /// A static argument that is a value.
    Constant(Constant),
    /// Converting to it binds the pattern's variables to the value. Bounds in the type may read
    /// them, and so may those in the output of a function whose input this is.
    Dependent(Pattern, Type),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Bound {
    None,
    Fixed(IBig),
    Computed(Expr),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Option<Ustr>,
    pub ty: Type,
}

/// What a long tuple has besides its components. Those from one place in the source are equal.
#[derive(Clone, Copy, Eq)]
pub struct Members {
    pub id: MembersId,
    pub origin: Span,
}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

impl PartialEq for Members {
    fn eq(&self, other: &Self) -> bool {
        self.origin == other.origin
    }
}

impl Hash for Members {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.origin.hash(state);
    }
}

impl Bound {
    pub fn fixed(&self) -> Option<&IBig> {
        if let Self::Fixed(value) = self { Some(value) } else { None }
    }

    pub fn computed(&self) -> Option<&Expr> {
        if let Self::Computed(value) = self { Some(value) } else { None }
    }

    fn erased(&self) -> Self {
        self.fixed().cloned().map_or(Self::None, Self::Fixed)
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        let parts = kind.parts();
        let is_dynamic = matches!(kind, Kind::Dependent(..))
            || kind.bounds().next().is_some()
            || parts.iter().any(|part| part.is_dynamic);
        let size = parts.iter().map(|part| part.size).fold(1, u32::saturating_add);
        let has_error = kind == Kind::Error || parts.iter().any(|part| part.has_error);
        let has_unknown =
            matches!(kind, Kind::Unknown(_)) || parts.iter().any(|part| part.has_unknown);
        let is_bounded = match &kind {
            Kind::Integer(Bound::None, Bound::None) | Kind::List(_, Bound::None) => false,
            Kind::Integer(..) | Kind::List(..) => true,
            Kind::Tuple(..) => parts.iter().any(|part| part.is_bounded),
            _ => false,
        };
        let has_type = kind == Kind::Type || parts.iter().any(|part| part.has_type);
        let hash = FxBuildHasher.hash_one(&kind);
        Self {
            hash,
            has_type,
            size,
            has_error,
            has_unknown,
            is_bounded,
            is_dynamic,
            kind: Rc::new(kind),
        }
    }
}

impl Kind {
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Self::List(part, _) | Self::Dependent(_, part) => vec![part],
            Self::Tuple(fields, _) => fields.iter().map(|field| &field.ty).collect(),
            Self::Function(_, input, output) => vec![input, output],
            Self::Algebraic(_, arguments) => arguments.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Its own computed bounds.
    fn bounds(&self) -> impl Iterator<Item = &Expr> {
        let bounds = match self {
            Self::Integer(low, high) => [low.computed(), high.computed()],
            Self::List(_, length) => [length.computed(), None],
            _ => [None, None],
        };
        bounds.into_iter().flatten()
    }

    fn map(&self, mut change: impl FnMut(&Type) -> Type) -> Type {
        Type::from(match self {
            Self::List(item, length) => Self::List(change(item), length.clone()),
            Self::Tuple(fields, members) => {
                let fields = fields.iter().map(|it| Field { name: it.name, ty: change(&it.ty) });
                Self::Tuple(fields.collect(), *members)
            }
            Self::Function(arrow, input, output) => {
                Self::Function(*arrow, change(input), change(output))
            }
            Self::Algebraic(id, arguments) => {
                Self::Algebraic(*id, arguments.iter().map(change).collect())
            }
            Self::Dependent(binder, inner) => Self::Dependent(binder.clone(), change(inner)),
            simple => simple.clone(),
        })
    }
}

impl Type {
    pub fn integer() -> Self {
        Kind::Integer(Bound::None, Bound::None).into()
    }

    pub fn within(range: Interval) -> Self {
        let end = IBig::from(range.max()) + 1;
        Kind::Integer(Bound::Fixed(range.min().into()), Bound::Fixed(end)).into()
    }

    pub fn byte() -> Self {
        Self::within(Interval::U8)
    }

    pub fn list(item: Self) -> Self {
        Kind::List(item, Bound::None).into()
    }

    pub fn tuple(components: impl IntoIterator<Item = Self>) -> Self {
        Kind::Tuple(components.into_iter().map(|ty| Field { name: None, ty }).collect(), None)
            .into()
    }

    pub fn unit() -> Self {
        Self::tuple([])
    }

    pub fn function(arrow: Arrow, input: Self, output: Self) -> Self {
        Kind::Function(arrow, input, output).into()
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    pub fn has_error(&self) -> bool {
        self.has_error
    }

    pub fn is_dynamic(&self) -> bool {
        self.is_dynamic
    }

    /// The static type.
    pub fn erased(&self) -> Self {
        match &*self.kind {
            _ if !self.is_dynamic => self.clone(),
            Kind::Integer(low, high) => Kind::Integer(low.erased(), high.erased()).into(),
            Kind::List(item, length) => Kind::List(item.erased(), length.erased()).into(),
            Kind::Dependent(_, inner) => inner.erased(),
            other => other.map(Self::erased),
        }
    }

    pub fn computed_bounds(&self) -> Vec<Expr> {
        let parts = self.kind.parts().into_iter().filter(|part| part.is_dynamic);
        self.kind.bounds().cloned().chain(parts.flat_map(Self::computed_bounds)).collect()
    }
}

/// The machine integers that store an integer type, if any do. A type without values gets one.
pub fn word_range(low: &Bound, high: &Bound) -> Option<Interval> {
    let (low, high) = (i128::try_from(low.fixed()?).ok()?, i128::try_from(high.fixed()?).ok()?);
    let range = Interval::checked(low, high.checked_sub(1)?).unwrap_or(Interval::single(low));
    range.is_representable().then_some(range)
}

/// For each component with these names, the position in `target` that it goes to.
pub fn pair_up(
    names: impl ExactSizeIterator<Item = Option<Ustr>>,
    target: &[Field],
) -> Option<Vec<usize>> {
    let has_names = target.iter().any(|field| field.name.is_some());
    let mut is_free = vec![true; target.len()];
    if names.len() != target.len() {
        return None;
    }
    let positions = names.enumerate().map(|(index, name)| {
        let is_in_place = name.is_none() || !has_names || target[index].name == name;
        let position =
            if is_in_place { index } else { target.iter().position(|it| it.name == name)? };
        std::mem::take(&mut is_free[position]).then_some(position)
    });
    positions.collect()
}

impl Program {
    /// Looks through unknowns that have been solved.
    pub(crate) fn kind(&self, ty: &Type) -> Rc<Kind> {
        let mut ty = ty;
        while let Kind::Unknown(index) = *ty.kind {
            let Some(solution) = &self.solutions[index] else { break };
            ty = solution;
        }
        ty.kind.clone()
    }

    /// With no solved unknown left in it.
    pub(crate) fn resolved(&self, ty: &Type) -> Type {
        if ty.has_unknown { self.kind(ty).map(|part| self.resolved(part)) } else { ty.clone() }
    }

    /// What an expression of this type counts as: without the ranges and lengths at its top.
    pub(crate) fn widened(&self, ty: &Type) -> Type {
        match &*self.kind(ty) {
            _ if !ty.has_unknown && !ty.is_bounded => ty.clone(),
            Kind::Integer(..) => Type::integer(),
            Kind::List(item, _) => Type::list(item.clone()),
            tuple @ Kind::Tuple(..) => tuple.map(|part| self.widened(part)),
            _ => ty.clone(),
        }
    }

    /// The static payloads of an algebraic type, once checking is over.
    pub(crate) fn stored_payloads(&self, ty: &Type) -> Vec<Option<Type>> {
        let stated = self.payloads.get(&self.resolved(ty)).map_or(&[][..], |it| it);
        stated.iter().map(|payload| payload.as_ref().map(Type::erased)).collect()
    }

    pub(crate) fn is_compile_time_only(&self, ty: &Type) -> bool {
        ty.has_type || (ty.has_unknown && self.contains(ty, &|kind| *kind == Kind::Type))
    }

    /// Whether it is written with such a part.
    pub(crate) fn contains(&self, ty: &Type, is_wanted: &dyn Fn(&Kind) -> bool) -> bool {
        let kind = self.kind(ty);
        is_wanted(&kind) || kind.parts().into_iter().any(|part| self.contains(part, is_wanted))
    }

    /// Whether its values can have such a part, payloads included.
    pub(crate) fn holds(&self, ty: &Type, is_wanted: impl Fn(&Kind) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty.clone()], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match &*self.kind(&ty) {
                kind if is_wanted(kind) => return true,
                Kind::Algebraic(..) if !seen.insert(self.resolved(&ty)) => {}
                Kind::Algebraic(..) => {
                    pending.extend(self.stored_payloads(&ty).into_iter().flatten())
                }
                kind => pending.extend(kind.parts().into_iter().cloned()),
            }
        }
        false
    }
}
