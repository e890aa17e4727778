/* Resampling by any affine map, for the bilinear and the trilinear spline in single
 * precision. So little arithmetic would not repay an array of points, nor one of values.
 *
 * A row of a tile is a straight line through the field. One loop takes the part of it
 * that lies inside the grid from coordinates to stored results. Parts far outside may
 * be the fill, and what is left goes through NAME_sample_f64. */
#ifndef SPLINE_RESAMPLE_LINEAR_H
#define SPLINE_RESAMPLE_LINEAR_H

#include "resample_points.h"

/* Coordinates below this bound are worked out to far within the margin, which is kept from each face. */
#define LINE_BOUND 0x1p26
#define LINE_MARGIN 0x1p-20

typedef struct {
  double low, high;
} interval;

typedef struct {
  request *request;
  line_format format;
  bool direct;                /* whether the loop can write the output itself */
  int axes[SPLINE_DIMENSION]; /* the field's, as the format numbers them */
  /* Along each of the field's axes: one point's step, and its inverse, or 0 if it is too small to matter. */
  double step[SPLINE_DIMENSION], inverse[SPLINE_DIMENSION];
  /* The coordinates whose sites are all in the grid, and those outside which a result is the fill. */
  interval inner[SPLINE_DIMENSION], near[SPLINE_DIMENSION];
} line_plan;

/* Whether an array's channels, and then its elements along an axis, lie side by side. */
static inline bool is_packed(const array *a, int axis) {
  const int64_t size = size_of(a->type);
  return a->stride[axis] == size * a->shape[CHANNEL] && (a->shape[CHANNEL] == 1 || a->stride[CHANNEL] == size);
}

/* False if the request does not suit the loop. Otherwise it may shorten the tiles. */
SETS_UP static bool plan_lines(line_plan *p, request *r) {
  const int along = r->axes[0];
  const int64_t length = spline__min(r->tiles.tile[along], LONGEST_LINE);
  line_format *f = &p->format;
  int packed = 0;
  while (packed < SPLINE_DIMENSION && !is_packed(&r->input, packed)) packed++;
#define OR_IS(own_type, own_channels) || (r->field.type == own_type && r->field.channels == own_channels)
  if (r->type != SPLINE_F32 || length < SHORTEST_LINE || packed == SPLINE_DIMENSION || !(false LINE_FORMATS(OR_IS))) return false;

  f->site_ahead = 0;
  double reach = 0; /* of a line's offsets, in bytes */
  for (int k = 0; k < SPLINE_DIMENSION; k++) {
    const int a = p->axes[k] = (packed + k) % SPLINE_DIMENSION, rule = r->field.grid.boundary[a];
    const double step = r->affine[a][along], span = __builtin_fabs(step) * (double)(length - 1) + 2, last = (double)(r->input.shape[a] - 1);
    reach += span * (double)magnitude(r->input.stride[a]);
    if (!(span < 1 << (31 - FRACTION_BITS) && reach < INT32_MAX)) return false;
    f->stride[k] = (int32_t)r->input.stride[a];
    f->site_ahead += (int64_t)(step * (double)length) * r->input.stride[a];
    for (int64_t i = 0; i < length; i++) f->travel[k][i] = (int32_t)(step * (double)(i << FRACTION_BITS));
    p->step[a] = step, p->inverse[a] = __builtin_fabs(step) < 0x1p-40 ? 0 : 1 / step;
    p->inner[a] = (interval){LINE_MARGIN, last - LINE_MARGIN};
    /* Weights of 0 turn an infinite fill into NaN. */
    const bool fills = spline__fills(rule) && !__builtin_isinf((float)r->field.fill);
    const double beyond = LINE_MARGIN + (spline__bounds(rule) ? 0 : fills ? 1 : 2 * LINE_BOUND);
    p->near[a] = (interval){-beyond, last + beyond};
  }
  p->request = r, r->tiles.tile[along] = length;
  p->direct = is_packed(&r->output, along) && (r->output.type == SPLINE_F32 || r->output.type == r->field.type);
  f->type = r->field.type, f->channels = r->field.channels, f->rounding = r->rounding;
  f->to_floats = !p->direct || r->output.type == SPLINE_F32;
  f->results_ahead = p->direct ? length * r->output.stride[along] : 0;
  return true;
}

/* Some of a line's points. */
typedef struct {
  int32_t first, end;
} stretch;

/* The points of a line whose coordinates lie within the limits. */
__attribute__((noinline)) static stretch clip_line(const line_plan *p, const double *start, const interval *limits, int32_t length) {
  double first = 0, last = length - 1;
  for (int a = 0; a < SPLINE_DIMENSION; a++) {
    if (p->inverse[a] == 0) {
      if (start[a] < limits[a].low || start[a] > limits[a].high) last = -1;
      continue;
    }
    const double enters = ((p->inverse[a] > 0 ? limits[a].low : limits[a].high) - start[a]) * p->inverse[a];
    const double leaves = ((p->inverse[a] > 0 ? limits[a].high : limits[a].low) - start[a]) * p->inverse[a];
    first = enters > first ? enters : first, last = leaves < last ? leaves : last;
  }
  return first > last ? (stretch){0, 0} : (stretch){(int32_t)first + ((int32_t)first < first), (int32_t)last + 1};
}

/* Points that the loop cannot take, and the place of their results. */
typedef struct {
  char *results;
  int64_t count;
} leftover;

/* A tile that is being cut into lines and leftovers. */
typedef struct {
  inner_line *lines;
  leftover *leftovers;
  double *points; /* the leftovers' */
  int64_t line_count, leftover_count, point_count;
  int64_t step; /* from one point's results to the next one's */
  bool has_fill;
} cutting;

