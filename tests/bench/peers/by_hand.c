/* Interpolation as an expert would write it for one case each, with no check of
 * bounds. A volume is a dense cube, x fastest, and a point is a row of x, y, z. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "particle.h"

#define INLINE static inline __attribute__((always_inline))

typedef float quad __attribute__((vector_size(16), aligned(4)));
typedef int lanes __attribute__((vector_size(16)));

#define LERP(t, from, to) ((from) + (t) * ((to) - (from)))

/* ELEMENT(i) is the element i places after the cell's first corner. */
#define LERP_CELL(ELEMENT, next, row, slice)                                                                          \
  ({                                                                                                                  \
    const __auto_type near_low = LERP(x, ELEMENT(0), ELEMENT(next));                                                  \
    const __auto_type near_high = LERP(x, ELEMENT(row), ELEMENT(row + next));                                         \
    const __auto_type far_low = LERP(x, ELEMENT(slice), ELEMENT(slice + next));                                       \
    const __auto_type far_high = LERP(x, ELEMENT(slice + row), ELEMENT(slice + row + next));                          \
    const __auto_type near = LERP(y, near_low, near_high);                                                            \
    LERP(z, near, LERP(y, far_low, far_high));                                                                        \
  })

/* Leaves the fraction of a coordinate, and returns its whole part. */
INLINE int split(float *x) {
  const int whole = (int)*x;
  *x -= (float)whole;
  return whole;
}

INLINE int split_point(int side, float *x, float *y, float *z) { return split(x) + side * (split(y) + side * split(z)); }

#define SCALAR(i) volume[corner + i]

INLINE float trilinear(const float *volume, int side, float x, float y, float z) {
  const int corner = split_point(side, &x, &y, &z), slice = side * side;
  return LERP_CELL(SCALAR, 1, side, slice);
}

INLINE int16_t trilinear_int16(const int16_t *volume, int side, float x, float y, float z) {
  const int corner = split_point(side, &x, &y, &z), slice = side * side;
  return (int16_t)rintf(LERP_CELL(SCALAR, 1, side, slice));
}

#define QUAD(i) (*(const quad *)(first + (i)))

/* A voxel's three channels share a register, so this reads one float past the volume. */
INLINE quad trilinear_rgb(const float *volume, int side, float x, float y, float z) {
  const int row = 3 * side, slice = row * side;
  const float *first = volume + (3 * split(&x) + row * split(&y) + slice * split(&z));
  return LERP_CELL(QUAD, 3, row, slice);
}

INLINE quad cubic_weights(float t) {
  const quad cubes = {-1.f / 6, .5f, -.5f, 1.f / 6}, squares = {.5f, -1, .5f, 0}, slopes = {-.5f, 0, .5f, 0}, constants = {1.f / 6, 2.f / 3, 1.f / 6, 0};
  return constants + t * (slopes + t * (squares + t * cubes));
}

INLINE quad weigh_rows(const float *first, int step, quad w) {
  return (w[0] * QUAD(0) + w[1] * QUAD(step)) + (w[2] * QUAD(2 * step) + w[3] * QUAD(3 * step));
}

/* Weighs along y and z a column that is four floats wide. */
INLINE quad weigh_column(const float *first, int row, int slice, quad wy, quad wz) {
  return (wz[0] * weigh_rows(first, row, wy) + wz[1] * weigh_rows(first + slice, row, wy)) +
         (wz[2] * weigh_rows(first + 2 * slice, row, wy) + wz[3] * weigh_rows(first + 3 * slice, row, wy));
}

INLINE float tricubic(const float *volume, int side, float x, float y, float z) {
  const int slice = side * side;
  const float *first = volume + (split_point(side, &x, &y, &z) - 1 - side - slice);
  quad terms = cubic_weights(x) * weigh_column(first, side, slice, cubic_weights(y), cubic_weights(z));
  terms += __builtin_shuffle(terms, (lanes){2, 3, 2, 3});
  return terms[0] + terms[1];
}

