/* Splats: the transpose of sampling. The points of a batch deposit one after
 * another, so any number of them may share a site. */
#ifndef SPLINE_EVALUATE_SPLAT_H
#define SPLINE_EVALUATE_SPLAT_H

#include "evaluate_sample.h"

/* What a batch deposits in some channels: each slot's weight times each lane's amounts. */
typedef struct {
  const real *weights;
  const any_real *amounts;
  int64_t lane_stride; /* of the amounts */
  int64_t first, channels;
} deposit;

static inline uint32_t first_lanes(int count) { return UINT32_MAX >> (32 - count); }

/* Whether all lanes deposit, at 32-bit addresses that all count. */
static inline bool is_plain(const call *c, const spline_batch *batch, uint32_t lanes) {
  return is_unmasked(batch->route) && lanes == first_lanes(c->stages->lanes);
}

/* Deposits for some lanes only, and leaves out the sites whose coefficient is the fill. */
static void deposit_carefully(const call *c, const spline_batch *batch, uint32_t lanes, const deposit *d) {
  const int all_lanes = c->stages->lanes;
  for (; lanes; lanes &= lanes - 1) {
    const int lane = __builtin_ctz(lanes);
    int64_t offsets[SPLINE_SLOTS];
    if (batch->route == SPLINE_FAR) find_far_sites(c, lane, offsets);
    for (int slot = 0; slot < SPLINE_SLOTS && batch->route != SPLINE_FAR; slot++) {
      const bool counts = batch->route != SPLINE_MASKED_SITES || batch->masks[slot] >> lane & 1;
      offsets[slot] = counts ? batch->addresses[slot * all_lanes + lane] : SPLINE__NO_ELEMENT;
    }
    for (int64_t k = 0; k < d->channels; k++) {
      any_real *sums = (any_real *)channel_at(c, d->first + k);
      const real amount = d->amounts[lane * d->lane_stride + k];
      for (int slot = 0; slot < SPLINE_SLOTS; slot++) {
        if (offsets[slot] != SPLINE__NO_ELEMENT) sums[offsets[slot]] += d->weights[slot * all_lanes + lane] * amount;
      }
    }
  }
}

static void deposit_slots(call *c, const spline_batch *batch, uint32_t lanes, const deposit *d) {
  address_slots(c, batch, SPLINE_SLOTS);
  if (!is_plain(c, batch, lanes)) {
    deposit_carefully(c, batch, lanes, d);
    return;
  }
  const int64_t together = is_interleaved(c) ? d->channels : 1;
  for (int64_t k = 0; k < d->channels; k += together)
    deposit_runs(c, (runs){channel_at(c, d->first + k), batch->addresses, SPLINE_SLOTS, together}, d->weights, d->amounts + k, d->lane_stride);
}

/* Spreads each channel by itself, which gives each slot its whole share. */
static void splat_each_channel(call *c, const spline_batch *batch, uint32_t lanes) {
  static const real one = 1;
  const int64_t channels = c->field->channels;
  for (int64_t channel = 0; channel < channels; channel++) {
    real seeds[GRADIENT_ENTRIES * MAX_LANES] = {0};
    for (int lane = 0; lane < c->used_lanes; lane++) {
      seeds[lane] = numbers_of(c, batch, 0, channel)[lane * channels];
      for (int axis = 0; axis < AXES && c->order > 0; axis++) seeds[(1 + axis) * c->stages->lanes + lane] = numbers_of(c, batch, 1, channel)[lane * channels * AXES + place_of_entry(c, 1 + axis)];
    }
    c->stages->spread[c->order](batch->local, seeds, batch->coefficients);
    deposit_slots(c, batch, lanes, &(deposit){batch->coefficients, &one, 0, channel, 1});
  }
}

static void splat_batch(call *c, const spline_batch *batch) {
  if (takes_whole_rows(c, batch) && c->used_lanes == c->stages->lanes && c->stages->smear[c->field->channels]) {
    run_on_rows(c, batch, c->stages->smear[c->field->channels], numbers_of(c, batch, 0, 0));
    return;
  }
  begin_batch(c, batch);
  uint32_t lanes = first_lanes(c->used_lanes);
  if (c->exceptional_routes >> batch->route & 1) {
    const exceptions found = find_exceptions(c, batch);
    lanes &= ~(found.not_finite | found.beyond);
  }
  const int64_t channels = c->field->channels;
  if (c->order > 0 || SPLINE_HAS_EMPTY_CELL) {
    splat_each_channel(c, batch, lanes);
  } else {
    find_weights(c, batch, 0, batch->coefficients);
    deposit_slots(c, batch, lanes, &(deposit){batch->coefficients, numbers_of(c, batch, 0, 0), channels, 0, channels});
  }
}

static void splat_request(const request *r) {
  call c;
  start_call(&c, r, splat_batch);
  run_call(&c, r->points, r->n);
}

static int splat(const spline_field *layout, const any_real *points, size_t n, const any_real *values, const any_real *gradients, any_real *sums) {
  const int error = layout ? spline_check_layout(layout, sizeof(real), sizeof(real)) : SPLINE_ERROR_NULL;
  if (error || n == 0) return error;
  if (!points || !values || !sums) return SPLINE_ERROR_NULL;
  if (!counts_fit(n, layout->channels, AXES)) return SPLINE_ERROR_EXTENT;
  request r = {.field = *layout, .points = points, .n = n, .order = gradients != NULL, .splats = true, .arrays = {(any_real *)values, (any_real *)gradients}};
  r.field.grid.data = sums, r.field.type = SPLINE_REAL_TYPE;
  rename_axes(&r);
  serve_at_any_size(&r, splat_request);
  return SPLINE_OK;
}

#endif /* SPLINE_EVALUATE_SPLAT_H */
