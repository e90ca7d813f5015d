// Fluxes and pressure laws. They are data, so a user's law needs no compiler, and
// since a block has one law, its threads all take the same branches.
#pragma once
#include "elementary.cuh"
#include "run.cuh"

static INLINE Run horner(Span<double> coefficients, const Run& x) {
  Run sum;
  const double leading = coefficients.at[coefficients.size - 1];
  EACH_NODE(i) sum[i] = leading;
  for (int power = int(coefficients.size) - 2; power >= 0; power--) {
    const double coefficient = coefficients.at[power];
    EACH_NODE(i) sum[i] = fma(sum[i], x[i], coefficient);
  }
  return sum;
}

// Bisects for the last piece that starts below x. The number of halvings does not depend on x.
static INLINE Run interpolate(Span<Piece> pieces, const Run& x) {
  int found[kRun] = {};
  for (int left = int(pieces.size); left > 1; left -= left / 2) {
    EACH_NODE(i) found[i] += pieces.at[found[i] + left / 2].x < x[i] ? left / 2 : 0;
  }
  Run y;
  EACH_NODE(i) {
    const Piece piece = pieces.at[found[i]];
    y[i] = fma(piece.slope, x[i] - piece.x, piece.y);
  }
  return y;
}

static OUT_OF_LINE double transcendental(Op op, double x) {
  switch (op) {
    case Op::Exp: return elementary::exp(x);
    case Op::Log: return elementary::log(x);
    case Op::Sin: return elementary::sin(x);
    case Op::Cos: return elementary::cos(x);
    case Op::Atan: return elementary::atan(x);
    case Op::Erfc: return elementary::erfc(x);
    default: return elementary::tanh(x);
  }
}

// Replaces x by the law's values. Each instruction is decoded once for the whole run.
static OUT_OF_LINE void interpret(const Law& law, Run& x) {
  Run registers[kMaxRegisters];
  registers[0] = x;
  for (int line = 0; line < law.code.size; line++) {
    const Instruction in = law.code.at[line];
    const Run a = registers[in.a], b = registers[in.b];
    Run out;
    switch (in.op) {
      case Op::Const: EACH_NODE(i) out[i] = in.value; break;
      case Op::Add: EACH_NODE(i) out[i] = a[i] + b[i]; break;
      case Op::Sub: EACH_NODE(i) out[i] = a[i] - b[i]; break;
      case Op::Mul: EACH_NODE(i) out[i] = a[i] * b[i]; break;
      case Op::Div: EACH_NODE(i) out[i] = a[i] / b[i]; break;
      case Op::Min: EACH_NODE(i) out[i] = elementary::min(a[i], b[i]); break;
      case Op::Max: EACH_NODE(i) out[i] = elementary::max(a[i], b[i]); break;
      case Op::Abs: EACH_NODE(i) out[i] = fabs(a[i]); break;
      case Op::Sqrt: EACH_NODE(i) out[i] = sqrt(a[i]); break;
      case Op::Step: EACH_NODE(i) out[i] = elementary::step(a[i]); break;
      case Op::Floor: EACH_NODE(i) out[i] = elementary::floor(a[i]); break;
      case Op::Mask: EACH_NODE(i) out[i] = a[i] == 0 ? 0 : b[i]; break;
      default: EACH_NODE(i) out[i] = transcendental(in.op, a[i]);
    }
    registers[in.dst] = out;
  }
  x = registers[law.result];
}

static INLINE Run evaluate(const Law& law, const Run& x) {
  const LawKind kind = law.kind;
  if (kind == LawKind::Table) return interpolate(law.pieces, x);
  if (kind == LawKind::Program) {
    Run inMemory = x;  // a copy, so that the other kinds keep x in registers
    interpret(law, inMemory);
    return inMemory;
  }
  Run y = horner(law.numerator, x);
  if (kind == LawKind::Rational) {
    const Run denominator = horner(law.denominator, x);
    EACH_NODE(i) y[i] /= denominator[i];
  }
  return y;
}

static OUT_OF_LINE double evaluateOne(const Law& law, double x) {
  Run run;
  EACH_NODE(i) run[i] = x;
  return evaluate(law, run)[0];
}
