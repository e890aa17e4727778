/* Compiles the loops for each instruction set. */
#include "loops.h"

#include "isa.h"

/* Rounds to the nearest half float, and at a tie to the even one. */
__attribute__((noinline)) static uint16_t to_half(double x) {
  uint64_t bits;
  SPLINE__COPY(&bits, &x, sizeof bits);
  const uint16_t sign = (uint16_t)(bits >> 48 & 0x8000);
  x = __builtin_fabs(x);
  if (!(x < 65520)) return sign | (x == x ? 0x7c00 : 0x7e00);
  /* Adding a power of two whose last bit is the half float's does the rounding, and
   * leaves the significand in the sum's low bits. Its leading 1 carries into the exponent. */
  const int64_t exponent = spline__max((int64_t)(bits >> 52 & 0x7ff) - 1023, -14);
  double power;
  bits = (uint64_t)(exponent + 42 + 1023) << 52;
  SPLINE__COPY(&power, &bits, sizeof bits);
  x += power;
  SPLINE__COPY(&bits, &x, sizeof bits);
  return sign | (uint16_t)(((exponent + 14) << 10) + (int64_t)(bits & 0xfff));
}

/* Half floats go one at a time, and so need no variant for each instruction set. */
__attribute__((noinline)) static void widen_halves(char *to, bool single, const char *from, int64_t length) {
  for (int64_t i = 0; i < length; i++) {
    const double x = spline__read_f16(from, i);
    if (single) ((spline_f32 *)to)[i] = (float)x;
    if (!single) ((spline_f64 *)to)[i] = x;
  }
}

__attribute__((noinline)) static void narrow_halves(char *to, const char *from, bool single, int64_t length) {
  for (int64_t i = 0; i < length; i++) {
    const uint16_t half = to_half(single ? spline__read_f32(from, i) : spline__read_f64(from, i));
    SPLINE__COPY(to + 2 * i, &half, sizeof half);
  }
}

/* The larger of `most` and |x|. NaN counts as infinite. */
SPLINE__INLINE double larger_magnitude(double most, double x) {
  x = __builtin_fabs(x);
  return x <= most ? most : x == x ? x : __builtin_inf();
}

/* Compilers drop the need for alignment only where this is given a name by typedef. */
#define VECTOR_OF(T, lanes) T __attribute__((vector_size(sizeof(T) * (lanes)), aligned(1), may_alias))

/* UNROLLED keeps the vectors of a loop of constant length in registers. ROLLED saves time in compiling. */
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#define ROLLED _Pragma("clang loop unroll(disable)")
#else
#define UNROLLED _Pragma("GCC unroll 64")
#define ROLLED _Pragma("GCC unroll 1")
#endif

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (MASK){__VA_ARGS__})
#endif

#define TARGET
#define BYTES 16
#define ARITHMETIC(name, precision) name##_##precision
#define MOVES ARITHMETIC
#include "loops_isa.h"

#ifdef __x86_64__
#define TARGET __attribute__((target("avx2,fma")))
#define BYTES 32
#define ARITHMETIC(name, precision) name##_##precision##_avx2
#define MOVES ARITHMETIC
#include "loops_isa.h"

/* The loops that only move numbers gain too little from AVX-512 to repay their time to compile. */
#define TARGET __attribute__((target("avx512f,avx512vl,avx512dq,avx512bw,fma")))
#define BYTES 64
#define ARITHMETIC(name, precision) name##_##precision##_avx512
#define MOVES(name, precision) name##_##precision##_avx2
#include "loops_isa.h"
#endif

const loops *narrow_loops(int type) { return type == SPLINE_F32 ? &loops_f32 : &loops_f64; }

const loops *best_loops(int type) {
#ifdef __x86_64__
  const int level = SPLINE_SYMBOL(isa_level)();
  if (level > 1) return type == SPLINE_F32 ? &loops_f32_avx512 : &loops_f64_avx512;
  if (level > 0) return type == SPLINE_F32 ? &loops_f32_avx2 : &loops_f64_avx2;
#endif
  return narrow_loops(type);
}
