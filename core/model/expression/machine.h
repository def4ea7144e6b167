#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "core/model/expression/calculator.h"
#include "core/model/expression/program.h"
#include "core/model/expression/stored_reals.h"

namespace whenabouts {

// Evaluates a program's expressions, one state at a time. Real arithmetic is exact. The references
// must outlive this. Not thread-safe.
class Machine {
 public:
  // `reals` gives the meaning of real inputs.
  Machine(Program program, const StoredReals& reals, Diagnostics& diagnostics);

  // Forgets the last state's shared results. The caller then fills in the inputs.
  double* BeginState() {
    ++state_number_;
    return program_.registers.data();
  }
  const double* inputs() const { return program_.registers.data(); }
  const Program& program() const { return program_; }

  // The nearest double. It is meaningless once failed() holds or the diagnostics have an error.
  double Run(Roots::Handle handle) {
    const Program::Entry entry = program_.entries[handle];
    if (entry.start != 0 && !failed()) Execute(entry.start);
    return program_.registers[entry.result];
  }

  // The same before rounding. The reference is valid until the next state for a real, and else
  // until the next call.
  const Number& RunExactly(Roots::Handle handle) {
    Run(handle);
    return NumberIn(program_.entries[handle].result, whole_result_);
  }

  // Whether an integer operation has overflowed or was undefined, or one that jumps has met a
  // parameter of a fit.
  bool failed() const { return fault_ != nullptr; }
  // Its place and cause, followed by `circumstances`.
  absl::Status Failure(const Expressions& expressions, std::string_view circumstances) const;
  std::string Cause() const;
  // Before the next state, for a caller to which a failure is no error.
  void ForgetFailure() { fault_ = nullptr; }

 private:
  void Execute(std::uint32_t address);
  // False if the run cannot go on.
  bool ComputeExactly(const Program::Instruction& step);
  // A register's exact value. One that is not real is put into `whole`.
  const Number& NumberIn(std::uint32_t index, Number& whole) {
    const std::uint32_t place = program_.number_of[index];
    if (place == 0) return whole = Number(static_cast<std::int32_t>(program_.registers[index]));
    if (index < program_.inputs) LoadRealInput(index);
    return program_.numbers[place];
  }
  void LoadRealInput(std::uint32_t index);

  Program program_;
  const StoredReals& reals_;
  Calculator calculator_;
  Number whole_left_;
  Number whole_right_;
  Number whole_result_;
  std::uint64_t state_number_ = 1;
  std::vector<std::uint64_t> last_run_;  // By subroutine, the state for which it ran.
  std::vector<std::uint32_t> return_addresses_;
  const Program::Instruction* fault_ = nullptr;
};

// The value of an expression that must be the same in every state. `what` names it in the error.
Number ConstantValue(const Expressions& expressions, ExprId id, std::string_view what,
                     Position position, Diagnostics& diagnostics);

}  // namespace whenabouts
