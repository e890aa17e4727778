/* Resampling one axis at a time, for a tensor product under a map that takes axes to axes.
 *
 * The output's axes are its levels, the fastest in memory first. Level 0 resamples
 * one row of the field. Each higher level keeps the blocks that the level below made
 * for its last few sites, and takes weighted sums of them. */
#ifndef SPLINE_RESAMPLE_AXES_H
#define SPLINE_RESAMPLE_AXES_H

#include "resample_request.h"

/* A double's whole numbers, without libm. They serve below 2^51. */
static inline double spline_round(double x) { return x + 0x1.8p52 - 0x1.8p52; }
static inline double spline_floor(double x) { return spline_round(x) - (spline_round(x) > x); }

#include "axis_weights.h"

enum {
  TOP = SPLINE_DIMENSION - 1,
  LONGEST_GAP = SPLINE_TUNED_RESAMPLE_LONGEST_GAP
};

/* One output index: its first site's index, and the weights from there on. */
typedef struct {
  int64_t first;
  double weights[SPLINE_WIDEST_STENCIL];
} stencil;

/* Places in the loaded row whose elements lie evenly in the field. */
typedef struct {
  int64_t place, count, at, step;
} segment;

typedef struct {
  int output_axis, axis, taps;
  double scale, shift;
  int64_t stencils, blocks; /* where they lie in the workspace */
} level;

typedef struct {
  const request *request;
  level levels[SPLINE_DIMENSION];
  int64_t row, firsts, weights, segments, result; /* where they lie in the workspace */
} separation;

/* Goes through the output's next slices while the levels below work for them. Otherwise memory
 * would idle during that work, and then hold up the top level's stores. */
typedef struct {
  uintptr_t slice;
  int64_t slices, row, byte; /* the slices that are left, and the place in the first of them */
  int64_t step, rows, pitch, row_bytes;
} scout;

__attribute__((noinline)) static void prefetch_output(scout *s) {
  for (int line = 0; line < SPLINE_TUNED_RESAMPLE_LINES_AHEAD && s->slices > 0; line++) {
    __builtin_prefetch((const void *)(s->slice + (uintptr_t)(s->row * s->pitch + s->byte)), 0, 2);
    if ((s->byte += CACHE_LINE) < s->row_bytes) continue;
    s->byte = 0;
    if (++s->row == s->rows) s->row = 0, s->slice += (uintptr_t)s->step, s->slices--;
  }
}

/* A tile that is being worked out. */
typedef struct {
  const separation *separation;
  const loops *loops;
  char *workspace;
  box box;
  int64_t block_size[SPLINE_DIMENSION]; /* in numbers; a row is padded to whole vectors */
  int64_t segment_count;
  scout *scout;
} tile_work;

/* Pairs each of the field's axes with the output's axis that moves along it. False if there is no such pairing. */
SETS_UP static bool separate(separation *s, const request *r) {
  static const int taps[SPLINE_DIMENSION] = SPLINE_STENCIL_WIDTHS;
  bool paired[SPLINE_DIMENSION] = {0};
  for (int k = 0; k < SPLINE_DIMENSION; k++) {
    level *own = &s->levels[k];
    *own = (level){.output_axis = r->axes[k], .axis = -1};
    for (int a = 0; a < SPLINE_DIMENSION && r->output.shape[own->output_axis] > 1; a++) {
      if (r->affine[a][own->output_axis] == 0) continue;
      if (own->axis >= 0 || paired[a]) return false;
      own->axis = a, own->scale = r->affine[a][own->output_axis], paired[a] = true;
    }
  }
  for (int k = 0; k < SPLINE_DIMENSION; k++) {
    level *own = &s->levels[k];
    for (int a = 0; own->axis < 0; a++) {
      if (!paired[a]) own->axis = a, paired[a] = true;
    }
    own->taps = taps[own->axis], own->shift = r->affine[own->axis][SPLINE_DIMENSION];
  }
  return true;
}

static inline double coordinate_of(const level *own, int64_t index) { return own->scale * (double)index + own->shift; }

