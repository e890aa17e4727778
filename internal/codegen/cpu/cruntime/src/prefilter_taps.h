/* Applies a finite filter on the lattice, or its transpose, within a border.
 *
 * A tile of results is cut into boxes within which every element has the same
 * terms, apart from a shift: one large box inside, and thin ones along the faces.
 * The transpose also gathers, so that each result has one writer. */
#ifndef SPLINE_PREFILTER_TAPS_H
#define SPLINE_PREFILTER_TAPS_H

#include "prefilter_border.h"

typedef struct {
  int offset[SPLINE_DIMENSION];
  double weight;
} tap;

/* The result at site n is the sum of weight * element[n - offset]. */
typedef struct {
  const tap *taps;
  int count;
} filter;

/* A tap as one coset of results sees it. Index i of the filter's result reads index i + delta. */
typedef struct {
  int delta[SPLINE_DIMENSION];
  bool half_way[SPLINE_DIMENSION]; /* where in its period the site lies that the filter reads */
  int64_t coset;                   /* of the array that the matrix is applied to */
  double weight;
} shift;

/* A filter within a border, as a matrix. */
typedef struct {
  const border *border;
  bool transposed;
  int count;
  shift *shifts;                     /* `count` for each coset; null if memory was short */
  int64_t results[SPLINE_DIMENSION]; /* the filter's, which are the transpose's inputs */
  int64_t inner_first[SPLINE_DIMENSION], inner_end[SPLINE_DIMENSION]; /* the rows that the border leaves alone */
} matrix;

/* With `pads`, the filter's results include the aprons. */
SETS_UP static matrix matrix_of(const filter *f, const border *b, bool transposed, bool pads) {
  static const int cosets[SPLINE_COSETS][SPLINE_DIMENSION] = SPLINE_COSET_SITES;
  matrix m = {.border = b, .transposed = transposed, .count = f->count, .shifts = calloc((size_t)f->count * SPLINE_COSETS, sizeof(shift))};
  for (int axis = 0; m.shifts && axis < SPLINE_DIMENSION; axis++) {
    const spline__line line = spline__line_of(axis);
    const int64_t size = b->grid.shape[axis], apron = pads ? b->apron[axis] : 0;
    int64_t low = INT32_MAX, high = INT32_MIN;
    for (int64_t i = 0; i < (int64_t)f->count * SPLINE_COSETS; i++) {
      const tap *t = &f->taps[i % f->count];
      const int64_t own = cosets[i / f->count][axis], other = transposed ? own + t->offset[axis] : own - t->offset[axis];
      const int64_t periods = spline__quotient(other, line.period), within = other - periods * line.period;
      shift *s = &m.shifts[i];
      s->delta[axis] = (int)((transposed ? -periods : periods) - apron);
      s->half_way[axis] = (transposed ? own : within) > 0;
      s->coset += within / line.diagonal * line.radix;
      s->weight = t->weight;
      low = spline__min(low, s->delta[axis]), high = spline__max(high, s->delta[axis]);
    }
    /* Elements this near an end may stand in for ones outside. */
    const int64_t margin = spline__max(spline__max(-low, high) + 1, b->apron[axis] ? SPLINE_ORDER : 0);
    m.results[axis] = size + 2 * apron;
    m.inner_first[axis] = transposed ? margin : -low;
    m.inner_end[axis] = size - (transposed ? margin : high);
  }
  return m;
}

enum { TILE_ELEMENTS = SPLINE_TUNED_FILTER_TILE_ELEMENTS, MOST_TERMS = 64, LONGEST_RUN = 256, NEEDED_SOON = 3 };

/* The bytes of scratch that multiply_tile needs for a tile of so many elements. */
static inline int64_t rows_size(int64_t elements) {
  return (MOST_TERMS + 3) * spline__min(LONGEST_RUN, round_up(elements, 8)) * (int64_t)sizeof(double);
}

/* A product of a matrix and an array that is being worked out, one box at a time. */
typedef struct {
  const matrix *matrix;
  const array *from, *tile;
  const box *whole; /* the tile's place among the results */
  double fill;
  char *rows;
  const char *const *soon; /* null, or arrays like the tile that are needed next */
  box box;
  term terms[MOST_TERMS + 2]; /* for the box's first element */
  int count;
  double outside; /* the weight of the fill */
  bool started;   /* whether the box holds the sum of earlier terms */
} product;

