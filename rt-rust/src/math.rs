//! C's mathematical functions, for bare metal. `rt-c/c/bare/include/math.h` declares them.

/// Takes the arguments of all functions, and then the names of each for `f64` and for `f32`.
macro_rules! export {
    (@one $name:ident $ty:ident ($($argument:ident),*)) => {
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $ty),*) -> $ty {
            libm::$name($($argument),*)
        }
    };
    ($arguments:tt $($double:ident $single:ident)*) => {
        $(export!(@one $double f64 $arguments); export!(@one $single f32 $arguments);)*
    };
}

export! { (x)
    acos acosf asin asinf atan atanf cbrt cbrtf ceil ceilf cos cosf cosh coshf exp expf
    exp2 exp2f expm1 expm1f fabs fabsf floor floorf log logf log10 log10f log1p log1pf
    log2 log2f round roundf sin sinf sinh sinhf sqrt sqrtf tan tanf tanh tanhf trunc truncf
}

export! { (x, y)
    atan2 atan2f fmax fmaxf fmin fminf fmod fmodf hypot hypotf pow powf
}

// LLVM makes calls of these out of the others.
export! { (x) exp10 exp10f }

#[unsafe(no_mangle)]
extern "C" fn ldexp(x: f64, exponent: i32) -> f64 {
    libm::ldexp(x, exponent)
}

#[unsafe(no_mangle)]
extern "C" fn ldexpf(x: f32, exponent: i32) -> f32 {
    libm::ldexpf(x, exponent)
}
