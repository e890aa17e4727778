/* Runs numbered jobs on the caller's parallel-for. How work is cut into jobs never
 * depends on the threads, and no two jobs of one call write the same memory, so
 * results have the same bits on any threads and in any order. */
#ifndef SPLINE_THREADS_H
#define SPLINE_THREADS_H

#include "field.h"

/* Marks a function that runs a few times in a call, and has no long loop. It is optimised for size, which takes less time to compile. */
#define SETS_UP __attribute__((cold, noinline))

enum { CACHE_LINE = 64 }; /* in bytes */

/* The most jobs that run at once. Further threads wait for their turn. */
enum { MOST_WORKSPACES = 256 };

/* The caller's threads, with a workspace for each job that is running. Zero all
 * but `threads` to start one. */
typedef struct {
  const spline_threads *threads;
  bool cancelled;
  size_t workspace_size;
  void *workspaces[MOST_WORKSPACES];
  bool taken[MOST_WORKSPACES];
} team;

/* The workspace is aligned to a cache line, and holds whatever another job left there. */
typedef void job(void *shared, int64_t index, char *workspace);

/* Makes sure of workspaces of this many bytes, so that run_jobs cannot fail for
 * want of memory. False if memory is short. */
#define reserve_workspaces SPLINE_SYMBOL(reserve_workspaces)
SPLINE_HIDDEN bool reserve_workspaces(team *t, int64_t size);

/* Runs jobs 0 to count - 1, with `grain` of them in each of the caller's tasks.
 * Once the caller has cancelled, it does nothing. */
#define run_jobs SPLINE_SYMBOL(run_jobs)
SPLINE_HIDDEN void run_jobs(team *t, int64_t count, int64_t grain, job *work, void *shared);

/* Raises a maximum of numbers that are not negative, which jobs share. */
static inline void raise_to(double *most, double own) {
  for (double known = 0; own > known && !__atomic_compare_exchange(most, &known, &own, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);) continue;
}

/* Frees the workspaces. Returns SPLINE_ERROR_CANCELLED if that is so, or else `error`. */
#define dismiss_team SPLINE_SYMBOL(dismiss_team)
SPLINE_HIDDEN int dismiss_team(team *t, int error);

#endif /* SPLINE_THREADS_H */
