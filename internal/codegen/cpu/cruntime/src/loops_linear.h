/* The bilinear or trilinear spline along straight lines, for loops_typed.h. A vector
 * holds consecutive points. Each loads whole 32-bit words of the two sites that lie side
 * by side, so that small elements cost fewer loads than they number. */

typedef VECTOR_OF(uint32_t, LANES) NAMED(words);
#define WORDS NAMED(words)
#define TEMPLATE TARGET static inline __attribute__((always_inline))

/* Loads 2 or 4 bytes for each lane. */
TEMPLATE WORDS NAMED(load_words)(const char *base, const int32_t *offsets, const int bytes) {
  typedef uint16_t __attribute__((aligned(1), may_alias)) half_word;
  typedef uint32_t __attribute__((aligned(1), may_alias)) word;
  WORDS words;
  UNROLLED for (int lane = 0; lane < LANES; lane++) words[lane] = bytes == 2 ? *(const half_word *)(base + offsets[lane]) : *(const word *)(base + offsets[lane]);
  return words;
}

/* The element that starts at a byte of each word. Every machine that we compile for is little-endian. */
TEMPLATE VECTOR NAMED(element_of)(WORDS words, const int byte, const int type) {
  if (type == SPLINE_F32) return (VECTOR)words;
  const int bits = 8 * (int)spline__element_size(type);
  const MASK number = type == SPLINE_I16 ? (MASK)(words << (32 - bits - 8 * byte)) >> (32 - bits) : (MASK)(words >> 8 * byte & ((1u << bits) - 1));
  return __builtin_convertvector(number, VECTOR);
}

/* The difference of two floats can overflow, and loses an infinity. */
TEMPLATE VECTOR NAMED(blend)(VECTOR low, VECTOR high, VECTOR t, const int type) {
  return type == SPLINE_F32 ? low * (1 - t) + high * t : low + (high - low) * t;
}

/* Writes a vector's points, which start at `to`. */
TEMPLATE void NAMED(store_points)(char *to, const VECTOR *values, bool to_floats, int rounding, const int type, const int channels) {
  if (type == SPLINE_F32 || to_floats) {
    UNROLLED for (int k = 0; k < LANES * channels; k++) NUMBERS(to)[k] = values[k % channels][k / channels];
    return;
  }
  /* A value lies between two of the field's own, so it needs no clamping. */
  const int size = (int)spline__element_size(type), bytes = size * channels;
  WORDS packed = {0};
  UNROLLED for (int c = 0; c < channels; c++) {
    const MASK whole = NAMED(round)(values[c], rounding);
    packed |= (WORDS)whole << 8 * size * c;
  }
  typedef VECTOR_OF(uint8_t, BYTES) chars;
  chars tight = (chars)packed;
  UNROLLED for (int k = 0; k < LANES * bytes; k++) tight[k] = ((chars)packed)[k / bytes * 4 + k % bytes];
  SPLINE__COPY(to, &tight, (size_t)(LANES * bytes));
}

/* Hardware cannot foresee a slanted path through memory, so lane `scout` of each vector prefetches for the next tile. */
TEMPLATE void NAMED(sample_line)(const line_format *format, const inner_line line, int scout, const int type, const int channels) {
  enum { PAIRS = 1 << (SPLINE_DIMENSION - 1), MOST_CHANNELS = 4 };
  const int size = (int)spline__element_size(type), site = size * channels, rounding = format->rounding;
  const bool to_floats = format->to_floats;
  const int64_t length = line.length, stride[2] = {format->stride[1], format->stride[SPLINE_DIMENSION - 1]};
  const uintptr_t site_ahead = (uintptr_t)line.site + (uintptr_t)format->site_ahead, results_ahead = (uintptr_t)format->results_ahead;
  VECTOR fractions[SPLINE_DIMENSION][LONGEST_LINE / LANES];
  int32_t offsets[LONGEST_LINE];
  /* In a loop of their own, the offsets go through memory. That is quicker than taking each out of a register. */
  EACH_VECTOR(i) {
    MASK offset = {0};
    UNROLLED for (int a = 0; a < SPLINE_DIMENSION; a++) {
      const MASK x = line.start[a] + *(const MASK *)(format->travel[a] + i);
      offset += (x >> FRACTION_BITS) * (a ? (int32_t)stride[a - 1] : site);
      fractions[a][next / LANES] = __builtin_convertvector(x & ((1 << FRACTION_BITS) - 1), VECTOR) * (1.0f / (1 << FRACTION_BITS));
    }
    *(MASK *)(offsets + next) = offset;
  }
  EACH_VECTOR(i) {
    char *results = line.results + i * (to_floats ? channels * (int)sizeof(float) : site);
    __builtin_prefetch((const void *)((uintptr_t)results + results_ahead), 0, 2);
    UNROLLED for (int far = 0; far < SPLINE_DIMENSION - 1; far++) {
      __builtin_prefetch((const void *)(site_ahead + (uintptr_t)(offsets[next + scout] + far * (stride[0] + stride[1]))), 0, 2);
    }
    VECTOR values[PAIRS][MOST_CHANNELS];
    UNROLLED for (int pair = 0; pair < PAIRS; pair++) {
      /* The second word ends where the second site does, so nothing past it is read. */
      const char *first = line.site + (pair & 1) * stride[0] + (pair >> 1) * stride[1];
      const int second_word = site > 2 ? 2 * site - 4 : 0;
      const WORDS low = NAMED(load_words)(first, offsets + next, site > 1 ? 4 : 2);
      const WORDS high = second_word ? NAMED(load_words)(first + second_word, offsets + next, 4) : low;
      UNROLLED for (int c = 0; c < channels; c++) {
        values[pair][c] = NAMED(blend)(NAMED(element_of)(low, c * size, type), NAMED(element_of)(high, site + c * size - second_word, type),
                                       fractions[0][next / LANES], type);
      }
    }
    UNROLLED for (int c = 0; c < channels; c++) {
      UNROLLED for (int pair = 0; pair < PAIRS; pair += 2) values[pair][c] = NAMED(blend)(values[pair][c], values[pair + 1][c], fractions[1][next / LANES], type);
      if (PAIRS > 2) values[0][c] = NAMED(blend)(values[0][c], values[PAIRS / 2][c], fractions[SPLINE_DIMENSION - 1][next / LANES], type);
    }
    NAMED(store_points)(results, values[0], to_floats, rounding, type, channels);
  }
}

TARGET static void NAMED(sample_lines)(const line_format *format, const inner_line *lines, int64_t count) {
#define SAMPLE_IF(own_type, own_channels)                            \
  if (format->type == own_type && format->channels == own_channels) { \
    for (int64_t k = 0; k < count; k++) NAMED(sample_line)(format, lines[k], (int)(3 * k % LANES), own_type, own_channels); \
  }
  LINE_FORMATS(SAMPLE_IF)
}
