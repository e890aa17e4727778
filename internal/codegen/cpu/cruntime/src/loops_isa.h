/* Compiles the loops in both precisions for one instruction set, which has vectors
 * of BYTES. ARITHMETIC and MOVES name its functions that do much arithmetic, and the others. */

#define SINGLE 1
#define NAMED(name) ARITHMETIC(name, f32)
#define MOVE(name) MOVES(name, f32)
#include "loops_typed.h"

#define SINGLE 0
#define NAMED(name) ARITHMETIC(name, f64)
#define MOVE(name) MOVES(name, f64)
#include "loops_typed.h"

#undef TARGET
#undef BYTES
#undef ARITHMETIC
#undef MOVES
