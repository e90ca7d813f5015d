// (I - βD₂) du/dt = -D₁f + εD₂u + β[D₁u·D₂u + D₁(u·D₂u)]
#pragma once
#include "frame.cuh"
#include "implicit.cuh"
#include "law.cuh"

template <int R>
struct CamassaHolm {
  static constexpr int kFields = 1;
  const Frame<2, R, 2 * R> frame;
  const Law& law;
  const Implicit& implicit;
  const double fixed[1], eps, beta;
  const OddStencil<R> d1;
  const Stencil<R> d2;
  const Chain<R> chain;  // in the frame's arrays, which are free while it runs

  INLINE CamassaHolm(const Problem& p, const Tile& tile)
      : frame(p, tile),
        law(p.law),
        implicit(*p.implicit),
        fixed{frame.fixedState(0)},
        eps(p.eps),
        beta(p.beta),
        d1(p, 1, 0),
        d2(p, 1, 0),
        chain{implicit.runs, frame.begin() / kRun, (frame.end() - 1) / kRun, frame.array(0), frame.array(1), frame.afterArrays()} {}

  INLINE Run rightSide(const Run& state) const {
    frame.publish(0, state);
    frame.extend(fixed);
    const Window<R> u = frame.window(0);
    Run inner = evaluate(law, u.run()), b;
    EACH_NODE(i) {
      const double bend = d2.at(u, i);
      inner[i] = fma(beta * u[i], bend, -inner[i]);
      b[i] = fma(beta, d1.at(u, i), eps) * bend;
    }
    frame.publish(1, inner);
    __syncthreads();
    const Window<R> flux = frame.window(1);
    EACH_NODE(i) b[i] = d1.at(flux, i, b[i]);
    return b;
  }

  // Solves over the tile's own nodes, given the carries that enter them.
  INLINE Run solve(const Run& b, const Carry<R>& forward, const Carry<R>& backward) const {
    NodePiece<R> piece(implicit, b, frame.begin(), frame.end());
    chain.run(forward, backward, piece);
    return piece.values;
  }

  // For a mesh of one tile.
  INLINE void rates(const Run (&state)[1], Run (&rate)[1]) const {
    const Run b = rightSide(state[0]);
    solve(b, {}, {});
    rate[0] = solve(b, chain.closing(implicit, kForward), chain.closing(implicit, kBackward));
  }
};

// On a mesh of several tiles every node depends on every other at each stage, so
// stages cannot be fused. Each takes these three launches in turn.

// Stores the right-hand side, and the carries that leave the tile if none enters.
template <int R>
static INLINE void beginStage(const Problem& p, const Tile& tile, int stage) {
  const CamassaHolm<R> model(p, tile);
  const Run b = model.rightSide(model.frame.load(stage == 0 ? p.state[0] : p.stage, 0));
  model.frame.store(p.slopes, stage, b);
  model.solve(b, {}, {});
  if (threadIdx.x < 2) {
    const Direction direction = Direction(threadIdx.x);
    model.chain.left(direction).write(p.joints[tile.begin / p.tileNodes].leaving[direction]);
  }
}

// Finds the carries that enter each tile. One block does it for the whole mesh.
template <int R>
static INLINE void joinTiles(const Problem& p) {
  const Implicit& implicit = *p.implicit;
  const int64 each = implicit.tilesPerThread, begin = threadIdx.x * each;
  const int room = R * blockDim.x;
  const Chain<R> chain{implicit.tiles, 0, int((p.tiles - 1) / each), sharedMemory, sharedMemory + room, sharedMemory + 2 * room};
  const TilePiece<R> piece{implicit, p.joints, p.tiles, begin, lesser(begin + each, p.tiles)};
  chain.run({}, {}, piece);
  chain.run(chain.closing(implicit, kForward), chain.closing(implicit, kBackward), piece);
}

// Solves for the slope, and forms the next stage or the next state.
template <int R>
static INLINE void endStage(const Problem& p, const Tile& tile, int stage, double dt) {
  const CamassaHolm<R> model(p, tile);
  const Joint& joint = p.joints[tile.begin / p.tileNodes];
  const Run slope = model.solve(model.frame.loadOwn(p.slopes, stage), Carry<R>::read(joint.entering[kForward]),
                                Carry<R>::read(joint.entering[kBackward]));
  const bool last = stage + 1 == p.tableau->stages;
  if (!last) model.frame.store(p.slopes, stage, slope);

  const double* weights = last ? p.tableau->b : p.tableau->a[stage + 1];
  const double newest = weights[stage];
  Run sum;
  EACH_NODE(i) sum[i] = newest * slope[i];
  for (int j = 0; j < stage; j++) {
    const double weight = weights[j];
    if (weight == 0) continue;
    const Run earlier = model.frame.loadOwn(p.slopes, j);
    EACH_NODE(i) sum[i] = fma(weight, earlier[i], sum[i]);
  }
  Run next = model.frame.loadOwn(p.state[0], 0);
  EACH_NODE(i) next[i] = fma(dt, sum[i], next[i]);
  model.frame.store(last ? p.state[0] : p.stage, 0, next);
}
