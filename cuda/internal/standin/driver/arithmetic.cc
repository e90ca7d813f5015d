// What each instruction computes, after NVIDIA's "Parallel Thread Execution ISA".
#include <bit>
#include <cmath>
#include <stdexcept>

#include "program.h"

namespace standin {
namespace {

using F = double;
using I = int32_t;
using L = int64_t;

template <class T>
inline T from(uint64_t cell) {
  if constexpr (std::is_same_v<T, F>) return std::bit_cast<F>(cell);
  return T(cell);
}

inline uint64_t cell(F x) { return std::bit_cast<uint64_t>(x); }
inline uint64_t cell(I x) { return uint32_t(x); }
inline uint64_t cell(L x) { return x; }
inline uint64_t cell(bool x) { return x; }

template <class Operation, class... Inputs, size_t... k>
inline void each(const Instruction& in, const Lanes& lanes, std::index_sequence<k...>) {
  uint64_t* const out = lanes.row(in.out[0]);
  const uint64_t* const rows[] = {lanes.row(in.in[k])...};
  const size_t threads = lanes.threads;
  if (lanes.active.size() < threads) {
    for (const unsigned t : lanes.active) out[t] = cell(Operation{}(from<Inputs>(rows[k][t])...));
    return;
  }
#pragma GCC ivdep
  for (size_t t = 0; t < threads; t++) out[t] = cell(Operation{}(from<Inputs>(rows[k][t])...));
}

using Table = std::map<std::pair<std::string, size_t>, decltype(Instruction::compute)>;

template <class... Inputs, class Operation>
void define(Table& table, const std::string& name, Operation) {
  table[{name, sizeof...(Inputs)}] = [](const Instruction& in, const Lanes& lanes) {
    each<Operation, Inputs...>(in, lanes, std::index_sequence_for<Inputs...>{});
  };
}

template <class T>
void defineCommon(Table& t, const std::string& type, const std::string& rounding) {
  define<T>(t, "mov" + type, [](T a) { return a; });
  define<T>(t, "neg" + type, [](T a) { return T(-a); });
  define<T, T>(t, "add" + rounding + type, [](T a, T b) { return T(a + b); });
  define<T, T>(t, "sub" + rounding + type, [](T a, T b) { return T(a - b); });
  // A NaN loses.
  define<T, T>(t, "min" + type, [](T a, T b) { return a < b || b != b ? a : b; });
  define<T, T>(t, "max" + type, [](T a, T b) { return a > b || b != b ? a : b; });
  define<T, T>(t, "setp.lt" + type, [](T a, T b) { return a < b; });
  define<T, T>(t, "setp.le" + type, [](T a, T b) { return a <= b; });
  define<T, T>(t, "setp.eq" + type, [](T a, T b) { return a == b; });
  define<T, T, bool>(t, "selp" + type, [](T a, T b, bool c) { return c ? a : b; });
}

I divisor(I n) { return n > 0 ? n : throw std::runtime_error("division by an integer that is not positive"); }

Table build() {
  Table t;
  defineCommon<F>(t, ".f64", ".rn");
  defineCommon<I>(t, ".s32", "");
  defineCommon<L>(t, ".s64", "");
  define<F, F>(t, "mul.rn.f64", [](F a, F b) { return a * b; });
  define<F, F>(t, "div.rn.f64", [](F a, F b) { return a / b; });
  define<F, F, F>(t, "fma.rn.f64", [](F a, F b, F c) { return std::fma(a, b, c); });
  define<F>(t, "abs.f64", [](F a) { return std::fabs(a); });
  define<F>(t, "sqrt.rn.f64", [](F a) { return std::sqrt(a); });
  define<F, F>(t, "setp.nan.f64", [](F a, F b) { return a != a || b != b; });
  define<F>(t, "cvt.rni.f64.f64", [](F a) { return std::rint(a); });
  define<F>(t, "cvt.rmi.f64.f64", [](F a) { return std::floor(a); });
  define<F>(t, "cvt.rzi.s64.f64", [](F a) { return std::fabs(a) < 0x1p63 ? L(a) : a > 0 ? INT64_MAX : INT64_MIN; });
  define<I>(t, "cvt.rn.f64.s32", [](I a) { return F(a); });
  define<L>(t, "cvt.rn.f64.s64", [](L a) { return F(a); });
  define<L>(t, "cvt.s32.s64", [](L a) { return I(a); });
  define<I>(t, "mov.u32", [](I a) { return a; });
  define<L>(t, "mov.b64", [](L a) { return a; });
  define<L>(t, "ld.param.u64", [](L a) { return a; });
  define<I, I>(t, "mul.lo.s32", [](I a, I b) { return I(a * b); });
  define<I, I, I>(t, "mad.lo.s32", [](I a, I b, I c) { return I(a * b + c); });
  define<I, I, L>(t, "mad.wide.s32", [](I a, I b, L c) { return L(a) * b + c; });
  define<I, I>(t, "div.s32", [](I a, I b) { return a / divisor(b); });
  define<I, I>(t, "rem.s32", [](I a, I b) { return a % divisor(b); });
  define<L, I>(t, "shl.b64", [](L a, I b) { return a << b; });
  define<L, I>(t, "shr.s64", [](L a, I b) { return a >> b; });
  define<L, L>(t, "and.b64", [](L a, L b) { return a & b; });
  define<bool, bool>(t, "and.pred", [](bool a, bool b) { return a && b; });
  define<bool, bool>(t, "or.pred", [](bool a, bool b) { return a || b; });
  define<bool>(t, "not.pred", [](bool a) { return !a; });
  return t;
}

}  // namespace

decltype(Instruction::compute) arithmetic(const std::string& operation, size_t inputs) {
  static const Table table = build();
  const auto found = table.find({operation, inputs});
  return found == table.end() ? nullptr : found->second;
}

}  // namespace standin
