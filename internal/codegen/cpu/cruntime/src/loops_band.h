/* The substitutions that solve a factored banded matrix's systems, for loops_typed.h.
 * Each right-hand side is loaded as the elimination reaches it, and each solution is
 * stored as it is found, so that memory and arithmetic overlap. */

typedef VECTOR_OF(double, BYTES / 8) NAMED(doubles);
typedef VECTOR_OF(REAL, BYTES / 8) NAMED(reals);
#define DOUBLES NAMED(doubles)
#define EACH_COLUMN ROLLED for (int64_t k = 0; k < c.width; k += BYTES / 8)
#define ROW(row) (c.tile + band_index(m, row) * c.width)
#define FACTOR(row, column) (*band_entry(m, (row) - skip, (column) - skip))
#define OF(row) (*(DOUBLES *)((row) + k))
#define AHEAD(sweep, index) (c.ahead[sweep].first + (uintptr_t)(index) * c.ahead[sweep].pitch)

#define PREFETCH(ahead) __builtin_prefetch((const void *)(ahead + (uintptr_t)k * sizeof(REAL)), 0, 2)
#define LOAD(x, from) UNROLLED for (int lane = 0; lane < BYTES / 8; lane++) x[lane] = NUMBERS(from)[k + lane]
#define STORE(to, x) *(NAMED(reals) *)(NUMBERS(to) + k) = __builtin_convertvector(x + c.coarse - c.coarse, NAMED(reals))

/* The quadratics' and cubics' matrices. Their rows take so little arithmetic that the
 * general loop's work between two rows would cost as much. */
TARGET static inline void NAMED(substitute_tridiagonal)(const band *m, const columns c) {
  /* The rows before the first and after the last have a weight of 0, so any finite row can stand in for them. */
  double *own = c.tile, *other = own;
  EACH_COLUMN OF(own) = (DOUBLES){0};
  for (int64_t j = 0; j < m->size; j++, other = own, own += c.width) {
    const int64_t skip = band_skip(m, j);
    const double multiplier = FACTOR(j, j - 1), known = c.fill * m->outside[j - skip];
    const char *from = c.from + j * c.from_pitch;
    const uintptr_t ahead = AHEAD(0, j);
    EACH_COLUMN {
      DOUBLES x;
      PREFETCH(ahead);
      LOAD(x, from);
      OF(own) = x - known - multiplier * OF(other);
    }
  }
  for (int64_t j = m->size - 1; j >= 0; j--) {
    const int64_t skip = band_skip(m, j);
    const double inverse = FACTOR(j, j), weight = FACTOR(j, j + 1) * inverse;
    char *to = c.to + j * c.to_pitch;
    const uintptr_t ahead = AHEAD(1, j);
    own -= c.width;
    /* Far from the ends, one row of the tile takes each solution in turn, and so stays in the nearest cache. */
    double *kept = j >= SPLINE_ORDER && j + 1 < m->size - SPLINE_ORDER ? other : own;
    EACH_COLUMN {
      PREFETCH(ahead);
      const DOUBLES x = OF(kept) = OF(own) * inverse - weight * OF(other);
      STORE(to, x);
    }
    other = kept;
  }
}

TARGET static void NAMED(substitute)(const band *factors, const columns *given) {
  /* The stores below could change the originals, as far as a compiler knows. */
  const band copy = *factors, *m = &copy;
  const columns c = *given;
  if (m->tridiagonal) {
    NAMED(substitute_tridiagonal)(m, c);
    return;
  }
  for (int64_t j = -m->below; j < m->size; j++) {
    const int64_t entering = j + m->below, skip = band_skip(m, j);
    int64_t last = spline__min(entering, m->size - 1);
    if (entering < m->size) {
      const char *from = c.from + band_index(m, entering) * c.from_pitch;
      const double known = c.fill * m->outside[entering - skip];
      double *other = ROW(entering);
      DOUBLES x = {0};
      if (j >= 0 && m->below > 0 && !m->swaps[j - skip] && known == 0) {
        const double multiplier = FACTOR(last--, j), *own = ROW(j);
        const uintptr_t ahead = AHEAD(0, band_index(m, entering));
        EACH_COLUMN {
          PREFETCH(ahead);
          LOAD(x, from);
          OF(other) = x - multiplier * OF(own);
        }
      } else {
        EACH_COLUMN {
          LOAD(x, from);
          OF(other) = x - known;
        }
      }
    }
    if (j < 0) continue;
    double *own = ROW(j);
    if (m->swaps[j - skip]) {
      double *pivot = ROW(j + m->swaps[j - skip]);
      EACH_COLUMN {
        const DOUBLES x = OF(pivot);
        OF(pivot) = OF(own), OF(own) = x;
      }
    }
    for (int64_t row = j + 1; row <= last; row++) {
      double multiplier = FACTOR(row, j), *other = ROW(row);
      if (multiplier != 0) EACH_COLUMN OF(other) -= multiplier * OF(own);
    }
  }
  for (int64_t j = m->size - 1; j >= 0; j--) {
    const int64_t last = spline__min(j + m->above, m->size - 1), skip = band_skip(m, j);
    double *own = ROW(j);
    for (int64_t column = last; column > j + 1; column--) {
      const double weight = FACTOR(j, column), *other = ROW(column);
      if (weight != 0) EACH_COLUMN OF(own) -= weight * OF(other);
    }
    const double inverse = FACTOR(j, j), weight = last > j ? FACTOR(j, j + 1) * inverse : 0, *other = ROW(j + (last > j));
    char *to = c.to + band_index(m, j) * c.to_pitch;
    const uintptr_t ahead = AHEAD(1, band_index(m, j));
    EACH_COLUMN {
      PREFETCH(ahead);
      const DOUBLES x = OF(own) = OF(own) * inverse - weight * OF(other);
      STORE(to, x);
    }
  }
}
