/* Samples a field. With one channel, the kernel weighs and writes the results, and
 * only asks for the loads that it cannot do itself. With more, it only locates. The
 * sites' weights are then worked out once, and applied to every channel. */
#ifndef SPLINE_EVALUATE_SAMPLE_H
#define SPLINE_EVALUATE_SAMPLE_H

#include "evaluate_cells.h"
#include "evaluate_move.h"
#include "evaluate_slabs.h"

enum {
  /* The channels that are summed together. The last group may have one more, so that none is left alone. */
  GROUP = SPLINE_WIDEST,
  /* Room for one entry's weights. A single row has one more weight than it has slots. */
  SLOT_NUMBERS = (SPLINE_SLOTS + (SPLINE_ROWS == 1)) * MAX_LANES,
  FITTING_ENTRIES = SPLINE_BLOCK_BYTES / (SLOT_NUMBERS * sizeof(real)),
  /* The entries of a gradient whose weights are held at once. */
  HELD_ENTRIES = FITTING_ENTRIES < 1 ? 1 : FITTING_ENTRIES < (int)GRADIENT_ENTRIES ? FITTING_ENTRIES : GRADIENT_ENTRIES,
  /* Whether a value's weights are held as one for each row and one for each place. */
  SUMS_BY_ROWS = SPLINE_FACTORED
};

static inline int entries_up_to(int order) { return order == 0 ? 1 : order == 1 ? GRADIENT_ENTRIES : ALL_ENTRIES; }

/* Numbers one of a point's derivatives: the value is 0, then come the gradient and the Hessian. */
static inline int order_of_entry(int entry) { return (entry > 0) + (entry >= GRADIENT_ENTRIES); }

/* An entry's place among the caller's numbers of its order. */
static inline int place_of_entry(const call *c, int entry) {
  const int fast = c->job.fast_axis, of_hessian = entry - GRADIENT_ENTRIES;
  if (of_hessian < 0) return entry == 0 ? 0 : renamed(fast, entry - 1);
  return renamed(fast, of_hessian / AXES) * AXES + renamed(fast, of_hessian % AXES);
}

/* Writes or adds a pass's sums of one entry, for some channels. They lie by lane, and then by channel. */
static void deliver(const call *c, const spline_batch *batch, int entry, int64_t first, int64_t channels, const real *sums) {
  const int order = order_of_entry(entry), width = entries_of_order[order];
  if (!c->arrays[order]) return;
  any_real *to = numbers_of(c, batch, order, first) + place_of_entry(c, entry);
  const int64_t lane_stride = (int64_t)c->field->channels * width;
  for (int64_t k = 0; k < channels; k++, to += width, sums++) {
    if (batch->pass == 0) {
      for (int lane = 0; lane < c->used_lanes; lane++) to[lane * lane_stride] = sums[lane * channels];
    } else {
      for (int lane = 0; lane < c->used_lanes; lane++) to[lane * lane_stride] += sums[lane * channels];
    }
  }
}

/* Weighs each channel by itself. */
static void sample_each_channel(call *c, const spline_batch *batch) {
  const int entries = entries_up_to(c->order);
  for (int64_t channel = 0; channel < c->field->channels; channel++) {
    real derivatives[ALL_ENTRIES * MAX_LANES];
    load_channel(c, batch, channel);
    c->stages->weigh[c->order](batch->local, batch->coefficients, derivatives);
    for (int entry = 0; entry < entries; entry++) deliver(c, batch, entry, channel, 1, derivatives + entry * c->stages->lanes);
  }
}

/* Gives each slot's weight in one entry of the value and gradient. */
static void find_weights(const call *c, const spline_batch *batch, int entry, real *weights) {
  real seeds[GRADIENT_ENTRIES * MAX_LANES] = {0};
  for (int lane = 0; lane < c->stages->lanes; lane++) seeds[entry * c->stages->lanes + lane] = 1;
  c->stages->spread[entry > 0](batch->local, seeds, weights);
}

static inline bool is_by_rows(int entry) { return SUMS_BY_ROWS && entry == 0; }

/* Applies one entry's weights to the batch's coefficients. */
static void sum_loaded(const call *c, const spline_batch *batch, int entry, const real *weights, real *sum) {
  const int lanes = c->stages->lanes;
  if (!is_by_rows(entry)) {
    c->stages->dot(weights, batch->coefficients, SPLINE_SLOTS, sum);
    return;
  }
  real places[(SUMS_BY_ROWS ? SPLINE_ROW_LENGTH : 1) * MAX_LANES];
  for (int place = 0; place < SPLINE_ROW_LENGTH; place++) c->stages->dot(weights, batch->coefficients + place * SPLINE_ROWS * lanes, SPLINE_ROWS, places + place * lanes);
  c->stages->dot(weights + SPLINE_ROWS * lanes, places, SPLINE_ROW_LENGTH, sum);
}

