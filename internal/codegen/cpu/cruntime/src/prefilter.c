/* The prefilters of the C ABI, and their transpose. Whatever can fail comes before
 * the first write.
 *
 * A prefilter is a filter or a solve on the samples' grid, and then, if it
 * extrapolates, the padding that writes the aprons. Its transpose takes the
 * transposes of the two in the other order. */
#include "prefilter_solve.h"

static const filter quasi_filter = SPLINE_QUASI_FILTER;
static const filter fitted_filter = SPLINE_FITTED_FILTER;
static const filter impulse = {(const tap[]){{{0}, 1}}, 1};

/* Reads from the two shapes which axes extrapolate. */
SETS_UP static int find_border(border *b, const spline_field *samples, const spline_field *coefficients, bool extrapolates) {
  static const int aprons[SPLINE_DIMENSION] = SPLINE_APRON;
  *b = (border){.grid = samples->grid};
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) {
    const int64_t extra = coefficients->grid.shape[axis] - samples->grid.shape[axis];
    if (extra != 0 && extra != 2 * aprons[axis]) return SPLINE_ERROR_LAYOUT;
    b->apron[axis] = extra / 2;
    b->extrapolates |= extra != 0;
    if (extra == 0 && spline__fills(samples->grid.boundary[axis])) b->fill = samples->fill;
  }
  return b->extrapolates == extrapolates && samples->channels == coefficients->channels ? SPLINE_OK : SPLINE_ERROR_LAYOUT;
}

SETS_UP static int run_mode(request *r, int mode) {
  if (mode == SPLINE_FITTED) return transfer(r, SPLINE_FITTED_COPIES ? NULL : &fitted_filter);
  return mode == SPLINE_INTERPOLATE ? interpolate(r) : transfer(r, SPLINE_QUASI_COPIES ? NULL : &quasi_filter);
}

SETS_UP static int run_extrapolating(request *r, int mode) {
  r->padding = matrix_of(&impulse, &r->border, r->transposed, true);
  const array padded = r->transposed ? r->input : r->output;
  if (r->transposed) r->input = allocate_like(&r->output, SPLINE_F64);
  int error = SPLINE_ERROR_MEMORY;
  if (r->padding.shifts && r->input.data && reserve_tiles(&r->team, &r->output)) {
    box inner = whole_of(&r->input);
    if (r->transposed) {
      multiply(&r->team, &r->padding, &padded, &r->input, &inner);
    } else {
      for (int axis = 0; axis < SPLINE_DIMENSION; axis++) inner.first[axis] = r->border.apron[axis];
      r->inner = part_of(&padded, &inner);
    }
    error = run_mode(r, mode);
  }
  if (r->transposed) free(r->input.data);
  free(r->padding.shifts);
  return error;
}

SETS_UP static int prefilter(const spline_field *input, int mode, const spline_field *layout, void *output, int type, bool transposed,
                     const spline_threads *threads) {
  const size_t size = spline__element_size(type);
  int error = spline_check_field(input, size);
  if (!error) error = layout && output ? spline_check_layout(layout, size, size) : SPLINE_ERROR_NULL;
  if (error) return error;
  const bool extrapolates = mode & SPLINE_EXTRAPOLATE;
  mode &= ~SPLINE_EXTRAPOLATE;
  if (mode != SPLINE_QUASI && mode != SPLINE_INTERPOLATE && mode != SPLINE_FITTED) return SPLINE_ERROR_MODE;
  if (extrapolates && SPLINE_COSETS > 1) return SPLINE_ERROR_COSETS;
  if (mode == SPLINE_INTERPOLATE && !SPLINE_INTERPOLATES) return SPLINE_ERROR_CANNOT_INTERPOLATE;

  request r = {.team.threads = threads, .transposed = transposed};
  error = find_border(&r.border, transposed ? layout : input, transposed ? input : layout, extrapolates);
  if (error) return error;
  if (transposed) r.border.fill = 0;
  r.input = array_of(input, input->grid.data, input->type);
  r.inner = r.output = array_of(layout, output, type);
  if (overlaps_itself(&r.output)) return SPLINE_ERROR_OVERLAP;
  return dismiss_team(&r.team, extrapolates ? run_extrapolating(&r, mode) : run_mode(&r, mode));
}

SETS_UP static int prefilter_grid(const spline_grid *samples, int mode, void *coefficients, int type) {
  if (!samples) return SPLINE_ERROR_NULL;
  const spline_field field = spline_field_of(samples, type);
  /* A bare grid has no room for an apron, so that option is an unknown mode here. */
  return prefilter(&field, mode & SPLINE_EXTRAPOLATE ? -1 : mode, &field, coefficients, type, false, NULL);
}

int SPLINE_SYMBOL(prefilter_f32)(const spline_grid *samples, int mode, float *coefficients) {
  return prefilter_grid(samples, mode, coefficients, SPLINE_F32);
}

int SPLINE_SYMBOL(prefilter_f64)(const spline_grid *samples, int mode, double *coefficients) {
  return prefilter_grid(samples, mode, coefficients, SPLINE_F64);
}

int SPLINE_SYMBOL(prefilter_field_f32)(const spline_field *samples, int mode, const spline_field *layout, float *coefficients,
                                       const spline_threads *threads) {
  return prefilter(samples, mode, layout, coefficients, SPLINE_F32, false, threads);
}

int SPLINE_SYMBOL(prefilter_field_f64)(const spline_field *samples, int mode, const spline_field *layout, double *coefficients,
                                       const spline_threads *threads) {
  return prefilter(samples, mode, layout, coefficients, SPLINE_F64, false, threads);
}

int SPLINE_SYMBOL(prefilter_transpose_f32)(const spline_field *coefficients, int mode, const spline_field *layout, float *samples,
                                           const spline_threads *threads) {
  return prefilter(coefficients, mode, layout, samples, SPLINE_F32, true, threads);
}

int SPLINE_SYMBOL(prefilter_transpose_f64)(const spline_field *coefficients, int mode, const spline_field *layout, double *samples,
                                           const spline_threads *threads) {
  return prefilter(coefficients, mode, layout, samples, SPLINE_F64, true, threads);
}
