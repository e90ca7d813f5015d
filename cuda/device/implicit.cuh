// The banded solve (I - βD₂)x = b, in parallel and with nothing cut off above rounding error.
//
// The host factors the operator into a forward and a backward recurrence of order R
// with constant coefficients:
//
//     y[i] = gain·b[i] + Σ feedback[k]·y[i-1-k]        x[i] = y[i] + Σ feedback[k]·x[i+1+k]
//
// All that a recurrence takes from the nodes behind it is its carry: its last R values.
// Since it is linear, each thread can run its own piece from a zero carry, a scan over
// the threads gives each its true carry, and a second run gives the true values. The
// boundary rule only decides which carries enter the mesh at its ends.
#pragma once
#include "run.cuh"

enum Direction { kForward, kBackward };

template <int R>
struct Carry {
  double value[R] = {};  // the newest first

  static INLINE Carry read(const double* from, int step = 1) {
    Carry carry;
    UNROLL for (int k = 0; k < R; k++) carry.value[k] = from[k * step];
    return carry;
  }
  INLINE void write(double* to, int step = 1) const {
    UNROLL for (int k = 0; k < R; k++) to[k * step] = value[k];
  }
  // Returns this + m·other.
  INLINE Carry plus(const Matrix& m, const Carry& other) const {
    Carry sum = *this;
    UNROLL for (int row = 0; row < R; row++) {
      UNROLL for (int k = 0; k < R; k++) sum.value[row] = fma(m.at[row][k], other.value[k], sum.value[row]);
    }
    return sum;
  }
};

// Runs both recurrences through the threads from first to last, each of which has one piece.
// Every piece but those two must have the length that `powers` was made for.
template <int R>
struct Chain {
  const Powers& powers;
  const int first, last;
  // Shared memory: two buffers of R values for each thread, and 2·R values for the carries that leave.
  double *const buffer0, *const buffer1, *const leaving;

  // piece.run<direction, keep>(carry) takes a carry through the thread's piece, and keeps the values if told to.
  template <class Piece>
  INLINE void run(const Carry<R>& forward, const Carry<R>& backward, Piece& piece) const {
    bool flipped = false;
    sweep<kForward>(forward, piece, flipped);
    sweep<kBackward>(backward, piece, flipped);
    __syncthreads();
  }

  // After run() from zero carries over a whole mesh, returns the carry that must enter it.
  // Only the thread at which it enters works it out.
  INLINE Carry<R> closing(const Implicit& implicit, Direction direction) const {
    if (int(threadIdx.x) != (direction == kForward ? first : last)) return {};
    return Carry<R>{}
        .plus(implicit.closure[direction][kForward], left(kForward))
        .plus(implicit.closure[direction][kBackward], left(kBackward));
  }

  // After run(), returns the carry that left the chain.
  INLINE Carry<R> left(Direction direction) const { return Carry<R>::read(leaving + direction * R); }

 private:
  // Shows the thread's carry to the block, and returns where.
  INLINE const double* show(const Carry<R>& carry, bool& flipped) const {
    double* own = (flipped ? buffer1 : buffer0) + threadIdx.x;
    flipped = !flipped;
    carry.write(own, blockDim.x);
    __syncthreads();
    return own;
  }

  template <Direction direction, class Piece>
  INLINE void sweep(const Carry<R>& entering, Piece& piece, bool& flipped) const {
    const int thread = threadIdx.x, threads = blockDim.x, count = last - first + 1;
    const int rank = direction == kForward ? thread - first : last - thread;
    const int behind = direction == kForward ? -1 : 1, levels = int(powers.levels);
    const bool inChain = rank >= 0 && rank < count;

    Carry<R> carry;
    if (rank == 0) carry = entering;
    if (inChain) carry = piece.template run<direction, false>(carry);
    for (int level = 0, distance = 1; level < levels && distance < count; level++, distance *= 2) {
      const double* shown = show(carry, flipped);
      if (inChain && rank >= distance) carry = carry.plus(powers.pass[level], Carry<R>::read(shown + behind * distance, threads));
    }
    const double* shown = show(carry, flipped);
    if (!inChain) return;
    carry = piece.template run<direction, true>(rank == 0 ? entering : Carry<R>::read(shown + behind, threads));
    if (rank == count - 1) carry.write(leaving + direction * R);
  }
};

// A thread's nodes as a piece of a Chain. The values go from b to y to x.
template <int R>
struct NodePiece {
  Run values;
  int begin, end;  // the nodes of the run that the block answers for
  double gain, feedback[R];

  INLINE NodePiece(const Implicit& implicit, const Run& b, int beginSlot, int endSlot)
      : values(b), begin(beginSlot - int(threadIdx.x) * kRun), end(endSlot - int(threadIdx.x) * kRun), gain(implicit.gain) {
    UNROLL for (int k = 0; k < R; k++) feedback[k] = implicit.feedback[k];
  }

  template <Direction direction, bool keep>
  INLINE Carry<R> run(Carry<R> carry) {
    // Only the threads at the two ends pay for a test at each node.
    if (begin <= 0 && end >= kRun) {
      EACH_NODE(n) visit<direction, keep>(direction == kForward ? n : kRun - 1 - n, carry);
    } else {
      EACH_NODE(n) {
        const int i = direction == kForward ? n : kRun - 1 - n;
        if (i >= begin && i < end) visit<direction, keep>(i, carry);
      }
    }
    return carry;
  }

  template <Direction direction, bool keep>
  INLINE void visit(int i, Carry<R>& carry) {
    double next = direction == kForward ? gain * values[i] : values[i];
    UNROLL for (int k = R - 1; k >= 0; k--) next = fma(feedback[k], carry.value[k], next);
    UNROLL for (int k = R - 1; k > 0; k--) carry.value[k] = carry.value[k - 1];
    carry.value[0] = next;
    if (keep) values[i] = next;
  }
};

// A thread's share of a mesh's tiles as a piece of a Chain. It keeps the carry that enters each tile.
template <int R>
struct TilePiece {
  const Implicit& implicit;
  Joint* const joints;
  const int64 tiles, begin, end;

  template <Direction direction, bool keep>
  INLINE Carry<R> run(Carry<R> carry) const {
    for (int64 n = begin; n < end; n++) {
      const int64 tile = direction == kForward ? n : begin + end - 1 - n;
      const Stretch& stretch = tile == tiles - 1 ? implicit.lastTile : implicit.tile;
      Joint& joint = joints[tile];
      if (keep) carry.write(joint.entering[direction]);
      carry = Carry<R>::read(joint.leaving[direction]).plus(stretch.pass, carry);
      if (direction == kBackward) carry = carry.plus(stretch.echo, Carry<R>::read(joint.entering[kForward]));
    }
    return carry;
  }
};
