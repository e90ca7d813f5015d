// Runge-Kutta steps, with every stage of many steps fused into one launch.
// A small problem is one tile with no halo, and a fine mesh is many that overlap.
#pragma once
#include "run.cuh"

#define EACH_VALUE(f, i) UNROLL for (int f = 0; f < Model::kFields; f++) EACH_NODE(i)

template <class Model>
static INLINE void takeStep(const Model& model, const Tableau& tableau, double dt, Run (&state)[Model::kFields]) {
  const int stages = int(tableau.stages);
  const bool keepsSlopes = tableau.keepsSlopes;
  Run stage[Model::kFields], slope[Model::kFields], change[Model::kFields];
  Run earlier[kMaxStages - 1][Model::kFields];  // in local memory, which RK4 never touches
  EACH_VALUE(f, i) stage[f][i] = state[f][i], change[f][i] = 0;

  for (int s = 0;; s++) {
    model.rates(stage, slope);
    const double b = dt * tableau.b[s];
    EACH_VALUE(f, i) change[f][i] = fma(b, slope[f][i], change[f][i]);
    if (s + 1 == stages) break;

    const double a = dt * tableau.a[s + 1][s];
    EACH_VALUE(f, i) stage[f][i] = fma(a, slope[f][i], state[f][i]);
    if (!keepsSlopes) continue;
    EACH_VALUE(f, i) earlier[s][f][i] = slope[f][i];
    for (int j = 0; j < s; j++) {
      const double weight = dt * tableau.a[s + 1][j];
      if (weight != 0) {
        EACH_VALUE(f, i) stage[f][i] = fma(weight, earlier[j][f][i], stage[f][i]);
      }
    }
  }
  EACH_VALUE(f, i) state[f][i] += change[f][i];
}

// Takes the steps of a stride that fall in the given round of launches.
template <class Model>
static INLINE void advance(const Problem& p, const Tile& tile, const Stride& stride, int64 round) {
  const int64 remaining = stride.steps - round * p.fusedSteps;
  if (remaining <= 0) return;
  const int steps = int(lesser(remaining, p.fusedSteps)), from = int(stride.buffer + round) & 1;
  const double dt = stride.dt;

  const Model model(p, tile);
  Run state[Model::kFields];
  UNROLL for (int f = 0; f < Model::kFields; f++) state[f] = model.frame.load(p.state[from], f);
  for (int step = 0; step < steps; step++) takeStep(model, *p.tableau, dt, state);
  UNROLL for (int f = 0; f < Model::kFields; f++) model.frame.store(p.state[1 - from], f, state[f]);
}
