#pragma once

#include <string_view>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "core/model/expression/expressions.h"
#include "core/model/expression/lexer.h"

// PRISM's expressions as they are written, before names have a meaning.
namespace whenabouts {

struct SyntaxNode {
  Op op = Op::kConstant;  // kInput stands for any name.
  Type type = Type::kBool;
  bool quoted = false;
  Position position;
  std::string_view name;  // Part of the source text. For a number, its digits.
  double value = 0;
};

struct Syntax {
  // Operands come before their operator, so no walk recurses. Most of a model is single numbers.
  absl::InlinedVector<SyntaxNode, 1> postfix;
  Position position;  // Of the first token.

  bool empty() const { return postfix.empty(); }
};

// Reads the longest expression at the lexer's position.
Syntax ParseExpression(Lexer& lexer);

// Reads a time bound, which another expression may follow directly: it has no comparison or logic
// outside brackets, and in `t (a)` the name t is no function.
Syntax ParseArithmetic(Lexer& lexer);

bool IsFunctionName(std::string_view name);

// Adds `syntax` to the pool, asking `resolve` for the meaning of each name.
ExprId Bind(const Syntax& syntax, absl::FunctionRef<ExprId(const SyntaxNode&)> resolve,
            Expressions& expressions, Diagnostics& diagnostics);

}  // namespace whenabouts
