// The thin film: delta = 0.1, dt = 0.2, u(x, 0) = 0.4 + 0.2 sin(2 pi x / NODES).
#include "common.h"

static const double delta = 0.1, dt = 0.2;
static unknown height;
static double *flux;

INLINE void stage(int n, int k) {
  const unknown u = height;
  const double *restrict v = u.y[k];
  double *restrict g = flux, *out = u.y[(k + 1) % 4];
  INDEPENDENT for (int i = 0; i < n; i++) {
    double slope = -1, square = v[i] * v[i];
    UNROLL for (int j = 1; j <= R; j++) slope += (D3(j) - delta * D1(j)) * (v[i + j] - v[i - j]);
    g[i] = square + square * v[i] * slope;
  }
  wrap(g, n);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double sum = base(u, k, i);
    UNROLL for (int j = 1; j <= R; j++) sum -= FRACTION[k] * dt * D1(j) * (g[i + j] - g[i - j]);
    out[i] = sum;
  }
  wrap(out, n);
}

static void setup(int n) { height = new_unknown(n, 0.4, 0.2), flux = field(n); }
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return height.y[0][0]; }
