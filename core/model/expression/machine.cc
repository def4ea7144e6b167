#include "core/model/expression/machine.h"

#include <algorithm>
#include <utility>

#include "core/model/expression/tape.h"

namespace whenabouts {

Machine::Machine(Program program, const StoredReals& reals, Diagnostics& diagnostics)
    : program_(std::move(program)),
      reals_(reals),
      calculator_(diagnostics),
      last_run_(program_.subroutines),
      return_addresses_(program_.subroutines) {}

void Machine::LoadRealInput(std::uint32_t index) {
  program_.numbers[program_.number_of[index]] = reals_.Find(program_.registers[index]);
}

inline bool Machine::ComputeExactly(const Program::Instruction& step) {
  Number& result =
      step.type == Type::kReal ? program_.numbers[program_.number_of[step.target]] : whole_result_;
  const Number& a = NumberIn(step.a, whole_left_);
  const Number& b = NumberIn(step.b, whole_right_);
  if ((a.term() | b.term()) != 0 && step.type != Type::kReal && Tape::Current() != nullptr) {
    fault_ = &step;
    return false;
  }
  if (!calculator_.Apply(step.op, a, b, result)) return false;
  if (step.type == Type::kInt && !InIntegerRange(result.nearest())) {
    fault_ = &step;
    return false;
  }
  program_.registers[step.target] = result.nearest();
  return true;
}

void Machine::Execute(std::uint32_t address) {
  using Action = Program::Action;
  double* const registers = program_.registers.data();
  const Program::Instruction* const code = program_.code.data();
  std::size_t depth = 0;
  while (true) {
    const Program::Instruction& step = code[address++];
    switch (step.action) {
      case Action::kCompute: {
        double value = Apply(step.op, step.type, registers[step.a], registers[step.b]);
        if (step.type == Type::kInt) {
          if (!InIntegerRange(value)) {
            fault_ = &step;
            return;
          }
          value += 0;  // Integers have no -0.
        }
        registers[step.target] = value;
        break;
      }
      case Action::kComputeExactly:
        if (!ComputeExactly(step)) return;
        break;
      case Action::kCopyExactly:
        program_.numbers[program_.number_of[step.target]] = NumberIn(step.a, whole_left_);
        [[fallthrough]];
      case Action::kCopy:
        registers[step.target] = registers[step.a];
        break;
      case Action::kInSet:
        registers[step.target] =
            std::ranges::binary_search(program_.sets[step.b], registers[step.a]);
        break;
      case Action::kJump:
        address = step.b;
        break;
      case Action::kJumpIfFalse:
        registers[step.target] = registers[step.a];
        if (registers[step.a] == 0) address = step.b;
        break;
      case Action::kJumpIfTrue:
        registers[step.target] = registers[step.a];
        if (registers[step.a] != 0) address = step.b;
        break;
      case Action::kCall:
        if (std::exchange(last_run_[step.a], state_number_) != state_number_) {
          return_addresses_[depth++] = std::exchange(address, step.b);
        }
        break;
      case Action::kReturn:
        if (depth == 0) return;
        address = return_addresses_[--depth];
        break;
    }
  }
}

absl::Status Machine::Failure(const Expressions& expressions,
                              std::string_view circumstances) const {
  return absl::InvalidArgumentError(
      Concat(expressions.Place(fault_->origin), ": ", Cause(), circumstances));
}

std::string Machine::Cause() const {
  for (const std::uint32_t operand : {fault_->a, fault_->b}) {
    const std::uint32_t place = program_.number_of[operand];
    const TermId term = place == 0 ? 0 : program_.numbers[place].term();
    if (term == 0 || Tape::Current() == nullptr) continue;
    return Concat(Quoted(Tape::Current()->ParameterIn(term)), " cannot be fitted, since ",
                  Quoted(Spelling(fault_->op)), " makes the model change with it by jumps");
  }
  const std::vector<double>& registers = program_.registers;
  return ExplainIntegerFault(fault_->op, registers[fault_->a], registers[fault_->b]);
}

Number ConstantValue(const Expressions& expressions, ExprId id, std::string_view what,
                     Position position, Diagnostics& diagnostics) {
  if (expressions[id].reads_state) {
    diagnostics.Malformed(position, what, " must be constant, but depends on the state");
  }
  if (!diagnostics.ok()) return {};
  if (expressions[id].op == Op::kConstant) return expressions.NumberOf(id);
  // Only a fault keeps a constant from being folded; running the code finds its cause.
  const StoredReals no_reals;
  Machine machine(Compile(expressions, {{id}}, 0, diagnostics), no_reals, diagnostics);
  if (!diagnostics.ok()) return {};
  const Number value = machine.RunExactly(0);
  if (machine.failed()) diagnostics.Fail(machine.Failure(expressions, ""));
  return diagnostics.ok() ? value : Number();
}

}  // namespace whenabouts