/* Trims a box to the points that are not beyond a bounded axis, and finds their stencils. */
__attribute__((noinline)) static void find_stencils(tile_work *w, const level *own) {
  const spline_grid *grid = &w->separation->request->field.grid;
  int64_t *first = &w->box.first[own->output_axis], *count = &w->box.count[own->output_axis];
  while (*count > 0 && spline__is_beyond(grid, own->axis, coordinate_of(own, *first))) ++*first, --*count;
  while (*count > 0 && spline__is_beyond(grid, own->axis, coordinate_of(own, *first + *count - 1))) --*count;
  stencil *stencils = (stencil *)(w->workspace + own->stencils);
  for (int64_t i = 0; i < *count; i++) {
    double x = coordinate_of(own, *first + i);
    int64_t taken = 0;
    if (!(__builtin_fabs(x) < 0x1p28)) x = spline__reduce(grid, own->axis, x, &taken);
    stencils[i].first = (taken + (int64_t)spline_axis_weights(own->axis, x, stencils[i].weights)) / spline_period(own->axis);
  }
}

/* Sets *at to the bytes from index 0 to a site's element. False if the coefficient is the fill. */
__attribute__((noinline)) static bool find_site(const request *r, int axis, int64_t index, int64_t *at) {
  const bool counts = (uint64_t)index < (uint64_t)r->input.shape[axis] || spline__place(spline__describe(&r->field.grid, axis), &index, false);
  *at = index * r->input.stride[axis];
  return counts;
}

static void fill_numbers(const tile_work *w, char *to, int64_t count) {
  const double *fill = &w->separation->request->field.fill;
  convert_rows(&(sheet){to, w->loops->type, w->loops->size, 0}, &(sheet){(char *)fill, SPLINE_F64, 0, 0}, count, 1, 0);
}

/* Lays out the row that level 0 loads, in which the boundary rule has been applied,
 * and writes where each output's stencil starts in it, with the weights. */
__attribute__((noinline)) static void plan_row(tile_work *w) {
  const separation *s = w->separation;
  const level *own = &s->levels[0];
  const stencil *stencils = (stencil *)(w->workspace + own->stencils);
  const int64_t count = w->box.count[own->output_axis], channels = w->box.count[CHANNEL], length = w->block_size[0], size = w->loops->size;
  segment *segments = (segment *)(w->workspace + s->segments), *last = NULL;
  int32_t *firsts = (int32_t *)(w->workspace + s->firsts);
  int64_t places = 0, next_site = 0, at;
  for (int64_t n = 0; n < count; n++) {
    const int64_t i = own->scale < 0 ? count - 1 - n : n, first = stencils[i].first;
    if (n == 0 || first < next_site - own->taps || first > next_site + LONGEST_GAP) next_site = first;
    for (; next_site < first + own->taps; next_site++, places++) {
      if (!find_site(s->request, own->axis, next_site, &at)) {
        fill_numbers(w, w->workspace + s->row + places * channels * size, channels);
        last = NULL;
      } else if (last && (last->count == 1 || at - last->at - (last->count - 1) * last->step == last->step)) {
        if (last->count++ == 1) last->step = at - last->at;
      } else {
        *(last = &segments[w->segment_count++]) = (segment){places, 1, at, 0};
      }
    }
    for (int64_t c = 0; c < channels; c++) firsts[i * channels + c] = (int32_t)((places - own->taps) * channels + c);
  }
  for (int64_t j = count * channels; j < length; j++) firsts[j] = firsts[j - 1];
  for (int64_t c = 0; c < channels; c++) {
    const sheet to = {w->workspace + s->weights + c * size, w->loops->type, channels * size, length * size};
    convert_rows(&to, &(sheet){(char *)stencils->weights, SPLINE_F64, sizeof(stencil), sizeof(double)}, count, own->taps, 0);
  }
  for (int k = 0; k < own->taps; k++) {
    __builtin_memset(w->workspace + s->weights + (k * length + count * channels) * size, 0, (size_t)((length - count * channels) * size));
  }
}

static void resample_row(const tile_work *w, char *from, char *to) {
  const separation *s = w->separation;
  const array *input = &s->request->input;
  const int64_t channels = w->box.count[CHANNEL], size = w->loops->size, channel_step = input->stride[CHANNEL];
  char *row = w->workspace + s->row;
  for (int64_t i = 0; i < w->segment_count; i++) {
    const segment *own = (segment *)(w->workspace + s->segments) + i;
    const bool packed = channels > 1 && channel_step == size_of(input->type) && own->step == channels * channel_step;
    convert_rows(&(sheet){row + own->place * channels * size, w->loops->type, packed ? size : channels * size, size},
                 &(sheet){from + own->at, input->type, packed ? channel_step : own->step, channel_step},
                 packed ? own->count * channels : own->count, packed ? 1 : channels, 0);
  }
  w->loops->gather(to, row, (int32_t *)(w->workspace + s->firsts), w->workspace + s->weights, s->levels[0].taps, channels, w->block_size[0]);
}