/* Sums some interleaved channels across the rows, and then along them. */
static void sum_rows(call *c, const spline_batch *batch, const real *weights, int64_t first, int64_t channels, any_real *to, int64_t lane_stride) {
  enum { LENGTH = SUMS_BY_ROWS ? SPLINE_ROW_LENGTH : 1 };
  const int lanes = c->stages->lanes;
  const int32_t row = (int32_t)(LENGTH * channels);
  real places[MAX_LANES * LENGTH * (GROUP + 1)];
  if (has_dense_rows(c, batch, channels)) {
    address_slots(c, batch, SPLINE_ROWS);
    combine_runs(c, c->type, (runs){channel_at(c, first), batch->addresses, SPLINE_ROWS, row}, weights, places, row);
  } else {
    address_slots(c, batch, SPLINE_SLOTS);
    for (int place = 0; place < LENGTH; place++) {
      const runs column = {channel_at(c, first), batch->addresses + place * SPLINE_ROWS * lanes, SPLINE_ROWS, channels};
      combine_runs(c, c->type, column, weights, places + place * channels, row);
    }
  }
  /* Those sums are a small grid of their own, with one row for each lane. */
  int32_t addresses[LENGTH * MAX_LANES];
  for (int place = 0; place < LENGTH; place++) {
    for (int lane = 0; lane < MAX_LANES; lane++) addresses[place * lanes + lane] = lane * row + place * (int32_t)channels;
  }
  combine_runs(c, SPLINE_REAL_TYPE, (runs){(const char *)places, addresses, LENGTH, channels}, weights + SPLINE_ROWS * lanes, to, lane_stride);
}

/* Whether an entry's sums can go straight into the caller's array. */
static inline bool writes_in_place(const call *c, const spline_batch *batch, int entry) {
  return entry == 0 && batch->pass == 0 && c->used_lanes == c->stages->lanes;
}

/* Applies one entry's weights straight to the grid, where a site's channels are neighbours. */
static void sum_interleaved(call *c, const spline_batch *batch, int entry, const real *weights) {
  const int64_t all = c->field->channels;
  const bool in_place = writes_in_place(c, batch, entry);
  if (!is_by_rows(entry)) address_slots(c, batch, SPLINE_SLOTS);
  for (int64_t first = 0, channels; first < all; first += channels) {
    channels = all - first > GROUP + 1 ? GROUP : all - first;
    real sums[MAX_LANES * (GROUP + 1)];
    any_real *to = in_place ? numbers_of(c, batch, 0, first) : sums;
    if (is_by_rows(entry)) {
      sum_rows(c, batch, weights, first, channels, to, in_place ? all : channels);
    } else {
      combine_runs(c, c->type, (runs){channel_at(c, first), batch->addresses, SPLINE_SLOTS, channels}, weights, to, in_place ? all : channels);
    }
    if (!in_place) deliver(c, batch, entry, first, channels, sums);
  }
}

/* Both ways of applying the weights add the same products in the same order. */
static void sample_by_weights(call *c, const spline_batch *batch) {
  const int entries = entries_up_to(c->order);
  const bool loads_as_it_sums = is_interleaved(c) && is_unmasked(batch->route);
  real weights[HELD_ENTRIES][SLOT_NUMBERS];
  for (int first = c->arrays[0] ? 0 : 1; first < entries; first += HELD_ENTRIES) {
    const int held = (int)spline__min(HELD_ENTRIES, entries - first);
    for (int i = 0; i < held; i++) {
      if (is_by_rows(first + i)) {
        c->stages->factor(batch->local, weights[i], weights[i] + SPLINE_ROWS * c->stages->lanes);
      } else {
        find_weights(c, batch, first + i, weights[i]);
      }
      if (loads_as_it_sums) sum_interleaved(c, batch, first + i, weights[i]);
    }
    for (int64_t channel = 0; channel < c->field->channels && !loads_as_it_sums; channel++) {
      load_channel(c, batch, channel);
      for (int i = 0; i < held; i++) {
        real sum[MAX_LANES];
        sum_loaded(c, batch, first + i, weights[i], sum);
        deliver(c, batch, first + i, channel, 1, sum);
      }
    }
  }
}

/* The values of a few interleaved channels inside the grid have one stage that does it all. False for any other batch. */
static inline bool blend_channels(call *c, const spline_batch *batch) {
  const int32_t channels = c->field->channels;
  if (!takes_whole_rows(c, batch) || !c->stages->blend[c->type][channels]) return false;
  real sums[MAX_LANES * SPLINE_BLENDED];
  const bool in_place = writes_in_place(c, batch, 0);
  run_on_rows(c, batch, c->stages->blend[c->type][channels], in_place ? numbers_of(c, batch, 0, 0) : sums);
  if (!in_place) deliver(c, batch, 0, 0, channels, sums);
  return true;
}

