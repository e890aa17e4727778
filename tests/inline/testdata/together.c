/* Both C and C++. It uses several inline headers beside a library's own, and links nothing. */
#include <stdio.h>

#include "bcc_linear_inline.h"
#include "cc2_voronoi1.h"
#include "cc2_voronoi1_inline.h"
#include "cc2_voronoi1_inline.h"

/* A compiler that cannot see the field must not warn of arrays that are too short for other fields. */
float slope_along_y(const spline_field *one_channel, const float *point) {
  float value, gradient[2];
  cc2_voronoi1_at_f32(one_channel, point, &value, gradient);
  return gradient[1];
}

int main(int count, char **arguments) {
  float ramp[4][5], sums[4][5] = {{0}}, value, gradient[2];
  for (int y = 0; y < 4; y++) {
    for (int x = 0; x < 5; x++) ramp[y][x] = (float)(x + 10 * y);
  }
  const spline_field plane = spline_field_interleaved(cc2_voronoi1_dense_grid(ramp, 5, 4, SPLINE_MIRROR), SPLINE_F32, 1);
  const float inside[2] = {1.25f * (float)count, 1.5f}, outside[2] = {-1.25f, 7.5f};
  cc2_voronoi1_at_f32(&plane, inside, &value, gradient);
  printf("%g %g %g", (double)value, (double)gradient[0], (double)gradient[1]);
  cc2_voronoi1_at_f32(&plane, outside, &value, gradient);
  printf(" %g %g %g", (double)value, (double)gradient[0], (double)gradient[1]);
  cc2_voronoi1_splat_at_f32(&plane, inside, &value, sums[0]);

  /* A compiler that assumes there are no NaNs must not see this one coming. */
  float missing[2] = {1.5f, 1.5f};
  const uint32_t not_a_number = 0x7fc00000u + (uint32_t)(arguments[0] == NULL);
  memcpy(missing, &not_a_number, sizeof not_a_number);
  cc2_voronoi1_splat_at_f32(&plane, missing, &value, sums[0]);
  printf(" %g %g", (double)sums[1][1], (double)sums[2][2]);

  /* The point's last site ends the array, and its row is no whole number of vectors. */
  float colours[2][2][3] = {{{0, 1, 2}, {4, 5, 6}}, {{8, 9, 10}, {20, 21, 22}}}, colour[3], slopes[3][2];
  const spline_field image = spline_field_interleaved(cc2_voronoi1_dense_grid(colours, 2, 2, SPLINE_ZERO), SPLINE_F32, 3);
  const float in_image[2] = {0.25f * (float)count, 0.5f};
  cc2_voronoi1_at_f32(&image, in_image, colour, slopes[0]);
  printf(" %g %g %g %g", (double)colour[0], (double)colour[2], (double)slopes[2][0], (double)slopes[2][1]);

  const uint8_t sevens[2] = {7, 7};
  const int64_t shape[3] = {1, 1, 1};
  const spline_field body = spline_field_interleaved(spline_grid_dense(sevens, 3, shape, SPLINE_PERIODIC), SPLINE_U8, 1);
  const double far_out[3] = {0.25, -1e300, 3e9};
  double wide;
  bcc_linear_at_f64(&body, far_out, &wide, NULL);
  printf(" %g\n", wide);
  return 0;
}
