/* The loops that convert, gather and turn numbers, for loops_typed.h. */

/* Visits a row that is at least a vector long. The last vector overlaps the one before. */
#define EACH_VECTOR(i) for (int64_t next = 0, i = 0; next < length; next += LANES, i = spline__min(next, length - LANES))
#define EACH_ROW for (int64_t row = 0; row < rows; row++, to += to_pitch, from += from_pitch)

/* Compilers turn this loop into one widening load, as they do not __builtin_convertvector. */
#define WIDEN(T, Wide)                                                              \
  EACH_ROW EACH_VECTOR(i) {                                                         \
    typedef T __attribute__((aligned(1), may_alias)) element;                       \
    VECTOR_OF(Wide, LANES) wide;                                                    \
    _Pragma("GCC unroll 16") for (int k = 0; k < LANES; k++) wide[k] = ((const element *)from)[i + k]; \
    AT(to, i) = __builtin_convertvector(wide, VECTOR);                              \
  }                                                                                 \
  break

TARGET static void NAMED(widen)(char *to, int64_t to_pitch, const char *from, int64_t from_pitch, int type, int64_t length, int64_t rows,
                                __attribute__((unused)) int rounding) {
  switch (type) {
#if !SINGLE
    case SPLINE_F32: WIDEN(float, double);
#endif
    case SPLINE_U8: WIDEN(uint8_t, int32_t);
    case SPLINE_I8: WIDEN(int8_t, int32_t);
    case SPLINE_U16: WIDEN(uint16_t, int32_t);
    case SPLINE_I16: WIDEN(int16_t, int32_t);
    default: EACH_ROW widen_halves(to, SINGLE, from, length);
  }
}

/* Rounds numbers that a 16-bit type can hold. */
TARGET static inline INTEGERS NAMED(round)(VECTOR x, int rounding) {
  /* Adding this number leaves no bits for a fraction. The other is the last one below a half. */
  const REAL whole = SINGLE ? 0x1.8p23 : 0x1.8p52, almost_half = SINGLE ? 0x1.fffffep-2 : 0x1.fffffffffffffp-2;
  const VECTOR zero = {0};
  return __builtin_convertvector(rounding == SPLINE_HALF_AWAY ? x + CHOOSE(x < 0, zero - almost_half, zero + almost_half) : x + whole - whole, INTEGERS);
}

TARGET static void NAMED(narrow)(char *to, int64_t to_pitch, const char *from, int64_t from_pitch, int type, int64_t length, int64_t rows,
                                 int rounding) {
#if !SINGLE
  if (type == SPLINE_F32) {
    typedef VECTOR_OF(float, LANES) floats;
    EACH_ROW EACH_VECTOR(i) *(floats *)(to + 4 * i) = __builtin_convertvector(AT(from, i), floats);
    return;
  }
#endif
  if (type == SPLINE_F16) {
    EACH_ROW narrow_halves(to, from, SINGLE, length);
    return;
  }
  const bool bytes = spline__element_size(type) == 1, is_signed = type == SPLINE_I8 || type == SPLINE_I16;
  const VECTOR zero = {0}, range = zero + (REAL)(bytes ? 256 : 65536), low = range * (REAL)(is_signed ? -0.5 : 0), high = low + range - 1;
  EACH_ROW EACH_VECTOR(i) {
    VECTOR x = AT(from, i);
    x = CHOOSE(x == x, x, zero);
    x = CHOOSE(x < low, low, x);
    x = CHOOSE(x > high, high, x);
    typedef VECTOR_OF(int16_t, LANES) shorts;
    typedef VECTOR_OF(int8_t, LANES) chars;
    const shorts low_bits = __builtin_convertvector(NAMED(round)(x, rounding), shorts);
    if (bytes) *(chars *)(to + i) = __builtin_convertvector(low_bits, chars);
    if (!bytes) *(shorts *)(to + 2 * i) = low_bits;
  }
}

