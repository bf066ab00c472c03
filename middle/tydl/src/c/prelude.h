#ifndef TYDL_SUPPORT_1
#define TYDL_SUPPORT_1

/* Data beyond 4 GiB is never looked at. */
static inline uint64_t tydl_length(size_t size) {
    const uint64_t wide = size;
    return (wide >> 16 >> 16) != 0 ? UINT64_C(0xFFFFFFFF) : wide;
}

static inline uint64_t tydl_load_be2(const uint8_t *p) {
    return (uint16_t)((uint32_t)p[0] << 8 | p[1]);
}
static inline uint64_t tydl_load_le2(const uint8_t *p) {
    return (uint16_t)((uint32_t)p[1] << 8 | p[0]);
}
static inline uint64_t tydl_load_be4(const uint8_t *p) {
    return (uint32_t)p[0] << 24 | (uint32_t)p[1] << 16 | (uint32_t)p[2] << 8 | p[3];
}
static inline uint64_t tydl_load_le4(const uint8_t *p) {
    return (uint32_t)p[3] << 24 | (uint32_t)p[2] << 16 | (uint32_t)p[1] << 8 | p[0];
}
static inline uint64_t tydl_load_be8(const uint8_t *p) {
    return tydl_load_be4(p) << 32 | tydl_load_be4(p + 4);
}
static inline uint64_t tydl_load_le8(const uint8_t *p) {
    return tydl_load_le4(p + 4) << 32 | tydl_load_le4(p);
}

static inline void tydl_store_be2(uint8_t *p, uint64_t bits) {
    p[0] = (uint8_t)(bits >> 8);
    p[1] = (uint8_t)bits;
}
static inline void tydl_store_le2(uint8_t *p, uint64_t bits) {
    p[0] = (uint8_t)bits;
    p[1] = (uint8_t)(bits >> 8);
}
static inline void tydl_store_be4(uint8_t *p, uint64_t bits) {
    tydl_store_be2(p, bits >> 16);
    tydl_store_be2(p + 2, bits);
}
static inline void tydl_store_le4(uint8_t *p, uint64_t bits) {
    tydl_store_le2(p, bits);
    tydl_store_le2(p + 2, bits >> 16);
}
static inline void tydl_store_be8(uint8_t *p, uint64_t bits) {
    tydl_store_be4(p, bits >> 32);
    tydl_store_be4(p + 4, bits);
}
static inline void tydl_store_le8(uint8_t *p, uint64_t bits) {
    tydl_store_le4(p, bits);
    tydl_store_le4(p + 4, bits >> 32);
}

/* The low `width` bits as a two's complement number. */
static inline int64_t tydl_signed(uint64_t bits, unsigned width) {
    const uint64_t sign = UINT64_C(1) << (width - 1);
    const int64_t rest = (int64_t)(bits & (sign - 1));
    return (bits & sign) != 0 ? rest - (int64_t)(sign - 1) - 1 : rest;
}

/* -1, 0 or 1 as `a` is less than, equal to or greater than `b`. */
static inline int tydl_compare(int64_t a, uint64_t b) {
    return a < 0 || (uint64_t)a < b ? -1 : (uint64_t)a > b;
}

static inline bool tydl_add_overflows(int64_t a, int64_t b) {
    return b > 0 ? a > INT64_MAX - b : a < INT64_MIN - b;
}
static inline bool tydl_sub_overflows(int64_t a, int64_t b) {
    return b < 0 ? a > INT64_MAX + b : a < INT64_MIN + b;
}
static inline bool tydl_mul_overflows(int64_t a, int64_t b) {
    if (a == 0 || b == 0) return false;
    if (a > 0) return b > 0 ? a > INT64_MAX / b : b < INT64_MIN / a;
    return b > 0 ? a < INT64_MIN / b : a < INT64_MAX / b;
}

/* Division rounds down, and the remainder has the sign of the divisor. */
static inline int64_t tydl_mod(int64_t a, int64_t b) {
    const int64_t rest = b == -1 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}
static inline int64_t tydl_div(int64_t a, int64_t b) {
    return a / b - (a % b != 0 && (a < 0) != (b < 0));
}

/* A product that no compiler fuses with an addition, which would round differently. */
static inline double tydl_product(double a, double b) {
    volatile double product = a * b;
    return product;
}

/* Halves go away from zero. */
static inline double tydl_round(double x) {
    if (!(x > -4503599627370496.0 && x < 4503599627370496.0)) return x;
    const double whole = (double)(int64_t)x;
    return x - whole >= 0.5 ? whole + 1.0 : x - whole <= -0.5 ? whole - 1.0 : whole;
}

static inline float tydl_float_from_bits(uint64_t bits) {
    const uint32_t low = (uint32_t)bits;
    float number;
    memcpy(&number, &low, sizeof number);
    return number;
}
static inline double tydl_double_from_bits(uint64_t bits) {
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}
static inline uint64_t tydl_float_to_bits(float number) {
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}
static inline uint64_t tydl_double_to_bits(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

#endif
