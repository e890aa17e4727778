/* One call that evaluates or splats: what is worked out at its start, and how its
 * points are handed to a kernel. */
#ifndef SPLINE_EVALUATE_CALL_H
#define SPLINE_EVALUATE_CALL_H

enum { AXES = SPLINE_DIMENSION, MAX_LANES = SPLINE_MAX_LANES };

/* How many numbers the derivatives of each order have, and those of all orders. */
static const int entries_of_order[3] = {1, AXES, AXES * AXES};
enum { GRADIENT_ENTRIES = 1 + AXES, ALL_ENTRIES = GRADIENT_ENTRIES + AXES * AXES };

static const real first_margin[AXES] = SPLINE_FIRST_MARGIN, last_margin[AXES] = SPLINE_LAST_MARGIN;

static const int32_t run_counts[][SPLINE_RUN_WIDTHS] = SPLINE_RUN_COUNTS;
enum { RUN_SETS = sizeof run_counts / sizeof *run_counts };

/* What a caller asks for, after it has been checked. */
typedef struct {
  /* For a splat, this describes the sums. Its axes are renamed, but those of the points and derivatives are not. */
  spline_field field;
  int fast_axis;
  const any_real *points;
  size_t n;
  int order;
  bool splats;
  /* Such points are not sorted again by cell. That would take more stack, and their rounding would depend on how many share their slab. */
  bool is_in_slab;
  /* By order, the caller's array, or null. A splat only reads them. */
  any_real *arrays[3];
} request;

/* Takes an axis of the caller's to the renamed field's, or back. */
static inline int renamed(int fast_axis, int axis) { return SPLINE_LIKE_X == 0 ? axis : axis == 0 ? fast_axis : axis == fast_axis ? 0 : axis; }

/* If neighbours in memory lie along another axis than x, and the spline allows it, that axis becomes x. */
static inline void rename_axes(request *r) {
  spline_grid *grid = &r->field.grid;
  const int64_t dense = r->field.channel_stride == 1 ? r->field.channels : 1;
  for (int axis = AXES - 1; axis > 0 && grid->stride[0] != dense; axis--) {
    if (!(SPLINE_LIKE_X >> axis & 1) || grid->stride[axis] != dense) continue;
    const spline_grid given = *grid;
    r->fast_axis = axis;
    for (int a = 0; a < AXES; a++) {
      const int from = renamed(axis, a);
      grid->shape[a] = given.shape[from], grid->stride[a] = given.stride[from], grid->boundary[a] = given.boundary[from];
    }
  }
}

/* Where the lanes of a batch on the far route lie. */
typedef struct {
  /* The whole periods that were taken off each point. */
  int64_t taken[MAX_LANES][AXES];
  /* Rows of lanes: the cell, and for each folded axis the true axis, the origin and the sign. */
  int32_t frame[(1 + 3 * AXES) * MAX_LANES];
} far_batch;

typedef struct call {
  spline_job job; /* First, so that a kernel's pointer to it leads back to the call. */
  const spline_field *field;
  int type; /* of the elements at job.data */
  int64_t element_size;
  int order;
  /* A bit for each route on which a point may be beyond a bounded axis, or not finite. */
  uint32_t exceptional_routes;
  /* What visit_batch does, where the job has the trait SPLINE_VISITED. */
  void (*visit)(struct call *, const spline_batch *);
  /* By order, the caller's array for the kernel's first point, or null. A splat only reads them. */
  any_real *arrays[3];

  const stage_set *stages;
  int used_lanes; /* Those past it only pad the last batch. */
  /* On the route SPLINE_INNER_ROWS, each slot's distance from the first. */
  int32_t slot_offsets[SPLINE_ROW_LENGTH > 1 ? SPLINE_SLOTS : 1];
  /* The rest describes the batch in hand. On that route, this many of its slots have their addresses. */
  int addressed_slots;
  far_batch far;
} call;

static inline real lesser(real a, real b) { return a < b ? a : b; }

static inline uint64_t span_along(const spline_grid *grid, int axis) { return (uint64_t)(grid->shape[axis] - 1) * spline_magnitude(grid->stride[axis]); }

/* The distance between the outermost elements of one channel. */
static inline uint64_t span_of(const spline_grid *grid) {
  uint64_t span = (SPLINE_COSETS - 1) * spline_magnitude(grid->coset_stride);
  for (int axis = 0; axis < AXES; axis++) span += span_along(grid, axis);
  return span;
}

/* `fits` says that every offset fits a 32-bit lane. Without it, all batches go far,
 * and nothing reads the strides, whose products may then wrap. The kernel's loads
 * take `before` and `after` more elements than the stencil has. */