static void sample_channels(call *c, const spline_batch *batch) {
  if (blend_channels(c, batch)) return;
  begin_batch(c, batch);
  /* The weights of each entry of a gradient cost about as much as weighing one
   * channel. Those of Hessians are not compiled at all. */
  const bool weights_pay = c->order == 0 || (c->order == 1 && c->field->channels > GRADIENT_ENTRIES);
  if (weights_pay && !SPLINE_HAS_EMPTY_CELL) {
    sample_by_weights(c, batch);
  } else {
    sample_each_channel(c, batch);
  }
}

void SPLINE_TYPED(fetch_batch)(spline_job *job, const spline_batch *batch) {
  begin_batch((call *)job, batch);
  load_channel((call *)job, batch, 0);
}

void SPLINE_TYPED(amend_batch)(spline_job *job, const spline_batch *batch) {
  const call *c = (const call *)job;
  const exceptions found = find_exceptions(c, batch);
  for (int order = 0; order < 3; order++) {
    const int64_t width = (int64_t)c->field->channels * entries_of_order[order];
    for (uint32_t lanes = c->arrays[order] ? found.not_finite | found.beyond : 0; lanes; lanes &= lanes - 1) {
      const int lane = __builtin_ctz(lanes);
      const real result = found.not_finite >> lane & 1 ? (real)__builtin_nan("") : order == 0 ? job->fill : 0;
      any_real *to = numbers_of(c, batch, order, 0) + lane * width;
      for (int64_t i = 0; i < width; i++) to[i] = result;
    }
  }
}

static void sample_together(const request *r) {
  call c;
  start_call(&c, r, r->field.channels > 1 ? sample_channels : NULL);
  c.job.amended_routes = c.exceptional_routes;
  if (pays_to_sort(&c, r)) {
    sample_by_cells(&c, r);
  } else {
    run_call(&c, r->points, r->n);
  }
}

/* A kernel that sums a tensor product's rows as it loads them is about twice as quick
 * as the stages, which outweighs finding the sites again. So planar channels that it
 * can load go one at a time, a block of points after another. */
__attribute__((noinline)) static void sample_planes(const request *r) {
  real block[SPLINE_BLOCK_BYTES / sizeof(real)];
  const size_t channels = (size_t)r->field.channels, most = sizeof block / sizeof *block / (size_t)entries_up_to(r->order) / MAX_LANES * MAX_LANES;
  request plane = *r;
  plane.field.channels = 1;
  for (int k = 0; k <= r->order; k++) plane.arrays[k] = block + (k == 0 ? 0 : most * (size_t)entries_up_to(k - 1));
  for (size_t done = 0; done < r->n; done += most) {
    plane.points = r->points + done * AXES;
    plane.n = r->n - done < most ? r->n - done : most;
    for (size_t channel = 0; channel < channels; channel++) {
      plane.field.grid.data = (const any_real *)r->field.grid.data + (int64_t)channel * r->field.channel_stride;
      sample_together(&plane);
      for (int k = 0; k <= r->order; k++) {
        const size_t width = (size_t)entries_of_order[k];
        for (size_t entry = 0; entry < width && r->arrays[k]; entry++) {
          any_real *to = r->arrays[k] + (done * channels + channel) * width + entry;
          for (size_t i = 0; i < plane.n; i++) to[i * channels * width] = plane.arrays[k][i * width + entry];
        }
      }
    }
  }
}

static void sample_request(const request *r) {
  const bool is_planar = r->field.channels > 1 && r->field.channel_stride != 1;
  if (SPLINE_ROW_LENGTH > 1 && is_planar && can_load_directly(&r->field.grid, r->field.type)) {
    sample_planes(r);
  } else {
    sample_together(r);
  }
}

static int sample(const spline_field *field, const any_real *points, size_t n, any_real *values, any_real *gradients, any_real *hessians) {
  const int error = spline_check_field(field, sizeof(real));
  if (error || n == 0) return error;
  if (!points) return SPLINE_ERROR_NULL;
  if (!counts_fit(n, field->channels, AXES * AXES)) return SPLINE_ERROR_EXTENT;
  if (!values && !gradients && !hessians) return SPLINE_OK;
  request r = {.field = *field, .points = points, .n = n, .order = hessians ? 2 : gradients ? 1 : 0, .arrays = {values, gradients, hessians}};
  rename_axes(&r);
  serve_at_any_size(&r, sample_request);
  return SPLINE_OK;
}

#endif /* SPLINE_EVALUATE_SAMPLE_H */
