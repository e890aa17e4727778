/* Samples a long call cell by cell, each with its own run set and its own weights. */
#ifndef SPLINE_EVALUATE_CELLS_H
#define SPLINE_EVALUATE_CELLS_H

#include "evaluate_foresee.h"
#include "evaluate_sort.h"

static inline bool pays_to_sort(const call *c, const request *r) {
  return RUN_SETS > 1 && !r->is_in_slab && r->n >= SPLINE_FEWEST_SORTED * RUN_SETS && r->order <= 1 && can_load_runs(c) && best_stages()->classify;
}

/* Judges a long call by a few of its batches. */
static bool is_scattered(const call *c, const request *r) {
  enum { BATCHES = 8 };
  int scattered = 0;
  for (size_t batch = 0; batch < BATCHES; batch++) {
    int32_t pattern;
    c->stages->judge(&c->job, r->points + (r->n - (size_t)c->stages->lanes) / BATCHES * batch * AXES, &pattern);
    scattered += pattern == SPLINE_SCATTERED;
  }
  return scattered > BATCHES / 2;
}

/* The last few points fill no batch, so a copy of them is classified. */
static void classify(call *c, const any_real *points, int count, members by_set[RUN_SETS]) {
  const int lanes = c->stages->lanes, whole = count / lanes * lanes;
  if (whole > 0) c->stages->classify(&c->job, points, count / lanes, (uint8_t *)by_set);
  if (whole == count) return;
  real padded[MAX_LANES * AXES] = {0};
  SPLINE__COPY(padded, points + whole * AXES, (size_t)(count - whole) * AXES * sizeof(real));
  c->stages->classify(&c->job, padded, 1, (uint8_t *)by_set + whole / 8);
}

/* Evaluates the first `count` points of a tray. The last of them is repeated to fill its batch. */
static void sample_tray(call *c, tray *t, int count) {
  const int batches = (count - 1) / c->stages->lanes + 1;
  for (int i = count; i < batches * c->stages->lanes; i++) SPLINE__COPY(t->points + i * AXES, t->points + (count - 1) * AXES, AXES * sizeof(real));
  c->stages->kernel[c->order](&c->job, t->points, batches, t->arrays[0], t->arrays[1], NULL);
}

__attribute__((noinline)) static void sample_by_cells(call *c, const request *r) {
  members by_set[RUN_SETS] = {{0}};
  listing list;
  tray t;
  lay_tray(&t, r);
  c->stages = best_stages();
  c->used_lanes = c->stages->lanes;
  /* Once they are sorted, points along rays would seem scattered to the kernel, which would prefetch every site of each. */
  foresight f;
  const bool foresees = c->job.traits & SPLINE_UNCACHED && !is_scattered(c, r);
  if (foresees) {
    start_foresight(&f, r);
    c->job.traits &= ~(uint32_t)SPLINE_UNCACHED;
  }
  for (int order = 0; order < 3; order++) c->arrays[order] = t.arrays[order];
  for (size_t first = 0; first < r->n; first += SORTED_POINTS) {
    const int count = block_size(r, first);
    if (foresees) foresee(&f, r, first, count);
    classify(c, r->points + first * AXES, count, by_set);
    for (int set = 0; set < RUN_SETS; set++) {
      use_run_set(c, set);
      const int listed = list_members(by_set[set], count, list);
      for (int at = 0; at < listed; at += t.capacity) {
        const int taken = (int)spline__min(t.capacity, listed - at);
        fill_tray(&t, r, first, list + at, taken);
        sample_tray(c, &t, taken);
        empty_tray(&t, r, first, list + at, taken);
      }
    }
  }
}

#endif /* SPLINE_EVALUATE_CELLS_H */
