// The right-hand sides of the explicit models, for stencils of radius R.
// A model's rates() takes the state at a thread's nodes, and the whole block calls it together.
#pragma once
#include "frame.cuh"
#include "law.cuh"

// du/dt = -D₁f + εD₂u + βD₃u
template <int R>
struct Cubic {
  static constexpr int kFields = 1;
  const Frame<2, R, R> frame;
  const Law& law;
  const double fixed[2];
  const OddStencil<R> minusD1;
  const Stencil<R> regularisation;

  INLINE Cubic(const Problem& p, const Tile& tile)
      : frame(p, tile),
        law(p.law),
        fixed{frame.fixedState(0), evaluateOne(law, frame.fixedState(0))},
        minusD1(p, -1, 0),
        regularisation(p, p.eps, p.beta) {}

  INLINE void rates(const Run (&state)[1], Run (&rate)[1]) const {
    frame.publish(0, state[0]);
    frame.publish(1, evaluate(law, state[0]));
    frame.extend(fixed);
    const Window<R> u = frame.window(0);
    EACH_NODE(i) rate[0][i] = regularisation.at(u, i);
    const Window<R> flux = frame.window(1);
    EACH_NODE(i) rate[0][i] = minusD1.at(flux, i, rate[0][i]);
    __syncthreads();
  }
};

// du/dt = -D₁g, with g = f - u³(εD₁u - βD₃u)
template <int R>
struct Film {
  static constexpr int kFields = 1;
  const Frame<2, R, 2 * R> frame;
  const Law& law;
  const double fixed[1];
  const OddStencil<R> minusD1, regularisation;

  INLINE Film(const Problem& p, const Tile& tile)
      : frame(p, tile), law(p.law), fixed{frame.fixedState(0)}, minusD1(p, -1, 0), regularisation(p, -p.eps, p.beta) {}

  // The two arrays take turns, so the barrier of each also guards the other.
  INLINE void rates(const Run (&state)[1], Run (&rate)[1]) const {
    frame.publish(0, state[0]);
    frame.extend(fixed);
    const Window<R> u = frame.window(0);
    Run g = evaluate(law, u.run());
    EACH_NODE(i) g[i] = fma(u[i] * u[i] * u[i], regularisation.at(u, i), g[i]);
    frame.publish(1, g);
    __syncthreads();
    const Window<R> flux = frame.window(1);
    EACH_NODE(i) rate[0][i] = minusD1.at(flux, i);
  }
};

// dτ/dt = D₁u, du/dt = -D₁p + εD₂u - βD₃τ
template <int R>
struct Fluid {
  static constexpr int kFields = 2;
  const Frame<3, R, R> frame;
  const Law& law;
  const double fixed[3];
  const OddStencil<R> d1, capillarity;
  const Stencil<R> viscosity;

  INLINE Fluid(const Problem& p, const Tile& tile)
      : frame(p, tile),
        law(p.law),
        fixed{frame.fixedState(0), frame.fixedState(1), -evaluateOne(law, frame.fixedState(0))},
        d1(p, 1, 0),
        capillarity(p, 0, -p.beta),
        viscosity(p, p.eps, 0) {}

  INLINE void rates(const Run (&state)[2], Run (&rate)[2]) const {
    Run stress = evaluate(law, state[0]);
    EACH_NODE(i) stress[i] = -stress[i];
    frame.publish(0, state[0]);
    frame.publish(1, state[1]);
    frame.publish(2, stress);
    frame.extend(fixed);
    const Window<R> tau = frame.window(0);
    EACH_NODE(i) rate[1][i] = capillarity.at(tau, i);
    const Window<R> minusP = frame.window(2);
    EACH_NODE(i) rate[1][i] = d1.at(minusP, i, rate[1][i]);
    const Window<R> u = frame.window(1);
    EACH_NODE(i) {
      rate[0][i] = d1.at(u, i);
      rate[1][i] = viscosity.at(u, i, rate[1][i]);
    }
    __syncthreads();
  }
};
