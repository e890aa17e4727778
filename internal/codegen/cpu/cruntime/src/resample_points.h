/* Resampling by any affine map: each tile of the output is one call of NAME_sample.
 *
 * Coordinates are worked out in doubles. A float far from 0 has few bits left for
 * its fraction, so in single precision a tile's points are measured from a site
 * near them, on a grid that starts there. Where that cannot make them small, the
 * tile is sampled in double precision. */
#ifndef SPLINE_RESAMPLE_POINTS_H
#define SPLINE_RESAMPLE_POINTS_H

#include "resample_request.h"

enum {
  SMALL_COORDINATE = 128, /* Below it, a float is within 4e-6 of the double. */
  FEWEST_POINTS = SPLINE_TUNED_RESAMPLE_FEWEST_POINTS,
  MOST_POINTS = SPLINE_TUNED_RESAMPLE_MOST_POINTS,
  MOST_VALUES = SPLINE_TUNED_RESAMPLE_MOST_VALUES,
  ROW = 4 /* doubles in a point, as place_points takes it */
};

/* The longest range of coordinates that a tile of these extents covers. */
static double span_of(const request *r, const int64_t *extents) {
  double longest = 0;
  for (int a = 0; a < SPLINE_DIMENSION; a++) {
    double span = 0;
    for (int b = 0; b < SPLINE_DIMENSION; b++) span += __builtin_fabs(r->affine[a][b]) * (double)(extents[b] - 1);
    if (span > longest) longest = span;
  }
  return longest;
}

/* Grows a compact tile, longer along the output's rows, by doubling its shortest side. */
SETS_UP static void choose_point_tiles(request *r) {
  int64_t *tile = r->tiles.tile;
  const int64_t *shape = r->output.shape, most = spline__min(MOST_POINTS, MOST_VALUES / shape[CHANNEL]);
  tile[CHANNEL] = shape[CHANNEL];
  for (int64_t points = 1; 2 * points <= most; points = volume(tile) / tile[CHANNEL]) {
    int best = -1;
    int64_t shortest = INT64_MAX;
    for (int place = 0; place < SPLINE_DIMENSION; place++) {
      const int axis = r->axes[place];
      const int64_t length = tile[axis] * (place ? 4 : 1);
      if (tile[axis] < shape[axis] && length < shortest) best = axis, shortest = length;
    }
    if (best < 0) break;
    const int64_t before = tile[best];
    tile[best] = spline__min(2 * before, shape[best]);
    if (r->type == SPLINE_F32 && points >= FEWEST_POINTS && span_of(r, tile) > 0.75 * SMALL_COORDINATE) {
      tile[best] = before;
      break;
    }
  }
}

/* Where a tile's points lie along one axis of the field. */
typedef struct {
  double low, high;
  double size;         /* bounds the terms that a coordinate is the sum of */
  int64_t first, last; /* indices that bound their stencils, or 0 if they are too far out for an origin to help */
} range;

static range range_of(const request *r, const box *b, int axis) {
  static const int aprons[SPLINE_DIMENSION] = SPLINE_APRON;
  const double far_out = 0x1p60, *row = r->affine[axis];
  double ends[2] = {row[SPLINE_DIMENSION], row[SPLINE_DIMENSION]}, size = __builtin_fabs(ends[0]);
  for (int k = 0; k < SPLINE_DIMENSION; k++) {
    const double last = row[k] * (double)(b->first[k] + b->count[k] - 1);
    ends[row[k] < 0] += row[k] * (double)b->first[k], ends[row[k] >= 0] += last;
    size += __builtin_fabs(last);
  }
  /* The points' own sums round differently. */
  range found = {ends[0] - size * 0x1p-48, ends[1] + size * 0x1p-48, size, 0, 0};
  if (size < far_out) {
    found.first = spline__quotient((int64_t)found.low, spline_period(axis)) - aprons[axis] - 2;
    found.last = spline__quotient((int64_t)found.high, spline_period(axis)) + aprons[axis] + 1;
  }
  return found;
}

/* Changes a grid so that a range's points can be measured from nearer, and returns their new origin. */
static double move_origin(spline_field *field, int axis, const range *own) {
  spline_grid *grid = &field->grid;
  const spline__axis rule = spline__describe(grid, axis);
  int64_t skipped = spline__min(own->first, rule.last);
  if (own->last > rule.last && rule.repeat) {
    const bool reflects = rule.turn <= rule.repeat;
    if (!reflects) return (double)(spline_period(axis) * (own->last / rule.repeat * rule.repeat));
    skipped = spline__min(skipped, rule.turn - own->last - 1); /* The reflected sites must stay in the grid. */
  }
  if (skipped < 2) return 0;
  skipped -= skipped % 2; /* A tie that goes to the even site then goes the same way. */
  grid->data = (const char *)grid->data + skipped * grid->stride[axis] * size_of(field->type);
  grid->shape[axis] -= skipped;
  return (double)(spline_period(axis) * skipped);
}

