// The records that the host writes and the kernels read. layout.go mirrors them.
#pragma once
#include "prelude.cuh"

// A thread keeps a run of this many consecutive nodes in registers. The number
// is odd, so that the runs of a warp start in different banks of shared memory.
constexpr int kRun = 9;
constexpr int kMaxThreads = 256;
constexpr int kScanLevels = 8;  // log2(kMaxThreads)
constexpr int kMeasureThreads = 64;
constexpr int kMaxFields = 2;
constexpr int kMaxRadius = 6;
constexpr int kMaxStages = 12;
constexpr int kMaxRegisters = 16;
constexpr int kMaxBand = 5;

enum class Boundary : int64 { Fixed, Outflow, Periodic };
enum class LawKind : int64 { Polynomial, Rational, Table, Program };
enum class Op : int64 {
  Const, Add, Sub, Mul, Div, Min, Max, Abs, Sqrt, Exp, Log, Sin, Cos, Tanh, Step, Floor, Atan, Erfc, Mask
};

template <class T>
struct Span {
  const T* at;
  int64 size;
};

struct Instruction {
  Op op;
  int64 dst, a, b;
  double value;
};

// One piece of a table, from x up to the next piece's x.
struct Piece {
  double x, y, slope;
};

// A flux or a pressure law. Only the members of its kind are set.
struct Law {
  LawKind kind;
  Span<double> numerator, denominator;  // from the constant term up
  Span<Piece> pieces;
  Span<Instruction> code;
  int64 result;
};

struct Tableau {
  int64 stages;
  int64 keepsSlopes;  // whether a stage needs more than the slope before it
  double a[kMaxStages][kMaxStages];
  double b[kMaxStages];
};

struct Matrix {
  double at[kMaxBand][kMaxBand];
};

// What a stretch of nodes with no right-hand side does to the carries of implicit.cuh.
struct Stretch {
  Matrix pass;  // from a carry that enters to the one that leaves at the far end
  Matrix echo;  // from the forward carry that enters to the backward one that leaves
};

// The passes of 1, 2, 4, … threads' work, as far as they are not negligible.
struct Powers {
  int64 levels;
  Matrix pass[kScanLevels];
};

// I - βD₂, factored.
struct Implicit {
  double gain;
  double feedback[kMaxBand];
  Powers runs;
  // From the carries that leave the mesh when none enters, to those that must
  // enter for the boundary rule to hold. Index 0 is forward, and 1 backward.
  Matrix closure[2][2];
  // For a mesh of several tiles.
  Stretch tile, lastTile;
  int64 tilesPerThread;
  Powers tiles;
};

// The carries of one tile, forward and backward.
struct Joint {
  double leaving[2][kMaxBand];  // if none enters
  double entering[2][kMaxBand];
};

// The greatest of each quantity that model.Bounds needs, over some nodes.
struct Extremes {
  enum { kNotFinite, kStrain, kValue, kNegated = kValue + kMaxFields, kCount = kNegated + kMaxFields };
  double greatest[kCount];
};

struct Problem {
  int64 nodes, fields;
  Boundary boundary;
  double fixed[2][kMaxFields];  // the ghost states on the left and on the right
  double eps, beta;
  double d1[kMaxRadius + 1], d2[kMaxRadius + 1], d3[kMaxRadius + 1];  // divided by h, h² and h³
  int64 hasPole;
  double pole;
  Law law;
  const Tableau* tableau;

  int64 tiles, tileNodes;
  int64 fusedSteps;  // the most steps that one launch takes
  // Fields follow one another. Tiles that overlap read one buffer and write
  // the other; where none do, the two are the same.
  double* state[2];
  Extremes* extremes;  // for each tile

  // Camassa-Holm only, and the last three only for a mesh of several tiles.
  const Implicit* implicit;
  double* stage;
  double* slopes;
  Joint* joints;
};

// A block's work: it holds the positions from origin up, and answers for the nodes in [begin, end).
struct Tile {
  int64 problem, origin, begin, end;
};

struct Stride {
  double dt;
  int64 steps;
  int64 buffer;  // which of Problem::state holds the state before the stride
};

static_assert(sizeof(Problem) == 424 && sizeof(Implicit) == 4872 && sizeof(Tableau) == 1264, "see layout.go");
