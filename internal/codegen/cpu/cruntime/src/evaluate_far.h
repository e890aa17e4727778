/* The far route, which serves any batch: points that are huge or not finite, grids
 * that cannot be cut into slabs with 32-bit offsets, and spaces whose classes go by
 * table. It finds the sites one point at a time, in 64 bits. */
#ifndef SPLINE_EVALUATE_FAR_H
#define SPLINE_EVALUATE_FAR_H

#include "evaluate_call.h"

/* Brings the points near the origin without rounding, and finds their local points and frames. */
static void locate_far(call *c, const spline_batch *batch) {
  const int lanes = c->stages->lanes;
  real reduced[AXES * MAX_LANES];
  for (int lane = 0; lane < lanes; lane++) {
    for (int axis = 0; axis < AXES; axis++) {
      real x = coordinate(c, batch, lane, axis);
      c->far.taken[lane][axis] = 0;
      if (!(x > -SPLINE_NEAR && x < SPLINE_NEAR)) x = spline__is_finite(x) ? (real)spline__reduce(&c->field->grid, axis, x, &c->far.taken[lane][axis]) : 0;
      reduced[axis * lanes + lane] = x;
    }
  }
  c->stages->frame(reduced, batch->pass, batch->local, c->far.frame);
}

/* Gives the offset of each slot's element, for one lane. */
static void find_far_sites(const call *c, int lane, int64_t offsets[SPLINE_SLOTS]) {
  spline__find_sites(&c->field->grid, c->far.taken[lane], c->far.frame + lane, c->stages->lanes, offsets);
}

/* Loads one channel into the batch's coefficients. */
static void load_far(const call *c, const spline_batch *batch, const void *channel) {
  const int lanes = c->stages->lanes;
  for (int lane = 0; lane < lanes; lane++) {
    int64_t offsets[SPLINE_SLOTS];
    find_far_sites(c, lane, offsets);
    for (int slot = 0; slot < SPLINE_SLOTS; slot++) {
      real coefficient = c->job.fill;
      if (offsets[slot] != SPLINE__NO_ELEMENT)
        coefficient = c->type == SPLINE_REAL_TYPE ? ((const any_real *)channel)[offsets[slot]] : (real)spline__read(channel, c->type, offsets[slot]);
      batch->coefficients[slot * lanes + lane] = coefficient;
    }
  }
}

#endif /* SPLINE_EVALUATE_FAR_H */