static void resample_block(const tile_work *w, int k, char *from, char *to);

/* A level holds the blocks of its last stencil, in places that it uses in rotation. */
typedef struct {
  int64_t end; /* the site after the last stencil's */
  int turn;    /* the place of that stencil's first site */
} ring;

/* Makes the blocks of the level below that one output index lacks, and lists them with their weights. */
__attribute__((noinline)) static void list_blocks(const tile_work *w, int k, char *from, int64_t i, ring *held, term *terms) {
  const level *own = &w->separation->levels[k];
  const stencil *wanted = (stencil *)(w->workspace + own->stencils) + i;
  const int taps = own->taps;
  const int64_t moved = i == 0 ? taps : spline__max(-taps, spline__min(taps, wanted->first + taps - held->end));
  held->end = wanted->first + taps, held->turn = i == 0 ? 0 : (int)((held->turn + moved + taps) % taps);
  for (int t = 0, place = held->turn; t < taps; t++, place = place + 1 < taps ? place + 1 : 0) {
    terms[t] = term_of(own->blocks + place * w->block_size[k - 1] * w->loops->size, wanted->weights[t]);
    if (t + moved >= 0 && t + moved < taps) continue;
    int64_t at;
    if (find_site(w->separation->request, own->axis, wanted->first + t, &at)) {
      resample_block(w, k - 1, from + at, w->workspace + terms[t].at);
    } else {
      fill_numbers(w, w->workspace + terms[t].at, w->block_size[k - 1]);
    }
  }
}

/* Resamples the levels up to k, from the part of the field that starts at `from`. */
__attribute__((noinline)) static void resample_block(const tile_work *w, int k, char *from, char *to) {
  if (k == 0 && TOP > 1) prefetch_output(w->scout);
  if (k == 0) resample_row(w, from, to);
  if (k <= 0 || k >= TOP) return;
  const level *own = &w->separation->levels[k];
  ring held = {0, 0};
  term terms[SPLINE_WIDEST_STENCIL];
  for (int64_t i = 0; i < w->box.count[own->output_axis]; i++) {
    list_blocks(w, k, from, i, &held, terms);
    prefetch_output(w->scout);
    w->loops->combine(to + i * w->block_size[k - 1] * w->loops->size, w->workspace, terms, own->taps, w->block_size[k - 1]);
  }
}

static void resample_tile(void *shared, int64_t index, char *workspace) {
  const separation *s = shared;
  const request *r = s->request;
  const loops *l = best_loops(r->type);
  scout ahead = {0};
  tile_work w = {.separation = s, .scout = &ahead, .loops = l, .workspace = workspace, .box = tile_at(&r->tiles, index)};
  array output = part_of(&r->output, &w.box);
  for (int k = 0; k <= TOP; k++) find_stencils(&w, &s->levels[k]);
  if (volume(w.box.count) < volume(output.shape)) fill_array(&output, r->field.fill, r->rounding);
  if (volume(w.box.count) == 0) return;
  output = part_of(&r->output, &w.box);

  array result = {.data = workspace + s->result, .type = l->type, .stride[CHANNEL] = l->size};
  for (int k = 0; k <= TOP; k++) {
    const int axis = s->levels[k].output_axis;
    const int64_t step = k ? w.block_size[k - 1] : w.box.count[CHANNEL];
    result.stride[axis] = step * l->size;
    w.block_size[k] = round_up(step * w.box.count[axis], l->lanes);
  }
  plan_row(&w);
  char *from = r->input.data + w.box.first[CHANNEL] * r->input.stride[CHANNEL];
  if (TOP == 0) {
    resample_block(&w, 0, from, result.data);
    convert_array(&output, &result, r->rounding);
    return;
  }
  /* The top level's sums go straight to the output, if that holds rows of the same type. */
  const level *top = &s->levels[TOP];
  output.shape[top->output_axis] = 1;
  const pairing p = pair_arrays(&output, &result);
  const bool direct = output.type == l->type && p.stride[0][0] == l->size && p.stride[1][0] == l->size;
  const bool prefetches = p.stride[0][0] == size_of(output.type) && volume(r->output.shape) >= SPLINE_TUNED_RESAMPLE_UNCACHED_ELEMENTS;
  ring held = {0, 0};
  term terms[SPLINE_WIDEST_STENCIL];
  for (int64_t i = 0; i < w.box.count[top->output_axis]; i++, output.data += output.stride[top->output_axis]) {
    /* A zoom by 2 makes a block for every second slice. */
    const int64_t slices = prefetches ? spline__min(2, w.box.count[top->output_axis] - i) : 0;
    ahead = (scout){(uintptr_t)output.data, slices, 0, 0, output.stride[top->output_axis], p.count[1], p.stride[0][1], p.count[0] * p.stride[0][0]};
    list_blocks(&w, TOP, from, i, &held, terms);
    for (int64_t row = 0, rows = volume(p.count) / p.count[0], at[2]; direct && row < rows; row++) {
      find_position(&p, 1, row, at);
      l->combine(output.data + at[0], workspace + at[1], terms, top->taps, p.count[0]);
    }
    if (direct) continue;
    l->combine(result.data, workspace, terms, top->taps, w.block_size[TOP ? TOP - 1 : 0]);
    convert_array(&output, &result, r->rounding);
  }
}

