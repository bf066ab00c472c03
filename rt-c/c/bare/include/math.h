/* The part of <math.h> that langc has for bare metal. */
#pragma once

double acos(double), asin(double), atan(double), cbrt(double), ceil(double), cos(double),
    cosh(double), exp(double), exp2(double), expm1(double), fabs(double), floor(double),
    log(double), log10(double), log1p(double), log2(double), round(double), sin(double),
    sinh(double), sqrt(double), tan(double), tanh(double), trunc(double), atan2(double, double),
    fmax(double, double), fmin(double, double), fmod(double, double), hypot(double, double),
    pow(double, double);

float acosf(float), asinf(float), atanf(float), cbrtf(float), ceilf(float), cosf(float),
    coshf(float), expf(float), exp2f(float), expm1f(float), fabsf(float), floorf(float),
    logf(float), log10f(float), log1pf(float), log2f(float), roundf(float), sinf(float),
    sinhf(float), sqrtf(float), tanf(float), tanhf(float), truncf(float), atan2f(float, float),
    fmaxf(float, float), fminf(float, float), fmodf(float, float), hypotf(float, float),
    powf(float, float);
