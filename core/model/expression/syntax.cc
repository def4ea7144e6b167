#include "core/model/expression/syntax.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace whenabouts {
namespace {

// Tighter operators have higher levels.
enum Level { kImplies, kIff, kOr, kAnd, kEquality, kOrder, kSum, kProduct, kPower, kOperand };

struct Infix {
  std::string_view symbol;
  Op op;
  Level level;
};

constexpr auto kInfixes = std::to_array<Infix>({{"=", Op::kEqual, kEquality},
                                                {"&", Op::kAnd, kAnd},
                                                {"|", Op::kOr, kOr},
                                                {"+", Op::kAdd, kSum},
                                                {"-", Op::kSubtract, kSum},
                                                {"*", Op::kMultiply, kProduct},
                                                {"/", Op::kDivide, kProduct},
                                                {"<", Op::kLess, kOrder},
                                                {"<=", Op::kLessEqual, kOrder},
                                                {">", Op::kGreater, kOrder},
                                                {">=", Op::kGreaterEqual, kOrder},
                                                {"!=", Op::kNotEqual, kEquality},
                                                {"<=>", Op::kIff, kIff},
                                                {"=>", Op::kImplies, kImplies},
                                                {"^", Op::kPower, kPower}});

constexpr std::array kFunctions = {Op::kMin,   Op::kMax,   Op::kFloor,  Op::kCeil,
                                   Op::kRound, Op::kPower, Op::kModulo, Op::kLog};

const Op* FindFunction(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, Spelling);
  return found == kFunctions.end() ? nullptr : found;
}

class ExpressionParser {
 public:
  ExpressionParser(Lexer& lexer, bool is_bound)
      : lexer_(lexer), diagnostics_(lexer.diagnostics()), is_bound_(is_bound) {}

  Syntax Parse() && {
    syntax_.position = lexer_.Peek().position;
    if (is_bound_) {
      Infixes(kSum);
    } else {
      Conditional();
    }
    return std::move(syntax_);
  }

 private:
  void Emit(Op op, Position position) {
    syntax_.postfix.push_back({.op = op, .position = position});
  }

  // A chain a ? b : c ? d : e is read in a loop, since look-up tables are written that way.
  void Conditional() {
    std::vector<Position> open;
    Infixes(kImplies);
    while (lexer_.Is("?")) {
      open.push_back(lexer_.Next().position);
      const NestingGuard guard(depth_, open.back(), diagnostics_);
      Conditional();
      lexer_.Expect(":");
      Infixes(kImplies);
    }
    for (; !open.empty(); open.pop_back()) Emit(Op::kConditional, open.back());
  }

  void Infixes(int lowest_level) {
    Operand();
    Op previous = Op::kConstant;
    while (lexer_.Peek().kind == Token::Kind::kSymbol) {
      const auto* infix = std::ranges::find(kInfixes, lexer_.Peek().text, &Infix::symbol);
      if (infix == kInfixes.end() || infix->level < lowest_level) return;
      const Position position = lexer_.Next().position;
      RefuseMisuse(*infix, previous, position);
      Infixes(infix->level + 1);
      Emit(infix->op, position);
      previous = infix->op;
    }
  }

  void RefuseMisuse(const Infix& infix, Op previous, Position position) {
    const std::string_view symbol = infix.symbol;
    if (infix.op == previous && (infix.op == Op::kImplies || infix.op == Op::kPower)) {
      diagnostics_.Malformed(position, "versions of PRISM group a ", symbol, " b ", symbol,
                             " c differently; add brackets");
    } else if (infix.op == Op::kEqual && lexer_.Is("?")) {
      diagnostics_.Unsupported(position, "an operator with '=?' cannot be part of an expression");
    } else if (infix.level >= kOr && infix.level <= kEquality && lexer_.Is(symbol)) {
      diagnostics_.Malformed(position, "write ", Quoted(symbol), " once, not twice");
    }
  }

