/* Sorts a call's points into groups that each have a quicker way than the whole:
 * by cell, where a cell's own weights are much shorter than those of all cells, or
 * by slab, where the grid is too large for 32-bit addresses. The points go a block
 * at a time, so nothing is allocated, and neighbours stay close in time. */
#ifndef SPLINE_EVALUATE_SORT_H
#define SPLINE_EVALUATE_SORT_H

#include "evaluate_call.h"

enum { SORTED_POINTS = SPLINE_SORTED_POINTS, WORDS = SORTED_POINTS / 64, LISTED_AT_ONCE = 8 };

/* A bit for each point of a block, set for those of one group. */
typedef uint64_t members[WORDS];

/* Room for a block's points, by their places in it. */
typedef uint16_t listing[SORTED_POINTS + LISTED_AT_ONCE];

static inline int block_size(const request *r, size_t first) { return (int)(r->n - first < SORTED_POINTS ? r->n - first : SORTED_POINTS); }

/* Lists a group's points among the first `count`, in order, and returns how many there are. It
 * writes several at a time, even past the last, since a branch for each could not be foreseen. */
__attribute__((noinline)) static int list_members(const members group, int count, listing list) {
  int listed = 0;
  for (int first = 0; first < count; first += 64) {
    uint64_t word = group[first / 64] & (count - first < 64 ? (UINT64_C(1) << (count - first)) - 1 : UINT64_MAX);
    uint16_t *to = list + listed;
    for (listed += __builtin_popcountll(word); to < list + listed; to += LISTED_AT_ONCE) {
#pragma GCC unroll 8
      for (int i = 0; i < LISTED_AT_ONCE; i++, word &= word - 1) to[i] = (uint16_t)(first + __builtin_ctzll(word | UINT64_C(1) << 63));
    }
  }
  return listed;
}

SPLINE__INLINE void copy_rows(any_real *to, const any_real *from, const uint16_t *rows, int count, size_t width, bool scatters) {
  _Pragma("GCC unroll 2") for (size_t i = 0; i < (size_t)count; i++) {
    SPLINE__COPY(to + (scatters ? rows[i] : i) * width, from + (scatters ? i : rows[i]) * width, width * sizeof(real));
  }
}

/* The commonest widths get loops of their own. */
SPLINE__INLINE void move_rows(any_real *to, const any_real *from, const uint16_t *rows, int count, size_t width, bool scatters) {
  if (width == 1) {
    copy_rows(to, from, rows, count, 1, scatters);
  } else if (width == AXES) {
    copy_rows(to, from, rows, count, AXES, scatters);
  } else {
    copy_rows(to, from, rows, count, width, scatters);
  }
}

/* Copies the listed rows of an array into consecutive ones. */
__attribute__((noinline)) static void gather_rows(any_real *to, const any_real *from, const uint16_t *rows, int count, size_t width) {
  move_rows(to, from, rows, count, width, false);
}

__attribute__((noinline)) static void scatter_rows(any_real *to, const any_real *from, const uint16_t *rows, int count, size_t width) {
  move_rows(to, from, rows, count, width, true);
}

/* Room for some points of one group, and for their numbers of each order. */
typedef struct {
  int capacity; /* in points: whole batches, or 0 if a batch's numbers do not fit */
  size_t widths[3];
  real *arrays[3];
  real points[SPLINE_TRAY_BYTES / sizeof(real)]; /* The arrays follow them. */
} tray;

static void lay_tray(tray *t, const request *r) {
  size_t width = AXES;
  for (int order = 0; order < 3; order++) width += t->widths[order] = r->arrays[order] ? (size_t)r->field.channels * (size_t)entries_of_order[order] : 0;
  t->capacity = (int)(sizeof t->points / sizeof(real) / width) / MAX_LANES * MAX_LANES;
  real *free = t->points + t->capacity * AXES;
  for (int order = 0; order < 3; free += (size_t)t->capacity * t->widths[order++]) t->arrays[order] = r->arrays[order] ? free : NULL;
}

/* Takes the listed points of a block that starts at point `first`. A splat's numbers come with them. */
static void fill_tray(tray *t, const request *r, size_t first, const uint16_t *rows, int count) {
  gather_rows(t->points, r->points + first * AXES, rows, count, AXES);
  for (int order = 0; order < 3 && r->splats; order++) {
    if (t->arrays[order]) gather_rows(t->arrays[order], r->arrays[order] + first * t->widths[order], rows, count, t->widths[order]);
  }
}

/* Gives those points their results. */
static void empty_tray(const tray *t, const request *r, size_t first, const uint16_t *rows, int count) {
  for (int order = 0; order < 3 && !r->splats; order++) {
    if (t->arrays[order]) scatter_rows(r->arrays[order] + first * t->widths[order], t->arrays[order], rows, count, t->widths[order]);
  }
}

#endif /* SPLINE_EVALUATE_SORT_H */
