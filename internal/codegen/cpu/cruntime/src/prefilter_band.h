/* Where the sampled basis is a tensor product on one coset, the interpolation system
 * is a product of one banded matrix for each axis, with the border folded into its
 * first and last rows. Each is factored once, with partial pivoting, since a lopsided
 * basis need not be diagonally dominant. */
#ifndef SPLINE_PREFILTER_BAND_H
#define SPLINE_PREFILTER_BAND_H

#include "prefilter_taps.h"

static const filter axis_filters[SPLINE_DIMENSION] = SPLINE_AXIS_FILTERS;

/* All that a solve needs, so that nothing can fail once it starts to write. */
typedef struct {
  const border *border;
  bool transposed;
  band bands[SPLINE_DIMENSION];
  double growth[SPLINE_DIMENSION]; /* bounds each inverse in the maximum norm */
} line_solver;

/* Adds the taps into the matrix, or before it has room, measures its band. */
__attribute__((noinline)) static void lay_out(band *m, const line_solver *solver, int axis) {
  border own = *solver->border;
  own.grid.shape[axis] = m->size;
  const filter *f = &axis_filters[axis];
  for (int t = 0; t < f->count; t++) {
    const int64_t delta = -f->taps[t].offset[axis] / spline_period(axis);
    for (int64_t index = 0; index < m->size; index++) {
      sources s;
      find_sources(&own, axis, index + delta, false, &s);
      if (s.count == 0 && m->entries) m->outside[band_row(m, index)] += f->taps[t].weight;
      for (int k = 0; k < s.count; k++) {
        const int64_t own = band_row(m, index), other = band_row(m, s.first + k);
        const int64_t row = solver->transposed ? other : own, column = solver->transposed ? own : other;
        if (m->entries) *band_entry(m, row, column) += f->taps[t].weight * s.weights[k];
        m->below = spline__max(m->below, row - column), m->above = spline__max(m->above, column - row);
      }
    }
  }
}

/* Fill-in decays along a periodic axis, and would end as slow subnormal numbers. */
static inline double significant(double x) { return __builtin_fabs(x) < 0x1p-200 ? 0 : x; }

/* Runs the substitution on ones, with every step adding a magnitude. That bounds the
 * inverse's row sums. x has room for a column. */
static double bound_inverse(const band *m, double *x) {
  for (int64_t j = 0; j < m->size; j++) x[j] = 1;
  for (int64_t j = 0; j < m->size; j++) {
    const double pivot = x[j + m->swaps[j]];
    x[j + m->swaps[j]] = x[j], x[j] = pivot;
    for (int64_t row = j + 1; row <= spline__min(j + m->below, m->size - 1); row++) x[row] += __builtin_fabs(*band_entry(m, row, j)) * pivot;
  }
  for (int64_t j = m->size - 1; j >= 0; j--) {
    for (int64_t column = spline__min(j + m->above, m->size - 1); column > j; column--) x[j] += __builtin_fabs(*band_entry(m, j, column)) * x[column];
    x[j] *= __builtin_fabs(*band_entry(m, j, j));
  }
  return narrow_loops(SPLINE_F64)->largest((char *)x, m->size);
}

__attribute__((noinline)) static int factor(line_solver *solver, int axis, int64_t size) {
  const border *b = solver->border;
  band *m = &solver->bands[axis];
  *m = (band){.size = size, .periodic = b->grid.boundary[axis] == SPLINE_PERIODIC && !b->apron[axis]};
  m->swaps = calloc((size_t)m->size, sizeof(int32_t));
  if (!m->swaps) return SPLINE_ERROR_MEMORY;
  lay_out(m, solver, axis);
  m->above += m->below; /* Room for the rows that swaps bring up. */
  m->tridiagonal = !m->periodic && m->below == 1 && m->above == 2;
  const int64_t width = m->below + m->above + 1;
  m->entries = calloc((size_t)m->size, (size_t)(width + 2) * sizeof(double));
  if (!m->entries) return SPLINE_ERROR_MEMORY;
  m->outside = m->entries + m->size * width;
  lay_out(m, solver, axis);
  for (int64_t j = 0; j < m->size; j++) {
    const int64_t last_row = spline__min(j + m->below, m->size - 1), last_column = spline__min(j + m->above, m->size - 1);
    int64_t pivot = j;
    for (int64_t row = j + 1; row <= last_row; row++) {
      if (__builtin_fabs(*band_entry(m, row, j)) > __builtin_fabs(*band_entry(m, pivot, j))) pivot = row;
    }
    if (significant(*band_entry(m, pivot, j)) == 0) return SPLINE_ERROR_NO_SOLUTION;
    m->swaps[j] = (int32_t)(pivot - j), m->tridiagonal &= pivot == j;
    for (int64_t column = j; column <= last_column; column++) {
      const double raised = significant(*band_entry(m, pivot, column));
      *band_entry(m, pivot, column) = *band_entry(m, j, column);
      *band_entry(m, j, column) = raised;
    }
    *band_entry(m, j, j) = 1 / *band_entry(m, j, j);
    for (int64_t row = j + 1; row <= last_row; row++) {
      const double multiplier = *band_entry(m, row, j) = significant(*band_entry(m, row, j) * *band_entry(m, j, j));
      for (int64_t column = j + 1; column <= last_column; column++) *band_entry(m, row, column) -= multiplier * *band_entry(m, j, column);
    }
  }
  solver->growth[axis] = bound_inverse(m, m->outside + m->size);
  return SPLINE_OK;
}

static void release_band(band *m) {
  free(m->entries), free(m->swaps);
  *m = (band){0};
}

/* Whether the factors round a row repeat every two rows, to their rounding. */
static bool has_settled(const band *m, int64_t middle) {
  const int64_t width = m->below + m->above + 1;
  bool settled = 4 * width < middle;
  for (int64_t i = (middle - 2 * width) * width; settled && i < (middle + 2 * width) * width; i++) {
    const double *entry = &m->entries[i];
    settled = m->swaps[i / width] == m->swaps[i / width + 2] && __builtin_fabs(entry[0] - entry[2 * width]) <= 0x1p-51 * __builtin_fabs(entry[0]);
  }
  return settled;
}

/* The factors of a long axis are those of a shorter one, if they settle by its middle. */
static int factor_axis(line_solver *solver, int axis) {
  enum { MIDDLE = 1024 };
  band *m = &solver->bands[axis];
  const int64_t size = solver->border->grid.shape[axis], stored = 2 * MIDDLE + size % 2;
  if (size > 2 * stored && factor(solver, axis, stored) == SPLINE_OK && has_settled(m, MIDDLE)) {
    m->size = size, m->middle = MIDDLE, m->skipped = size - stored;
    return SPLINE_OK;
  }
  release_band(m);
  return factor(solver, axis, size);
}

#endif /* SPLINE_PREFILTER_BAND_H */