  void Operand() {
    const Token::Kind kind = lexer_.Peek().kind;
    const Position position = lexer_.Peek().position;
    if (kind == Token::Kind::kInteger || kind == Token::Kind::kReal) {
      const Type type = kind == Token::Kind::kInteger ? Type::kInt : Type::kReal;
      const Token number = lexer_.Next();
      syntax_.postfix.push_back(
          {.type = type, .position = position, .name = number.text, .value = number.value});
    } else if (lexer_.Is("true") || lexer_.Is("false")) {
      const double value = lexer_.Next().text == "true" ? 1 : 0;
      syntax_.postfix.push_back({.position = position, .value = value});
    } else if (kind == Token::Kind::kQuoted || (kind == Token::Kind::kName && !AtCall())) {
      syntax_.postfix.push_back({.op = Op::kInput,
                                 .quoted = kind == Token::Kind::kQuoted,
                                 .position = position,
                                 .name = lexer_.Next().text});
    } else {
      NestedOperand(position);
    }
  }

  void NestedOperand(Position position) {
    const NestingGuard guard(depth_, position, diagnostics_);
    if (lexer_.Accept("(")) {
      Conditional();
      lexer_.Expect(")");
    } else if (lexer_.Accept("!")) {
      Infixes(kEquality);
      Emit(Op::kNot, position);
    } else if (lexer_.Accept("-")) {
      Operand();
      Emit(Op::kNegate, position);
    } else if (lexer_.Peek().kind == Token::Kind::kName) {
      Call();
    } else {
      lexer_.Unexpected("an expression");
    }
  }

  bool AtCall() { return lexer_.Is("(", 1) && (!is_bound_ || IsFunctionName(lexer_.Peek().text)); }

  void Call() {
    Token name = lexer_.Next();
    lexer_.Expect("(");
    if (name.text == "func") {
      name = lexer_.Expect(Token::Kind::kName, "the name of a function");
      lexer_.Expect(",");
    }
    const Op* op = FindFunction(name.text);
    if (op == nullptr) return RefuseFunction(name);
    const bool variadic = *op == Op::kMin || *op == Op::kMax;
    int arguments = 0;
    do {
      Conditional();
      if (++arguments > 1 && variadic) Emit(*op, name.position);
    } while (lexer_.Accept(","));
    lexer_.Expect(")");
    if (variadic) return;
    if (arguments != Arity(*op)) {
      diagnostics_.Malformed(name.position, Quoted(name.text), " takes ",
                             Arity(*op) == 1 ? "1 argument" : "2 arguments", ", not ", arguments);
    }
    Emit(*op, name.position);
  }

  void RefuseFunction(const Token& name) {
    std::vector<std::string_view> known(kFunctions.size());
    std::ranges::transform(kFunctions, known.begin(), Spelling);
    diagnostics_.Malformed(name.position, "unknown function ", Quoted(name.text),
                           Suggestion(name.text, known));
  }

  Lexer& lexer_;
  Diagnostics& diagnostics_;
  const bool is_bound_;
  Syntax syntax_;
  int depth_ = 0;
};

}  // namespace

Syntax ParseExpression(Lexer& lexer) { return ExpressionParser(lexer, false).Parse(); }

Syntax ParseArithmetic(Lexer& lexer) { return ExpressionParser(lexer, true).Parse(); }

bool IsFunctionName(std::string_view name) {
  return name == "func" || FindFunction(name) != nullptr;
}

ExprId Bind(const Syntax& syntax, absl::FunctionRef<ExprId(const SyntaxNode&)> resolve,
            Expressions& expressions, Diagnostics& diagnostics) {
  std::vector<ExprId> stack;
  for (const SyntaxNode& node : syntax.postfix) {
    if (!expressions.HasRoom(node.position, diagnostics)) return {};
    if (node.op == Op::kConstant && node.type == Type::kReal) {
      stack.push_back(expressions.Literal(node.name, node.position, diagnostics));
    } else if (node.op == Op::kConstant) {
      stack.push_back(expressions.Constant(node.type, node.value, node.position));
    } else if (node.op == Op::kInput) {
      stack.push_back(resolve(node));
    } else {
      Operands operands = {};
      const auto first = stack.end() - Arity(node.op);
      std::copy(first, stack.end(), operands.begin());
      stack.erase(first, stack.end());
      stack.push_back(expressions.Make(node.op, operands, node.position, diagnostics));
    }
  }
  return diagnostics.ok() && !stack.empty() ? stack.back() : ExprId{};
}

}  // namespace whenabouts
