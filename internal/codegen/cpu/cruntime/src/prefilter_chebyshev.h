/* The course of Chebyshev's iteration, for a real symbol. It needs no inner products
 * and one spare array. Step k takes iterates k - 1 and k to
 *
 *   x[k + 1] = x[k - 1] + momentum * (CHEBYSHEV_STEP * (b - A x[k]) + x[k] - x[k - 1])
 *
 * and x[0] is b. The symbol's proved bounds limit the number of steps whatever the grid's size. */
#ifndef SPLINE_PREFILTER_CHEBYSHEV_H
#define SPLINE_PREFILTER_CHEBYSHEV_H

#include "prefilter_system.h"

#define CONDITION (SPLINE_SYMBOL_HIGH / SPLINE_SYMBOL_LOW)
#define CHEBYSHEV_STEP (2 / (SPLINE_SYMBOL_HIGH + SPLINE_SYMBOL_LOW))

/* Whether a residual that is summed in floats is right to half of their tolerance. */
static inline bool floats_suffice(void) { return SPLINE_SYMBOL_IS_REAL && basis_filter.count * CONDITION * 0x1p-24 <= 5e-5; }

/* The residual at which an iteration stops, for results of a type. */
static inline double aim_for(double largest, int type) { return largest * (type == SPLINE_F32 ? 5e-7 : 1e-13); }

enum { MOST_STEPS = 32, FIRST_STEPS = 6 };

/* Some steps in a row. */
typedef struct {
  int first, count;
  double momenta[MOST_STEPS];
} steps;

/* Takes the steps, and returns the largest residual that the last one met. */
typedef double stepper(void *state, const steps *wanted);

/* Returns the number of an iterate whose residual meets the aim, or -1. A border can
 * move eigenvalues out of the symbol's range, so it gives up once it falls well behind
 * its bound. `growth` is how much the border may magnify the residual for a while. */
SETS_UP static int chebyshev(double largest, double aim, double growth, int most_steps, stepper *take, void *state) {
  const double radius = (SPLINE_SYMBOL_HIGH - SPLINE_SYMBOL_LOW) / (SPLINE_SYMBOL_HIGH + SPLINE_SYMBOL_LOW);
  double momentum = 1, bound = largest, miss = __builtin_inf();
  for (steps next = {0};; next.first += next.count) {
    /* The residual is likely to fall as its bound does. The first steps show where it starts. */
    const double last_miss = miss, last_bound = bound;
    next.count = 0;
    do {
      const int k = next.first + next.count;
      if (k > 0) bound *= k > 1 ? momentum * radius / 2 : radius, momentum = 1 / (1 - radius * radius * (k > 1 ? momentum / 4 : 0.5));
      next.momenta[next.count++] = momentum;
    } while (next.count < most_steps && (next.first ? last_miss * bound > aim * last_bound : next.count < FIRST_STEPS));
    miss = take(state, &next);
    /* Rounding may keep the residual a little above the aim. */
    if (miss <= aim || (miss <= 10 * aim && bound <= aim && miss > 0.75 * last_miss)) return next.first + next.count - 1;
    if (!(miss <= 100 * growth * bound)) return -1;
  }
}

#endif /* SPLINE_PREFILTER_CHEBYSHEV_H */