/* A row of four voxels fills three registers. */
INLINE quad tricubic_rgb(const float *volume, int side, float x, float y, float z) {
  const int row = 3 * side, slice = row * side;
  const float *first = volume + (3 * (split(&x) - 1) + row * (split(&y) - 1) + slice * (split(&z) - 1));
  const quad wx = cubic_weights(x), wy = cubic_weights(y), wz = cubic_weights(z);
  quad a = {0}, b = {0}, c = {0};
  for (int k = 0; k < 4; k++, first += slice) {
    a += wz[k] * weigh_rows(first, row, wy), b += wz[k] * weigh_rows(first + 4, row, wy), c += wz[k] * weigh_rows(first + 8, row, wy);
  }
  return (wx[0] * a + wx[1] * __builtin_shuffle(a, b, (lanes){3, 4, 5, 6})) +
         (wx[2] * __builtin_shuffle(b, c, (lanes){2, 3, 4, 5}) + wx[3] * __builtin_shuffle(c, (lanes){1, 2, 3, 0}));
}

#define BATCH(name, T) void name(const T *restrict volume, long side, const float *restrict points, long count, T *restrict values)
#define AT_POINT(function) function(volume, (int)side, points[3 * i], points[3 * i + 1], points[3 * i + 2])

BATCH(batch_linear, float) {
  for (long i = 0; i < count; i++) values[i] = AT_POINT(trilinear);
}

BATCH(batch_linear_int16, int16_t) {
  for (long i = 0; i < count; i++) values[i] = AT_POINT(trilinear_int16);
}

BATCH(batch_cubic, float) {
  for (long i = 0; i < count; i++) values[i] = AT_POINT(tricubic);
}

/* Asks for both ends of each row that a point will read. */
INLINE void prefetch_rgb(const float *volume, int side, const float *point, int width) {
  const int before = width / 2 - 1, row = 3 * side, slice = row * side;
  const float *first = volume + (3 * ((int)point[0] - before) + row * ((int)point[1] - before) + slice * ((int)point[2] - before));
  for (int k = 0; k < width; k++) {
    for (int j = 0; j < width; j++) {
      __builtin_prefetch(first + k * slice + j * row, 0, 2);
      __builtin_prefetch(first + k * slice + j * row + 3 * width - 1, 0, 2);
    }
  }
}

/* With a lead, it prefetches for the point that comes so many later. */
#define RGB_BATCH(name, function, width, lead)                                                       \
  BATCH(name, float) {                                                                               \
    for (long i = 0; i < count; i++) {                                                               \
      if (lead && i + lead < count) prefetch_rgb(volume, (int)side, points + 3 * (i + lead), width); \
      const quad value = AT_POINT(function);                                                         \
      for (int c = 0; c < 3; c++) values[3 * i + c] = value[c];                                      \
    }                                                                                                \
  }

RGB_BATCH(batch_linear_rgb, trilinear_rgb, 2, 0)
RGB_BATCH(batch_cubic_rgb, tricubic_rgb, 4, 0)
RGB_BATCH(scattered_linear_rgb, trilinear_rgb, 2, 16)
RGB_BATCH(scattered_cubic_rgb, tricubic_rgb, 4, 8)

TRACER(trace_linear) { FOLLOW(velocity[0] = trilinear(volume, (int)side, x, y, z)); }
TRACER(trace_cubic) { FOLLOW(velocity[0] = tricubic(volume, (int)side, x, y, z)); }
TRACER(trace_cubic_rgb) {
  FOLLOW(const quad found = tricubic_rgb(volume, (int)side, x, y, z); for (int c = 0; c < 3; c++) velocity[c] = found[c]);
}

