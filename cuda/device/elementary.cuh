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

static INLINE double step(double x) { return x > 0 ? 1 : x != x ? x : 0; }

static INLINE double floor(double x) {
  const double nearest = rint(x);
  return nearest > x ? nearest - 1 : nearest;
}

static INLINE double atan(double x) {
  const bool inverted = fabs(x) > 1;
  // Halving the angle leaves |t| ≤ tan(π/8), where Gregory's series needs 21 terms.
  const double ratio = inverted ? 1 / fabs(x) : fabs(x), t = ratio / (1 + sqrt(fma(ratio, ratio, 1.0)));
  double tail = 0;
  UNROLL for (int n = 41; n >= 3; n -= 2) tail = fma(tail, -t * t, 2.0 / n);
  const double angle = fma(tail, -t * t * t, 2 * t);
  const double size = inverted ? kHalfPi - (angle - kHalfPiRest) : angle;
  return x < 0 ? -size : size;
}

// The midpoint rule of step ½ on erfc x = (x/π) e^(−x²) ∫ e^(−t²)/(t² + x²) dt, with the residue of the pole
// at t = ix (Hunter and Regan, Math. Comp. 26, 1972). Its error is about e^(−4π²), and no terms cancel.
static INLINE double erfc(double x) {
  constexpr int kPoints = 13;
  const double gaussian[kPoints] = {  // e^(−t²) at t = ¼, ¾, …
      0.9394130628134758, 0.569782824730923, 0.2096113871510978, 0.04677062238395898,
      0.006329715427485747, 0.0005195746821548384, 2.586810022265412e-05, 7.811489408304491e-07,
      1.4307241918567688e-08, 1.5893910094516368e-10, 1.0709232382508077e-12, 4.37661850287085e-15,
      1.0848552640429378e-17};
  const double a = fabs(x), square = a * a;
  if (!(a < 28)) return x != x ? x : x < 0 ? 2 : 0;
  double sum = 0;
  UNROLL for (int k = kPoints - 1; k >= 0; k--) sum += gaussian[k] / ((0.5 * k + 0.25) * (0.5 * k + 0.25) + square);
  const double residue = a < 4 * kHalfPi ? 2 / (1 + exp(8 * kHalfPi * a)) : 0;
  // The last factor puts back what rounding took from the square.
  const double value = fma(a * sum / (2 * kHalfPi), exp(-square) * (1 - fma(a, a, -square)), residue);
  return x < 0 ? 2 - value : value;
}

}  // namespace elementary
