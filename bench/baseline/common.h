// What every baseline but the cubic model's shares. Each follows
// cubic_rk4.c: RK4 on a periodic mesh with h = 1, stage values in place of slopes,
// the step folded into the weights, and loops shaped for the compiler's vectoriser.
// Each takes NODES STEPS, and prints millions of node-steps per CPU second and
// the final value of its first field at node 0.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifndef ORDER
#define ORDER 6
#endif
#define R (ORDER / 2)
#define INLINE static inline __attribute__((always_inline))
#define INDEPENDENT _Pragma("GCC ivdep")
#define UNROLL _Pragma("GCC unroll 5")

// Weights at offsets 1..R of the first and third derivatives, by radius.
static const double FIRST[6][5] = {
    [2] = {2. / 3, -1. / 12},
    [3] = {3. / 4, -3. / 20, 1. / 60},
    [4] = {4. / 5, -1. / 5, 4. / 105, -1. / 280},
    [5] = {5. / 6, -5. / 21, 5. / 84, -5. / 504, 1. / 1260}};
static const double THIRD[6][5] = {
    [2] = {-1, 1. / 2},
    [3] = {-13. / 8, 1, -1. / 8},
    [4] = {-61. / 30, 169. / 120, -3. / 10, 7. / 240},
    [5] = {-1669. / 720, 4369. / 2520, -541. / 1120, 1261. / 15120, -41. / 6048}};
#define D1(j) FIRST[R][(j) - 1]
#define D2(j) (2 * D1(j) / (j))
#define D3(j) THIRD[R][(j) - 1]

// field returns n aligned values with ghost room, staggered to avoid 4 KiB aliasing.
static double *field(size_t n) {
  static int count;
  double *p = aligned_alloc(4096, (n * 8 / 4096 + 3) * 4096);
  if (!p) exit(1);
  for (size_t i = 0; i < n + 1024; i++) p[i] = 0;
  return p + 64 + 72 * count++;
}

static void wrap(double *u, int n) {
  for (int j = 1; j <= R; j++) u[-j] = u[n - j], u[n + j - 1] = u[j - 1];
}

static void wave(double *u, int n, double mean, double amplitude) {
  for (int i = 0; i < n; i++) u[i] = mean + amplitude * sin(2 * M_PI * (i + 0.5) / n);
  wrap(u, n);
}

// One unknown, with its three stage values.
typedef struct {
  double *y[4];
} unknown;

static unknown new_unknown(int n, double mean, double amplitude) {
  unknown u;
  for (int k = 0; k < 4; k++) u.y[k] = field(n);
  wave(u.y[0], n, mean, amplitude);
  return u;
}

// Stage k reads y[k], and writes base + FRACTION[k] * dt * rate to the next y, or to y[0].
static const double FRACTION[4] = {1. / 2, 1. / 2, 1, 1. / 6};
INLINE double base(unknown u, int k, int i) {
  return k < 3 ? u.y[0][i] : (u.y[1][i] + 2 * u.y[2][i] + u.y[3][i] - u.y[0][i]) * (1. / 3);
}

static void setup(int n);
static void step(int n);
static double result(void);

int main(int argc, char **argv) {
  if (argc != 3) return fprintf(stderr, "usage: %s NODES STEPS\n", argv[0]), 2;
  const int n = atoi(argv[1]), steps = atoi(argv[2]);
  setup(n);
  clock_t start = clock();
  for (int s = 0; s < steps; s++) step(n);
  double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
  printf("%.1f %.15g\n", 1e-6 * n * steps / seconds, result());
}
