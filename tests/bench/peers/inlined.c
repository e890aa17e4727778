/* The tracers of by_hand.c, through the inline headers. */
#include "cc_voronoi1_inline.h"
#include "cc_voronoi3_inline.h"
#include "particle.h"

#define TRACE(at, channels)                                                                                                \
  const int64_t shape[3] = {side, side, side};                                                                             \
  const spline_field field = spline_field_interleaved(spline_grid_dense(volume, 3, shape, SPLINE_CLAMP), SPLINE_F32, channels); \
  FOLLOW(at(&field, ((const float[]){x, y, z}), velocity, NULL))

TRACER(trace_linear) { TRACE(cc_voronoi1_at_f32, 1) }
TRACER(trace_cubic) { TRACE(cc_voronoi3_at_f32, 1) }
TRACER(trace_cubic_rgb) { TRACE(cc_voronoi3_at_f32, 3) }