#if SPLINE_SEPARABLE
TARGET static void NAMED(gather)(char *to, const char *row, const int32_t *firsts, const char *weights, int taps, int64_t step, int64_t length) {
  for (int64_t i = 0; i < length; i += LANES) {
    VECTOR sum = {0};
#if SINGLE && BYTES > 16
    /* When magnifying, a vector's elements lie within one load. */
    const int32_t lowest = firsts[i] < firsts[i + LANES - 1] ? firsts[i] : firsts[i + LANES - 1];
    if (step == 1 && firsts[i] + firsts[i + LANES - 1] - 2 * lowest < LANES) {
      const MASK places = *(const MASK *)(firsts + i) - lowest;
      for (int k = 0; k < taps; k++) sum += AT(weights, k * length + i) * __builtin_ia32_permvarsf256(AT(row, lowest + k), places);
      AT(to, i) = sum;
      continue;
    }
#endif
    for (int k = 0; k < taps; k++) {
      VECTOR elements;
#pragma GCC unroll 16
      for (int lane = 0; lane < LANES; lane++) elements[lane] = NUMBERS(row)[k * step + firsts[i + lane]];
      sum += AT(weights, k * length + i) * elements;
    }
    AT(to, i) = sum;
  }
}
#endif

TARGET static void NAMED(place_points)(char *points, const double *start, const double *steps, const double *origin, int64_t count) {
  enum { PART = BYTES > 16 && SPLINE_DIMENSION > 2 ? 4 : 2 };
  typedef VECTOR_OF(double, PART) doubles;
  typedef VECTOR_OF(REAL, PART) reals;
  for (int64_t i = 0; i < count; i++) {
    for (int k = 0; k < SPLINE_DIMENSION; k += PART) {
      const doubles x = *(const doubles *)(start + k) + *(const doubles *)(steps + 4 * i + k) - *(const doubles *)(origin + k);
      *(reals *)(NUMBERS(points) + i * SPLINE_DIMENSION + k) = __builtin_convertvector(x, reals);
    }
  }
}

#if SPLINE_SOLVE_BY_LINES
TARGET static void NAMED(transpose)(char *to, int64_t to_pitch, const char *from, int64_t from_pitch, int64_t rows, int64_t length) {
  /* Square blocks go through registers. The last ones overlap the ones before. */
  const bool by_blocks = rows >= LANES && length >= LANES;
  for (int64_t next_row = 0; by_blocks && next_row < rows; next_row += LANES) {
    const int64_t i = spline__min(next_row, rows - LANES);
    EACH_VECTOR(j) {
      VECTOR v[LANES], w[LANES];
#pragma GCC unroll 8
      for (int k = 0; k < LANES; k++) v[k] = AT(from + (i + k) * from_pitch, j);
      /* Each round interleaves pairs of rows: within halves of a register first, and at last the halves. */
#define ROUND(to, from, distance, low, high)                                    \
  _Pragma("GCC unroll 8") for (int k = 0; k < LANES; k++) {                     \
    const VECTOR a = from[k & ~(distance)], b = from[k | (distance)];           \
    if (k & (distance)) to[k] = SHUFFLE high;                                   \
    else to[k] = SHUFFLE low;                                                   \
  }
#if LANES == 2
      ROUND(w, v, 1, (a, b, 0, 2), (a, b, 1, 3))
#elif LANES == 4
      ROUND(w, v, 1, (a, b, 0, 4, 2, 6), (a, b, 1, 5, 3, 7))
      ROUND(v, w, 2, (a, b, 0, 1, 4, 5), (a, b, 2, 3, 6, 7))
#else
      ROUND(w, v, 2, (a, b, 0, 8, 1, 9, 4, 12, 5, 13), (a, b, 2, 10, 3, 11, 6, 14, 7, 15))
      ROUND(v, w, 1, (a, b, 0, 8, 1, 9, 4, 12, 5, 13), (a, b, 2, 10, 3, 11, 6, 14, 7, 15))
      ROUND(w, v, 4, (a, b, 0, 1, 2, 3, 8, 9, 10, 11), (a, b, 4, 5, 6, 7, 12, 13, 14, 15))
#endif
#pragma GCC unroll 8
      for (int k = 0; k < LANES; k++) AT(to + (j + k) * to_pitch, i) = (LANES == 4 ? v : w)[k];
    }
  }
  for (int64_t i = 0; !by_blocks && i < rows; i++) {
    for (int64_t j = 0; j < length; j++) NUMBERS(to + j * to_pitch)[i] = NUMBERS(from + i * from_pitch)[j];
  }
}
#endif
