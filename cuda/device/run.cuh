// A thread's nodes, and the stencils that act on them.
#pragma once
#include "layout.cuh"

#define EACH_NODE(i) UNROLL for (int i = 0; i < kRun; i++)

// One quantity at a thread's own nodes.
struct Run {
  double value[kRun];
  INLINE double& operator[](int i) { return value[i]; }
  INLINE double operator[](int i) const { return value[i]; }
};

// One quantity at a thread's own nodes and at R more on each side.
template <int R>
struct Window {
  double value[kRun + 2 * R];
  INLINE explicit Window(const double* own) {
    UNROLL for (int i = -R; i < kRun + R; i++) value[i + R] = own[i];
  }
  INLINE double operator[](int i) const { return value[i + R]; }
  INLINE Run run() const {
    Run own;
    EACH_NODE(i) own[i] = value[i + R];
    return own;
  }
};

// Both stencils act on differences, so that a constant state stays exactly constant.

// A combination of D₁ and D₃.
template <int R>
struct OddStencil {
  double weight[R];

  INLINE OddStencil(const Problem& p, double ofD1, double ofD3) {
    UNROLL for (int k = 1; k <= R; k++) weight[k - 1] = ofD1 * p.d1[k] + ofD3 * p.d3[k];
  }
  // Returns sum plus the stencil at node i.
  INLINE double at(const Window<R>& v, int i, double sum = 0) const {
    UNROLL for (int k = R; k >= 1; k--) sum = fma(weight[k - 1], v[i + k] - v[i - k], sum);
    return sum;
  }
};

// A combination of D₂ and D₃. It weighs the differences of adjacent nodes, which a whole run shares.
template <int R>
struct Stencil {
  double ahead[R], behind[R];

  INLINE Stencil(const Problem& p, double ofD2, double ofD3) {
    double even = 0, odd = 0;
    UNROLL for (int k = R; k >= 1; k--) {
      even += ofD2 * p.d2[k];
      odd += ofD3 * p.d3[k];
      // Where ofD3 is a literal 0, the test lets the compiler keep half as many weights.
      ahead[k - 1] = ofD3 == 0 ? even : odd + even;
      behind[k - 1] = ofD3 == 0 ? -even : odd - even;
    }
  }
  INLINE double at(const Window<R>& v, int i, double sum = 0) const {
    UNROLL for (int k = R; k >= 1; k--) {
      sum = fma(ahead[k - 1], v[i + k] - v[i + k - 1], sum);
      sum = fma(behind[k - 1], v[i - k + 1] - v[i - k], sum);
    }
    return sum;
  }
};
