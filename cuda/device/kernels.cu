// The entry points. `make ptx` compiles this file to ../kernels.ptx.
// Every argument has 8 bytes, which is what gorgonia.org/cu passes.
#include "advance.cuh"
#include "camassa_holm.cuh"
#include "measure.cuh"
#include "models.cuh"

#define KERNEL(threads) extern "C" __global__ void __launch_bounds__(threads)
#define BATCH const Problem *problems, const Tile *tiles, const Stride *strides

#define ADVANCE(name, Model, R) \
  KERNEL(kMaxThreads) name##_##R(BATCH, int64 round) { \
    const Tile tile = tiles[blockIdx.x]; \
    advance<Model<R>>(problems[tile.problem], tile, strides[tile.problem], round); \
  }

#define STAGE(name, R, call) \
  KERNEL(kMaxThreads) camassa_holm_##R##_##name(BATCH, int64 step, [[maybe_unused]] int64 stage) { \
    const Tile tile = tiles[blockIdx.x]; \
    const Problem& p = problems[tile.problem]; \
    const Stride stride = strides[tile.problem]; \
    if (step < stride.steps) call; \
  }

#define CAMASSA_HOLM(R) \
  ADVANCE(camassa_holm, CamassaHolm, R) \
  STAGE(begin, R, beginStage<R>(p, tile, int(stage))) \
  STAGE(join, R, joinTiles<R>(p)) \
  STAGE(end, R, endStage<R>(p, tile, int(stage), stride.dt))

ADVANCE(cubic, Cubic, 2)
ADVANCE(cubic, Cubic, 3)
ADVANCE(cubic, Cubic, 4)
ADVANCE(cubic, Cubic, 5)
ADVANCE(cubic, Cubic, 6)

ADVANCE(film, Film, 3)
ADVANCE(film, Film, 4)
ADVANCE(film, Film, 5)
ADVANCE(film, Film, 6)

ADVANCE(fluid, Fluid, 2)
ADVANCE(fluid, Fluid, 3)
ADVANCE(fluid, Fluid, 4)
ADVANCE(fluid, Fluid, 5)
ADVANCE(fluid, Fluid, 6)

CAMASSA_HOLM(2)
CAMASSA_HOLM(3)
CAMASSA_HOLM(4)
CAMASSA_HOLM(5)

KERNEL(kMeasureThreads) measure_tiles(BATCH) {
  const Tile tile = tiles[blockIdx.x];
  measureTile(problems[tile.problem], tile, strides[tile.problem]);
}

KERNEL(kMeasureThreads) measure_problems(const Problem* problems, Extremes* out) {
  measureProblem(problems[blockIdx.x], out[blockIdx.x]);
}

// Does kRun·rounds multiply-adds in each thread and little else, to find the device's peak rate.
KERNEL(kMaxThreads) multiply_add(double* out, int64 rounds) {
  Run x;
  EACH_NODE(i) x[i] = threadIdx.x + i;
  for (int round = 0; round < int(rounds); round++) {
    EACH_NODE(i) x[i] = fma(x[i], 0.5, 1.0);
  }
  double sum = 0;
  EACH_NODE(i) sum += x[i];
  out[blockIdx.x * blockDim.x + threadIdx.x] = sum;
}
