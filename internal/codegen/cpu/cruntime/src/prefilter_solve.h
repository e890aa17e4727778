/* SPLINE_INTERPOLATE. config.h picks the solver that the space's structure allows. */
#ifndef SPLINE_PREFILTER_SOLVE_H
#define SPLINE_PREFILTER_SOLVE_H

#include "prefilter_request.h"

#if SPLINE_SOLVE_BY_LINES
#include "prefilter_lines.h"
#include "prefilter_system.h"
#elif SPLINE_SOLVE_BY_ITERATION
#include "prefilter_krylov.h"
#if SPLINE_SOLVE_BY_WAVEFRONT
#include "prefilter_wavefront.h"
#endif
#else
#define SOLVE_BY_COPY
#endif

typedef struct {
  const array *input;
  tiling tiles; /* of one channel */
  double *largest;
} measuring;

static void measure_tile(void *shared, int64_t index, char *workspace) {
  const measuring *m = shared;
  const loops *l = best_loops(m->input->type == SPLINE_F64 ? SPLINE_F64 : SPLINE_F32);
  box b = tile_at(&m->tiles, index);
  for (int64_t channel = 0; channel < m->input->shape[CHANNEL]; channel++) {
    b.first[CHANNEL] = channel;
    const array part = part_of(m->input, &b), tile = dense_array(workspace, l->type, b.count, m->tiles.order);
    const bool dense = same_layout(&part, &tile);
    if (!dense) convert_array(&tile, &part, 0);
    raise_to(&m->largest[channel], l->largest(dense ? part.data : tile.data, volume(b.count)));
  }
}

/* Finds each channel's largest magnitude, which is infinite if it has a NaN. */
SETS_UP static void measure(request *r, double *largest) {
  const array first = channel_of(&r->input, 0);
  measuring m = {&r->input, tile_array(&first, TILE_ELEMENTS), largest};
  run_jobs(&r->team, count_tiles(&m.tiles), 4 / r->input.shape[CHANNEL], measure_tile, &m);
}

#ifndef SOLVE_BY_COPY

/* Solves one channel's posed problem. */
typedef int method(const problem *p, int type, const void *solver);

/* Solves every channel in scratch of a type, and writes the output if all succeed. */
SETS_UP static int solve_in_scratch(request *r, const double *largest, int type, method *solve_channel, const void *solver) {
  const matrix m = matrix_of(&basis_filter, &r->border, r->transposed, false);
  const array first = channel_of(&r->input, 0);
  problem p = {.team = &r->team, .matrix = &m, .tiles = tile_array(&first, TILE_ELEMENTS)};
  p.found = calloc((size_t)count_tiles(&p.tiles), sizeof(norms));
  array all = dense_array(calloc((size_t)volume(r->input.shape), (size_t)size_of(type)), type, first.shape, p.tiles.order);
  all.shape[CHANNEL] = r->input.shape[CHANNEL];
  int error = m.shifts && p.found && all.data ? SPLINE_OK : SPLINE_ERROR_MEMORY;
  if (!error) all.stride[CHANNEL] = volume(first.shape) * size_of(type);
  for (int64_t channel = 0; !error && channel < all.shape[CHANNEL]; channel++) {
    p.samples = channel_of(&r->input, channel), p.x = channel_of(&all, channel);
    if (largest[channel] == 0) continue;
    pose(&p, largest[channel]);
    error = solve_channel(&p, r->output.type, solver);
    if (!error && type == SPLINE_F64) error = check_solution(&p, r->output.type);
  }
  if (!error) copy_array(&r->team, &r->inner, &all), write_aprons(r, &all);
  free(m.shifts), free(p.found), free(all.data);
  return error;
}

static bool all_moderate(const request *r, const double *largest) {
  bool moderate = true;
  for (int64_t channel = 0; channel < r->input.shape[CHANNEL]; channel++) moderate &= is_moderate(largest[channel]);
  return moderate;
}

#endif

#if SPLINE_SOLVE_BY_LINES

static int by_lines(const problem *p, __attribute__((unused)) int type, const void *solver) {
  solve_lines(p->team, solver, &p->x, &p->x, p->scale * p->matrix->border->fill, 0);
  return SPLINE_OK;
}

