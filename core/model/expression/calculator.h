#pragma once

#include <cstddef>

#include "absl/container/flat_hash_map.h"
#include "core/model/diagnostics.h"
#include "core/model/expression/number.h"

namespace whenabouts {

// What an operation on long numbers counts as in Diagnostics::Continue.
inline constexpr std::size_t kStepsPerLongOperation = 64;

// Applies operators to numbers, and remembers the results that took long: the states of a model
// mostly repeat a few. The diagnostics must outlive this. Not thread-safe.
class Calculator {
 public:
  explicit Calculator(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  // `result` may be an operand. False after an error or an interruption, which leaves it as it was.
  bool Apply(Op op, const Number& a, const Number& b, Number& result) {
    return Number::ApplyQuickly(op, a, b, result) || LookUp(op, a, b, result);
  }

 private:
  struct Operation {
    Op op = Op::kConstant;
    Number a;
    Number b;
    Number result;
  };

  bool LookUp(Op op, const Number& a, const Number& b, Number& result);

  Diagnostics& diagnostics_;
  // By hash. Of two operations with one hash, the later stays.
  absl::flat_hash_map<std::size_t, Operation> known_;
};

}  // namespace whenabouts
