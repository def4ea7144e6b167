#include "core/model/expression/program.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <utility>

namespace whenabouts {
namespace {

using Action = Program::Action;
using Instruction = Program::Instruction;

class Compiler {
 public:
  Compiler(const Expressions& expressions, std::size_t inputs, Diagnostics& diagnostics)
      : expressions_(expressions),
        diagnostics_(diagnostics),
        nodes_(expressions.size()),
        input_is_used_(inputs) {
    program_.inputs = inputs;
    program_.registers.resize(inputs);
    program_.number_of.resize(inputs);
    program_.numbers.emplace_back();  // Keeps index 0 free.
  }

  Program Run(const Roots& roots) && {
    program_.code.reserve(2 * AllotRegisters(roots) + roots.ids.size());
    program_.code.emplace_back();  // Keeps address 0 free.
    for (const ExprId root : roots.ids) {
      if (!diagnostics_.Continue()) return {};
      const bool is_leaf = Arity(expressions_[root].op) == 0;
      program_.entries.push_back({is_leaf ? 0 : Address(), nodes_[root].result});
      if (!is_leaf) EmitRoutine(Use(root));
    }
    while (!pending_.empty() && diagnostics_.Continue()) {
      const ExprId id = pending_.back();
      pending_.pop_back();
      addresses_[subroutine_labels_[nodes_[id].subroutine - 1]] = Address();
      EmitRoutine({Task::kDefine, id});
    }
    for (Instruction& instruction : program_.code) {
      if (!diagnostics_.Continue()) return {};
      if (instruction.action >= Action::kJump && instruction.action <= Action::kCall) {
        instruction.b = addresses_[instruction.b];
      }
    }
    program_.subroutines = subroutine_labels_.size();
    return std::move(program_);
  }

 private:
  struct NodeInfo {
    std::uint32_t uses = 0;
    std::uint32_t result = 0;
    std::uint32_t subroutine = 0;  // Counted from 1.
  };
  struct Task {
    enum Kind : std::uint8_t { kUse, kDefine, kEmit, kPlaceLabel } kind;
    std::uint32_t subject = 0;  // A node or a label.
    Instruction instruction;
  };

  static Task Use(ExprId id) { return {Task::kUse, id}; }
  static Task Label(std::uint32_t label) { return {Task::kPlaceLabel, label}; }
  static Task Emit(Action action, std::uint32_t target, std::uint32_t a, std::uint32_t b = 0) {
    return {Task::kEmit, 0, {.action = action, .target = target, .a = a, .b = b}};
  }

  std::uint32_t Address() const { return static_cast<std::uint32_t>(program_.code.size()); }
  std::uint32_t NewLabel() {
    addresses_.push_back(0);
    return static_cast<std::uint32_t>(addresses_.size() - 1);
  }

  // Counts each reachable node's users and gives it a register. Returns the number of operators.
  std::size_t AllotRegisters(const Roots& roots) {
    std::size_t operators = 0;
    std::vector<ExprId> stack = roots.ids;
    while (!stack.empty() && diagnostics_.Continue()) {
      const ExprId id = stack.back();
      const ExprNode& node = expressions_[id];
      NodeInfo& info = nodes_[id];
      stack.pop_back();
      if (info.uses++ > 0) continue;
      if (node.op == Op::kInput) {
        info.result = node.operands[0];
        if (!input_is_used_[info.result]) program_.used_inputs.push_back(info.result);
        input_is_used_[info.result] = true;
        program_.number_of[info.result] = AllotNumber(id);
        continue;
      }
      info.result = static_cast<std::uint32_t>(program_.registers.size());
      program_.registers.push_back(node.value);
      program_.number_of.push_back(AllotNumber(id));
      if (node.op != Op::kConstant) ++operators;
      stack.insert(stack.end(), node.operands.begin(), node.operands.begin() + Arity(node.op));
    }
    return operators;
  }

  std::uint32_t AllotNumber(ExprId id) {
    const ExprNode& node = expressions_[id];
    if (node.type != Type::kReal) return 0;
    program_.numbers.push_back(node.op == Op::kConstant ? expressions_.NumberOf(id) : Number());
    return static_cast<std::uint32_t>(program_.numbers.size() - 1);
  }

  void EmitRoutine(const Task& first) {
    stack_.push_back(first);
    while (!stack_.empty() && diagnostics_.Continue()) {
      const Task task = stack_.back();
      stack_.pop_back();
      if (task.kind == Task::kEmit) {
        program_.code.push_back(task.instruction);
      } else if (task.kind == Task::kPlaceLabel) {
        addresses_[task.subject] = Address();
      } else if (Arity(expressions_[task.subject].op) == 0) {
        continue;
      } else if (task.kind == Task::kUse && nodes_[task.subject].uses > 1) {
        EmitCall(task.subject);
      } else {
        steps_.clear();
        PlanSteps(task.subject);
        stack_.insert(stack_.end(), steps_.rbegin(), steps_.rend());
      }
    }
    program_.code.emplace_back();
  }

