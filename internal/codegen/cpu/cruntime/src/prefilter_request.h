/* One call of a prefilter, and the steps that both modes take. */
#ifndef SPLINE_PREFILTER_REQUEST_H
#define SPLINE_PREFILTER_REQUEST_H

#include "prefilter_taps.h"

typedef struct {
  team team;
  border border;
  bool transposed;
  matrix padding; /* from the grid to the grid with its aprons, or the transpose; only if it extrapolates */
  array input;    /* of the samples' shape */
  array output;
  array inner; /* the output without any aprons */
} request;

static inline bool writes_aprons(const request *r) { return r->border.extrapolates && !r->transposed; }

/* Whether the input is the very memory that takes its results. */
static bool is_in_place(const request *r) { return r->input.data == r->inner.data && same_layout(&r->input, &r->inner); }

static inline array channel_of(const array *a, int64_t channel) {
  box b = whole_of(a);
  b.first[CHANNEL] = channel, b.count[CHANNEL] = 1;
  return part_of(a, &b);
}

/* Continues an array of the samples' shape into the output's aprons. */
SETS_UP static void write_aprons(request *r, const array *from) {
  box rest = whole_of(&r->output);
  for (int axis = 0; writes_aprons(r) && axis < SPLINE_DIMENSION; axis++) {
    const int64_t apron = r->border.apron[axis], size = from->shape[axis];
    for (int end = 0; apron && end < 2; end++) {
      rest.first[axis] = end * (apron + size), rest.count[axis] = apron;
      multiply(&r->team, &r->padding, from, &r->output, &rest);
    }
    rest.first[axis] = apron, rest.count[axis] = size;
  }
}

/* Applies a filter, or with none just copies. */
SETS_UP static int transfer(request *r, const filter *f) {
  const bool stays = !f && is_in_place(r), meet = !stays && may_meet(&r->input, &r->output);
  const array source = meet ? allocate_like(&r->input, r->input.type) : r->input;
  const matrix m = f ? matrix_of(f, &r->border, r->transposed, false) : (matrix){0};
  const bool allocated = source.data && (!f || (m.shifts && reserve_tiles(&r->team, &r->inner)));
  if (allocated) {
    const box all = whole_of(&r->inner);
    if (meet) copy_array(&r->team, &source, &r->input);
    if (f) multiply(&r->team, &m, &source, &r->inner, &all);
    if (!f && !stays) copy_array(&r->team, &r->inner, &source);
    write_aprons(r, &r->inner);
  }
  if (meet) free(source.data);
  free(m.shifts);
  return allocated ? SPLINE_OK : SPLINE_ERROR_MEMORY;
}

#endif /* SPLINE_PREFILTER_REQUEST_H */
