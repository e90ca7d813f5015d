// The van der Waals fluid: eps = 5, alpha = 1, dt = 0.002, and with s = sin(2 pi x / NODES),
// tau(x, 0) = 1.6 + 0.8 s and u(x, 0) = 0.2 s. The law is rt at T = 1.005, or -DZETA or -DPIECEWISE.
#include "common.h"

static const double eps = 5, beta = 25, dt = 0.002;
static unknown volume, velocity;
static double *pressures;

INLINE double pressure(double tau) {
#if defined ZETA
  return 8 * exp(-1.4 * log(3 * tau - 1)) - 3 / (tau * tau);
#elif defined PIECEWISE
  return 10 - 7 * tau + 11 * fmax(tau - 1, 0) - 6.5 * fmax(tau - 2, 0) + 2.3 * fmax(tau - 4, 0);
#else
  const double room = tau - 1. / 3, square = tau * tau;  // one division serves both terms
  return (8. / 3 * 1.005 * square - 3 * room) / (room * square);
#endif
}

INLINE void stage(int n, int k) {
  const unknown tau = volume, u = velocity;
  const double *restrict t = tau.y[k], *restrict v = u.y[k], a = FRACTION[k] * dt;
  double *restrict p = pressures, *tau_out = tau.y[(k + 1) % 4], *u_out = u.y[(k + 1) % 4];
  INDEPENDENT for (int i = 0; i < n; i++) p[i] = pressure(t[i]);
  wrap(p, n);
  double centre = 0;
  UNROLL for (int j = 1; j <= R; j++) centre -= 2 * a * eps * D2(j);
  INDEPENDENT for (int i = 0; i < n; i++) {
    double tau_sum = base(tau, k, i), u_sum = base(u, k, i) + centre * v[i];
    UNROLL for (int j = 1; j <= R; j++) {
      tau_sum += a * D1(j) * (v[i + j] - v[i - j]);
      u_sum += a * eps * D2(j) * (v[i + j] + v[i - j]) - a * D1(j) * (p[i + j] - p[i - j]) -
               a * beta * D3(j) * (t[i + j] - t[i - j]);
    }
    tau_out[i] = tau_sum, u_out[i] = u_sum;
  }
  wrap(tau_out, n), wrap(u_out, n);
}

static void setup(int n) {
  volume = new_unknown(n, 1.6, 0.8), velocity = new_unknown(n, 0, 0.2), pressures = field(n);
}
static void step(int n) { stage(n, 0), stage(n, 1), stage(n, 2), stage(n, 3); }
static double result(void) { return volume.y[0][0]; }
