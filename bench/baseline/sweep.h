// The solve that the baselines of Camassa-Holm and dynamic capillarity share.
//
// The cyclic matrix I - beta D2 is factored once, into a recurrence with constant
// coefficients that runs forwards and then backwards. Each run starts TAIL nodes
// early, round the end of the mesh, over which a wrong start decays to rounding error.
#define TAIL 180
static double lower[R + 1], gain;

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
  for (int i = n - TAIL % n; i < n; i++) recur(x[direction * i], past, l);
  for (int lap = 0; lap < TAIL / n; lap++)  // only on a mesh of at most TAIL nodes
    for (int i = 0; i < n; i++) recur(x[direction * i], past, l);
  for (int i = 0; i < n; i++) x[direction * i] = recur(x[direction * i], past, l);
}

// factor iterates the Cholesky equations of the band to their fixed point.
static void factor(int n, double beta) {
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