/* Returns the place of so many more bytes in a workspace. */
static inline int64_t claim(int64_t *used, int64_t bytes) {
  const int64_t place = *used;
  *used += round_up(bytes, WIDEST_VECTOR);
  return place;
}

SETS_UP static int resample_axes(request *r, separation *s) {
  /* A level's blocks should stay in the cache, yet be wide enough that few sites are made again for the next tile. */
  enum { LONGEST_ROW = SPLINE_TUNED_RESAMPLE_LONGEST_ROW, TILE_ELEMENTS = SPLINE_TUNED_RESAMPLE_TILE_ELEMENTS };
  enum { MOST_CHANNELS = 64, MIDDLE = SPLINE_DIMENSION > 3 ? 8 : 32, LOWEST_TOP = 32 };
  const int64_t *shape = r->output.shape, size = size_of(r->type);
  int64_t *tile = r->tiles.tile, used = 0, block = 0;
  const int along = r->axes[0];
  const bool interleaved = shape[along] == 1 || magnitude(r->output.stride[CHANNEL]) < magnitude(r->output.stride[along]);
  tile[CHANNEL] = interleaved ? spline__min(shape[CHANNEL], MOST_CHANNELS) : 1;
  s->request = r;
  for (int k = 0; k <= TOP; k++) {
    level *own = &s->levels[k];
    const int64_t longest = k == 0 ? LONGEST_ROW / tile[CHANNEL] : k < TOP ? MIDDLE : spline__min(LONGEST_ROW, spline__max(LOWEST_TOP, TILE_ELEMENTS / block));
    const int64_t count = tile[own->output_axis] = spline__min(shape[own->output_axis], longest);
    own->stencils = claim(&used, count * (int64_t)sizeof(stencil));
    own->blocks = claim(&used, own->taps * block * size);
    if (k == 0 || k < TOP) block = round_up(count * (k ? block : tile[CHANNEL]), WIDEST_VECTOR / size);
  }
  const int64_t length = round_up(tile[along] * tile[CHANNEL], WIDEST_VECTOR / size), places = tile[along] * (s->levels[0].taps + LONGEST_GAP);
  s->firsts = claim(&used, length * (int64_t)sizeof(int32_t));
  s->weights = claim(&used, length * s->levels[0].taps * size);
  s->result = claim(&used, block * size);
  s->row = claim(&used, places * tile[CHANNEL] * size + WIDEST_VECTOR);
  s->segments = claim(&used, places * (int64_t)sizeof(segment));
  if (!reserve_workspaces(&r->team, used)) return SPLINE_ERROR_MEMORY;
  run_jobs(&r->team, count_tiles(&r->tiles), SPLINE_TUNED_RESAMPLE_TASK_ELEMENTS / volume(tile), resample_tile, s);
  return SPLINE_OK;
}

#endif /* SPLINE_RESAMPLE_AXES_H */
