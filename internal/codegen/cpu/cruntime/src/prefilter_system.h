/* The interpolation system A x = b of one channel, where A applies the basis's
 * values at the sites, or is the transpose of that. It is solved in scratch
 * memory, and only a solution whose residual has been checked reaches the caller. */
#ifndef SPLINE_PREFILTER_SYSTEM_H
#define SPLINE_PREFILTER_SYSTEM_H

#include <float.h>

#include "prefilter_taps.h"

static const filter basis_filter = SPLINE_BASIS_FILTER;

/* What a sweep finds out about an array. */
typedef struct {
  double largest, squares;
} norms;

typedef struct {
  team *team;
  const matrix *matrix;
  array samples;
  double scale;   /* b = scale * samples. A power of two that keeps every square in range. */
  double largest; /* the largest magnitude in b, or that of the scaled fill */
  array x;        /* dense, like the solver's other arrays, and in the order of the tiles */
  tiling tiles;
  norms *found; /* by tile, so that their sum does not depend on the threads */
} problem;

/* One pass over a problem's dense arrays, which are named by their data. */
typedef struct {
  enum {
    MIX,      /* to = keep * to + weight * from */
    ROUND,    /* to is rounded to floats */
    PRODUCT,  /* to = matrix * from, with a fill of 0 */
    RESIDUAL, /* to = b - A from; to may be null */
    RELAX     /* to += keep * (weight * residual + from - to), for floats too; it finds the largest residual */
  } kind;
  char *to, *from;
  double keep, weight;
  const matrix *matrix;
  const problem *problem;
} sweep;

static void sweep_tile(void *shared, int64_t index, char *workspace) {
  const sweep *s = shared;
  const problem *p = s->problem;
  const loops *l = best_loops(p->x.type);
  const box b = tile_at(&p->tiles, index);
  const int64_t count = volume(b.count), most = volume(p->tiles.tile), at = part_of(&p->x, &b).data - p->x.data;
  char *first = workspace + rows_size(most), *second = first + round_up(most, 8) * l->size;
  double *result = (double *)(s->to && s->kind != RELAX ? s->to + at : first);
  if (s->kind == MIX) {
    for (int64_t i = 0; i < count; i++) result[i] = s->keep * result[i] + s->weight * ((double *)(s->from + at))[i];
  } else if (s->kind == ROUND) {
    for (int64_t i = 0; i < count; i++) result[i] = (float)result[i];
  } else {
    array from = p->x, tile = dense_array(result, l->type, b.count, p->tiles.order);
    from.data = s->from;
    const array samples = part_of(&p->samples, &b);
    /* A step is bound by memory, so it asks early for the rest of this tile's, and for a later tile's. */
    const char *soon[NEEDED_SOON] = {samples.data, s->kind == RELAX ? s->to + at : NULL, s->from + spline__min(at + 2 * most * l->size, volume(p->x.shape) * l->size)};
    multiply_tile(s->kind == PRODUCT ? s->matrix : p->matrix, &from, s->kind == PRODUCT ? 0 : p->scale * p->matrix->border->fill, &b, &tile, workspace,
                  s->kind == RELAX ? soon : NULL);
    if (s->kind != PRODUCT) {
      const bool ready = p->scale == 1 && same_layout(&samples, &tile);
      spline_f64 *wanted = (spline_f64 *)(tile.data = ready ? samples.data : second);
      if (!ready) convert_array(&tile, &samples, 0);
      for (int64_t i = 0; p->scale != 1 && i < count; i++) wanted[i] *= p->scale;
      for (int64_t i = 0; s->kind == RESIDUAL && i < count; i++) result[i] = wanted[i] - result[i];
      if (s->kind == RELAX) {
        p->found[index] = (norms){l->relax(s->to + at, s->from + at, tile.data, first, s->weight, s->keep, count), 0};
        return;
      }
    }
  }
  double squares = 0;
  for (int64_t i = 0; i < count; i++) squares += result[i] * result[i];
  p->found[index] = (norms){l->largest((char *)result, count), squares};
}

/* Returns the norms of what the sweep writes. They are 0 once the caller has
 * cancelled, which ends every iteration. */
__attribute__((noinline)) static norms run_sweep(const problem *p, sweep s) {
  const int64_t count = count_tiles(&p->tiles);
  norms all = {0, 0};
  s.problem = p;
  run_jobs(p->team, count, 1, sweep_tile, &s);
  for (int64_t i = 0; i < count && !p->team->cancelled; i++) {
    all.squares += p->found[i].squares;
    if (p->found[i].largest > all.largest) all.largest = p->found[i].largest;
  }
  return all;
}

/* Magnitudes for which floats neither overflow nor lose digits in a well-conditioned solve. */
static inline bool is_moderate(double largest) { return largest == 0 || (largest >= 0x1p-40 && largest <= 0x1p100); }

__attribute__((noinline)) static void scale_solution(const problem *p, double by) {
  if (by != 1) run_sweep(p, (sweep){MIX, p->x.data, p->x.data, .keep = by});
}

/* Starts at x = b. Only doubles are ever scaled. */
SETS_UP static void pose(problem *p, double largest) {
  p->scale = 1, p->largest = largest;
  if (!is_moderate(largest)) {
    while (p->largest > 2 && p->scale > 0x1p-1000) p->largest /= 2, p->scale /= 2;
    while (p->largest < 1 && p->scale < 0x1p1000) p->largest *= 2, p->scale *= 2;
  }
  copy_array(p->team, &p->x, &p->samples);
  scale_solution(p, p->scale);
}

/* Checks a solution in doubles that is to be stored as `type`, and undoes its scaling. */
SETS_UP static int check_solution(const problem *p, int type) {
  const border *b = p->matrix->border;
  /* Only plain interpolation promises that the rounded result meets the tolerance. */
  const bool single = type == SPLINE_F32, rounds = single && !b->extrapolates && !p->matrix->transposed;
  const double largest = run_sweep(p, (sweep){rounds ? ROUND : MIX, p->x.data, p->x.data, .keep = 1}).largest;
  const double miss = run_sweep(p, (sweep){RESIDUAL, .from = p->x.data}).largest;
  /* A residual is only as good as the rounding of its own sum, or of an evaluation's. */
  const double rounding = largest * SPLINE_SYMBOL_HIGH * (rounds ? FLT_EPSILON : DBL_EPSILON);
  if (!(miss + rounding <= p->largest * (single ? 1e-4 : 1e-10))) return SPLINE_ERROR_NO_SOLUTION;
  if (largest * (p->matrix->transposed ? 1 : apron_growth(b)) / p->scale > (single ? FLT_MAX : DBL_MAX)) return SPLINE_ERROR_NOT_FINITE;
  scale_solution(p, 1 / p->scale);
  return SPLINE_OK;
}

#endif /* SPLINE_PREFILTER_SYSTEM_H */
