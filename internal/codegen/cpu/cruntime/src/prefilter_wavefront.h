/* Chebyshev's iteration on a large grid of three axes, several steps in each pass through memory.
 *
 * A pass cuts the rows into tiles along y and z. A tile takes all the pass's steps while it is in
 * the cache, and after each step it slides back along both axes, as far as the filter reaches. So a
 * step needs only what this tile, or one before it along y or z, has worked out. Tiles on one
 * diagonal need nothing of each other, and run at once. A periodic axis is taken from both ends
 * inwards, which brings the rows at its ends together.
 *
 * The results are those of whole steps, one after another. */
#ifndef SPLINE_PREFILTER_WAVEFRONT_H
#define SPLINE_PREFILTER_WAVEFRONT_H

#include <string.h>

#include "prefilter_chebyshev.h"
#include "prefilter_request.h"

static const filter row_filter = SPLINE_ROW_FILTER;

enum { OUTER_AXES = 2, SHORTEST_ROW = SPLINE_TUNED_WAVEFRONT_SHORTEST_ROW };

/* How y or z is cut. A row's place is its index, unless the axis is folded. */
typedef struct {
  int64_t size, tile, slide;
  bool folded;
} outer_axis;

typedef struct {
  team *team;
  const loops *loops;
  matrix rows; /* one tap of each row that the filter reads */
  row_format format;
  outer_axis axes[OUTER_AXES];
  array samples; /* one channel's */
  /* The layout of the arrays below, as if they began at address 0. Each starts with a row of the fill. */
  array grid;
  int64_t first_row, inner_distances[SPLINE_COSETS * SPLINE_BASIS_ROWS];
  char *b, *iterates[2]; /* Iterate 0 is b, and any other k is in iterates[k % 2]. */
  /* The pass that is running: */
  const steps *steps;
  int64_t diagonal, first_tile;
  double miss;
} wavefront;

static inline int64_t row_at(const wavefront *w, int64_t coset, int64_t y, int64_t z) {
  return w->first_row + ((z * w->axes[0].size + y) * SPLINE_COSETS + coset) * w->format.pitch;
}

SETS_UP static array sites_in(const wavefront *w, char *rows) {
  array a = w->grid;
  a.data = rows + w->first_row + SPLINE_ROW_REACH * w->loops->size;
  return a;
}

/* Gives the bytes from each coset's row to the rows that it reads. `inner` ignores the border. */
__attribute__((noinline)) static void find_rows(const wavefront *w, int64_t y, int64_t z, bool inner, int64_t *distances) {
  for (int k = 0; k < SPLINE_COSETS * SPLINE_BASIS_ROWS; k++) {
    const shift *s = &w->rows.shifts[k];
    int64_t index[OUTER_AXES] = {y + s->delta[1], z + s->delta[2]};
    bool counts = true;
    for (int a = 0; a < OUTER_AXES; a++) {
      if (inner || (uint64_t)index[a] < (uint64_t)w->axes[a].size) continue;
      sources found;
      find_sources(w->rows.border, 1 + a, index[a], s->half_way[1 + a], &found);
      index[a] = found.first, counts &= found.count > 0;
    }
    distances[k] = (counts ? row_at(w, s->coset, index[0], index[1]) : 0) - row_at(w, k / SPLINE_BASIS_ROWS, y, z);
  }
}

typedef struct {
  int64_t first, end;
} indices;

/* The rows of a tile at some step of its pass: those from the axis's start, or with `far` from the end of a folded one. */
static inline indices rows_of(const outer_axis *a, int64_t tile, int step, bool far) {
  const int64_t start = tile * a->tile - step * a->slide, first = spline__max(start, 0), end = spline__max(first, spline__min(start + a->tile, a->size));
  if (!a->folded) return (indices){first, far ? first : end};
  return far ? (indices){a->size - end / 2, a->size - first / 2} : (indices){(first + 1) / 2, (end + 1) / 2};
}

/* Takes a step on some rows of a slice, and returns their largest residual if the step measures. */
__attribute__((noinline)) static double relax_slice(const wavefront *w, row_step *s, indices ys, int64_t z) {
  const matrix *m = &w->rows;
  int64_t distances[SPLINE_COSETS * SPLINE_BASIS_ROWS];
  double most = 0;
  for (int64_t y = ys.first; y < ys.end; y += s->count) {
    const bool inner = y >= m->inner_first[1] && y < m->inner_end[1] && z >= m->inner_first[2] && z < m->inner_end[2];
    if (!inner) find_rows(w, y, z, false, distances);
    s->at = row_at(w, 0, y, z), s->distances = inner ? w->inner_distances : distances;
    s->count = inner ? spline__min(ys.end, m->inner_end[1]) - y : 1;
    const double own = w->loops->relax_rows(&w->format, s);
    most = own > most ? own : most;
  }
  return most;
}