/* Whether the tolerance and the range are sure to hold, so that no check and no scratch are needed. */
SETS_UP static bool is_certain(const request *r, const line_solver *solver, const double *largest) {
  const bool single = r->output.type == SPLINE_F32;
  double growth = 1, roundings = 0, worst_axis = 0, best_axis = solver->growth[0];
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) {
    growth *= solver->growth[axis];
    if (solver->growth[axis] > worst_axis) worst_axis = solver->growth[axis];
    if (solver->growth[axis] < best_axis) best_axis = solver->growth[axis];
  }
  /* Each pass rounds results that have yet to grow along the later axes, whichever those are. */
  for (int pass = 0; pass < SPLINE_DIMENSION; pass++) roundings = roundings / best_axis + growth;
  /* The fill at most adds its own weight to the right-hand side. */
  const double greatest = growth * (1 + SPLINE_SYMBOL_HIGH) * (writes_aprons(r) ? apron_growth(&r->border) : 1);
  for (int64_t channel = 0; channel < r->input.shape[CHANNEL]; channel++) {
    if (!(largest[channel] * greatest <= 0x1p126)) return false;
  }
  if (!all_moderate(r, largest)) return false;
  /* These promise a tolerance only relative to their own results, which pivoting keeps. */
  if (r->border.extrapolates || r->transposed) return worst_axis <= 4096;
  /* An evaluation rounds twice more. In doubles, the elimination's own rounding counts too. */
  return (roundings + 2 * growth) * SPLINE_SYMBOL_HIGH <= (single ? 1e-4 * 0x1p24 : 1e-10 * 0x1p48);
}

SETS_UP static int solve(request *r, const double *largest) {
  line_solver solver = {.border = &r->border, .transposed = r->transposed};
  int error = prepare_lines(&solver, &r->team, &r->output);
  if (!error && is_certain(r, &solver, largest) && (is_in_place(r) || !may_meet(&r->input, &r->output))) {
    /* A flat background would otherwise fill with subnormal floats, which evaluate slowly. */
    solve_lines(&r->team, &solver, &r->input, &r->output, r->border.fill, r->output.type == SPLINE_F32 ? 0x1p-60 : 0);
  } else if (!error) {
    error = solve_in_scratch(r, largest, SPLINE_F64, by_lines, &solver);
  }
  release_lines(&solver);
  return error;
}

#elif SPLINE_SOLVE_BY_ITERATION

static int by_iteration(const problem *p, int type, __attribute__((unused)) const void *solver) {
  return p->x.type == SPLINE_F32 ? relax(p, aim_for(p->largest, type)) : iterate(p, type);
}

/* Tries the quickest way first. */
SETS_UP static int solve(request *r, const double *largest) {
  const bool moderate = all_moderate(r, largest), in_floats = r->output.type == SPLINE_F32 && floats_suffice() && !r->border.extrapolates && moderate;
#if SPLINE_SOLVE_BY_WAVEFRONT
  if (moderate && suits_wavefront(r)) {
    const int error = solve_by_wavefront(r, largest, in_floats ? SPLINE_F32 : SPLINE_F64);
    if (error != SPLINE_ERROR_NO_SOLUTION) return error;
    return solve_in_scratch(r, largest, SPLINE_F64, by_iteration, NULL);
  }
#endif
  if (in_floats) {
    const int error = solve_in_scratch(r, largest, SPLINE_F32, by_iteration, NULL);
    if (error != SPLINE_ERROR_NO_SOLUTION) return error;
  }
  return solve_in_scratch(r, largest, SPLINE_F64, by_iteration, NULL);
}

#endif

SETS_UP static int interpolate(request *r) {
  double *largest = calloc((size_t)r->input.shape[CHANNEL], sizeof(double));
  int error = largest && reserve_tiles(&r->team, &r->input) ? SPLINE_OK : SPLINE_ERROR_MEMORY;
  if (!error) measure(r, largest);
  for (int64_t channel = 0; !error && channel < r->input.shape[CHANNEL]; channel++) {
#ifndef SOLVE_BY_COPY
    if (!(__builtin_fabs(r->border.fill) <= largest[channel])) largest[channel] = __builtin_fabs(r->border.fill);
#endif
    if (!spline__is_finite(largest[channel])) error = SPLINE_ERROR_NOT_FINITE;
  }
#ifdef SOLVE_BY_COPY
  /* The basis is 1 at its own site and 0 at the others. */
  if (!error) error = transfer(r, NULL);
#else
  if (!error) error = solve(r, largest);
#endif
  free(largest);
  return error;
}

#endif /* SPLINE_PREFILTER_SOLVE_H */
