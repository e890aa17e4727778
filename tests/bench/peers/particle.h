/* One particle in a cube of velocities, for by_hand.c and inlined.c. Each point depends on the last. */

/* A tracer writes the particle's x after each step. */
#define TRACER(name) void name(const float *volume, long side, long steps, float *path)

/* Takes Euler steps. The statement sets some or all of `velocity` from x, y and z. */
#define FOLLOW(statement)                                                              \
  const float lowest = 8, highest = (float)side - 9, jump = highest - lowest - 1;      \
  float x = 40.3f, y = 50.1f, z = 60.7f;                                               \
  for (long step = 0; step < steps; step++) {                                          \
    float velocity[3] = {0, 0.61f, 0.37f};                                             \
    statement;                                                                         \
    ADVANCE(x, velocity[0]) ADVANCE(y, velocity[1]) ADVANCE(z, velocity[2])            \
    path[step] = x;                                                                    \
  }

/* A particle that nears a face jumps to near the opposite one. */
#define ADVANCE(coordinate, speed)                \
  coordinate += 0.25f * speed;                    \
  if (coordinate > highest) coordinate -= jump;   \
  else if (coordinate < lowest) coordinate += jump;
