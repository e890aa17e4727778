/* Takes a located batch's numbers from the grid, by whichever stages suit its
 * route and the field's layout. Nothing here weighs them. */
#ifndef SPLINE_EVALUATE_MOVE_H
#define SPLINE_EVALUATE_MOVE_H

#include "evaluate_far.h"

static inline const char *element_at(const call *c, int64_t offset) { return (const char *)c->job.data + offset * c->element_size; }

static inline const char *channel_at(const call *c, int64_t channel) { return element_at(c, channel * c->field->channel_stride); }

static inline bool is_interleaved(const call *c) { return c->field->channels == 1 || c->field->channel_stride == 1; }

/* Whether each row of a batch's sites is one run in memory, of so many channels. */
static inline bool has_dense_rows(const call *c, const spline_batch *batch, int64_t channels) {
  return SPLINE_ROW_LENGTH > 1 && batch->route == SPLINE_INNER_ROWS && (channels == 1 || is_interleaved(c)) && c->field->grid.stride[0] == channels;
}

/* Whether a route gives every slot a 32-bit address whose site counts. */
static inline bool is_unmasked(int route) { return route == SPLINE_INNER_SITES || route == SPLINE_INNER_ROWS || route == SPLINE_EDGE_SITES; }

/* Makes sure that the first `count` slots have their addresses. */
static inline void address_slots(call *c, const spline_batch *batch, int count) {
  if (SPLINE_ROW_LENGTH == 1 || batch->route != SPLINE_INNER_ROWS || count <= c->addressed_slots) return;
  c->stages->expand(c->slot_offsets, count, batch->addresses);
  c->addressed_slots = count;
}

/* A prefetch cannot fault, but its address may lie in no array, so it is made from integers. */
static inline void prefetch(uintptr_t address) { __builtin_prefetch((const void *)address, 0, 2); }

/* Asks for the first `count` slots of one lane of a later batch. */
SPLINE__INLINE void prefetch_lane(const call *c, const spline_batch *batch, uintptr_t channel, int lane, int count) {
  const int32_t *addresses = batch->addresses_ahead + lane;
  const uintptr_t size = (uintptr_t)c->element_size;
  if (SPLINE_ROW_LENGTH > 1 && batch->route_ahead == SPLINE_INNER_ROWS) {
    const uintptr_t first = channel + (uintptr_t)addresses[0] * size;
    SPLINE__UNROLL for (int i = 0; i < count; i++) prefetch(first + (uintptr_t)c->slot_offsets[i] * size);
  } else {
    SPLINE__UNROLL for (int i = 0; i < count; i++) prefetch(channel + (uintptr_t)addresses[i * c->stages->lanes] * size);
  }
}

/* Asks for the sites of a later batch: all of them if its points are scattered, and
 * otherwise those of a few points, whose neighbours share their cache lines. */
static void prefetch_ahead(const call *c, const spline_batch *batch) {
  enum { CACHE_LINE = 64 };
  if (batch->pattern_ahead == SPLINE_NEEDS_NOTHING || c->job.direct_routes || batch->route_ahead == SPLINE_FAR) return;
  const spline_field *field = c->field;
  const bool scattered = batch->pattern_ahead == SPLINE_SCATTERED;
  const int lanes = c->stages->lanes, spacing = scattered ? 1 : c->stages->spacing;
  const int64_t size = c->element_size, step = field->grid.stride[0];
  const int64_t planes = is_interleaved(c) ? 1 : spline__min(field->channels, SPLINE_PREFETCHED_PLANES);
  /* If a row's sites are close in memory, its two ends stand for it. */
  const bool short_rows = spline_magnitude(step) * (uint64_t)size <= CACHE_LINE / SPLINE_ROW_LENGTH;
  const int64_t to_end = ((short_rows ? (SPLINE_ROW_LENGTH - 1) * step : 0) + (is_interleaved(c) ? field->channels - 1 : 0)) * size;
  /* Along a ray, the points take turns at the two ends. A scattered point needs both, if they are often in different lines. */
  const int ends = scattered && spline_magnitude(to_end) >= CACHE_LINE / 4 ? 2 : 1;
  for (int64_t plane = 0; plane < planes; plane++) {
    for (int lane = spacing - 1, turn = 0; lane < lanes; lane += spacing) {
      for (int end = 0; end < ends; end++, turn ^= 1) {
        const uintptr_t channel = (uintptr_t)channel_at(c, plane) + (uintptr_t)(turn * to_end);
        if (short_rows) {
          prefetch_lane(c, batch, channel, lane, SPLINE_ROWS);
        } else {
          prefetch_lane(c, batch, channel, lane, SPLINE_SLOTS);
        }
      }
    }
  }
}

