// Dynamic capillarity, with eps = 5, tau = 1, dt = 0.002, u(x, 0) = 0.5 + 0.4 sin(2 pi x / NODES):
//
//   u_t + f_x = eps u_xx + tau eps^2 u_xxt,   f = u^2 / (u^2 + 2 (1 - u)^2)
#include "common.h"
#include "sweep.h"

static const double eps = 5, beta = 25, dt = 0.002;
static unknown saturation;
static double *flux, *rate;

INLINE void stage(int n, int k) {
  const unknown u = saturation;
  const double *restrict v = u.y[k], a = FRACTION[k] * dt * gain;
  double *restrict f = flux, *restrict x = rate, *out = u.y[(k + 1) % 4], centre = 0;
  INDEPENDENT for (int i = 0; i < n; i++) f[i] = v[i] * v[i] / (2 + v[i] * (3 * v[i] - 4));
  wrap(f, n);
  UNROLL for (int j = 1; j <= R; j++) centre -= 2 * eps * D2(j);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double sum = centre * v[i];
    UNROLL for (int j = 1; j <= R; j++) sum += eps * D2(j) * (v[i + j] + v[i - j]) - D1(j) * (f[i + j] - f[i - j]);
    x[i] = sum;
  }
  sweep(x, n, 1), sweep(x + n - 1, n, -1);
  INDEPENDENT for (int i = 0; i < n; i++) out[i] = base(u, k, i) + a * x[i];
  wrap(out, n);
}

static void setup(int n) { saturation = new_unknown(n, 0.5, 0.4), flux = field(n), rate = field(n), factor(n, beta); }
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return saturation.y[0][0]; }