static void relax_tile(void *shared, int64_t index, __attribute__((unused)) char *workspace) {
  wavefront *w = shared;
  const int64_t along_y = w->first_tile + index, along_z = w->diagonal - along_y;
  for (int t = 0; t < w->steps->count; t++) {
    const int k = w->steps->first + t;
    row_step s = {.b = w->b, .x = k ? w->iterates[k % 2] : w->b, .next = w->iterates[(k + 1) % 2], .step = CHEBYSHEV_STEP,
                  .momentum = w->steps->momenta[t], .measures = t == w->steps->count - 1};
    s.previous = k > 1 ? s.next : w->b;
    for (int ends = 0; ends < 4; ends++) {
      const indices ys = rows_of(&w->axes[0], along_y, t, ends & 1), zs = rows_of(&w->axes[1], along_z, t, ends & 2);
      for (int64_t z = zs.first; z < zs.end && ys.first < ys.end; z++) raise_to(&w->miss, relax_slice(w, &s, ys, z));
    }
  }
}

static double run_pass(void *state, const steps *wanted) {
  wavefront *w = state;
  int64_t last[OUTER_AXES];
  for (int a = 0; a < OUTER_AXES; a++) last[a] = (w->axes[a].size - 1 + (wanted->count - 1) * w->axes[a].slide) / w->axes[a].tile;
  w->steps = wanted, w->miss = 0;
  for (w->diagonal = 0; w->diagonal <= last[0] + last[1]; w->diagonal++) {
    w->first_tile = spline__max(0, w->diagonal - last[1]);
    run_jobs(w->team, spline__min(w->diagonal, last[0]) - w->first_tile + 1, 1, relax_tile, w);
  }
  return w->team->cancelled ? 0 : w->miss;
}

/* Copies a slice of the samples into b. The padding is zeroed, lest it hold numbers that are slow to add. */
static void load_slice(void *shared, int64_t z, __attribute__((unused)) char *workspace) {
  const wavefront *w = shared;
  const int64_t rows = w->axes[0].size * SPLINE_COSETS, pitch = w->format.pitch, used = (SPLINE_ROW_REACH + w->format.length) * w->loops->size;
  const array all = sites_in(w, w->b);
  box slice = whole_of(&all);
  slice.first[2] = z, slice.count[2] = 1;
  const array to = part_of(&all, &slice), from = part_of(&w->samples, &slice);
  convert_array(&to, &from, 0);
  for (int64_t row = 0; row < rows; row++) {
    char *start = w->b + row_at(w, row, 0, z);
    memset(start + used, 0, (size_t)(pitch - used));
    fill_margins(&w->format, (int)(row % SPLINE_COSETS), start, (size_t)w->loops->size);
  }
}

SETS_UP static void plan_wavefront(wavefront *w, const border *b) {
  static const int cosets[SPLINE_COSETS][SPLINE_DIMENSION] = SPLINE_COSET_SITES;
  const int64_t size = w->loops->size, length = b->grid.shape[0], pitch = round_up((length + 2 * SPLINE_ROW_REACH) * size, WIDEST_VECTOR);
  w->format = (row_format){.length = length, .pitch = pitch}, w->first_row = pitch;
  for (int k = 0; k < SPLINE_COSETS * 2 * SPLINE_ROW_REACH; k++) {
    const int coset = k / (2 * SPLINE_ROW_REACH), margin = k % (2 * SPLINE_ROW_REACH);
    sources found;
    find_sources(b, 0, margin - SPLINE_ROW_REACH + (margin < SPLINE_ROW_REACH ? 0 : length), cosets[coset][0] > 0, &found);
    w->format.margins[coset][margin] = found.count ? SPLINE_ROW_REACH + found.first : -1;
  }
  fill_array(&(array){.data = w->format.fill, .type = w->loops->type, .shape = {1, 1, 1, 1, 1}}, b->fill, 0);

  /* A step reads three arrays, and a tile of them should stay in the cache. */
  int64_t side = 2;
  while ((side + 1) * (side + 1) * 3 * SPLINE_COSETS * pitch <= SPLINE_TUNED_WAVEFRONT_TILE_BYTES) side++;
  for (int a = 0; a < OUTER_AXES; a++) {
    outer_axis *own = &w->axes[a];
    *own = (outer_axis){.size = b->grid.shape[1 + a], .tile = side, .folded = b->grid.boundary[1 + a] == SPLINE_PERIODIC};
    for (int k = 0; k < SPLINE_COSETS * SPLINE_BASIS_ROWS; k++) own->slide = spline__max(own->slide, magnitude(w->rows.shifts[k].delta[1 + a]) << own->folded);
  }
  find_rows(w, 0, 0, true, w->inner_distances);
  w->grid = (array){.type = w->loops->type, .shape = {length, w->axes[0].size, w->axes[1].size, 1, SPLINE_COSETS}};
  const int64_t strides[ALL_AXES] = {size, row_at(w, 0, 1, 0) - pitch, row_at(w, 0, 0, 1) - pitch, 0, pitch};
  for (int axis = 0; axis < ALL_AXES; axis++) w->grid.stride[axis] = w->grid.shape[axis] > 1 ? strides[axis] : 0;
}

