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
  double scale; /* from a coordinate to its slab */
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
  s->scale = 1 / (double)(s->step * period);
  /* Taking a slab's first coordinate off a point must be exact. */
  return s->high <= (sizeof(real) < sizeof(double) ? 0x1p24 : 0x1p53);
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

static inline int slab_of(const slabs *s, double x) { return x >= s->low && x < s->high ? (int)spline__min((int64_t)(x * s->scale), s->count - 1) : s->count; }

/* The slab that takes all of some coordinates, which are AXES apart, or -1. */
static int common_slab(const slabs *s, const any_real *coordinates, int count) {
  real least = coordinates[0], most = least;
  bool has_nan = false;
  for (int i = 0; i < count; i++) {
    const real x = coordinates[i * AXES];
    least = lesser(least, x), most = most > x ? most : x, has_nan |= x != x;
  }
  return !has_nan && slab_of(s, least) == slab_of(s, most) && slab_of(s, least) < s->count ? slab_of(s, least) : -1;
}

/* Has `serve` do a tray's points, with their numbers in `arrays`. */
static void serve_in_slab(const request *r, void (*serve)(const request *), const slabs *s, int slab, tray *t, int count, any_real *const arrays[3]) {
  request own = *r;
  const real origin = narrow_to_slab(&own, s, slab);
  real *coordinates = t->points + renamed(r->fast_axis, s->axis);
  for (int i = 0; i < count; i++) coordinates[i * AXES] -= origin;
  own.points = t->points, own.n = (size_t)count, own.is_in_slab = true;
  for (int order = 0; order < 3; order++) own.arrays[order] = arrays[order];
  serve(&own);
}

/* Points along a ray mostly lie in one slab, and their numbers can then stay where they are. */
static void serve_in_place(const request *r, void (*serve)(const request *), const slabs *s, int slab, tray *t, size_t first, int count) {
  for (int at = 0; at < count; at += t->capacity, first += (size_t)t->capacity) {
    const int taken = (int)spline__min(t->capacity, count - at);
    any_real *arrays[3];
    for (int order = 0; order < 3; order++) arrays[order] = r->arrays[order] ? r->arrays[order] + first * t->widths[order] : NULL;
    SPLINE__COPY(t->points, r->points + first * AXES, (size_t)taken * AXES * sizeof(real));
    serve_in_slab(r, serve, s, slab, t, taken, arrays);
  }
}

static void serve_sorted(const request *r, void (*serve)(const request *), const slabs *s, tray *t, size_t first, int count) {
  const any_real *coordinates = r->points + first * AXES + renamed(r->fast_axis, s->axis);
  members groups[MOST_SLABS + 1];
  listing list;
  __builtin_memset(groups, 0, (size_t)(s->count + 1) * sizeof *groups);
  for (int i = 0; i < count; i++) groups[slab_of(s, coordinates[i * AXES])][i / 64] |= UINT64_C(1) << i % 64;
  for (int slab = 0; slab <= s->count; slab++) {
    const int listed = list_members(groups[slab], count, list);
    for (int at = 0; at < listed; at += t->capacity) {
      const int taken = (int)spline__min(t->capacity, listed - at);
      fill_tray(t, r, first, list + at, taken);
      serve_in_slab(r, serve, s, slab, t, taken, (any_real *const[3]){t->arrays[0], t->arrays[1], t->arrays[2]});
      empty_tray(t, r, first, list + at, taken);
    }
  }
}

/* False, with nothing done, if the grid cannot be cut or a batch's numbers do not fit a tray. */
__attribute__((noinline)) static bool serve_by_slabs(const request *r, void (*serve)(const request *)) {
  slabs s;
  tray t;
  lay_tray(&t, r);
  if (t.capacity == 0 || !cut_slabs(&r->field.grid, &s)) return false;
  for (size_t first = 0; first < r->n; first += SORTED_POINTS) {
    const int count = block_size(r, first), slab = common_slab(&s, r->points + first * AXES + renamed(r->fast_axis, s.axis), count);
    if (slab < 0) {
      serve_sorted(r, serve, &s, &t, first, count);
    } else {
      serve_in_place(r, serve, &s, slab, &t, first, count);
    }
  }
  return true;
}

/* Has `serve` do a request: whole if its offsets fit 32 bits, and otherwise by slabs if it can. */
static inline void serve_at_any_size(const request *r, void (*serve)(const request *)) {
  if (span_of(&r->field.grid) <= INT32_MAX || !SPLINE_FINDS_SITES || !serve_by_slabs(r, serve)) serve(r);
}

#endif /* SPLINE_EVALUATE_SLABS_H */
