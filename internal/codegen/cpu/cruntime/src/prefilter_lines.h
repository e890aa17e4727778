/* Interpolation by one banded solve along each axis. Lines are solved several at a
 * time, side by side in a tile of doubles. */
#ifndef SPLINE_PREFILTER_LINES_H
#define SPLINE_PREFILTER_LINES_H

#include <string.h>

#include "prefilter_band.h"

/* How many of so many lines go in a tile. Lines that lie side by side in memory get a
 * wide one, which reads long stretches of it. Few or very long lines get a narrow one. */
static inline int64_t tile_width(int64_t lines, int64_t length, bool side_by_side) {
  if (lines < 8) return round_up(lines, 2);
  const int64_t widest = spline__min(side_by_side ? 1024 : 64, spline__max(8, SPLINE_TUNED_LINE_TILE_DOUBLES / length / 8 * 8));
  return spline__min(widest, round_up(lines, 8));
}

/* `padded` has the shape of the largest array that will be written. */
SETS_UP static int prepare_lines(line_solver *solver, team *t, const array *padded) {
  int64_t room = 0;
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) {
    const int error = factor_axis(solver, axis);
    if (error) return error;
    room = spline__max(room, padded->shape[axis] * tile_width(volume(padded->shape) / padded->shape[axis], solver->bands[axis].size, true));
  }
  return room < INT64_MAX / 32 && reserve_workspaces(t, 2 * room * (int64_t)sizeof(double)) ? SPLINE_OK : SPLINE_ERROR_MEMORY;
}

static void release_lines(line_solver *solver) {
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) release_band(&solver->bands[axis]);
}

/* Copies lines between two sheets, whose steps go from one line to the next, and whose
 * pitches go along them. Lines that run along memory are turned, through `spare` if they change type. */
__attribute__((noinline)) static void move_lines(const sheet *to, const sheet *from, int64_t count, int64_t length, char *spare) {
  const int64_t size = size_of(to->type);
  const bool to_runs = magnitude(to->pitch) < magnitude(to->step), from_runs = magnitude(from->pitch) < magnitude(from->step);
  sheet along = {from->data, from->type, from->pitch, from->step};
  if (count > 1 && !to_runs && !from_runs) {
    convert_rows(to, from, count, length, 0);
  } else if (count > 1 && from_runs) {
    if (from->type != to->type || from->pitch != size) {
      const sheet converted = {spare, to->type, size, length * size};
      convert_rows(&converted, &along, length, count, 0);
      along = converted;
    }
    best_loops(to->type)->transpose(to->data, to->pitch, along.data, along.pitch, count, length);
  } else if (count > 1 && from->type == to->type && to->pitch == size) {
    best_loops(to->type)->transpose(to->data, to->step, from->data, from->pitch, length, count);
  } else {
    convert_rows(&(sheet){to->data, to->type, to->pitch, to->step}, &along, length, count, 0);
  }
}

/* The solve along one axis. */
typedef struct {
  const line_solver *solver;
  int axis;
  array from, to; /* `to` starts with its apron, if it has one */
  pairing starts; /* of the lines */
  int64_t width, tiles_in_run, tiles;
  double fill, coarse;
} line_pass;

