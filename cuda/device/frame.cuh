// A block's view of its tile.
//
// Threads hold runs of consecutive positions, ghost nodes and halo included, and see
// their neighbours' values through arrays in shared memory. The outermost positions
// have no true neighbours, so each stage spoils Reach more of them from each end.
// Ghost nodes are set afresh at every stage, which stops that; a halo is used up by it.
#pragma once
#include "run.cuh"

// The node whose value a position holds, or -1 for a ghost node of a fixed boundary.
static INLINE int64 sourceNode(Boundary boundary, int64 position, int64 nodes) {
  if (position >= 0 && position < nodes) return position;
  if (boundary == Boundary::Fixed) return -1;
  if (boundary == Boundary::Outflow) return position < 0 ? 0 : nodes - 1;
  return (position % nodes + nodes) % nodes;
}

static OUT_OF_LINE double ghostValue(const Problem& p, const double* values, int field, int64 position) {
  const int64 node = sourceNode(p.boundary, position, p.nodes);
  return node < 0 ? p.fixed[position >= 0][field] : values[node];
}

// The block needs at least 2·Reach threads, one for each ghost node.
template <int Arrays, int R, int Reach>
class Frame {
 public:
  INLINE Frame(const Problem& p, const Tile& tile)
      : p_(p),
        first_(tile.origin + int(threadIdx.x) * kRun),
        begin_(int(tile.begin - tile.origin)),
        end_(int(tile.end - tile.origin)),
        span_(int(blockDim.x) * kRun),
        slot_(int(threadIdx.x) * kRun) {
    const int thread = threadIdx.x;
    if (thread < R) {
      UNROLL for (int a = 0; a < Arrays; a++) array(a)[-1 - thread] = array(a)[span_ + thread] = 0;
    }
    // The tiles of a periodic mesh take the far end as halo, like any other nodes.
    const bool wrapsIntoHalo = p.boundary == Boundary::Periodic && p.tiles > 1;
    hasGhosts_ = !wrapsIntoHalo && (tile.origin < 0 || tile.origin + span_ > p.nodes);
    const int64 ghost = thread < Reach ? -1 - thread : p.nodes + thread - Reach;
    if (hasGhosts_ && thread < 2 * Reach && ghost >= tile.origin && ghost < tile.origin + span_) {
      const int64 node = sourceNode(p.boundary, ghost, p.nodes);
      ghostSlot_ = int(ghost - tile.origin);
      sourceSlot_ = node < 0 ? -1 : int(node - tile.origin);
    }
  }

  // An array in shared memory, indexed by slot: the position less the tile's origin.
  INLINE double* array(int a) const { return sharedMemory + a * (span_ + 2 * R) + R; }
  INLINE double* afterArrays() const { return array(Arrays) - R; }
  // The slots that the block answers for.
  INLINE int begin() const { return begin_; }
  INLINE int end() const { return end_; }

  // The state that the thread's ghost node keeps at a fixed boundary.
  INLINE double fixedState(int field) const { return p_.fixed[int(threadIdx.x) >= Reach][field]; }

  INLINE Run load(const double* state, int field) const {
    const int64 nodes = p_.nodes;
    const double* values = state + field * nodes;
    Run run;
    EACH_NODE(i) run[i] = position(i) >= 0 && position(i) < nodes ? values[position(i)] : ghostValue(p_, values, field, position(i));
    return run;
  }

  // Loads only the nodes that the block answers for, and zero for the rest.
  INLINE Run loadOwn(const double* state, int field) const {
    const double* values = state + field * p_.nodes;
    Run run;
    EACH_NODE(i) run[i] = answersFor(i) ? values[position(i)] : 0;
    return run;
  }

  INLINE void store(double* state, int field, const Run& run) const {
    double* values = state + field * p_.nodes;
    EACH_NODE(i) if (answersFor(i)) values[position(i)] = run[i];
  }

  INLINE void publish(int a, const Run& run) const {
    double* own = array(a) + slot_;
    EACH_NODE(i) own[i] = run[i];
  }

  // Waits for the first Count arrays to be published, and applies the boundary rule to them.
  template <int Count>
  INLINE void extend(const double (&fixed)[Count]) const {
    __syncthreads();
    if (!hasGhosts_) return;
    if (ghostSlot_ >= 0) {
      UNROLL for (int a = 0; a < Count; a++) array(a)[ghostSlot_] = sourceSlot_ < 0 ? fixed[a] : array(a)[sourceSlot_];
    }
    __syncthreads();
  }

  INLINE Window<R> window(int a) const { return Window<R>(array(a) + slot_); }

 private:
  INLINE int64 position(int i) const { return first_ + i; }
  INLINE bool answersFor(int i) const { return slot_ + i >= begin_ && slot_ + i < end_; }

  const Problem& p_;
  const int64 first_;
  const int begin_, end_, span_, slot_;
  bool hasGhosts_;
  int ghostSlot_ = -1, sourceSlot_ = -1;
};
