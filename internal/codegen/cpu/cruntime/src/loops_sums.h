/* The loops that do arithmetic on rows, for loops_typed.h. */

#if BYTES == 16
/* This has no use for vectors, so every instruction set shares it. */
__attribute__((noinline)) static void APART(char *to, int64_t to_step, const char *base, int64_t step, const term *terms, int count, int64_t length) {
  for (int64_t next = 0; next < length; next += 4) {
    const int64_t j = spline__min(next + 1, length - 1), k = spline__min(next + 2, length - 1), l = spline__min(next + 3, length - 1);
    const char *first = base + next * step, *second = base + j * step, *third = base + k * step, *fourth = base + l * step;
    REAL a = 0, b = 0, c = 0, d = 0;
    for (int t = 0; t < count; t++) {
      const int64_t at = terms[t].at;
      const REAL weight = terms[t].WEIGHT;
      a += weight * *NUMBERS(first + at), b += weight * *NUMBERS(second + at), c += weight * *NUMBERS(third + at), d += weight * *NUMBERS(fourth + at);
    }
    *NUMBERS(to + next * to_step) = a, *NUMBERS(to + j * to_step) = b, *NUMBERS(to + k * to_step) = c, *NUMBERS(to + l * to_step) = d;
  }
}
#endif

TARGET static void NAMED(combine)(char *to, const char *base, const term *terms, int count, int64_t length) {
  if (length < LANES) APART(to, sizeof(REAL), base, sizeof(REAL), terms, count, length);
#if SPLINE_SEPARABLE && SPLINE_WIDEST_STENCIL == 2
  /* With so few terms, the loop over them below would cost as much as they do. */
  if (count == 2 && length >= LANES) {
    const char *first = base + terms[0].at, *second = base + terms[1].at;
    const REAL a = terms[0].WEIGHT, b = terms[1].WEIGHT;
    ROLLED for (int64_t next = 0; next < length; next += LANES) {
      const int64_t i = spline__min(next, length - LANES);
      AT(to, i) = a * AT(first, i) + b * AT(second, i);
    }
    return;
  }
#endif
  /* Four sums at a time hide the latency of each. Past the end, they overlap. */
  for (int64_t next = 0, last = length - LANES; last >= 0 && next < length; next += 4 * LANES) {
    const int64_t i = spline__min(next, last), j = spline__min(next + LANES, last);
    const int64_t k = spline__min(next + 2 * LANES, last), l = spline__min(next + 3 * LANES, last);
    VECTOR a = {0}, b = a, c = a, d = a;
    for (int t = 0; t < count; t++) {
      const char *row = base + terms[t].at;
      const REAL weight = terms[t].WEIGHT;
      a += weight * AT(row, i), b += weight * AT(row, j), c += weight * AT(row, k), d += weight * AT(row, l);
    }
    AT(to, i) = a, AT(to, j) = b, AT(to, k) = c, AT(to, l) = d;
  }
}

/* Without their signs, numbers are in the order of their bits, and NaN comes last. */
#define KEEP_LARGEST(most, x)                                                \
  do {                                                                       \
    const MASK bits = (MASK)(x) & (SINGLE ? INT32_MAX : (BITS)INT64_MAX);    \
    most = (MASK)CHOOSE(bits > most, bits, most);                            \
  } while (0)

TARGET __attribute__((noinline)) static double NAMED(largest)(const char *x, int64_t length) {
  MASK most = {0};
  int64_t i = 0;
  for (; i + LANES <= length; i += LANES) KEEP_LARGEST(most, AT(x, i));
  double result = 0;
  const VECTOR all = (VECTOR)most;
  for (int k = 0; k < LANES; k++) result = larger_magnitude(result, all[k]);
  for (; i < length; i++) result = larger_magnitude(result, NUMBERS(x)[i]);
  return result;
}

#if SPLINE_SOLVE_BY_ITERATION
TARGET static double NAMED(relax)(char *next, const char *x, const char *b, const char *product, double step, double momentum, int64_t length) {
#define RELAX(element, residual) element(next, i) += (REAL)momentum * ((REAL)step * (residual) + (element(x, i) - element(next, i)))
#define ONE(data, i) NUMBERS(data)[i]
  MASK most = {0};
  int64_t i = 0;
  for (; i + LANES <= length; i += LANES) {
    const VECTOR residual = AT(b, i) - AT(product, i);
    KEEP_LARGEST(most, residual);
    RELAX(AT, residual);
  }
  const MASK all = most;
  double result = NAMED(largest)((const char *)&all, LANES);
  for (; i < length; i++) {
    const REAL residual = ONE(b, i) - ONE(product, i);
    result = larger_magnitude(result, residual);
    RELAX(ONE, residual);
  }
  return result;
}
#endif
