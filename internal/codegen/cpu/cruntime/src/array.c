#include "array.h"

#include <string.h>

SETS_UP array array_of(const spline_field *layout, const void *data, int type) {
  array a = {.data = (char *)data, .type = type};
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) a.shape[axis] = layout->grid.shape[axis], a.stride[axis] = layout->grid.stride[axis];
  a.shape[CHANNEL] = layout->channels, a.stride[CHANNEL] = layout->channel_stride;
  a.shape[COSET] = SPLINE_COSETS, a.stride[COSET] = layout->grid.coset_stride;
  for (int axis = 0; axis < ALL_AXES; axis++) a.stride[axis] = a.shape[axis] > 1 ? a.stride[axis] * size_of(type) : 0;
  return a;
}

array part_of(const array *a, const box *b) {
  array part = *a;
  for (int axis = 0; axis < ALL_AXES; axis++) {
    part.data += b->first[axis] * a->stride[axis];
    part.shape[axis] = b->count[axis];
    if (b->count[axis] == 1) part.stride[axis] = 0;
  }
  return part;
}

static inline int64_t rank_of(const array *a, int axis) { return a->shape[axis] > 1 ? magnitude(a->stride[axis]) : INT64_MAX; }

void order_axes(const array *a, int *order) {
  for (int axis = 0; axis < ALL_AXES; axis++) {
    int place = axis;
    for (; place > 0 && rank_of(a, axis) < rank_of(a, order[place - 1]); place--) order[place] = order[place - 1];
    order[place] = axis;
  }
}

array dense_array(void *data, int type, const int64_t *shape, const int *order) {
  array a = {.data = data, .type = type};
  uint64_t stride = (uint64_t)size_of(type); /* Unsigned, since a shape may be too large to allocate. */
  for (int place = 0; place < ALL_AXES; place++) {
    const int axis = order[place];
    a.shape[axis] = shape[axis];
    a.stride[axis] = shape[axis] > 1 ? (int64_t)stride : 0;
    stride *= (uint64_t)shape[axis];
  }
  return a;
}

SETS_UP array allocate_like(const array *like, int type) {
  int order[ALL_AXES];
  order_axes(like, order);
  size_t count = 1;
  bool overflows = false;
  for (int axis = 0; axis < ALL_AXES; axis++) overflows |= __builtin_mul_overflow(count, (size_t)like->shape[axis], &count);
  return dense_array(overflows ? NULL : calloc(count, (size_t)size_of(type)), type, like->shape, order);
}

/* An axis as steps through memory, in elements. */
typedef struct {
  int64_t stride, most_steps;
  int64_t reach; /* how far this and all shorter strides can go together */
} extent;

/* Whether steps either way along the first `count` extents can cancel a distance.
 * Unless `moved`, they may not all be zero. Where each stride is longer than the
 * reach of the shorter ones, as is usual, there is only one choice to try. */
SETS_UP static bool can_cancel(const extent *extents, int count, int64_t distance, bool moved) {
  if (count == 0) return moved && distance == 0;
  const extent *e = &extents[count - 1];
  const int64_t rest = count > 1 ? e[-1].reach : 0;
  const int64_t first = -spline__min((rest - distance) / e->stride, e->most_steps);
  const int64_t last = spline__min((rest + distance) / e->stride, e->most_steps);
  for (int64_t steps = moved ? first : 0; steps <= last; steps++) {
    if (can_cancel(extents, count - 1, distance - steps * e->stride, moved || steps != 0)) return true;
  }
  return false;
}

SETS_UP bool overlaps_itself(const array *a) {
  int order[ALL_AXES], count = 0;
  extent extents[ALL_AXES];
  order_axes(a, order);
  for (int64_t reach = 0; count < ALL_AXES && a->shape[order[count]] > 1; count++) {
    const int64_t stride = magnitude(a->stride[order[count]]) / size_of(a->type), steps = a->shape[order[count]] - 1;
    if (stride == 0) return true;
    extents[count] = (extent){stride, steps, reach += stride * steps};
  }
  return count > 0 && can_cancel(extents, count, 0, false);
}