/* Zooms one axis at a time, mirrored, with the outermost sites kept in place. */
INLINE void zoom(const float *restrict volume, long side, long new_side, float *restrict zoomed, int width) {
  int sites[4][new_side];
  float weights[4][new_side];
  for (long i = 0; i < new_side; i++) {
    const double x = (double)i * (double)(side - 1) / (double)(new_side - 1);
    const float t = (float)(x - floor(x));
    const quad own = width == 4 ? cubic_weights(t) : (quad){1 - t, t};
    for (int tap = 0; tap < width; tap++) {
      const long site = labs((long)x + tap + 1 - width / 2);
      sites[tap][i] = (int)(side - 1 - labs(side - 1 - site)), weights[tap][i] = own[tap];
    }
  }
#define WEIGH(i, element)                                                  \
  ({                                                                       \
    float sum = 0;                                                         \
    for (int tap = 0; tap < width; tap++) {                                \
      const int site = sites[tap][i];                                      \
      sum += weights[tap][i] * (element);                                  \
    }                                                                      \
    sum;                                                                   \
  })
  const long area = side * side;
  float *restrict slice = malloc(sizeof(float) * area), *restrict rows = malloc(sizeof(float) * side * new_side);
  for (long z = 0; z < new_side; z++) {
    for (long i = 0; i < area; i++) slice[i] = WEIGH(z, volume[site * area + i]);
    for (long y = 0; y < side; y++) {
      for (long x = 0; x < new_side; x++) rows[y * new_side + x] = WEIGH(x, slice[y * side + site]);
    }
    for (long y = 0; y < new_side; y++, zoomed += new_side) {
      for (long x = 0; x < new_side; x++) zoomed[x] = WEIGH(y, rows[site * new_side + x]);
    }
  }
  free(slice), free(rows);
}

void zoom_linear(const float *volume, long side, long new_side, float *zoomed) { zoom(volume, side, new_side, zoomed, 2); }
void zoom_cubic(const float *volume, long side, long new_side, float *zoomed) { zoom(volume, side, new_side, zoomed, 4); }

/* Unser's causal and anticausal recursions down each column of a matrix, mirrored. */
INLINE void filter_columns(float *matrix, long rows, long width) {
  enum { HORIZON = 16 }; /* The pole's later powers are lost in a float. */
  const float pole = -0.26794919f, gain = 6;
#define SET_ROW(row, other_row, value)                          \
  {                                                             \
    float *restrict own = matrix + (row) * width;               \
    const float *restrict other = matrix + (other_row) * width; \
    /* Unrolled, GCC would leave this loop scalar. */           \
    _Pragma("GCC unroll 1")                                     \
    for (long i = 0; i < width; i++) own[i] = (value);          \
  }
  float power = pole;
  for (long row = 1; row < HORIZON; row++, power *= pole) SET_ROW(0, row, own[i] + power * other[i])
  for (long row = 1; row < rows; row++) SET_ROW(row, row - 1, own[i] + pole * other[i])
  SET_ROW(rows - 1, rows - 2, (own[i] + pole * other[i]) * (gain * pole / (pole * pole - 1)))
  for (long row = rows - 2; row >= 0; row--) SET_ROW(row, row + 1, pole * other[i] - gain * pole * own[i])
}

INLINE void transpose(float *restrict to, const float *restrict from, long rows, long width) {
  for (long row = 0; row < rows; row += 4) {
    for (long i = 0; i < width; i++) {
      const float *column = from + row * width + i;
      *(quad *)(to + i * rows + row) = (quad){column[0], column[width], column[2 * width], column[3 * width]};
    }
  }
}

/* The side must be a multiple of 16. Along x, so many rows at a time are turned into columns. */
void prefilter_cubic(const float *restrict samples, long side, float *restrict coefficients) {
  enum { BUNDLE = 16 };
  _Alignas(64) float turned[side][BUNDLE];
  for (long slice = 0; slice < side * side * side; slice += side * side) {
    for (long first = slice; first < slice + side * side; first += BUNDLE * side) {
      for (int y = 0; y < BUNDLE; y++) {
        for (long x = 0; x < side; x += 16) __builtin_prefetch(coefficients + first + y * side + x);
        for (long x = 0; x < side; x++) turned[x][y] = samples[first + y * side + x];
      }
      filter_columns(turned[0], side, BUNDLE);
      transpose(coefficients + first, turned[0], side, BUNDLE);
    }
    filter_columns(coefficients + slice, side, side);
  }
  filter_columns(coefficients, side, side * side);
}
