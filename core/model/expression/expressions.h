#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "core/model/diagnostics.h"
#include "core/model/expression/number.h"
#include "core/model/expression/operators.h"

// PRISM's expressions, from text to a value in each state. *Syntax* is an expression as written
// (syntax.h). Binding its names makes typed nodes in a *pool*, which is this header's. An *input*
// is a value that differs by state, such as a variable. Nodes are compiled to a *program*
// (program.h), which a *machine* runs for one state at a time (machine.h). Reals are computed as
// Numbers (number.h), and only then rounded to doubles.
namespace whenabouts {

// A node of an Expressions pool. The default, 0, is the constant false.
using ExprId = std::uint32_t;
using Operands = std::array<ExprId, 3>;

struct ExprNode {
  Op op = Op::kConstant;
  Type type = Type::kBool;
  bool reads_state = false;
  Operands operands = {};  // The first is the index of an input, or of a real constant's Number.
  Position position;
  double value = 0;  // For kConstant; of a real one, the nearest double.
};

// Typed expressions as an acyclic graph: a formula is stored once however often it is used, so
// nothing expands exponentially. Inputs are the values that differ by state. Nodes never move.
// Const methods are thread-safe.
class Expressions {
 public:
  static constexpr std::size_t kMaxNodes = 30'000'000;
  static constexpr std::size_t kMaxLongNumberBytes = std::size_t{1} << 30;

  // A pool may extend a `base`, which must outlive it and stay unchanged.
  explicit Expressions(SourceName source = {}, const Expressions* base = nullptr);

  const ExprNode& operator[](ExprId id) const {
    return id < first_id_ ? (*base_)[id] : nodes_[id - first_id_];
  }
  std::size_t size() const { return first_id_ + nodes_.size(); }
  std::size_t Bytes() const;
  std::string Place(ExprId id) const;
  // The exact value of a kConstant.
  Number NumberOf(ExprId id) const;
  // Whether an operator's result or one of its operands is real, so that doubles cannot compute it.
  bool NeedsNumbers(const ExprNode& node) const;

  // For readers to ask at each term: false after an error, an interruption or too many nodes.
  bool HasRoom(Position position, Diagnostics& diagnostics) const;

  ExprId Constant(Type type, double value, Position position = {});
  ExprId Constant(Type type, const Number& value, Position position = {});
  // The real number that `text` spells.
  ExprId Literal(std::string_view text, Position position, Diagnostics& diagnostics);
  ExprId Input(Type type, std::size_t index);

  // Checks the operands' types and folds constants, exactly.
  ExprId Make(Op op, const Operands& operands, Position position, Diagnostics& diagnostics);

  // `id` as a value of `type`, to which only an integer converts. `what` names it in the error.
  ExprId Require(ExprId id, Type type, std::string_view what, Position position,
                 Diagnostics& diagnostics);

 private:
  ExprId Add(const ExprNode& node);
  ExprId Fold(const ExprNode& node, Diagnostics& diagnostics);
  Type ResultType(Op op, const Operands& operands, Position position,
                  Diagnostics& diagnostics) const;

  SourceName source_;
  const Expressions* base_;
  ExprId first_id_;
  std::deque<ExprNode> nodes_;
  std::deque<Number> numbers_;
  std::size_t long_number_bytes_ = 0;
};

}  // namespace whenabouts
