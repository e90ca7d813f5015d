// State-dependent coefficients, with eps = 5, alpha = 1, dt = 0.002, u(x, 0) = 0.3 + sin(2 pi x / NODES):
//
//   u_t + (u^3)_x = eps ((1 + u^2) u_x)_x + alpha eps^2 ((1 + u^2/2) (exp(u/2) u_x)_x)_x
//
// The two brackets that hold u_x are taken at the faces. Face i lies between the nodes i and i + 1.
#include "common.h"

#include <stdint.h>
#include <string.h>

// Weights of the j-th point on each side: of interpolation to the middle, and of the first derivative there.
static const double MIDDLE[6][5] = {
    [2] = {9. / 16, -1. / 16},
    [3] = {75. / 128, -25. / 256, 3. / 256},
    [4] = {1225. / 2048, -245. / 2048, 49. / 2048, -5. / 2048},
    [5] = {19845. / 32768, -2205. / 16384, 567. / 16384, -405. / 65536, 35. / 65536}};
#define MEAN(j) MIDDLE[R][(j) - 1]
#define STAGGERED(j) (MEAN(j) / ((j) - 0.5))

static const double eps = 5, beta = 25, dt = 0.002;
static unknown height;
static double *viscous, *capillary, *flux;

// exponential is good to rounding from -700 to 700. Being inline, it is faster than the vector library's.
INLINE double exponential(double x) {
  static const double c[] = {1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
                             1. / 3628800, 1. / 39916800, 1. / 479001600};
  const double k = rint(x * M_LOG2E), shifted = k + (0x1.8p52 + 1023);
  const double r = fma(k, -0x1.abc9e3b39803fp-56, fma(k, -M_LN2, x)), square = r * r;
  double even = c[12], odd = c[11], scale;
  UNROLL for (int j = 10; j > 0; j -= 2) even = fma(even, square, c[j]), odd = fma(odd, square, c[j - 1]);
  uint64_t bits;
  memcpy(&bits, &shifted, 8), bits <<= 52, memcpy(&scale, &bits, 8);
  return fma(odd, r, fma(even, square, c[0])) * scale;
}

INLINE void stage(int n, int k) {
  const unknown u = height;
  const double *restrict v = u.y[k], a = FRACTION[k] * dt;
  double *restrict b = viscous, *restrict c = capillary, *restrict g = flux, *out = u.y[(k + 1) % 4];
  INDEPENDENT for (int i = 0; i < n; i++) {
    double mean = 0, slope = 0;
    UNROLL for (int j = 1; j <= R; j++) {
      mean += MEAN(j) * (v[i + j] + v[i + 1 - j]);
      slope += STAGGERED(j) * (v[i + j] - v[i + 1 - j]);
    }
    b[i] = (1 + mean * mean) * slope, c[i] = exponential(mean / 2) * slope;
  }
  wrap(b, n), wrap(c, n);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double bend = 0, square = v[i] * v[i];
    UNROLL for (int j = 1; j <= R; j++) bend += beta * STAGGERED(j) * (c[i + j - 1] - c[i - j]);
    g[i] = (1 + square / 2) * bend - square * v[i];
  }
  wrap(g, n);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double sum = base(u, k, i);
    UNROLL for (int j = 1; j <= R; j++)
      sum += a * D1(j) * (g[i + j] - g[i - j]) + a * eps * STAGGERED(j) * (b[i + j - 1] - b[i - j]);
    out[i] = sum;
  }
  wrap(out, n);
}

static void setup(int n) { height = new_unknown(n, 0.3, 1), viscous = field(n), capillary = field(n), flux = field(n); }
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return height.y[0][0]; }
