/* NAME_resample and NAME_resample_parallel. Whatever can fail comes before the first write. */
#include "resample_points.h"
#if SPLINE_SEPARABLE
#include "resample_axes.h"
#endif
#if SPLINE_MULTILINEAR
#include "resample_linear.h"
#endif

/* The output is a plain array, so its boundary rules and its coset stride mean nothing. */
SETS_UP static int read_output(request *r, const spline_field *layout, void *output) {
  spline_field plain = *layout;
  plain.grid.coset_stride = 0;
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) plain.grid.boundary[axis] = SPLINE_CLAMP;
  const int error = spline_check_layout(&plain, spline__element_size(r->type), spline__element_size(plain.type));
  if (error) return error;
  r->output = array_of(&plain, output, plain.type);
  r->output.shape[COSET] = 1;
  return SPLINE_OK;
}

/* Copies the map. False unless it takes every output index to a finite point. */
SETS_UP static bool read_affine(request *r, const double *affine) {
  bool finite = true;
  SPLINE__COPY(r->affine, affine, sizeof r->affine);
  for (int a = 0; a < SPLINE_DIMENSION; a++) {
    double size = __builtin_fabs(r->affine[a][SPLINE_DIMENSION]);
    for (int b = 0; b < SPLINE_DIMENSION; b++) size += __builtin_fabs(r->affine[a][b]) * (double)(r->output.shape[b] - 1);
    finite &= spline__is_finite(size);
  }
  return finite;
}

/* Starts with tiles of one element, in which the channels come first, as NAME_sample writes them. */
SETS_UP static void start_tiles(request *r) {
  int order[ALL_AXES], count = 0;
  order_axes(&r->output, order);
  for (int place = 0; place < ALL_AXES; place++) {
    if (order[place] < SPLINE_DIMENSION) r->axes[count] = r->tiles.order[count + 1] = order[place], count++;
    r->tiles.shape[place] = r->output.shape[place], r->tiles.tile[place] = 1;
  }
  r->tiles.order[0] = CHANNEL, r->tiles.order[ALL_AXES - 1] = COSET;
}

/* Points the request at a copy of its field, which the caller frees. False if memory is short. */
SETS_UP static bool copy_field(request *r) {
  const array copy = allocate_like(&r->input, r->input.type);
  const int64_t size = size_of(copy.type);
  if (copy.data) copy_array(&r->team, &copy, &r->input);
  r->input = copy, r->field.grid.data = copy.data;
  for (int axis = 0; axis < SPLINE_DIMENSION; axis++) r->field.grid.stride[axis] = copy.stride[axis] / size;
  r->field.channel_stride = copy.stride[CHANNEL] / size, r->field.grid.coset_stride = copy.stride[COSET] / size;
  return copy.data != NULL;
}

SETS_UP static int run_request(request *r) {
#if SPLINE_SEPARABLE
  separation s;
  if (separate(&s, r)) return resample_axes(r, &s);
#endif
  choose_point_tiles(r);
#if SPLINE_MULTILINEAR
  line_plan lines;
  if (plan_lines(&lines, r)) return resample_lines(r, &lines);
#endif
  return run_point_tiles(r, 0, sample_tile, r);
}

SETS_UP static int resample(const spline_field *field, const double *affine, const spline_field *layout, void *output, int type, int rounding,
                    const spline_threads *threads) {
  request r = {.team.threads = threads, .type = type, .rounding = rounding};
  int error = spline_check_field(field, spline__element_size(type));
  if (!error) error = affine && layout && output ? read_output(&r, layout, output) : SPLINE_ERROR_NULL;
  if (error) return error;
  if (rounding != SPLINE_HALF_TO_EVEN && rounding != SPLINE_HALF_AWAY) return SPLINE_ERROR_MODE;
  if (layout->channels != field->channels) return SPLINE_ERROR_LAYOUT;
  r.field = *field, r.input = array_of(field, field->grid.data, field->type);
  if (!read_affine(&r, affine)) return SPLINE_ERROR_AFFINE;
  if (overlaps_itself(&r.output)) return SPLINE_ERROR_OVERLAP;
  start_tiles(&r);

  const bool meet = may_meet(&r.input, &r.output);
  error = meet && !copy_field(&r) ? SPLINE_ERROR_MEMORY : run_request(&r);
  if (meet) free(r.input.data);
  return dismiss_team(&r.team, error);
}

int SPLINE_SYMBOL(resample_f32)(const spline_field *field, const double *affine, const spline_field *layout, void *output) {
  return resample(field, affine, layout, output, SPLINE_F32, SPLINE_HALF_TO_EVEN, NULL);
}

int SPLINE_SYMBOL(resample_f64)(const spline_field *field, const double *affine, const spline_field *layout, void *output) {
  return resample(field, affine, layout, output, SPLINE_F64, SPLINE_HALF_TO_EVEN, NULL);
}

int SPLINE_SYMBOL(resample_parallel_f32)(const spline_field *field, const double *affine, const spline_field *layout, void *output,
                                         int rounding, const spline_threads *threads) {
  return resample(field, affine, layout, output, SPLINE_F32, rounding, threads);
}

int SPLINE_SYMBOL(resample_parallel_f64)(const spline_field *field, const double *affine, const spline_field *layout, void *output,
                                         int rounding, const spline_threads *threads) {
  return resample(field, affine, layout, output, SPLINE_F64, rounding, threads);
}