/* The coordinates of a tile's row, apart from the steps along it. */
static void start_of_row(const request *r, const box *b, int64_t row, double *start) {
  for (int a = 0; a < ROW; a++) start[a] = a < SPLINE_DIMENSION ? r->affine[a][SPLINE_DIMENSION] : 0;
  for (int place = 1; place < SPLINE_DIMENSION; place++) {
    const int axis = r->axes[place];
    const bool slowest = place == SPLINE_DIMENSION - 1;
    const double index = (double)(b->first[axis] + (slowest ? row : row % b->count[axis]));
    for (int a = 0; a < SPLINE_DIMENSION; a++) start[a] += r->affine[a][axis] * index;
    if (!slowest) row /= b->count[axis];
  }
}

static inline bool is_beyond(const spline_grid *grid, const double *start, const double *step) {
  bool beyond = false;
  for (int a = 0; a < SPLINE_DIMENSION; a++) beyond |= spline__is_beyond(grid, a, start[a] + step[a]);
  return beyond;
}

/* Rounding to floats can bring a point from just beyond the outermost sites onto
 * them. The doubles decide. Such points lie at the ends of a row. */
static void fill_beyond(const request *r, const double *start, const double *steps, int64_t length, float *values) {
  const int64_t channels = r->output.shape[CHANNEL];
  int64_t first = 0, end = length;
  while (first < end && is_beyond(&r->field.grid, start, steps + ROW * first)) first++;
  while (first < end && is_beyond(&r->field.grid, start, steps + ROW * (end - 1))) end--;
  for (int64_t i = 0; i < first * channels; i++) values[i] = (float)r->field.fill;
  for (int64_t i = end * channels; i < length * channels; i++) values[i] = (float)r->field.fill;
}

__attribute__((noinline)) static void sample_tile(void *shared, int64_t index, char *workspace) {
  const request *r = shared;
  const box b = tile_at(&r->tiles, index);
  const array output = part_of(&r->output, &b);
  const spline_grid *grid = &r->field.grid;
  spline_field near = r->field;
  double origin[ROW] = {0}, start[ROW];
  /* A basis of order 1 jumps, so a coordinate's last bits can pick another site. */
  bool single = r->type == SPLINE_F32 && SPLINE_ORDER > 1, crosses_bound = false;
  for (int a = 0; a < SPLINE_DIMENSION; a++) {
    const range own = range_of(r, &b, a);
    const bool low_beyond = spline__is_beyond(grid, a, own.low), high_beyond = spline__is_beyond(grid, a, own.high);
    const bool all_zero = spline__fills(grid->boundary[a]) && r->field.fill == 0 && (own.last < 0 || own.first >= grid->shape[a]);
    if (all_zero || (low_beyond && high_beyond && (own.low < 0) == (own.high < 0))) {
      fill_array(&output, r->field.fill, r->rounding);
      return;
    }
    crosses_bound |= low_beyond || high_beyond;
    origin[a] = move_origin(&near, a, &own);
    single &= own.low - origin[a] > -SMALL_COORDINATE && own.high - origin[a] < SMALL_COORDINATE;
  }
  for (int a = 0; !single && a < SPLINE_DIMENSION; a++) origin[a] = 0;

  const loops *l = best_loops(single ? SPLINE_F32 : SPLINE_F64);
  const int along = r->axes[0];
  const int64_t length = b.count[along], count = volume(b.count) / b.count[CHANNEL];
  double *steps = (double *)workspace;
  char *points = (char *)(steps + ROW * round_up(length, 2)), *values = points + round_up((count * SPLINE_DIMENSION + ROW) * l->size, WIDEST_VECTOR);
  for (int64_t i = 0; i < length; i++) {
    for (int a = 0; a < ROW; a++) steps[ROW * i + a] = a < SPLINE_DIMENSION ? r->affine[a][along] * (double)(b.first[along] + i) : 0;
  }
  for (int64_t row = 0; row * length < count; row++) {
    start_of_row(r, &b, row, start);
    l->place_points(points + row * length * SPLINE_DIMENSION * l->size, start, steps, origin, length);
  }
  /* The field has been checked, so these cannot fail. */
  if (single) SPLINE_SYMBOL(sample_f32)(&near, (float *)points, (size_t)count, (float *)values, NULL, NULL);
  if (!single) SPLINE_SYMBOL(sample_f64)(&r->field, (double *)points, (size_t)count, (double *)values, NULL, NULL);
  for (int64_t row = 0; single && crosses_bound && row * length < count; row++) {
    start_of_row(r, &b, row, start);
    fill_beyond(r, start, steps, length, (float *)values + row * length * b.count[CHANNEL]);
  }
  const array results = dense_array(values, l->type, b.count, r->tiles.order);
  convert_array(&output, &results, r->rounding);
}

/* Runs a job on each tile. The workspace has room for sample_tile, and so many more bytes. */
SETS_UP static int run_point_tiles(request *r, int64_t more, job *work, void *shared) {
  const int64_t values = volume(r->tiles.tile), points = values / r->tiles.tile[CHANNEL];
  const int64_t doubles = ROW * (r->tiles.tile[r->axes[0]] + 2) + points * SPLINE_DIMENSION + values;
  if (!reserve_workspaces(&r->team, doubles * (int64_t)sizeof(double) + WIDEST_VECTOR + more)) return SPLINE_ERROR_MEMORY;
  run_jobs(&r->team, count_tiles(&r->tiles), SPLINE_TUNED_RESAMPLE_TASK_ELEMENTS / values, work, shared);
  return SPLINE_OK;
}

#endif /* SPLINE_RESAMPLE_POINTS_H */