/* The address of the lowest byte, or the one after the highest. */
static uintptr_t end_of(const array *a, bool upper) {
  uintptr_t end = (uintptr_t)a->data + (uintptr_t)(upper ? size_of(a->type) : 0);
  for (int axis = 0; axis < ALL_AXES; axis++) {
    if ((a->stride[axis] > 0) == upper) end += (uintptr_t)(a->stride[axis] * (a->shape[axis] - 1));
  }
  return end;
}

SETS_UP bool may_meet(const array *a, const array *b) { return end_of(a, false) < end_of(b, true) && end_of(b, false) < end_of(a, true); }

SETS_UP tiling tile_array(const array *a, int64_t budget) {
  tiling t;
  array coset = *a;
  coset.shape[COSET] = 1;
  order_axes(&coset, t.order);
  for (int place = 0; place < ALL_AXES; place++) {
    const int axis = t.order[place];
    t.shape[axis] = a->shape[axis];
    t.tile[axis] = spline__min(coset.shape[axis], budget);
    budget /= t.tile[axis];
  }
  return t;
}

SETS_UP int64_t count_tiles(const tiling *t) {
  int64_t count = 1;
  for (int axis = 0; axis < ALL_AXES; axis++) count *= (t->shape[axis] - 1) / t->tile[axis] + 1;
  return count;
}

box tile_at(const tiling *t, int64_t index) {
  box b;
  /* The cosets of one place come together, since they read the same neighbours. */
  for (int place = -1; place < ALL_AXES; place++) {
    const int axis = place < 0 ? COSET : t->order[place];
    if (place >= 0 && axis == COSET) continue;
    const int64_t tiles = (t->shape[axis] - 1) / t->tile[axis] + 1;
    b.first[axis] = index % tiles * t->tile[axis];
    b.count[axis] = spline__min(t->tile[axis], t->shape[axis] - b.first[axis]);
    index /= tiles;
  }
  return b;
}

/* Whether `count` steps of one stride make the next. */
static inline bool continues(int64_t stride, int64_t count, int64_t next) {
  int64_t whole;
  return !__builtin_mul_overflow(stride, count, &whole) && whole == next;
}

pairing pair_arrays(const array *a, const array *b) {
  enum { SHORT_AXIS = 8 }; /* too short to repay a run's set-up */
  pairing p = {{0}, {{0}}};
  int order[ALL_AXES], last = -1, best = 0;
  order_axes(a, order);
  for (int place = 0; place < ALL_AXES; place++) {
    const int axis = order[place];
    p.count[place] = 1;
    if (a->shape[axis] == 1) continue;
    if (last < 0 || !continues(p.stride[0][last], p.count[last], a->stride[axis]) || !continues(p.stride[1][last], p.count[last], b->stride[axis])) {
      last++;
      p.stride[0][last] = a->stride[axis], p.stride[1][last] = b->stride[axis];
    }
    p.count[last] *= a->shape[axis];
  }
  for (int place = 1; place <= last && p.count[best] < SHORT_AXIS; place++) {
    if (p.count[place] > p.count[best]) best = place;
  }
  const pairing sorted = p;
  for (int place = 0; best > 0 && place <= best; place++) {
    const int from = place ? place - 1 : best;
    p.count[place] = sorted.count[from], p.stride[0][place] = sorted.stride[0][from], p.stride[1][place] = sorted.stride[1][from];
  }
  return p;
}

void find_position(const pairing *p, int axis, int64_t position, int64_t *offsets) {
  offsets[0] = offsets[1] = 0;
  for (; position > 0 && axis < ALL_AXES; position /= p->count[axis++]) {
    const int64_t index = position % p->count[axis];
    offsets[0] += index * p->stride[0][axis], offsets[1] += index * p->stride[1][axis];
  }
}

