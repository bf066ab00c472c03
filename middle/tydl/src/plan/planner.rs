//! Appends statements to a plan, and remembers what the plan has computed so far.

use super::expr::either_type;
use super::sites::{Position, Site, SiteId};
use super::walks::Route;
use super::{Expr, Op, Plan, Problem, Statement, Table, Variable, entry_range};
use crate::formula::Step;
use cranelift_entity::PrimaryMap;
use langc_ssa::{Interval, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The most steps that planning one function may take.
const MAX_WORK: u32 = 4_000_000;

pub struct Planner {
    pub plan: Plan,
    pub sites: PrimaryMap<SiteId, Site>,
    /// The length of the data.
    pub size: Expr,
    /// The dotted name of what the function is for.
    pub subject: Rc<str>,
    pub mode: Mode,
    /// The names of the scalars whose values the plan has used.
    pub read: FxHashSet<Rc<str>>,
    pub route: Route,
    /// The statements of the innermost block.
    block: Vec<Statement>,
    facts: FxHashMap<Fact, Known>,
    /// What each fact was before it was learnt, for leaving a block.
    learnt: Vec<(Fact, Option<Known>)>,
    tables: FxHashMap<*const [u64], (Table, Interval)>,
    work: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Mode {
    /// The function is for a whole value, which alone is named when the data runs out.
    pub is_whole: bool,
    /// The size of the whole value is checked, and nothing is written, so no part can run out.
    pub has_all_bytes: bool,
    /// Fields are taken to hold what `init` writes, where that is a constant.
    pub assumes_initial: bool,
    pub has_loaded: bool,
    /// The value of an overlay has been used.
    pub has_read_shared_bits: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    Field(SiteId, usize),
    Part(SiteId, Step),
    /// The base of a union, or one of its kinds.
    Alternative(SiteId, Option<usize>),
    Condition(SiteId, usize),
    Presence(SiteId, usize),
    /// Where the room of a field ends, whether or not it is present.
    FieldEnd(SiteId, usize),
    End(SiteId),
    Count(SiteId),
    Kind(SiteId),
    Valid(SiteId),
    /// How many bytes the data has for sure after the offset that a variable holds, or after 0.
    Reach(Option<Variable>),
}

#[derive(Clone)]
pub enum Known {
    Site(SiteId),
    Position(Position),
    Expr(Expr),
}

/// What a [`Fact`] can be about.
pub trait Knowable: Clone {
    fn to_known(self) -> Known;
    fn from_known(known: &Known) -> Option<Self>;
}

macro_rules! knowable {
    ($($ty:ident $variant:ident),*) => {
        $(impl Knowable for $ty {
            fn to_known(self) -> Known {
                Known::$variant(self)
            }

            fn from_known(known: &Known) -> Option<Self> {
                if let Known::$variant(value) = known { Some(Self::clone(value)) } else { None }
            }
        })*
    };
}
knowable!(SiteId Site, Position Position, Expr Expr);

impl Planner {
    pub fn new(subject: Rc<str>) -> Self {
        let mut planner = Self {
            plan: Plan::default(),
            sites: PrimaryMap::new(),
            size: 0.into(),
            subject,
            mode: Mode::default(),
            read: FxHashSet::default(),
            route: Route::default(),
            block: Vec::new(),
            facts: FxHashMap::default(),
            learnt: Vec::new(),
            tables: FxHashMap::default(),
            work: 0,
        };
        planner.size = planner.input("size", Type::U32);
        planner
    }

    /// Nothing if the plan grew too large.
    pub fn finish(mut self, results: Vec<Expr>) -> Option<Plan> {
        self.push(Statement::Return(results));
        super::prune::remove_unused(&mut self.block);
        (self.work < MAX_WORK).then_some(Plan { body: self.block, ..self.plan })
    }

    /// Counts a step. Once there have been too many, whatever could repeat work is to be skipped.
    pub fn is_exhausted(&mut self) -> bool {
        self.work = self.work.saturating_add(1);
        self.work >= MAX_WORK
    }

    pub fn input(&mut self, word: &'static str, ty: Type) -> Expr {
        let variable = self.plan.variables.push((ty, word));
        self.plan.inputs.push(variable);
        Expr::new(Op::Bound(variable), ty)
    }

    pub fn push(&mut self, statement: Statement) {
        if !self.is_exhausted() {
            self.block.push(statement);
        }
    }

    pub fn last_statement(&mut self) -> Option<&mut Statement> {
        self.block.last_mut()
    }

    /// Evaluates an expression here, and once.
    pub fn bind(&mut self, word: &'static str, value: Expr) -> Expr {
        if value.as_int().is_some() || value.as_bound().is_some() {
            return value;
        }
        let (variable, ty) = (self.plan.variables.push((value.ty(), word)), value.ty());
        self.push(Statement::Let(variable, value));
        Expr::new(Op::Bound(variable), ty)
    }

    /// Gives an expression for what the new variable holds at any time.
    pub fn variable(&mut self, word: &'static str, ty: Type, first: impl Into<Expr>) -> Expr {
        let variable = self.plan.variables.push((ty, word));
        self.push(Statement::Declare(variable, first.into()));
        Expr::new(Op::Current(variable), ty)
    }

    /// A variable whose range is one value is a constant, and needs no assignment.
    pub fn set(&mut self, variable: &Expr, value: impl Into<Expr>) {
        if let Op::Current(variable) = variable.op() {
            self.push(Statement::Set(*variable, value.into()));
        }
    }

    pub fn lookup(&mut self, entries: &Rc<[u64]>, index: &Expr) -> Expr {
        let index = index.narrowed(Interval::new(0, entries.len().saturating_sub(1) as i128));
        if let Some(index) = index.as_int() {
            return entries.get(index as usize).map_or(0.into(), |&entry| entry.into());
        }
        let add = || (self.plan.tables.push(entries.clone()), entry_range(entries));
        let (table, range) = *self.tables.entry(Rc::as_ptr(entries)).or_insert_with(add);
        Expr::new(Op::Lookup(table, index), Type::Int(range))
    }

    pub fn require(&mut self, condition: Expr, problem: Problem, name: &Rc<str>) {
        if condition.as_int() != Some(1) {
            let is_unnamed = problem == Problem::TooShort && self.mode.is_whole;
            let name = if is_unnamed { &self.subject } else { name };
            self.push(Statement::Require(condition, problem, name.clone()));
        }
    }

    /// Requires something of a site, which an error names.
    pub fn require_of(&mut self, site: SiteId, condition: Expr, problem: Problem) {
        self.require(condition, problem, &self.sites[site].name.clone());
    }

    /// Gives the same integer, known to lie in `range`.
    pub fn require_within(
        &mut self,
        value: Expr,
        range: Interval,
        problem: Problem,
        name: &Rc<str>,
    ) -> Expr {
        let value = self.bind("n", value);
        self.require(value.is_within(range), problem, name);
        value.narrowed(range)
    }

    /// Plans a block apart. What is learnt in it is forgotten after it.
    pub fn nested<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (Vec<Statement>, T) {
        let (outer, mark) = (std::mem::take(&mut self.block), self.learnt.len());
        let result = body(self);
        for (fact, earlier) in self.learnt.drain(mark..).rev() {
            match earlier {
                Some(earlier) => self.facts.insert(fact, earlier),
                None => self.facts.remove(&fact),
            };
        }
        (std::mem::replace(&mut self.block, outer), result)
    }

    pub fn when(&mut self, condition: &Expr, body: impl FnOnce(&mut Self)) {
        self.either(condition, body, |_| {});
    }

    pub fn either(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        match condition.as_int() {
            _ if self.is_exhausted() => {}
            Some(0) => otherwise(self),
            Some(_) => then(self),
            None => {
                let (then, otherwise) = (self.nested(then).0, self.nested(otherwise).0);
                self.push(Statement::If(condition.clone(), then, otherwise));
            }
        }
    }

    /// The value of the branch that the condition picks. The other one does not run.
    pub fn choose(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Expr,
        otherwise: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        match condition.as_int() {
            _ if self.is_exhausted() => return 0.into(),
            Some(0) => return otherwise(self),
            Some(_) => return then(self),
            None => {}
        }
        let ((mut first, a), (mut second, b)) = (self.nested(then), self.nested(otherwise));
        if first.is_empty() && second.is_empty() {
            return self.bind("chosen", condition.select(a, b));
        }
        let ty = either_type(&a, &b);
        let is_second_plain = second.is_empty();
        let result = self.variable(
            "chosen",
            ty,
            if is_second_plain { b.clone() } else { Expr::from(b.range().min()) },
        );
        first.extend(self.nested(|this| this.set(&result, a)).0);
        if !is_second_plain {
            second.extend(self.nested(|this| this.set(&result, b)).0);
        }
        self.push(Statement::If(condition.clone(), first, second));
        self.bind("chosen", result)
    }

    /// `second` runs only if `first` holds.
    pub fn and_then(&mut self, first: &Expr, second: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.choose(first, second, |_| false.into())
    }

    pub fn repeat_while(&mut self, condition: Expr, body: impl FnOnce(&mut Self)) {
        if condition.as_int() != Some(0) && !self.is_exhausted() {
            let body = self.nested(body).0;
            self.push(Statement::While(condition, body));
        }
    }

    /// Runs `body` for 0 up to `count`, which is left out and not negative.
    pub fn repeat(&mut self, count: &Expr, body: impl FnOnce(&mut Self, Expr)) {
        let (count, most) = (self.bind("count", count.clone()), count.range().max());
        if most <= 1 {
            return self.when(&count.at_least(1), |this| body(this, 0.into()));
        }
        let counter = self.variable("i", Type::Int(Interval::new(0, most)), 0);
        self.repeat_while(counter.below(&count), |this| {
            let index = this.bind("index", counter.narrowed(Interval::new(0, most - 1)));
            body(this, index.clone());
            this.set(&counter, index.plus(1));
        });
    }

    pub fn recall<T: Knowable>(&self, fact: Fact) -> Option<T> {
        self.facts.get(&fact).and_then(T::from_known)
    }

    pub fn learn(&mut self, fact: Fact, value: impl Knowable) {
        self.learnt.push((fact, self.facts.insert(fact, value.to_known())));
    }

    /// Computes something unless the plan has it at hand here.
    pub fn remember<T: Knowable>(&mut self, fact: Fact, compute: impl FnOnce(&mut Self) -> T) -> T {
        self.recall(fact).unwrap_or_else(|| {
            let value = compute(self);
            self.learn(fact, value.clone());
            value
        })
    }

    /// For when the data has changed under what was read from it.
    pub fn forget_all(&mut self) {
        self.facts.clear();
        self.learnt.iter_mut().for_each(|(_, earlier)| *earlier = None);
    }
}