  void EmitCall(ExprId id) {
    std::uint32_t& number = nodes_[id].subroutine;
    if (number == 0) {
      subroutine_labels_.push_back(NewLabel());
      number = static_cast<std::uint32_t>(subroutine_labels_.size());
      pending_.push_back(id);
    }
    program_.code.push_back(
        Emit(Action::kCall, 0, number - 1, subroutine_labels_[number - 1]).instruction);
  }

  void PlanSteps(ExprId id) {
    const ExprNode& node = expressions_[id];
    const std::uint32_t target = nodes_[id].result;
    const auto [a, b, c] = node.operands;
    const auto result = [&](ExprId operand) { return nodes_[operand].result; };
    if (node.op == Op::kAnd || node.op == Op::kOr) {
      PlanChain(id);
    } else if (node.op == Op::kConditional) {
      const Action copy = node.type == Type::kReal ? Action::kCopyExactly : Action::kCopy;
      const std::uint32_t otherwise = NewLabel();
      const std::uint32_t end = NewLabel();
      steps_ = {Use(a),
                Emit(Action::kJumpIfFalse, target, result(a), otherwise),
                Use(b),
                Emit(copy, target, result(b)),
                Emit(Action::kJump, 0, 0, end),
                Label(otherwise),
                Use(c),
                Emit(copy, target, result(c)),
                Label(end)};
    } else if (node.op == Op::kImplies) {
      const std::uint32_t end = NewLabel();
      steps_ = {Use(a),
                {Task::kEmit, 0, {Action::kCompute, Op::kNot, Type::kBool, target, result(a)}},
                Emit(Action::kJumpIfTrue, target, target, end),
                Use(b),
                Emit(Action::kCopy, target, result(b)),
                Label(end)};
    } else {
      steps_.push_back(Use(a));
      const bool binary = Arity(node.op) == 2;
      if (binary) steps_.push_back(Use(b));
      const Action compute =
          expressions_.NeedsNumbers(node) ? Action::kComputeExactly : Action::kCompute;
      steps_.push_back(
          {Task::kEmit,
           0,
           {compute, node.op, node.type, target, result(a), result(binary ? b : a), id}});
    }
  }

  // The terms of a & b & ... or a | b | ..., from left to right.
  std::vector<ExprId> Terms(ExprId id) {
    std::vector<ExprId> terms;
    std::vector<ExprId> stack = {id};
    while (!stack.empty() && diagnostics_.Continue()) {
      const ExprId next = stack.back();
      stack.pop_back();
      const ExprNode& node = expressions_[next];
      if (next == id || (node.op == expressions_[id].op && nodes_[next].uses == 1)) {
        stack.insert(stack.end(), {node.operands[1], node.operands[0]});
      } else {
        terms.push_back(next);
      }
    }
    return terms;
  }

  // The input and the value of a term `input = value`.
  std::optional<std::pair<std::uint32_t, double>> AsEquality(ExprId id) const {
    const ExprNode& node = expressions_[id];
    if (node.op != Op::kEqual) return std::nullopt;
    const ExprNode& left = expressions_[node.operands[0]];
    const ExprNode& right = expressions_[node.operands[1]];
    if (left.op != Op::kInput || left.type != Type::kInt) return std::nullopt;
    if (right.op != Op::kConstant || right.type != Type::kInt) return std::nullopt;
    return std::pair(left.operands[0], right.value);
  }

  // Generated models list states as s=1 | s=4 | ...; such a run becomes one binary search.
  void PlanChain(ExprId id) {
    const bool is_or = expressions_[id].op == Op::kOr;
    const Action exit = is_or ? Action::kJumpIfTrue : Action::kJumpIfFalse;
    const std::uint32_t target = nodes_[id].result;
    const std::uint32_t end = NewLabel();
    const std::vector<ExprId> terms = Terms(id);
    for (std::size_t i = 0; i < terms.size() && diagnostics_.Continue();) {
      const auto first = is_or ? AsEquality(terms[i]) : std::nullopt;
      if (!first) {
        steps_.insert(steps_.end(),
                      {Use(terms[i]), Emit(exit, target, nodes_[terms[i]].result, end)});
        ++i;
        continue;
      }
      const auto set = static_cast<std::uint32_t>(program_.sets.size());
      std::vector<double>& values = program_.sets.emplace_back();
      for (; i < terms.size(); ++i) {
        const auto next = AsEquality(terms[i]);
        if (!next || next->first != first->first) break;
        values.push_back(next->second);
      }
      std::ranges::sort(values);
      steps_.insert(steps_.end(), {Emit(Action::kInSet, target, first->first, set),
                                   Emit(exit, target, target, end)});
    }
    steps_.push_back(Label(end));
  }

  const Expressions& expressions_;
  Diagnostics& diagnostics_;
  Program program_;
  std::vector<NodeInfo> nodes_;
  std::vector<bool> input_is_used_;
  std::vector<std::uint32_t> addresses_;  // By label.
  std::vector<std::uint32_t> subroutine_labels_;
  std::vector<ExprId> pending_;  // Subroutines that are called and not yet emitted.
  std::deque<Task> stack_;
  std::vector<Task> steps_;
};

}  // namespace

Program Compile(const Expressions& expressions, const Roots& roots, std::size_t inputs,
                Diagnostics& diagnostics) {
  return Compiler(expressions, inputs, diagnostics).Run(roots);
}

}  // namespace whenabouts
