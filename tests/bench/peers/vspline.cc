// Kay F. Jahnke's vspline, on one thread, with Vc's vectors.
#define USE_VC
#define VSPLINE_SINGLETHREAD
#include <vspline/vspline.h>

#include <memory>

using Point = vigra::TinyVector<float, 3>;
using Spline = vspline::bspline<float, 3>;

static std::unique_ptr<Spline> coefficients;

// Copies a dense cube into vspline's own storage. This is not timed.
extern "C" void load(float *volume, long side, long degree) {
  const vigra::Shape3 shape(side, side, side);
  coefficients.reset(new Spline(shape, static_cast<int>(degree)));
  coefficients->core = vigra::MultiArrayView<3, float>(shape, volume);
  coefficients->brace();
}

template <int Specialisation>
static void transform(const float *points, size_t n, float *values) {
  const vigra::MultiArrayView<1, Point> from(vigra::Shape1(n), reinterpret_cast<Point *>(const_cast<float *>(points)));
  vigra::MultiArrayView<1, float> to(vigra::Shape1(n), values);
  const vspline::evaluator<Point, float, vspline::vector_traits<float>::size, Specialisation> evaluator(*coefficients);
  vspline::transform(evaluator, from, to, 1);
}

extern "C" void evaluate(const float *points, size_t n, float *values) {
  // It has a faster evaluator for degree 1; -1 is the general one.
  (coefficients->spline_degree == 1 ? transform<1> : transform<-1>)(points, n, values);
}
