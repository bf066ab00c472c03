//! The four laws of a janus, and how they carry over from steps to what is made of them.

use langc_frontend::versailles::ast::Arrow;
use std::ops::{BitAnd, BitOr};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Laws(u8);

impl Laws {
    const NONE: Self = Self(0);
    pub const S: Self = Self(1);
    pub const C: Self = Self(2);
    const P: Self = Self(4);
    const Q: Self = Self(8);
    pub const ALL: Self = Self(15);

    /// Each with its letter and what it says.
    pub const EACH: [(Self, &str, &str); 4] = [
        (Self::S, "S", "~f(f(x)) == x"),
        (Self::C, "C", "f(~f(y)) == y"),
        (Self::P, "P", "f(~f(f(x))) == f(x)"),
        (Self::Q, "Q", "~f(f(~f(y))) == ~f(y)"),
    ];

    pub fn of(arrow: Arrow) -> Self {
        match arrow {
            Arrow::Inverse => Self::ALL,
            Arrow::SemiInverse => Self::S | Self::P | Self::Q,
            Arrow::CosemiInverse => Self::C | Self::P | Self::Q,
            Arrow::Pseudoinverse => Self::P | Self::Q,
            Arrow::SemiPseudoinverse => Self::P,
            Arrow::CosemiPseudoinverse => Self::Q,
            Arrow::Generic | Arrow::Plain => Self::NONE,
        }
    }

    pub fn has(self, other: Self) -> bool {
        self & other == other
    }

    /// The arrow that claims the most of these.
    pub fn arrow(self) -> Arrow {
        Arrow::JANUSES.into_iter().find(|&it| self.has(Self::of(it))).unwrap_or(Arrow::Generic)
    }

    /// For loops and cases, which have P and Q only through S or C.
    pub fn repeated(self) -> Self {
        let kept = self & (Self::S | Self::C);
        if kept == Self::NONE { kept } else { kept | Self::P | Self::Q }
    }

    pub fn of_sequence(steps: &[Self]) -> Self {
        let leading = steps.iter().take_while(|step| step.has(Self::C)).count();
        let trailing = steps.iter().rev().take_while(|step| step.has(Self::S)).count();
        let can_be_middle =
            |&(index, _): &(usize, &Self)| index <= leading && steps.len() - index - 1 <= trailing;
        let middles = steps.iter().enumerate().filter(can_be_middle);
        let of_all = steps.iter().fold(Self::ALL, |laws, &step| laws & step);
        middles.fold(of_all.repeated(), |laws, (_, &step)| laws | (step & (Self::P | Self::Q)))
    }
}

impl BitOr for Laws {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Laws {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// The arrow of the reverse.
pub fn mirrored(arrow: Arrow) -> Arrow {
    match arrow {
        Arrow::SemiInverse => Arrow::CosemiInverse,
        Arrow::CosemiInverse => Arrow::SemiInverse,
        Arrow::SemiPseudoinverse => Arrow::CosemiPseudoinverse,
        Arrow::CosemiPseudoinverse => Arrow::SemiPseudoinverse,
        symmetric => symmetric,
    }
}

pub fn weakens(from: Arrow, to: Arrow) -> bool {
    to == Arrow::Plain || (from != Arrow::Plain && Laws::of(from).has(Laws::of(to)))
}

/// The strongest arrow that both can be weakened to.
pub fn weaker(a: Arrow, b: Arrow) -> Arrow {
    if a == Arrow::Plain || b == Arrow::Plain {
        Arrow::Plain
    } else {
        (Laws::of(a) & Laws::of(b)).arrow()
    }
}