/* Copies elements as they are. */
__attribute__((noinline)) static void move_row(char *to, int64_t to_step, const char *from, int64_t from_step, int64_t size, int64_t length) {
  if (to_step == size && from_step == size) {
    memcpy(to, from, (size_t)(length * size));
    return;
  }
  if (to_step == size && from_step == 0 && memcmp(from, from + 1, (size_t)size - 1) == 0) {
    memset(to, *from, (size_t)(length * size));
    return;
  }
#define MOVE(bytes) \
  if (size == bytes) for (int64_t i = 0; i < length; i++) memcpy(to + i * to_step, from + i * from_step, bytes);
  MOVE(1) MOVE(2) MOVE(4) MOVE(8)
}

void convert_rows(const sheet *to, const sheet *from, int64_t length, int64_t rows, int rounding) {
  enum { PIECE = 128 };
  const int64_t to_size = size_of(to->type), from_size = size_of(from->type);
  if (to->type == from->type) {
    for (int64_t row = 0; row < rows; row++) move_row(to->data + row * to->pitch, to->step, from->data + row * from->pitch, from->step, to_size, length);
    return;
  }
  const bool widens = to_size > from_size;
  const loops *l = best_loops(widens ? to->type : from->type);
  conversion *convert = widens ? l->widen : l->narrow;
  const int stored = widens ? from->type : to->type;
  if (to->step == to_size && from->step == from_size && length >= l->lanes) {
    convert(to->data, to->pitch, from->data, from->pitch, stored, length, rows, rounding);
    return;
  }
  /* The loops take neighbours, and at least a vector of them. */
  double before[PIECE], after[PIECE];
  memset(before, 0, WIDEST_VECTOR);
  for (int64_t row = 0; row < rows; row++) {
    for (int64_t i = 0; i < length; i += PIECE) {
      const int64_t count = spline__min(PIECE, length - i);
      move_row((char *)before, from_size, from->data + row * from->pitch + i * from->step, from->step, from_size, count);
      convert((char *)after, 0, (char *)before, 0, stored, spline__max(count, l->lanes), 1, rounding);
      move_row(to->data + row * to->pitch + i * to->step, to->step, (char *)after, to_size, to_size, count);
    }
  }
}

void convert_array(const array *to, const array *from, int rounding) {
  const pairing p = pair_arrays(to, from);
  for (int64_t i = 0, sheets = volume(p.count) / (p.count[0] * p.count[1]); i < sheets; i++) {
    int64_t at[2];
    find_position(&p, 2, i, at);
    convert_rows(&(sheet){to->data + at[0], to->type, p.stride[0][0], p.stride[0][1]},
                 &(sheet){from->data + at[1], from->type, p.stride[1][0], p.stride[1][1]}, p.count[0], p.count[1], rounding);
  }
}

typedef struct {
  const array *to, *from;
  tiling tiles;
} copying;

static void copy_tile(void *shared, int64_t index, __attribute__((unused)) char *workspace) {
  const copying *c = shared;
  const box b = tile_at(&c->tiles, index);
  const array to = part_of(c->to, &b), from = part_of(c->from, &b);
  convert_array(&to, &from, SPLINE_HALF_TO_EVEN);
}

SETS_UP void copy_array(team *t, const array *to, const array *from) {
  copying c = {to, from, tile_array(to, SPLINE_TUNED_COPY_TASK_ELEMENTS)};
  run_jobs(t, count_tiles(&c.tiles), 1, copy_tile, &c);
}

void fill_array(const array *to, double value, int rounding) {
  double bits;
  convert_rows(&(sheet){(char *)&bits, to->type, 0, 0}, &(sheet){(char *)&value, SPLINE_F64, 0, 0}, 1, 1, rounding);
  convert_array(to, &(array){.data = (char *)&bits, .type = to->type}, rounding);
}
