/* The loops of loops.h, for one precision (SINGLE) and one size of vector (BYTES). */

#if SINGLE
#define REAL float
#define BITS int32_t
#define WEIGHT f32
#define APART combine_apart_f32
#define LANES (BYTES / 4)
#else
#define REAL double
#define BITS int64_t
#define WEIGHT f64
#define APART combine_apart_f64
#define LANES (BYTES / 8)
#endif

typedef VECTOR_OF(REAL, LANES) NAMED(vector);
typedef VECTOR_OF(BITS, LANES) NAMED(mask);
typedef VECTOR_OF(int32_t, LANES) NAMED(integers);
typedef REAL NAMED(number) __attribute__((aligned(1), may_alias));
#define VECTOR NAMED(vector)
#define MASK NAMED(mask)
#define INTEGERS NAMED(integers)
#define NUMBERS(data) ((NAMED(number) *)(data))
#define AT(data, i) (*(VECTOR *)(NUMBERS(data) + (i)))
#define CHOOSE(mask, a, b) ((VECTOR)(((MASK)(mask) & (MASK)(a)) | (~(MASK)(mask) & (MASK)(b))))

#if BYTES <= 32
#include "loops_moves.h"
#if SINGLE && SPLINE_MULTILINEAR
#include "loops_linear.h"
#endif
#endif
#include "loops_sums.h"
#if SPLINE_SOLVE_BY_LINES
#include "loops_band.h"
#endif
#if SPLINE_SOLVE_BY_WAVEFRONT
#include "loops_rows.h"
#endif

static const loops NAMED(loops) = {
    .type = SINGLE ? SPLINE_F32 : SPLINE_F64,
    .size = sizeof(REAL),
    .lanes = (BYTES < 32 ? BYTES : 32) / sizeof(REAL),
    .widen = MOVE(widen),
    .narrow = MOVE(narrow),
    .place_points = MOVE(place_points),
    .combine = NAMED(combine),
    .combine_apart = APART,
    .largest = NAMED(largest),
#if SPLINE_SOLVE_BY_ITERATION
    .relax = NAMED(relax),
#endif
#if SPLINE_SOLVE_BY_WAVEFRONT
    .relax_rows = NAMED(relax_rows),
#endif
#if SPLINE_SEPARABLE
    .gather = MOVE(gather),
#endif
#if SINGLE && SPLINE_MULTILINEAR
    .sample_lines = MOVE(sample_lines),
#endif
#if SPLINE_SOLVE_BY_LINES
    .substitute = NAMED(substitute),
    .transpose = MOVE(transpose),
#endif
};

#undef REAL
#undef BITS
#undef WEIGHT
#undef APART
#undef LANES
#undef SINGLE
#undef NAMED
#undef MOVE
