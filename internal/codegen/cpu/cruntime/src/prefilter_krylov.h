/* Interpolation by iteration, with one sweep over the whole grid at a time. */
#ifndef SPLINE_PREFILTER_KRYLOV_H
#define SPLINE_PREFILTER_KRYLOV_H

#include "prefilter_chebyshev.h"

static inline char *allocate_work(const problem *p) { return calloc((size_t)volume(p->x.shape), (size_t)size_of(p->x.type)); }

typedef struct {
  const problem *problem;
  char *iterates[2]; /* Iterate k is in iterates[k % 2]. */
} sweeping;

static double sweep_once(void *state, const steps *one) {
  const sweeping *s = state;
  return run_sweep(s->problem, (sweep){RELAX, s->iterates[~one->first & 1], s->iterates[one->first & 1], .keep = one->momenta[0], .weight = CHEBYSHEV_STEP}).largest;
}

/* Chebyshev's iteration with one sweep a step, for any matrix of a real symbol. */
SETS_UP static int relax(const problem *p, double aim) {
  sweeping s = {p, {p->x.data, allocate_work(p)}};
  if (!s.iterates[1]) return SPLINE_ERROR_MEMORY;
  const int found = chebyshev(p->largest, aim, apron_growth(p->matrix->border), 1, sweep_once, &s);
  array odd = p->x;
  odd.data = s.iterates[1];
  if (found % 2 == 1) copy_array(p->team, &p->x, &odd);
  free(odd.data);
  return found < 0 ? SPLINE_ERROR_NO_SOLUTION : SPLINE_OK;
}

/* Conjugate gradients on the normal equations (CGLS). Slower, but it cannot
 * break down, and converges for any matrix that has an inverse. */
SETS_UP static void least_squares(const problem *p, const matrix *transpose, double aim, char *residual, char *direction, char *image) {
  norms miss = run_sweep(p, (sweep){RESIDUAL, .to = residual, .from = p->x.data});
  double last_slope = 1;
  /* Some 15 steps per unit of the condition number suffice. The rest is for the border. */
  const double most_steps = (500 + 100 * CONDITION) * (p->matrix->border->extrapolates ? 10 : 1);
  for (int k = 0; miss.largest > aim && k < most_steps; k++) {
    const double slope = run_sweep(p, (sweep){PRODUCT, image, residual, .matrix = transpose}).squares;
    if (!(slope > 1e-14 * miss.squares)) break; /* What is left is out of the matrix's range. */
    run_sweep(p, (sweep){MIX, direction, image, .keep = slope / last_slope, .weight = 1});
    const double step = slope / run_sweep(p, (sweep){PRODUCT, image, direction, .matrix = p->matrix}).squares;
    run_sweep(p, (sweep){MIX, p->x.data, direction, .keep = 1, .weight = step});
    miss = run_sweep(p, (sweep){MIX, residual, image, .keep = 1, .weight = -step});
    last_slope = slope;
  }
}

/* Leaves its best attempt at results of a type in x, which holds doubles. */
SETS_UP static int iterate(const problem *p, int type) {
  const double aim = aim_for(p->largest, type);
  if (SPLINE_SYMBOL_IS_REAL) {
    const int error = relax(p, aim);
    if (error != SPLINE_ERROR_NO_SOLUTION) return error;
  }
  const matrix transpose = matrix_of(&basis_filter, p->matrix->border, !p->matrix->transposed, false);
  char *work[] = {allocate_work(p), allocate_work(p), allocate_work(p)};
  const bool allocated = transpose.shifts && work[0] && work[1] && work[2];
  if (allocated) least_squares(p, &transpose, aim, work[0], work[1], work[2]);
  free(transpose.shifts), free(work[0]), free(work[1]), free(work[2]);
  return allocated ? SPLINE_OK : SPLINE_ERROR_MEMORY;
}

#endif /* SPLINE_PREFILTER_KRYLOV_H */
