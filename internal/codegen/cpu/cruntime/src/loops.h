/* The inner loops of the prefilters and of resampling. They alone are compiled for
 * each precision and instruction set; the code that calls them counts in bytes. */
#ifndef SPLINE_LOOPS_H
#define SPLINE_LOOPS_H

#include "field.h"

enum { WIDEST_VECTOR = 64 }; /* in bytes */

/* A row in a weighted sum, `at` bytes from some base. The weight is there in both precisions. */
typedef struct {
  int64_t at;
  double f64;
  float f32;
} term;

static inline term term_of(int64_t at, double weight) { return (term){at, weight, (float)weight}; }

/* The LU factors of a banded matrix. The diagonal holds the pivots' inverses. */
typedef struct {
  int64_t size, below, above;
  bool periodic;
  bool tridiagonal; /* whether each factor has only one diagonal beside the main one, and no row was swapped or is folded */
  double *entries;
  double *outside; /* each row's weight of the fill */
  int32_t *swaps;  /* how far below each row its pivot lay */
  /* Far from the ends, the factors repeat every two rows. An even number of such rows, from `middle` on, are not stored. */
  int64_t middle, skipped;
} band;

static inline double *band_entry(const band *m, int64_t row, int64_t column) {
  return &m->entries[row * (m->below + m->above) + m->below + column];
}

/* How many rows higher the factors of a row, and of those near it, are stored. */
static inline int64_t band_skip(const band *m, int64_t row) { return spline__min(m->skipped, spline__max(row - m->middle, 0) & ~1); }

/* A periodic axis is numbered from both ends inwards, which brings the matrix's
 * corners into a band of twice the width. These map an index to its row, and back. */
static inline int64_t band_row(const band *m, int64_t index) {
  return !m->periodic ? index : 2 * index < m->size ? 2 * index : 2 * (m->size - index) - 1;
}
static inline int64_t band_index(const band *m, int64_t row) {
  return !m->periodic ? row : row & 1 ? m->size - 1 - (row >> 1) : row >> 1;
}

/* Systems with one matrix, side by side: each is a column, and rows follow the axis's indices. */
typedef struct {
  const char *from; /* the right-hand sides */
  char *to;         /* the solutions; it may be `from` */
  int64_t from_pitch, to_pitch;
  int64_t width; /* a multiple of 8, or for narrow_loops of 2 */
  double *tile;  /* where they are solved, in doubles; it keeps at least the solutions' first and last SPLINE_ORDER rows */
  double fill;
  double coarse; /* Adding and subtracting this, which may be 0, rounds far smaller solutions to zero. */
  /* Memory that is needed soon. The elimination, and then the way back, each ask
   * for a row's worth of it at each row. It need not exist. */
  struct {
    uintptr_t first, pitch;
  } ahead[2];
} columns;

#if SPLINE_SOLVE_BY_WAVEFRONT
/* Rows along x, with the cosets in turn, each a whole number of the widest vectors. A row has a
 * margin of SPLINE_ROW_REACH elements on either side of its sites, in which the boundary rule holds. */
typedef struct {
  int64_t length, pitch;                                /* in sites, and in bytes */
  int64_t margins[SPLINE_COSETS][2 * SPLINE_ROW_REACH]; /* the element of the row that each copies, or -1 for the fill */
  char fill[sizeof(double)];
} row_format;

SPLINE__INLINE void fill_margins(const row_format *f, int coset, char *row, size_t size) {
  for (int k = 0; k < 2 * SPLINE_ROW_REACH; k++) {
    const int64_t from = f->margins[coset][k], to = k < SPLINE_ROW_REACH ? k : f->length + k;
    SPLINE__COPY(row + to * (int64_t)size, from < 0 ? f->fill : row + from * (int64_t)size, size);
  }
}

/* A step of Chebyshev's iteration on `count` rows of every coset, which start `at` bytes into each array. */
typedef struct {
  char *next;
  const char *x, *previous, *b;
  const int64_t *distances; /* by coset, the bytes from a row of x to each one that the filter reads */
  int64_t at, count;
  double step, momentum;
  bool measures; /* whether to return the largest magnitude in the residual, and not 0 */
} row_step;
#endif

