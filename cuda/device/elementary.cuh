// The elementary functions, to a few units in the last place. PTX has none in
// double precision, and NVIDIA's library is not there when clang builds the PTX.
#pragma once
#include "prelude.cuh"

namespace elementary {

constexpr double kLn2 = 0x1.62e42fefa39efp-1, kLn2Rest = 0x1.abc9e3b39803fp-56;
constexpr double kHalfPi = 0x1.921fb54442d18p+0, kHalfPiRest = 0x1.1a62633145c07p-54, kHalfPiLast = -0x1.f1976b7ed8fbcp-110;
constexpr double kLargest = 0x1.fffffffffffffp+1023;

static INLINE double infinity() { return __longlong_as_double(0x7ff0000000000000); }
static INLINE double notANumber() { return __longlong_as_double(0x7ff8000000000000); }
static INLINE double powerOfTwo(int k) { return __longlong_as_double(int64(k + 1023) << 52); }

// As in Go, a NaN wins.
static INLINE double min(double a, double b) { return a < b || a != a ? a : b; }
static INLINE double max(double a, double b) { return a > b || a != a ? a : b; }

// Sums x^i / (first + i·step)! over i < terms.
template <int first, int step, int terms>
static INLINE double taylor(double x) {
  double coefficient[terms], factorial = 1;
  UNROLL for (int n = 1; n < first + terms * step; n++) {
    factorial *= n;
    if (n >= first && (n - first) % step == 0) coefficient[(n - first) / step] = 1 / factorial;
  }
  double sum = coefficient[terms - 1];
  UNROLL for (int i = terms - 2; i >= 0; i--) sum = fma(sum, x, coefficient[i]);
  return sum;
}

// Writes e^x as 2^k·(1 + m), and returns m.
static INLINE double splitExp(double x, int& k) {
  const double whole = rint(x * (1 / kLn2));
  const double r = fma(-whole, kLn2Rest, fma(-whole, kLn2, x));
  k = int(whole);
  return fma(r * r, taylor<2, 1, 12>(r), r);
}

static INLINE double exp(double x) {
  if (!(fabs(x) < 750)) return x < 0 ? 0 : x * infinity();
  int k;
  const double m = splitExp(x, k);
  return (1 + m) * powerOfTwo(k / 2) * powerOfTwo(k - k / 2);  // 2^k alone may be out of range
}

static INLINE double tanh(double x) {
  if (!(fabs(x) < 20)) return x != x ? x : x < 0 ? -1 : 1;
  int k;
  const double m = splitExp(2 * fabs(x), k);
  const double expMinusOne = fma(m, powerOfTwo(k), powerOfTwo(k) - 1);
  return (x < 0 ? -expMinusOne : expMinusOne) / (expMinusOne + 2);
}

static INLINE double log(double x) {
  if (!(x > 0 && x <= kLargest)) return x == 0 ? -infinity() : x > 0 ? x : notANumber();
  const int scaling = x < 0x1p-1022 ? 54 : 0;
  const int64 bits = __double_as_longlong(x * powerOfTwo(scaling));
  // x = 2^k·m with m in [√½, √2), and log m = 2·atanh(s).
  const int64 k = (bits - __double_as_longlong(0x1.6a09e667f3bcdp-1)) >> 52;
  const double m = __longlong_as_double(bits - k * (int64(1) << 52)), s = (m - 1) / (m + 1);
  double tail = 0;
  UNROLL for (int n = 23; n >= 3; n -= 2) tail = fma(tail, s * s, 2.0 / n);
  const double whole = double(k - scaling);
  return fma(whole, kLn2, 2 * s + fma(tail, s * s * s, whole * kLn2Rest));
}

// Returns sin(x + quarters·π/2), or NaN where x is too large to be reduced accurately.
static INLINE double turnedSin(double x, int quarters) {
  if (!(fabs(x) < 0x1p45)) return notANumber();
  const double whole = rint(x * (1 / kHalfPi));
  const double r = fma(-whole, kHalfPiLast, fma(-whole, kHalfPiRest, fma(-whole, kHalfPi, x)));
  const int64 quadrant = int64(whole) + quarters;
  const double z = -r * r;
  const double value = quadrant & 1 ? fma(z, taylor<2, 2, 9>(z), 1.0) : fma(r * z, taylor<3, 2, 8>(z), r);
  return quadrant & 2 ? -value : value;
}

static INLINE double sin(double x) { return turnedSin(x, 0); }
static INLINE double cos(double x) { return turnedSin(x, 1); }

}  // namespace elementary
