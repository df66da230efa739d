/* The machine's limit for the arithmetic cases: one thread, vectorised by the compiler.
   Usage: limit ROWS revenue|chain fresh|reuse. Each line of input runs once, and prints "ms sum". */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double *column(size_t rows, uint32_t seed, double base, double steps, double divisor) {
  double *values = malloc(rows * sizeof *values);
  for (size_t i = 0; i < rows; i++) {
    seed = seed * 1664525u + 1013904223u;
    values[i] = base + floor(seed / 4294967296.0 * steps) / divisor;
  }
  return values;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  size_t rows = strtoul(argv[1], NULL, 10);
  int chain = !strcmp(argv[2], "chain"), fresh = !strcmp(argv[3], "fresh");
  const double *restrict price = column(rows, 1, 1, 10000, 100);
  const double *restrict quantity = column(rows, 2, 1, 20, 1);
  const double *restrict shipping = column(rows, 3, 0, 1000, 100);
  double *kept = calloc(rows, sizeof *kept);
  while (getchar() == '\n') {
    double start = now();
    double *restrict out = fresh ? malloc(rows * sizeof *out) : kept;
    if (chain) {
      for (size_t i = 0; i < rows; i++) {
        double gross = price[i] * quantity[i];
        double net = gross - gross * (gross > 500 ? 0.1 : 0.02) + shipping[i];
        out[i] = net + net * 0.2;
      }
    } else {
      for (size_t i = 0; i < rows; i++) out[i] = price[i] * quantity[i] + shipping[i];
    }
    double elapsed = now() - start, sum = 0;
    for (size_t i = 0; i < rows; i++) sum += out[i];
    if (fresh) free(out);
    printf("%f %.17g\n", elapsed, sum);
    fflush(stdout);
  }
  return 0;
}