/* Adds up the terms that have been listed, over the box. */
__attribute__((noinline)) static void sum_terms(product *p) {
  const loops *l = best_loops(p->tile->type);
  box local = p->box;
  for (int axis = 0; axis < ALL_AXES; axis++) local.first[axis] -= p->whole->first[axis];
  const array to = part_of(p->tile, &local);
  const pairing pair = pair_arrays(&to, p->from);
  const int64_t length = pair.count[0], to_step = pair.stride[0][0], from_step = pair.stride[1][0];
  const bool fills = p->outside != 0 && p->fill != 0;
  const bool direct = p->from->type == l->type && !fills && !p->started, dense = from_step == l->size && to_step == l->size;
  /* Otherwise each term's run is first copied to a row of its own. */
  const int64_t pitch = spline__min(LONGEST_RUN, round_up(length, 8)) * l->size;
  term copies[MOST_TERMS + 2];
  int count = 0;
  for (; !direct && count < p->count; count++) copies[count] = term_of((count + 1) * pitch, p->terms[count].f64);
  if (p->started) copies[count] = term_of((count + 1) * pitch, 1), count++;
  if (fills) {
    copies[count] = term_of((count + 1) * pitch, p->outside), count++;
    convert_rows(&(sheet){p->rows + count * pitch, l->type, l->size, 0}, &(sheet){(char *)&p->fill, SPLINE_F64, 0, 0}, pitch / l->size, 1, 0);
  }
  for (int64_t i = 0, sheets = volume(pair.count) / (length * pair.count[1]); i < sheets; i++) {
    int64_t at[2];
    find_position(&pair, 2, i, at);
    for (int64_t row = 0; row < pair.count[1]; row++) {
      char *result = to.data + at[0] + row * pair.stride[0][1], *base = p->from->data + at[1] + row * pair.stride[1][1];
      for (int k = 0; direct && dense && p->soon && k < NEEDED_SOON; k++) {
        const uintptr_t first = (uintptr_t)p->soon[k] + (uintptr_t)(result - p->tile->data);
        for (int64_t byte = 0; byte < length * l->size; byte += CACHE_LINE) __builtin_prefetch((const void *)(first + (uintptr_t)byte), 0, 2);
      }
      if (direct && dense) l->combine(result, base, p->terms, p->count, length);
      if (direct && !dense) l->combine_apart(result, to_step, base, from_step, p->terms, p->count, length);
      for (int64_t done = 0; !direct && done < length; done += LONGEST_RUN) {
        const int64_t run = spline__min(LONGEST_RUN, length - done);
        const sheet results = {result + done * to_step, l->type, to_step, 0};
        for (int t = 0; t < p->count + p->started; t++) {
          const sheet from = t < p->count ? (sheet){base + p->terms[t].at + done * from_step, p->from->type, from_step, 0} : results;
          convert_rows(&(sheet){p->rows + copies[t].at, l->type, l->size, 0}, &from, run, 1, 0);
        }
        l->combine(p->rows, p->rows, copies, count, run);
        convert_rows(&results, &(sheet){p->rows, l->type, l->size, 0}, run, 1, 0);
      }
    }
  }
  p->count = 0, p->outside = 0, p->started = true;
}

/* Lists the terms of one tap, given the offset and the weight that the earlier axes make. */
__attribute__((noinline)) static void list_terms(product *p, const shift *s, int axis, int64_t at, double weight) {
  if (axis == SPLINE_DIMENSION) {
    if (p->count == MOST_TERMS) sum_terms(p);
    p->terms[p->count++] = term_of(at, weight);
    return;
  }
  const matrix *m = p->matrix;
  const int64_t own = p->box.first[axis], delta = s->delta[axis], stride = p->from->stride[axis], size = m->border->grid.shape[axis];
  sources found;
  if (!m->transposed) {
    find_sources(m->border, axis, own + delta, s->half_way[axis], &found);
    if (found.count == 0) p->outside += weight;
    for (int k = 0; k < found.count; k++) list_terms(p, s, axis + 1, at + (found.first + k) * stride, weight * found.weights[k]);
    return;
  }
  /* The results that read this element: directly, or through an index outside the grid. */
  const bool inner = own >= m->inner_first[axis] && own < m->inner_end[axis];
  for (int64_t index = inner ? own : delta, end = inner ? own + 1 : m->results[axis] + delta; index < end; index++) {
    if (index >= 0 && index < size && index != own) {
      index = (index < own ? own : size) - 1;
      continue;
    }
    find_sources(m->border, axis, index, s->half_way[axis], &found);
    const int64_t k = own - found.first;
    if (k >= 0 && k < found.count) list_terms(p, s, axis + 1, at + (index - delta) * stride, weight * found.weights[k]);
  }
}