static void solve_tile(void *shared, int64_t index, char *workspace) {
  const line_pass *p = shared;
  const band *m = &p->solver->bands[p->axis];
  const int type = p->to.type;
  const int64_t size = size_of(type), length = p->to.shape[p->axis], apron = (length - m->size) / 2;
  const int64_t first = index % p->tiles_in_run * p->width, count = spline__min(p->width, p->starts.count[0] - first);
  const int64_t width = round_up(count, p->width % 8 ? 2 : 8);
  int64_t at[2];
  find_position(&p->starts, 1, index / p->tiles_in_run, at);
  const sheet to = {p->to.data + at[0] + first * p->starts.stride[0][0], type, p->starts.stride[0][0], p->to.stride[p->axis]};
  const sheet from = {p->from.data + at[1] + first * p->starts.stride[1][0], p->from.type, p->starts.stride[1][0], p->from.stride[p->axis]};

  /* Lines that the solver cannot read or write where they lie go through a copy. */
  double *tile = (double *)workspace;
  const sheet copy = {(char *)(tile + width * length), type, size, width * size};
  const bool reads = from.type == type && from.step == size && count == width, writes = to.step == size && count == width;
  const sheet *source = reads ? &from : &copy, *target = writes ? &to : &copy;
  const sheet inner = {copy.data + apron * copy.pitch, type, size, copy.pitch};
  if (count < width) memset(inner.data, 0, (size_t)(m->size * copy.pitch));
  if (!reads) move_lines(&inner, &from, count, m->size, workspace);
  columns c = {.from = reads ? from.data : inner.data, .from_pitch = source->pitch, .to = target->data + apron * target->pitch,
               .to_pitch = target->pitch, .width = width, .tile = tile, .fill = p->fill, .coarse = p->coarse};
  if (magnitude(to.step) < magnitude(to.pitch)) {
    /* Hardware does not prefetch across so long a stride. */
    enum { ROWS_AHEAD = SPLINE_TUNED_LINE_ROWS_AHEAD };
    c.ahead[0].pitch = (uintptr_t)from.pitch, c.ahead[0].first = (uintptr_t)from.data + ROWS_AHEAD * c.ahead[0].pitch;
    c.ahead[1].pitch = (uintptr_t)to.pitch, c.ahead[1].first = (uintptr_t)to.data - ROWS_AHEAD * c.ahead[1].pitch;
  } else {
    /* Lines that follow each other in memory: where these go, and then the next tile's. */
    c.ahead[0].pitch = (uintptr_t)copy.pitch, c.ahead[0].first = (uintptr_t)to.data;
    c.ahead[1].pitch = (uintptr_t)(width * size_of(from.type)), c.ahead[1].first = (uintptr_t)from.data + (uintptr_t)count * (uintptr_t)from.step;
  }
  (width % 8 ? narrow_loops : best_loops)(type)->substitute(m, &c);

  /* The apron comes from the solution before it is rounded. Its rows pass through the one after the tile's last. */
  for (int64_t k = -apron; k < apron; k++) {
    const int64_t i = k < 0 ? k : m->size + k;
    const sheet row = {(char *)(tile + m->size * width), SPLINE_F64, sizeof(double), 0};
    term terms[SPLINE_ORDER];
    sources s;
    find_sources(p->solver->border, p->axis, i, false, &s);
    for (int j = 0; j < s.count; j++) terms[j] = term_of((s.first + j) * width * row.step, s.weights[j]);
    best_loops(SPLINE_F64)->combine(row.data, workspace, terms, s.count, width);
    convert_rows(&(sheet){c.to + i * c.to_pitch, type, size, 0}, &row, width, 1, 0);
  }
  if (!writes) move_lines(&to, &copy, count, length, NULL);
}

/* The passes along all axes but one, on each slice across that one. */
typedef struct {
  const line_pass *passes;
  int axis;
} slicing;

static void solve_slice(void *shared, int64_t index, char *workspace) {
  const slicing *s = shared;
  for (int k = 0; k < SPLINE_DIMENSION - 1; k++) {
    line_pass p = s->passes[k];
    p.from.data += index * p.from.stride[s->axis], p.to.data += index * p.to.stride[s->axis];
    for (int64_t i = 0; i < p.tiles; i++) solve_tile(&p, i, workspace);
  }
}

/* `to` has the shape of `from`, or that with the aprons. Apart from those, the two
 * are the same array or share no memory. Each pass writes its own axis's apron
 * before it rounds, and later passes treat that as more lines. */
SETS_UP static void solve_lines(team *t, const line_solver *solver, const array *from, const array *to, double fill, double coarse) {
  int order[ALL_AXES], axes[SPLINE_DIMENSION] = {0};
  order_axes(to, order);
  for (int place = 0, k = 0; place < ALL_AXES; place++) {
    if (order[place] < SPLINE_DIMENSION) axes[k++] = order[place];
  }
  /* A slice that fits the cache takes all its own passes while it is there. */
  const int slowest = axes[SPLINE_DIMENSION - 1];
  const int64_t slices = from->shape[slowest], slice = volume(from->shape) / slices;
  const bool by_slices = SPLINE_DIMENSION > 2 && slices >= SPLINE_TUNED_SLICE_COUNT && slice >= SPLINE_TUNED_SLICE_LEAST && slice <= SPLINE_TUNED_SLICE_MOST;

  line_pass passes[SPLINE_DIMENSION];
  box done = whole_of(from);
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) done.first[axis] = (to->shape[axis] - from->shape[axis]) / 2;
  for (int k = 0; k < SPLINE_DIMENSION; k++) {
    line_pass *p = &passes[k];
    const int axis = axes[k];
    done.first[axis] = 0, done.count[axis] = to->shape[axis];
    *p = (line_pass){.solver = solver, .axis = axis, .from = k ? p[-1].to : *from, .to = part_of(to, &done), .fill = fill, .coarse = coarse};
    array section = p->to;
    section.shape[axis] = 1;
    if (by_slices) section.shape[slowest] = 1;
    p->starts = pair_arrays(&section, &p->from);
    const int64_t length = from->shape[axis], run = p->starts.count[0];
    p->width = tile_width(run, length, magnitude(p->starts.stride[0][0]) < magnitude(p->to.stride[axis]));
    p->tiles_in_run = (run - 1) / p->width + 1, p->tiles = volume(p->starts.count) / run * p->tiles_in_run;
    if (by_slices && axis == slowest) run_jobs(t, slices, SPLINE_TUNED_SOLVE_TASK_ELEMENTS / slice, solve_slice, &(slicing){passes, slowest});
    if (!by_slices || axis == slowest) run_jobs(t, p->tiles, SPLINE_TUNED_SOLVE_TASK_ELEMENTS / (p->width * length), solve_tile, p);
  }
}

#endif /* SPLINE_PREFILTER_LINES_H */
