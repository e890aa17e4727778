/* Interpolates a wave at one point, and saves the spline's coefficients. */
#include <math.h>
#include <stdio.h>

#include "sharp.h"

int main(void) {
  static float image[32][32];
  for (int y = 0; y < 32; y++)
    for (int x = 0; x < 32; x++) image[y][x] = sinf(0.9f * x + 0.6f * y);

  float point[2] = {15.25f, 12.5f}, value;
  spline_grid grid = sharp_dense_grid(image, 32, 32, SPLINE_MIRROR);
  int error = sharp_prefilter_f32(&grid, SPLINE_INTERPOLATE, &image[0][0]); /* samples become coefficients */
  if (!error) error = sharp_eval_f32(&grid, point, 1, &value);
  if (error) {
    fprintf(stderr, "%s\n", spline_error_message(error));
    return 1;
  }
  printf("spline %.3f, wave %.3f\n", value, sinf(0.9f * point[0] + 0.6f * point[1]));

  FILE *file = fopen("wave.raw", "wb");
  if (!file || fwrite(image, sizeof image, 1, file) != 1 || fclose(file)) {
    perror("wave.raw");
    return 1;
  }
  return 0;
}