/* Cuts the tile into boxes along the axes from `axis` on, and works out each. */
__attribute__((noinline)) static void multiply_boxes(product *p, int axis) {
  const matrix *m = p->matrix;
  if (axis == SPLINE_DIMENSION) {
    const shift *shifts = m->shifts + p->box.first[COSET] * m->count;
    const int64_t channel = p->box.first[CHANNEL] * p->from->stride[CHANNEL];
    p->started = false;
    for (int t = 0; t < m->count; t++) list_terms(p, &shifts[t], 0, channel + shifts[t].coset * p->from->stride[COSET], shifts[t].weight);
    sum_terms(p);
    return;
  }
  /* The large box goes first, since it reads memory in order. The thin ones then find it cached. */
  const int64_t first = p->whole->first[axis], end = first + p->whole->count[axis];
  const int64_t inner_first = spline__max(first, m->inner_first[axis]), inner_end = spline__min(end, m->inner_end[axis]);
  p->box.first[axis] = inner_first, p->box.count[axis] = inner_end - inner_first;
  if (inner_first < inner_end) multiply_boxes(p, axis + 1);
  for (int64_t i = first; i < end; i++) {
    if (i == inner_first && inner_first < inner_end) i = inner_end;
    p->box.first[axis] = i, p->box.count[axis] = 1;
    if (i < end) multiply_boxes(p, axis + 1);
  }
}

/* Sets a tile of floats or doubles to one coset's box of the matrix times an array. */
static void multiply_tile(const matrix *m, const array *from, double fill, const box *b, const array *tile, char *rows, const char *const *soon) {
  product p;
  p.matrix = m, p.from = from, p.tile = tile, p.whole = b, p.fill = fill, p.rows = rows, p.soon = soon;
  p.box = *b, p.count = 0, p.outside = 0;
  multiply_boxes(&p, 0);
}

typedef struct {
  const matrix *matrix;
  const array *from, *to;
  const box *region;
  tiling tiles;
} multiplying;

static void multiply_job(void *shared, int64_t index, char *workspace) {
  const multiplying *w = shared;
  box b = tile_at(&w->tiles, index);
  for (int axis = 0; axis < ALL_AXES; axis++) b.first[axis] += w->region->first[axis];
  const array tile = dense_array(workspace + rows_size(volume(w->tiles.tile)), SPLINE_F64, b.count, w->tiles.order), to = part_of(w->to, &b);
  multiply_tile(w->matrix, w->from, w->matrix->border->fill, &b, &tile, workspace, NULL);
  convert_array(&to, &tile, 0);
}

static inline box whole_of(const array *a) {
  box b;
  for (int axis = 0; axis < ALL_AXES; axis++) b.first[axis] = 0, b.count[axis] = a->shape[axis];
  return b;
}

/* Reserves room for the rows and two tiles, for arrays up to this one's size. */
SETS_UP static bool reserve_tiles(team *t, const array *a) {
  const int64_t elements = spline__min(volume(a->shape), TILE_ELEMENTS);
  return reserve_workspaces(t, rows_size(elements) + 2 * round_up(elements, 8) * (int64_t)sizeof(double));
}

/* Sets a region of `to` to the matrix times `from`, in double precision. The region
 * shares no memory with `from`, and reserve_tiles has been called. */
SETS_UP static void multiply(team *t, const matrix *m, const array *from, const array *to, const box *region) {
  const array part = part_of(to, region);
  multiplying w = {m, from, to, region, tile_array(&part, TILE_ELEMENTS)};
  run_jobs(t, count_tiles(&w.tiles), 1, multiply_job, &w);
}

#endif /* SPLINE_PREFILTER_TAPS_H */
