/* Serves a grid whose offsets pass 32 bits with the vector kernels. The axis that
 * spans the most memory is cut into slabs, each a grid that does fit. Neighbouring
 * slabs overlap by more than a stencil, and each point goes to one that holds all
 * its sites. Whole periods come off its coordinate, which is exact. */
#ifndef SPLINE_EVALUATE_SLABS_H
#define SPLINE_EVALUATE_SLABS_H

#include "evaluate_sort.h"

/* One more group takes the points that no slab can. */
enum { MOST_SLABS = 31 };

typedef struct {
  int axis, count;
  /* Slab i takes the points from index i * step up to the next slab's, and has `overlap` more sites on each side. */
  int64_t step, overlap;
  /* Points outside these bounds have sites in no one slab, and take the far route. */
  double low, high;
} slabs;

/* False if no axis gives few enough slabs that fit. */
static bool cut_slabs(const spline_grid *grid, slabs *s) {
  static const int aprons[AXES] = SPLINE_APRON;
  s->axis = 0;
  for (int axis = 1; axis < AXES; axis++) {
    if (span_along(grid, axis) > span_along(grid, s->axis)) s->axis = axis;
  }
  const uint64_t rest = span_of(grid) - span_along(grid, s->axis);
  if (rest >= INT32_MAX) return false;
  const int64_t period = spline_period(s->axis), shape = grid->shape[s->axis];
  const int64_t thickest = spline__min((int64_t)((INT32_MAX - rest) / spline_magnitude(grid->stride[s->axis])), SPLINE_NEAR / period - 1);
  /* A reflection moves a half-way site by one index more than the apron, and a row's loads may pass its end. */
  s->overlap = aprons[s->axis] + 2 + SPLINE_ROW_PADDING + SPLINE_RUN_PADDING;
  s->step = thickest - 2 * s->overlap;
  if (s->step < s->overlap || (shape - 1) / s->step >= MOST_SLABS) return false;
  s->count = (int)((shape - 1) / s->step) + 1;
  /* The outer slabs keep the grid's own faces, and so its rule there, unless that leads to the opposite face. */
  const spline__axis rule = spline__describe(grid, s->axis);
  const int64_t beyond = rule.repeat == shape ? -s->overlap : s->step - s->overlap;
  s->low = (double)(-period * beyond);
  s->high = (double)(period * (shape + beyond));
  return true;
}

/* Gives a slab's field, and the coordinate of its first site. The last group has the whole grid. */
static real narrow_to_slab(request *r, const slabs *s, int slab) {
  if (slab == s->count) return 0;
  spline_grid *grid = &r->field.grid;
  /* The last slab is as thick as any, so that it holds what its face reflects. */
  const int64_t first = spline__max(0, spline__min(slab * s->step, grid->shape[s->axis] - s->step) - s->overlap);
  grid->shape[s->axis] = spline__min(grid->shape[s->axis], (slab + 1) * s->step + s->overlap) - first;
  grid->data = (const char *)grid->data + first * grid->stride[s->axis] * (int64_t)spline__element_size(r->field.type);
  return (real)(first * spline_period(s->axis));
}

/* Has `serve` do a request slab by slab. False, with nothing done, if it cannot be cut. */
__attribute__((noinline)) static bool serve_by_slabs(const request *r, void (*serve)(const request *)) {
  slabs s;
  members groups[MOST_SLABS + 1];
  listing list;
  tray t;
  lay_tray(&t, r);
  if (t.capacity == 0 || !cut_slabs(&r->field.grid, &s)) return false;
  /* A slab's first coordinate must be a real. */
  if (sizeof(real) < sizeof(double) && s.high > 0x1p24) return false;
  const int column = renamed(r->fast_axis, s.axis);
  const double scale = 1 / (double)(s.step * spline_period(s.axis));
  for (size_t first = 0; first < r->n; first += SORTED_POINTS) {
    const int count = block_size(r, first);
    for (int slab = 0; slab <= s.count; slab++) __builtin_memset(groups[slab], 0, (size_t)(count + 63) / 64 * sizeof(uint64_t));
    for (int i = 0; i < count; i++) {
      const double x = r->points[(first + (size_t)i) * AXES + (size_t)column];
      groups[x >= s.low && x < s.high ? spline__min((int64_t)(x * scale), s.count - 1) : s.count][i / 64] |= UINT64_C(1) << i % 64;
    }
    for (int slab = 0; slab <= s.count; slab++) {
      const int listed = list_members(groups[slab], count, list);
      for (int at = 0; at < listed; at += t.capacity) {
        const int taken = (int)spline__min(t.capacity, listed - at);
        request own = *r;
        const real origin = narrow_to_slab(&own, &s, slab);
        fill_tray(&t, r, first, list + at, taken);
        for (int i = 0; i < taken; i++) t.points[i * AXES + column] -= origin;
        own.points = t.points, own.n = (size_t)taken;
        for (int order = 0; order < 3; order++) own.arrays[order] = t.arrays[order];
        serve(&own);
        empty_tray(&t, r, first, list + at, taken);
      }
    }
  }
  return true;
}

/* Has `serve` do a request: whole if its offsets fit 32 bits, and otherwise by slabs if it can. */
static inline void serve_at_any_size(const request *r, void (*serve)(const request *)) {
  if (span_of(&r->field.grid) <= INT32_MAX || !SPLINE_FINDS_SITES || !serve_by_slabs(r, serve)) serve(r);
}

#endif /* SPLINE_EVALUATE_SLABS_H */
