//! The primitives: their cookies, and what they take and give.

/// What an operand is read as.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Want {
    Integer,
    Text,
    Cell,
    /// A dimension that need not exist yet.
    Dimension,
    Direction,
    Any,
}

/// What is known of a value. Each kind includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Kind {
    /// A text that is an integer in plain decimal. What never yields a value has this kind too.
    Integer,
    Text,
    Any,
}

macro_rules! primitives {
    ($($variant:ident $cookie:literal ($($want:ident)*) $result:ident;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Primitive {
            $($variant,)*
        }

        impl Primitive {
            pub const COOKIES: &[&str] = &[$($cookie),*];

            pub fn of(cookie: &str) -> Option<Self> {
                match cookie {
                    $($cookie => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn cookie(self) -> &'static str {
                match self {
                    $(Self::$variant => $cookie,)*
                }
            }

            /// The operands that it cannot do without.
            pub fn operands(self) -> &'static [Want] {
                match self {
                    $(Self::$variant => &[$(Want::$want),*],)*
                }
            }

            /// A conditional yields one of its operands, whose kind may say more.
            pub fn result(self) -> Kind {
                match self {
                    $(Self::$variant => Kind::$result,)*
                }
            }
        }
    };
}

primitives! {
    Add "+" (Integer Integer) Integer;
    Subtract "-" (Integer Integer) Integer;
    Multiply "*" (Integer Integer) Integer;
    Divide "/" (Integer Integer) Integer;
    Remainder "%" (Integer Integer) Integer;
    Less "<" (Integer Integer) Integer;
    LessOrEqual "<=" (Integer Integer) Integer;
    Greater ">" (Integer Integer) Integer;
    GreaterOrEqual ">=" (Integer Integer) Integer;
    Equal "=" (Text Text) Integer;
    Unequal "!=" (Text Text) Integer;
    TextLess "text<" (Text Text) Integer;
    If "if" (Any Any Any) Any;
    Not "not" (Any) Integer;
    And "and" (Any Any) Any;
    Or "or" (Any Any) Any;
    Call "call" (Any) Any;
    Concat "concat" () Text;
    Length "length" (Text) Integer;
    Slice "slice" (Text Integer Integer) Text;
    Code "code" (Text) Integer;
    Char "char" (Integer) Text;
    Print "print" (Text) Text;
    Write "write" (Text) Text;
    ReadLine "read-line" () Any;
    Arg "arg" (Integer) Any;
    Fail "fail" (Text) Integer;
    New "new" (Text) Any;
    NewClone "new-clone" (Cell) Any;
    Content "content" (Text) Text;
    SetContent "set-content" (Cell Text) Text;
    Step "step" (Cell Dimension Direction) Any;
    Headcell "headcell" (Cell Dimension) Any;
    Posend "posend" (Cell Dimension) Any;
    Connect "connect" (Cell Dimension Cell) Text;
    Disconnect "disconnect" (Cell Dimension Direction) Text;
    Same "same" (Any Any) Integer;
    Target "target" (Cell) Any;
    Point "point" (Cell Cell) Text;
    Overlap "overlap" (Cell Cell) Integer;
}

impl Primitive {
    /// Whether any number of further operands may follow.
    pub fn is_variadic(self) -> bool {
        matches!(self, Self::Call | Self::Concat)
    }

    /// Whether it can be a value, and not only an operator.
    pub fn is_function(self) -> bool {
        !self.is_variadic() && !matches!(self, Self::If | Self::And | Self::Or)
    }
}