static inline void describe_axis(call *c, int axis, bool fits, int64_t before, int64_t after) {
  const spline_grid *grid = &c->field->grid;
  spline_job *job = &c->job;
  const spline__axis rule = spline__describe(grid, axis);
  const int64_t period = spline_period(axis), length = period * grid->shape[axis];
  job->stride[axis] = (int32_t)grid->stride[axis];
  job->coset_step[axis] = (int32_t)((uint64_t)spline__line_of(axis).radix * (uint64_t)grid->coset_stride);
  job->inner_low[axis] = first_margin[axis] + (real)(period * before);
  job->inner_high[axis] = fits ? (real)(spline__min(length, SPLINE_NEAR) - period * after) - last_margin[axis] : -SPLINE_NEAR;
  job->near[axis] = fits && length < SPLINE_NEAR ? SPLINE_NEAR : 0;
  job->repeat[axis] = (real)rule.repeat;
  job->inverse_repeat[axis] = rule.repeat ? 1 / (real)rule.repeat : 0;
  job->turn[axis] = (real)rule.turn;
  job->last[axis] = (real)rule.last;
  job->fills[axis] = (real)rule.fills;
  job->traits |= (rule.repeat ? SPLINE_REPEATS : 0) | (rule.fills ? SPLINE_FILLS : 0);
  if (spline__bounds(grid->boundary[axis])) {
    /* A narrow stencil can lie inside the grid though its point is beyond the outermost sites. */
    job->inner_low[axis] = -lesser(-job->inner_low[axis], 0);
    job->inner_high[axis] = lesser(job->inner_high[axis], (real)spline__last_coordinate(grid, axis));
    c->exceptional_routes = ~(1u << SPLINE_INNER_SITES | 1u << SPLINE_INNER_ROWS | 1u << SPLINE_INNER_RUNS);
  }
}

static void find_slot_offsets(call *c) {
  static const int32_t steps[SPLINE_ROWS][AXES] = SPLINE_ROW_STEPS;
  for (int row = 0; row < SPLINE_ROWS; row++) {
    uint32_t offset = 0;
    for (int axis = 0; axis < AXES; axis++) offset += (uint32_t)steps[row][axis] * (uint32_t)c->job.stride[axis];
    for (int slot = row; slot < SPLINE_SLOTS; slot += SPLINE_ROWS, offset += (uint32_t)c->job.stride[0]) c->slot_offsets[slot] = (int32_t)offset;
  }
}

/* Whether the kernels can load one channel themselves. */
static inline bool can_load_directly(const spline_grid *grid, int type) {
  return SPLINE_DIRECT_ROUTES != 0 && type == SPLINE_REAL_TYPE && (SPLINE_ROW_LENGTH == 1 || grid->stride[0] == 1);
}

static inline bool can_load_runs(const call *c) { return c->job.direct_routes && c->field->grid.stride[0] == 1; }

/* A kernel that lacks that run set takes no notice of it. */
static inline void use_run_set(call *c, int set) {
  c->job.run_set = set;
  SPLINE__COPY(c->job.run_counts, run_counts[set < 0 ? 0 : set], sizeof c->job.run_counts);
}

static inline const stage_set *best_stages(void) { return &stage_sets[SPLINE_SYMBOL(isa_index)()]; }

/* Without `visit`, there must be one channel. */
static void start_call(call *c, const request *r, void (*visit)(call *, const spline_batch *)) {
  const spline_field *field = &r->field;
  const spline_grid *grid = &field->grid;
  const int type = field->type;
  const uint64_t span = span_of(grid);
  const bool has_rows = SPLINE_ROW_LENGTH > 1;
  const bool direct = !visit && can_load_directly(grid, type);
  c->field = field;
  c->type = type;
  c->element_size = (int64_t)spline__element_size(type);
  c->visit = visit;
  c->order = r->order;
  for (int order = 0; order < 3; order++) c->arrays[order] = r->arrays[order];
  c->exceptional_routes = 1u << SPLINE_FAR;

  spline_job *job = &c->job;
  job->data = grid->data;
  job->fast_axis = r->fast_axis;
  job->fill = (real)field->fill;
  job->direct_routes = direct ? SPLINE_DIRECT_ROUTES : 0;
  job->amended_routes = 0;
  const uint64_t all_channels = span + (uint64_t)(field->channels - 1) * spline_magnitude(field->channel_stride);
  job->traits = (all_channels * (uint64_t)c->element_size > SPLINE_CACHED_BYTES ? SPLINE_UNCACHED : 0);
  job->traits |= (visit ? SPLINE_VISITED : 0) | (field->channels > 1 ? SPLINE_WIDE : 0);
  use_run_set(c, can_load_runs(c) ? 0 : -1);
  const int before = can_load_runs(c) ? SPLINE_RUN_PADDING : 0, after = before + (direct ? SPLINE_ROW_PADDING : 0);
#pragma GCC unroll 4
  for (int axis = 0; axis < AXES; axis++) describe_axis(c, axis, span <= INT32_MAX, axis == 0 ? before : 0, axis == 0 ? after : 0);
  if (!has_rows) return;
  /* A window needs a row as long as itself, which a grid with an inner range has. It can only zero a site. */
  const bool has_windows = job->inner_low[0] < job->inner_high[0] && (job->fill == 0 || !(job->traits & SPLINE_FILLS));
  if (direct && has_windows) job->traits |= SPLINE_WINDOWED;
  if (!direct) find_slot_offsets(c);
}

