// Camassa-Holm: eps = 5, alpha = 1, dt = 0.002, u(x, 0) = 0.3 + 0.2 sin(2 pi x / NODES).
#include "common.h"
#include "sweep.h"

static const double eps = 5, beta = 25, dt = 0.002;
static unknown height;
static double *flux, *rate;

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

static void setup(int n) {
  height = new_unknown(n, 0.3, 0.2), flux = field(n), rate = field(n);
  factor(n, beta);
}
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return height.y[0][0]; }
