// Camassa-Holm: eps = 5, alpha = 1, dt = 0.002, u(x, 0) = 0.3 + 0.2 sin(2 pi x / NODES).
//
// The cyclic matrix I - beta D2 is factored once, into a recurrence with constant
// coefficients that runs forwards and then backwards. Each run starts TAIL nodes
// early, round the end of the mesh, over which a wrong start decays to rounding error.
#include "common.h"

#define TAIL 180
static const double eps = 5, beta = 25, dt = 0.002;
static unknown height;
static double *flux, *rate, lower[R + 1], gain;

// Without the barrier, -ffast-math may put the whole sum on the recurrence's critical path.
#if __has_builtin(__builtin_assoc_barrier)
#define BARRIER(x) __builtin_assoc_barrier(x)
#else
#define BARRIER(x) (x)
#endif

INLINE double recur(double x, double *past, const double *l) {
  UNROLL for (int j = R; j > 1; j--) x = fma(l[j], past[j], x), past[j] = past[j - 1];
  return past[1] = fma(l[1], past[1], BARRIER(x));
}

INLINE void sweep(double *x, int n, int direction) {
  double past[R + 1] = {0}, l[R + 1];
  for (int j = 1; j <= R; j++) l[j] = lower[j];
  for (int i = n - TAIL; i < n; i++) recur(x[direction * i], past, l);
  for (int i = 0; i < n; i++) x[direction * i] = recur(x[direction * i], past, l);
}

INLINE void stage(int n, int k) {
  const unknown u = height;
  const double *restrict v = u.y[k], a = FRACTION[k] * dt * gain;
  double *restrict g = flux, *restrict x = rate, *out = u.y[(k + 1) % 4], centre = 0;
  UNROLL for (int j = 1; j <= R; j++) centre -= 2 * D2(j);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double factor = eps, bend = centre * v[i];
    UNROLL for (int j = 1; j <= R; j++) {
      factor += beta * D1(j) * (v[i + j] - v[i - j]);
      bend += D2(j) * (v[i + j] + v[i - j]);
    }
    x[i] = factor * bend, g[i] = v[i] * (beta * bend - v[i] * v[i]);
  }
  wrap(g, n);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double sum = x[i];
    UNROLL for (int j = 1; j <= R; j++) sum += D1(j) * (g[i + j] - g[i - j]);
    x[i] = sum;
  }
  sweep(x, n, 1), sweep(x + n - 1, n, -1);
  INDEPENDENT for (int i = 0; i < n; i++) out[i] = base(u, k, i) + a * x[i];
  wrap(out, n);
}

// factor iterates the Cholesky equations of the band to their fixed point.
static void factor(void) {
  double band[R + 1] = {1}, c[R + 1] = {1};
  for (int j = 1; j <= R; j++) band[j] = -beta * D2(j), band[0] += 2 * beta * D2(j);
  c[0] = sqrt(band[0]);
  for (int pass = 0; pass < 2000; pass++)
    for (int j = R; j >= 0; j--) {
      double entry = band[j];
      for (int m = 1; j + m <= R; m++) entry -= c[m] * c[j + m];
      c[j] = j ? entry / c[0] : sqrt(entry);
    }
  for (int j = 1; j <= R; j++) lower[j] = -c[j] / c[0];
  gain = 1 / (c[0] * c[0]);
}

static void setup(int n) {
  if (n < TAIL) fputs("too few nodes\n", stderr), exit(2);
  height = new_unknown(n, 0.3, 0.2), flux = field(n), rate = field(n);
  factor();
}
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return height.y[0][0]; }
