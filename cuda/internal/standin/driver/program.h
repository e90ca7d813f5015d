// The part of PTX that package ptx writes, parsed into instructions that each run for many threads at once.
#pragma once
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace standin {

struct Instruction;
struct Routine;

// Some threads of a block, with their registers. A register is a row with a cell for each thread.
struct Lanes {
  uint64_t* registers;
  unsigned threads;
  std::vector<unsigned> active;

  uint64_t* row(int index) const { return registers + size_t(index) * threads; }
};

enum class Kind { kArithmetic, kLoad, kStore, kBranch, kBarrier, kCall, kReturn };

struct Instruction {
  Kind kind = Kind::kArithmetic;
  void (*compute)(const Instruction&, const Lanes&) = nullptr;
  std::vector<int> out, in;  // rows. An access has its address first, and a branch is taken where its input is false
  bool shared = false;
  unsigned bytes = 0;
  int64_t offset = 0;
  size_t target = 0;
  const Routine* callee = nullptr;
  std::string note;  // a barrier's purpose, or a branch's label
};

// A kernel or a function.
struct Routine {
  std::string name;
  unsigned arguments = 0, maxThreads = 1024;
  std::vector<Instruction> code;
  int rows = 0;
  std::map<std::string, int> given;  // the rows of literals, arguments, special registers and a function's result
};

using Module = std::map<std::string, Routine>;

// Throws a std::runtime_error for all that it does not know.
Module parse(const std::string& ptx);

// Returns null for an unknown operation.
decltype(Instruction::compute) arithmetic(const std::string& operation, size_t inputs);

}  // namespace standin
