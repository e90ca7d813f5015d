// Hall MHD, with eps = 5, a = 3, dt = 0.002, and with s = sin(2 pi x / NODES),
// v(x, 0) = 0.3 + s, w(x, 0) = 0.5 - 0.4 s:
//
//   v_t + ((v^2 + w^2) v)_x = eps v_xx + a w_xx,   w_t + ((v^2 + w^2) w)_x = eps w_xx - a v_xx
#include "common.h"

// Storing the fluxes is the faster with AVX-512, and forming them at each use with AVX2.
#ifdef __AVX512F__
#define STORED 1
#endif

static const double eps = 5, hall = 3, dt = 0.002;
static unknown first, second;
static double *fluxes[2];

INLINE void stage(int n, int k) {
  const unknown p = first, q = second;
  const double *restrict v = p.y[k], *restrict w = q.y[k], a = FRACTION[k] * dt;
  double *restrict f = fluxes[0], *restrict g = fluxes[1];
  double *v_out = p.y[(k + 1) % 4], *w_out = q.y[(k + 1) % 4], centre = 0;
#ifdef STORED
  INDEPENDENT for (int i = 0; i < n; i++) {
    const double square = v[i] * v[i] + w[i] * w[i];
    f[i] = square * v[i], g[i] = square * w[i];
  }
  wrap(f, n), wrap(g, n);
#endif
  UNROLL for (int j = 1; j <= R; j++) centre -= 2 * D2(j);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double v_sum = base(p, k, i), w_sum = base(q, k, i), v_bend = centre * v[i], w_bend = centre * w[i];
    UNROLL for (int j = 1; j <= R; j++) {
#ifdef STORED
      v_sum -= a * D1(j) * (f[i + j] - f[i - j]), w_sum -= a * D1(j) * (g[i + j] - g[i - j]);
#else
      const double right = v[i + j] * v[i + j] + w[i + j] * w[i + j], left = v[i - j] * v[i - j] + w[i - j] * w[i - j];
      v_sum -= a * D1(j) * (right * v[i + j] - left * v[i - j]);
      w_sum -= a * D1(j) * (right * w[i + j] - left * w[i - j]);
#endif
      v_bend += D2(j) * (v[i + j] + v[i - j]), w_bend += D2(j) * (w[i + j] + w[i - j]);
    }
    v_out[i] = v_sum + a * eps * v_bend + a * hall * w_bend, w_out[i] = w_sum + a * eps * w_bend - a * hall * v_bend;
  }
  wrap(v_out, n), wrap(w_out, n);
}

static void setup(int n) {
  first = new_unknown(n, 0.3, 1), second = new_unknown(n, 0.5, -0.4), fluxes[0] = field(n), fluxes[1] = field(n);
}
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return first.y[0][0]; }
