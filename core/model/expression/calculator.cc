#include "core/model/expression/calculator.h"

namespace whenabouts {
namespace {

// Just fits a table of 2^15 places.
constexpr std::size_t kMaxKnown = 28'000;

}  // namespace

bool Calculator::LookUp(Op op, const Number& a, const Number& b, Number& result) {
  if (known_.size() > kMaxKnown) known_.clear();
  Operation& known = known_[(a.Hash() * 1'000'003 + b.Hash()) * 31 + static_cast<std::size_t>(op)];
  if (known.op != op || !known.a.IsStoredAs(a) || !known.b.IsStoredAs(b)) {
    if (!diagnostics_.Continue(kStepsPerLongOperation)) return false;
    known = {op, a, b, Number::Apply(op, a, b)};
  }
  result = known.result;
  return true;
}

}  // namespace whenabouts