/* Whether a solution in doubles still meets the tolerance once it is rounded to floats. */
static bool bears_rounding(const wavefront *w, const char *solution, double largest) {
  const double most = w->loops->largest(solution, row_at(w, 0, 0, w->axes[1].size) / w->loops->size);
  return w->miss + 2 * most * SPLINE_SYMBOL_HIGH * FLT_EPSILON <= 1e-4 * largest;
}

static bool suits_wavefront(const request *r) {
  return !r->transposed && !r->border.extrapolates && r->input.shape[0] >= SHORTEST_ROW && r->input.shape[0] < INT32_MAX / 2;
}

/* Solves in a type, for channels of moderate magnitudes, and writes the output if all succeed. */
SETS_UP static int solve_by_wavefront(request *r, const double *largest, int type) {
  const int64_t channels = r->input.shape[CHANNEL];
  wavefront w = {.team = &r->team, .loops = best_loops(type), .rows = matrix_of(&row_filter, &r->border, false, false)};
  if (!w.rows.shifts) return SPLINE_ERROR_MEMORY;
  /* One array for each channel's solution, then a spare one, and b. */
  size_t bytes = 0;
  char *memory = NULL;
  if (volume(r->input.shape) < INT64_MAX / 64) {
    plan_wavefront(&w, &r->border);
    bytes = (size_t)row_at(&w, 0, 0, w.axes[1].size);
    memory = malloc((size_t)(channels + 2) * bytes + WIDEST_VECTOR);
  }
  char **solutions = calloc((size_t)channels, sizeof(char *));
  int error = memory && solutions ? SPLINE_OK : SPLINE_ERROR_MEMORY;
  char *first = (char *)round_up((int64_t)(uintptr_t)memory, WIDEST_VECTOR), *spare = first;
  for (int64_t k = 0; !error && k < channels + 2; k++) {
    w.b = first + (size_t)k * bytes;
    fill_array(&(array){.data = w.b, .type = type, .shape = {w.format.pitch / size_of(type), 1, 1, 1, 1}, .stride = {size_of(type)}}, r->border.fill, 0);
  }
  for (int64_t channel = 0; !error && channel < channels; channel++) {
    w.samples = channel_of(&r->input, channel), w.iterates[0] = spare, w.iterates[1] = first + (size_t)(1 + channel) * bytes;
    run_jobs(w.team, w.axes[1].size, SPLINE_TUNED_COPY_TASK_ELEMENTS * w.axes[1].size / volume(w.samples.shape), load_slice, &w);
    const int found = chebyshev(largest[channel], aim_for(largest[channel], r->output.type), 1, MOST_STEPS, run_pass, &w);
    if (found < 0 || r->team.cancelled) error = SPLINE_ERROR_NO_SOLUTION;
    solutions[channel] = w.iterates[found & 1], spare = w.iterates[~found & 1];
    if (!error && type != r->output.type && !bears_rounding(&w, solutions[channel], largest[channel])) error = SPLINE_ERROR_NO_SOLUTION;
  }
  for (int64_t channel = 0; !error && channel < channels; channel++) {
    const array to = channel_of(&r->output, channel), from = sites_in(&w, solutions[channel]);
    copy_array(w.team, &to, &from);
  }
  free(w.rows.shifts), free(memory), free(solutions);
  return r->team.cancelled ? SPLINE_ERROR_CANCELLED : error;
}

#endif /* SPLINE_PREFILTER_WAVEFRONT_H */
