/* A step of Chebyshev's iteration on padded rows, for loops_typed.h.
 *
 * Loads cost most, and one that is not aligned costs double. So each row that the filter
 * reads is loaded once, in aligned vectors. The sums that belong one place to the left or
 * right are moved there in registers. */

#ifndef SPLINE_LOOPS_ROWS_H
#define SPLINE_LOOPS_ROWS_H
/* The numbers of a vector's lanes, each plus k. */
#define FROM_2(k) k, k + 1
#define FROM_4(k) FROM_2(k), FROM_2(k + 2)
#define FROM_8(k) FROM_4(k), FROM_4(k + 4)
#define FROM_16(k) FROM_8(k), FROM_8(k + 8)

/* Adds a class of rows into `after`. Adding to -0 takes no instruction. */
#define ADD_CLASS(number, first, count, low, high)                                                             \
  {                                                                                                            \
    VECTOR sum = -zero;                                                                                        \
    UNROLLED for (int k = first; k < first + count; k++) sum += AT(x + distances[k], i);                       \
    UNROLLED for (int d = REACH + low; d <= REACH + high; d++) after[d] += weights[number][d] * sum;           \
  }
#endif

#if LANES == 2
#define FROM FROM_2
#elif LANES == 4
#define FROM FROM_4
#elif LANES == 8
#define FROM FROM_8
#else
#define FROM FROM_16
#endif

/* What the elements d places to either side add to a vector of results. */
#define SIDES(d) (SHUFFLE(before[REACH - d], own[REACH - d], FROM(LANES - d)) + SHUFFLE(own[REACH + d], after[REACH + d], FROM(d)))

TARGET static double NAMED(relax_rows)(const row_format *format, const row_step *given) {
  enum { REACH = SPLINE_ROW_REACH, STEPS = 2 * REACH + 1 };
  static const REAL weights_by_coset[SPLINE_COSETS][SPLINE_ROW_CLASS_COUNT][STEPS] = SPLINE_ROW_WEIGHTS;
  /* The stores below could change the original, as far as a compiler knows. */
  const row_step s = *given;
  const REAL step = (REAL)s.step, momentum = (REAL)s.momentum;
  const int64_t end = format->length + REACH, pitch = format->pitch, padded = pitch / (int64_t)sizeof(REAL);
  const VECTOR zero = {0};
  const MASK lanes = {FROM(0)};
  MASK most = {0};
  for (int64_t row = 0, at = s.at; row < s.count * SPLINE_COSETS; row++, at += pitch) {
    const int coset = (int)((uint64_t)row % SPLINE_COSETS);
    const char *x = s.x + at, *previous = s.previous + at, *b = s.b + at;
    int64_t distances[SPLINE_BASIS_ROWS];
    SPLINE__COPY(distances, s.distances + coset * SPLINE_BASIS_ROWS, sizeof distances);
    REAL weights[SPLINE_ROW_CLASS_COUNT][STEPS];
    SPLINE__COPY(weights, weights_by_coset[coset], sizeof weights);
    /* For each step along x, three vectors in a row of what an element adds to the result that finds it by that step. */
    VECTOR before[STEPS] = {{0}}, own[STEPS] = {{0}}, after[STEPS] = {{0}};
    ROLLED for (int64_t i = 0; i <= padded; i += LANES) {
      UNROLLED for (int d = 0; d < STEPS; d++) before[d] = own[d], own[d] = after[d], after[d] = -zero;
      if (i < padded) {
        SPLINE_ROW_CLASSES(ADD_CLASS)
      }
      const int64_t j = i - LANES;
      if (j < 0) continue;
      VECTOR residual = AT(b, j) - own[REACH] - SIDES(1);
#if SPLINE_ROW_REACH > 1
      residual -= SIDES(2);
#endif
      if (s.measures) KEEP_LARGEST(most, (MASK)residual & (lanes >= (BITS)(REACH - j)) & (lanes < (BITS)(end - j)));
      AT(s.next + at, j) = AT(previous, j) + momentum * (step * residual + (AT(x, j) - AT(previous, j)));
    }
    fill_margins(format, coset, s.next + at, sizeof(REAL));
  }
  const MASK all = most;
  return s.measures ? NAMED(largest)((const char *)&all, LANES) : 0;
}

#undef FROM