/* What every use of a batch starts with. After it, the batch has its local points. */
static inline void begin_batch(call *c, const spline_batch *batch) {
  prefetch_ahead(c, batch);
  c->addressed_slots = 1;
  if (batch->route == SPLINE_FAR) locate_far(c, batch);
}

/* Loads one channel into the batch's coefficients. */
static void load_channel(call *c, const spline_batch *batch, int64_t channel) {
  const char *data = channel_at(c, channel);
  if (batch->route == SPLINE_FAR) {
    load_far(c, batch, data);
  } else if (has_dense_rows(c, batch, 1)) {
    address_slots(c, batch, SPLINE_ROWS);
    for (int place = 0; place < SPLINE_ROW_LENGTH; place += SPLINE_PIECE) {
      const int start = (int)spline__min(place, SPLINE_ROW_LENGTH - SPLINE_PIECE);
      c->stages->load_piece[c->type](data + start * c->element_size, batch->addresses, batch->coefficients + start * SPLINE_ROWS * c->stages->lanes);
    }
  } else {
    address_slots(c, batch, SPLINE_SLOTS);
    c->stages->load[c->type](data, batch->addresses, SPLINE_SLOTS, batch->coefficients);
    if (batch->route == SPLINE_MASKED_SITES) c->stages->fill(&c->job, batch->masks, batch->coefficients);
  }
}

/* Whether the blend and smear stages suit a batch. */
static inline bool takes_whole_rows(const call *c, const spline_batch *batch) {
  return SPLINE_FACTORED && c->order == 0 && c->field->channels <= SPLINE_BLENDED && has_dense_rows(c, batch, c->field->channels);
}

/* Calls either of them, in place of begin_batch and all that follows it. */
static inline void run_on_rows(const call *c, const spline_batch *batch, blend_stage *stage, any_real *values) {
  /* A scattered point needs both ends of its rows. Along a ray, every second or fourth point takes its turn at one end. */
  const int64_t both_ends = -1, in_turn = c->stages->spacing > 2 ? 0x0201020102010201 : 0x2121212121212121;
  int64_t ends = batch->pattern_ahead == SPLINE_SCATTERED ? both_ends : batch->pattern_ahead == SPLINE_ALONG_RAY ? in_turn : 0;
  if (batch->route_ahead != SPLINE_INNER_ROWS) {
    prefetch_ahead(c, batch);
    ends = 0;
  }
  real weights[(SPLINE_FACTORED ? SPLINE_ROWS + SPLINE_ROW_LENGTH : 1) * MAX_LANES];
  c->stages->factor(batch->local, weights, weights + SPLINE_ROWS * c->stages->lanes);
  stage(&c->job, batch->addresses, batch->addresses_ahead, ends, weights, values);
}

/* The widest stage that moves no more than so many neighbours. */
static inline int width_within(const call *c, int64_t most) {
  int width = (int)spline__min(most, SPLINE_WIDEST);
  while (!c->stages->deposit[width]) width--;
  return width;
}

/* Elements that lie in runs of neighbours: each lane has `count` runs of `length`. */
typedef struct {
  const char *data;
  const int32_t *addresses;
  int count;
  int64_t length;
} runs;

/* Sums each lane's runs, which are at least two long, with a weight for each run. */
static void combine_runs(const call *c, int type, runs from, const real *weights, any_real *to, int64_t lane_stride) {
  const int64_t size = (int64_t)spline__element_size(type);
  for (int64_t done = 0, width; done < from.length; done += width) {
    done = spline__min(done, from.length - 2); /* A last single element goes with the one before it again. */
    width = width_within(c, from.length - done);
    c->stages->combine[type][width](from.data + done * size, from.addresses, from.count, weights, to + done, lane_stride);
  }
}

/* The transpose of combine_runs, for a run of any length at every slot. */
static void deposit_runs(const call *c, runs to, const real *weights, const any_real *amounts, int64_t lane_stride) {
  for (int64_t done = 0, width; done < to.length; done += width) {
    width = width_within(c, to.length - done);
    c->stages->deposit[width]((any_real *)to.data + done, to.addresses, weights, amounts + done, lane_stride);
  }
}

#endif /* SPLINE_EVALUATE_MOVE_H */
