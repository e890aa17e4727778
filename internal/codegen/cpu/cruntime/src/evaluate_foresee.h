/* Prefetches for points that are about to be sorted. In their first order, neighbours
 * along a ray share their cache lines, so a few of them stand for the rest. */
#ifndef SPLINE_EVALUATE_FORESEE_H
#define SPLINE_EVALUATE_FORESEE_H

#include "evaluate_move.h"

enum { MOST_FORESEEN_ROWS = 64 };

typedef struct {
  /* The rows along x of a box round a stencil, in one coset: their distances in bytes from the first. */
  int rows;
  int64_t offsets[MOST_FORESEEN_ROWS];
  /* By coset, what takes a coordinate to the box's first index, after it is divided by the period. */
  real shifts[SPLINE_COSETS][AXES];
} foresight;

static void start_foresight(foresight *f, const request *r) {
  static const int cosets[SPLINE_COSETS][AXES] = SPLINE_COSET_SITES;
  f->rows = 1, f->offsets[0] = 0;
  for (int axis = 0; axis < AXES; axis++) {
    const real period = (real)spline_period(axis);
    const int inner = f->rows, whole = (int)((first_margin[axis] + 1 + last_margin[axis]) / period);
    const int width = axis == 0 ? 1 : (int)spline__max(1, spline__min(whole, MOST_FORESEEN_ROWS / inner));
    for (; f->rows < inner * width; f->rows++) f->offsets[f->rows] = f->offsets[f->rows - inner] + r->field.grid.stride[axis] * (int64_t)sizeof(real);
    for (int coset = 0; coset < SPLINE_COSETS; coset++) f->shifts[coset][axis] = 1 - (real)width / 2 - (real)cosets[coset][axis] / period;
  }
}

static void foresee(const foresight *f, const request *r, size_t start, int count) {
  const spline_grid *grid = &r->field.grid;
  for (size_t i = start; i < start + (size_t)count; i += SPLINE_FORESEEN_SPACING) {
    const any_real *point = r->points + i * AXES;
    for (int coset = 0; coset < SPLINE_COSETS; coset++) {
      uintptr_t first = (uintptr_t)coset * (uintptr_t)grid->coset_stride;
      SPLINE__UNROLL for (int axis = 0; axis < AXES; axis++) {
        const real index = point[renamed(r->fast_axis, axis)] / (real)spline_period(axis) + f->shifts[coset][axis];
        first += (uintptr_t)(index > 0 && index < SPLINE_NEAR ? (int64_t)index : 0) * (uintptr_t)grid->stride[axis];
      }
      first = (uintptr_t)grid->data + first * sizeof(real);
      SPLINE__UNROLL for (int row = 0; row < f->rows; row++) prefetch(first + (uintptr_t)f->offsets[row]);
    }
  }
}

#endif /* SPLINE_EVALUATE_FORESEE_H */