static inline void add_line(cutting *c, const line_plan *p, const double *start, stretch part, char *results) {
  const array *input = &p->request->input;
  inner_line *line = &c->lines[c->line_count++];
  line->site = input->data, line->results = results + part.first * c->step, line->length = part.end - part.first;
  for (int k = 0; k < SPLINE_DIMENSION; k++) {
    const int a = p->axes[k];
    const int64_t x = (int64_t)((start[a] + p->step[a] * part.first) * (1 << FRACTION_BITS));
    line->site += (x >> FRACTION_BITS) * input->stride[a], line->start[k] = (int32_t)(x & ((1 << FRACTION_BITS) - 1));
  }
}

/* `start` lacks the steps along the row, of which there are `skipped` before the tile. */
__attribute__((noinline)) static void add_leftover(cutting *c, const line_plan *p, const double *start, int64_t skipped, stretch part, char *results) {
  if (part.first >= part.end) return;
  c->leftovers[c->leftover_count++] = (leftover){results + part.first * c->step, part.end - part.first};
  for (int64_t i = part.first; i < part.end; i++, c->point_count++) {
    for (int a = 0; a < SPLINE_DIMENSION; a++) {
      /* On its own, so that the point rounds as sample_tile's would. */
      const double travel = p->step[a] * (double)(skipped + i);
      c->points[c->point_count * SPLINE_DIMENSION + a] = start[a] + travel;
    }
  }
}

/* False if the leftovers would be more than half of the tile, whose results go to `to`. */
static bool cut_tile(cutting *c, const line_plan *p, const box *b, const array *to) {
  const request *r = p->request;
  bool all_inner = true;
  for (int a = 0; a < SPLINE_DIMENSION; a++) {
    const range own = range_of(r, b, a);
    if (!(own.size < LINE_BOUND)) return false;
    all_inner &= own.low >= p->inner[a].low && own.high <= p->inner[a].high;
  }
  const int along = r->axes[0], across = r->axes[1];
  const int32_t length = (int32_t)b->count[along];
  const int64_t rows = volume(b->count) / b->count[CHANNEL] / length, skipped = b->first[along];
  for (int64_t row = 0; row < rows; row++) {
    double row_start[ROW], start[SPLINE_DIMENSION];
    start_of_row(r, b, row, row_start);
    for (int a = 0; a < SPLINE_DIMENSION; a++) start[a] = row_start[a] + p->step[a] * (double)skipped;
    char *results = to->data + row % b->count[across] * to->stride[across] + row / b->count[across] * to->stride[r->axes[SPLINE_DIMENSION - 1]];
    stretch inner = {0, length}, near = inner;
    if (!all_inner) inner = clip_line(p, start, p->inner, length), near = clip_line(p, start, p->near, length);
    if (inner.end - inner.first >= SHORTEST_LINE) {
      add_line(c, p, start, inner, results);
      if (all_inner) continue;
    } else {
      inner.first = inner.end = near.end;
    }
    if (2 * (c->point_count + (near.end - near.first) - (inner.end - inner.first)) > rows * length) return false;
    add_leftover(c, p, row_start, skipped, (stretch){near.first, inner.first}, results);
    add_leftover(c, p, row_start, skipped, (stretch){inner.end, near.end}, results);
    c->has_fill |= near.end - near.first < length;
  }
  return true;
}

static void sample_tile_by_lines(void *shared, int64_t index, char *workspace) {
  const line_plan *p = shared;
  request *r = p->request;
  const box b = tile_at(&r->tiles, index);
  const int64_t channels = b.count[CHANNEL], count = volume(b.count) / channels, rows = count / b.count[r->axes[0]];
  cutting c = {.lines = (inner_line *)workspace};
  c.leftovers = (leftover *)(c.lines + rows), c.points = (double *)(c.leftovers + 2 * rows);
  /* At most half of the points are left over. The other half of the room for values serves as floats for all of them. */
  double *values = c.points + count / 2 * SPLINE_DIMENSION;
  const array output = part_of(&r->output, &b);
  const array to = p->direct ? output : dense_array(values + count / 2 * channels, SPLINE_F32, b.count, r->tiles.order);
  c.step = channels * size_of(to.type);
  if (!cut_tile(&c, p, &b, &to)) {
    sample_tile(r, index, workspace);
    return;
  }
  if (c.has_fill) fill_array(&to, r->field.fill, r->rounding);
  best_loops(SPLINE_F32)->sample_lines(&p->format, c.lines, c.line_count);
  /* The field has been checked, so this cannot fail. */
  if (c.point_count) SPLINE_SYMBOL(sample_f64)(&r->field, c.points, (size_t)c.point_count, values, NULL, NULL);
  for (int64_t i = 0; i < c.leftover_count; i++) {
    const leftover *own = &c.leftovers[i];
    convert_rows(&(sheet){own->results, to.type, size_of(to.type), 0}, &(sheet){(char *)values, SPLINE_F64, sizeof(double), 0}, own->count * channels, 1, r->rounding);
    values += own->count * channels;
  }
  if (!p->direct) convert_array(&output, &to, r->rounding);
}

static int resample_lines(request *r, line_plan *p) {
  const int64_t rows = volume(r->tiles.tile) / r->tiles.tile[CHANNEL] / r->tiles.tile[r->axes[0]];
  return run_point_tiles(r, rows * (int64_t)(sizeof(inner_line) + 2 * sizeof(leftover)), sample_tile_by_lines, p);
}

#endif /* SPLINE_RESAMPLE_LINEAR_H */