/* Points that lie evenly along straight lines, for the multilinear spline. Their coordinates
 * are integers with so many bits of fraction, measured from a site near each line's start. */
enum { FRACTION_BITS = 24, LONGEST_LINE = 256, SHORTEST_LINE = 8 };

/* The types and numbers of interleaved channels that have a loop for such lines. */
#define LINE_FORMATS(X) X(SPLINE_U8, 1) X(SPLINE_U8, 3) X(SPLINE_U8, 4) X(SPLINE_I16, 1) X(SPLINE_U16, 1) X(SPLINE_F32, 1)

/* What the lines share. Here the field's axes are numbered so that along axis 0 its sites lie side by side. */
typedef struct {
  int type, channels, rounding;
  bool to_floats; /* whether the results are floats, and not of the field's type */
  int32_t stride[SPLINE_DIMENSION];
  int64_t site_ahead, results_ahead;              /* the bytes from a point's own to those of the next tile's */
  int32_t travel[SPLINE_DIMENSION][LONGEST_LINE]; /* from a line's first point to each of its points */
} line_format;

/* Every site of its points lies in the grid. It has no points, or at least SHORTEST_LINE. */
typedef struct {
  const char *site;
  char *results;
  int32_t start[SPLINE_DIMENSION], length;
} inner_line;

/* Converts rows of neighbours, each at least a vector long, from or to a storage type. */
typedef void conversion(char *to, int64_t to_pitch, const char *from, int64_t from_pitch, int type, int64_t length, int64_t rows, int rounding);

/* Unless it says otherwise, a loop's arrays hold numbers of `type`. */
typedef struct {
  int type;
  int64_t size, lanes; /* the bytes in a number, and the numbers in a vector of the conversions and of gather */
  conversion *widen, *narrow;
  /* to[i] is the sum of the terms' weights times their rows' element i. */
  void (*combine)(char *to, const char *base, const term *terms, int count, int64_t length);
  /* The same for elements that lie so many bytes apart. */
  void (*combine_apart)(char *to, int64_t to_step, const char *base, int64_t step, const term *terms, int count, int64_t length);
  /* The largest magnitude. NaN counts as infinite. */
  double (*largest)(const char *x, int64_t length);
  /* A step of Chebyshev's iteration. Returns the largest magnitude in the residual, b - product. */
  double (*relax)(char *next, const char *x, const char *b, const char *product, double step, double momentum, int64_t length);
#if SPLINE_SOLVE_BY_WAVEFRONT
  double (*relax_rows)(const row_format *format, const row_step *step);
#endif
  /* to[i] is the sum over k < taps of weights[k * length + i] * row[firsts[i] + k * step].
   * length is a multiple of the lanes, and the row has a vector to spare at its end. */
  void (*gather)(char *to, const char *row, const int32_t *firsts, const char *weights, int taps, int64_t step, int64_t length);
  /* Writes the points (start + steps[i]) - origin, from rows of four doubles. It needs room for a point more. */
  void (*place_points)(char *points, const double *start, const double *steps, const double *origin, int64_t count);
  /* Evaluates the multilinear spline along lines. Only floats have it. */
  void (*sample_lines)(const line_format *format, const inner_line *lines, int64_t count);
  /* Solves a factored matrix's systems, in double precision. */
  void (*substitute)(const band *m, const columns *c);
  /* Element i of to's row j becomes element j of from's row i. */
  void (*transpose)(char *to, int64_t to_pitch, const char *from, int64_t from_pitch, int64_t rows, int64_t length);
} loops;

/* The loops for SPLINE_F32 or SPLINE_F64, on the library's instruction set. */
#define best_loops SPLINE_SYMBOL(best_loops)
SPLINE_HIDDEN const loops *best_loops(int type);

/* The loops with the narrowest vectors, which hold two doubles. */
#define narrow_loops SPLINE_SYMBOL(narrow_loops)
SPLINE_HIDDEN const loops *narrow_loops(int type);

#endif /* SPLINE_LOOPS_H */
