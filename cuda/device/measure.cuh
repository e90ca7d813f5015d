// The reductions behind model.Bounds: first over each tile, and then over a problem's tiles.
#pragma once
#include "elementary.cuh"
#include "layout.cuh"

struct Maximiser {
  double greatest[Extremes::kCount];

  INLINE Maximiser() {
    UNROLL for (int q = 0; q < Extremes::kCount; q++) greatest[q] = q < Extremes::kValue ? 0 : -elementary::infinity();
  }
  INLINE void offer(int quantity, double value) { greatest[quantity] = greater(value, greatest[quantity]); }

  // Writes the greatest that any thread of the block was offered.
  INLINE void finish(Extremes& out) const {
    const int thread = threadIdx.x;
    UNROLL for (int q = 0; q < Extremes::kCount; q++) sharedMemory[thread * Extremes::kCount + q] = greatest[q];
    __syncthreads();
    if (thread >= Extremes::kCount) return;
    double best = sharedMemory[thread];
    for (int other = 1; other < kMeasureThreads; other++) best = greater(sharedMemory[other * Extremes::kCount + thread], best);
    out.greatest[thread] = best;
  }
};

// Measures the state that the stride left.
static INLINE void measureTile(const Problem& p, const Tile& tile, const Stride& stride) {
  const int64 nodes = p.nodes, fields = p.fields, end = tile.end;
  const int64 rounds = (stride.steps + p.fusedSteps - 1) / p.fusedSteps;
  const double* state = p.state[(stride.buffer + rounds) & 1];
  const bool hasPole = p.hasPole;
  Maximiser m;
  for (int64 i = tile.begin + threadIdx.x; i < end; i += kMeasureThreads) {
    UNROLL for (int f = 0; f < kMaxFields; f++) {
      if (f >= fields) continue;
      const double value = state[f * nodes + i];
      m.offer(Extremes::kNotFinite, !(fabs(value) <= elementary::kLargest));
      m.offer(Extremes::kValue + f, value);
      m.offer(Extremes::kNegated + f, -value);
    }
    if (hasPole && i + 1 < nodes && state[i] > p.pole) {
      m.offer(Extremes::kStrain, fabs(state[nodes + i + 1] - state[nodes + i]) / (state[i] - p.pole));
    }
  }
  m.finish(p.extremes[tile.begin / p.tileNodes]);
}

static INLINE void measureProblem(const Problem& p, Extremes& out) {
  Maximiser m;
  for (int64 tile = threadIdx.x; tile < p.tiles; tile += kMeasureThreads) {
    UNROLL for (int q = 0; q < Extremes::kCount; q++) m.offer(q, p.extremes[tile].greatest[q]);
  }
  m.finish(out);
}