/* Whether n points' arrays can be addressed, with `entries` numbers for each channel. */
static inline bool counts_fit(size_t n, int32_t channels, int entries) {
  size_t bytes;
  return !__builtin_mul_overflow(n, sizeof(real) * (size_t)spline__max((int64_t)channels * entries, AXES), &bytes) && bytes <= PTRDIFF_MAX;
}

/* Where a batch's first point has a channel's numbers in the caller's array of an order. */
static inline any_real *numbers_of(const call *c, const spline_batch *batch, int order, int64_t channel) {
  return c->arrays[order] + (batch->index * c->stages->lanes * c->field->channels + channel) * entries_of_order[order];
}

/* The last few points go as one batch, which repeats the last of them. That keeps an inner batch inner. */
static void run_remainder(call *c, const any_real *points, int count) {
  /* Above level 0, all instruction sets fuse the same multiply-adds, and so give the same bits. */
  if (c->stages > stage_sets && c->stages[-1].level > 0 && count <= c->stages[-1].lanes) c->stages--;
  c->used_lanes = count;
  c->job.traits &= ~(uint32_t)SPLINE_UNCACHED;
  real padded[MAX_LANES][AXES], outputs[3][MAX_LANES * AXES * AXES];
  for (int lane = 0; lane < c->stages->lanes; lane++) SPLINE__COPY(padded[lane], points + (lane < count ? lane : count - 1) * AXES, sizeof padded[lane]);
  /* A kernel that writes results writes all its lanes. */
  any_real *const wanted[3] = {c->arrays[0], c->arrays[1], c->arrays[2]};
  for (int order = 0; order < 3 && !c->visit; order++) c->arrays[order] = wanted[order] ? outputs[order] : NULL;
  c->stages->kernel[c->order](&c->job, padded[0], 1, c->arrays[0], c->arrays[1], c->arrays[2]);
  for (int order = 0; order < 3 && !c->visit; order++) {
    if (wanted[order]) SPLINE__COPY(wanted[order], outputs[order], (size_t)(count * entries_of_order[order]) * sizeof(real));
  }
}

static void run_call(call *c, const any_real *points, size_t n) {
  c->stages = best_stages();
  c->used_lanes = c->stages->lanes;
  const size_t batches = n >> __builtin_ctz((unsigned)c->used_lanes), done = batches * (size_t)c->used_lanes;
  if (batches == 1) c->job.traits &= ~(uint32_t)SPLINE_UNCACHED; /* A prefetch would come too late. */
  if (batches > 0) c->stages->kernel[c->order](&c->job, points, (int64_t)batches, c->arrays[0], c->arrays[1], c->arrays[2]);
  if (done == n) return;
  for (int order = 0; order < 3; order++) {
    if (c->arrays[order]) c->arrays[order] += done * (size_t)c->field->channels * (size_t)entries_of_order[order];
  }
  run_remainder(c, points + done * AXES, (int)(n - done));
}

void SPLINE_TYPED(visit_batch)(spline_job *job, const spline_batch *batch) { ((call *)job)->visit((call *)job, batch); }

static inline real coordinate(const call *c, const spline_batch *batch, int lane, int axis) { return batch->points[lane * AXES + renamed(c->job.fast_axis, axis)]; }

/* The lanes whose points take nothing from the grid, as bits. */
typedef struct {
  uint32_t not_finite, beyond;
} exceptions;

static exceptions find_exceptions(const call *c, const spline_batch *batch) {
  exceptions found = {0, 0};
#pragma GCC unroll 4
  for (int axis = 0; axis < AXES; axis++) {
    for (int lane = 0; lane < c->used_lanes; lane++) {
      const double x = coordinate(c, batch, lane, axis);
      found.beyond |= (uint32_t)spline__is_beyond(&c->field->grid, axis, x) << lane;
      if (batch->route == SPLINE_FAR) found.not_finite |= (uint32_t)!spline__is_finite(x) << lane;
    }
  }
  return found;
}

#endif /* SPLINE_EVALUATE_CALL_H */
