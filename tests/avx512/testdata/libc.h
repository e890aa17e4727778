/* As much of the C library as a generated library calls. */

void *memcpy(void *to, const void *from, size_t size) {
  void *next = to;
  size_t words = size / 8, bytes = size % 8;
  __asm__ volatile("rep movsq" : "+D"(next), "+S"(from), "+c"(words) : : "memory");
  __asm__ volatile("rep movsb" : "+D"(next), "+S"(from), "+c"(bytes) : : "memory");
  return to;
}

void *memset(void *to, int byte, size_t size) {
  void *next = to;
  size_t words = size / 8, bytes = size % 8;
  const uint64_t pattern = (uint8_t)byte * UINT64_C(0x0101010101010101);
  __asm__ volatile("rep stosq" : "+D"(next), "+c"(words) : "a"(pattern) : "memory");
  __asm__ volatile("rep stosb" : "+D"(next), "+c"(bytes) : "a"(pattern) : "memory");
  return to;
}

int memcmp(const void *a, const void *b, size_t size) {
  const unsigned char *left = a, *right = b;
  for (; size > 0 && *left == *right; size--) left++, right++;
  return size ? *left - *right : 0;
}

int bcmp(const void *a, const void *b, size_t size) { return memcmp(a, b, size); }

int strcmp(const char *a, const char *b) {
  while (*a && *a == *b) a++, b++;
  return (unsigned char)*a - (unsigned char)*b;
}

/* Without SPLINE_ISA, the processor alone decides. */
char *getenv(__attribute__((unused)) const char *name) { return NULL; }

/* The heap only grows, until all of it has been freed. */
enum { HEAP = 16 << 20, HEAP_SIZE = 16 << 20 };
static size_t heap_used, live_blocks;

void *calloc(size_t count, size_t size) {
  if (size && count > (HEAP_SIZE - heap_used) / size) return NULL;
  void *block = memset((char *)HEAP + heap_used, 0, count * size);
  heap_used += (count * size + 15) / 16 * 16;
  live_blocks++;
  return block;
}

void *malloc(size_t size) { return calloc(1, size); }

void free(void *block) {
  if (block && --live_blocks == 0) heap_used = 0;
}
