#include "core/formats/prism/source.h"

#include <algorithm>
#include <array>

namespace whenabouts::prism {
namespace {

using TokenKind = Token::Kind;
using Operation = Source::Composition::Kind;

// The letters that only properties use, such as F and P, stay free, as they are in Storm.
constexpr auto kKeywords = std::to_array<std::string_view>(
    {"bool",      "const", "ctmc",    "double", "endinit", "endmodule", "endrewards",
     "endsystem", "false", "formula", "func",   "global",  "init",      "int",
     "label",     "max",   "min",     "module", "rewards", "system",    "true"});

constexpr auto kOtherModelTypes = std::to_array<std::string_view>(
    {"dtmc", "probabilistic", "mdp", "nondeterministic", "ma", "ctmdp", "pta", "pomdp", "popta",
     "smg", "csg", "lts", "idtmc", "imdp"});

class Parser {
 public:
  Parser(std::string_view text, Diagnostics& diagnostics)
      : lexer_(text, diagnostics), diagnostics_(diagnostics) {}

  Source Run() && {
    while (!lexer_.AtEnd()) Declaration();
    if (!is_ctmc_) {
      diagnostics_.Unsupported({1, 1},
                               "the model states no type, which in PRISM makes it an MDP; only "
                               "CTMCs are supported, and they start with 'ctmc'");
    }
    if (source_.modules.empty()) diagnostics_.Malformed({1, 1}, "the model has no module");
    return std::move(source_);
  }

 private:
  void Declaration() {
    const Position position = lexer_.Peek().position;
    if (lexer_.Accept("ctmc") || lexer_.Accept("stochastic")) {
      is_ctmc_ = true;
    } else if (lexer_.Is("const") || lexer_.Is("rate") || lexer_.Is("prob")) {
      Constant();
    } else if (lexer_.Accept("formula")) {
      source_.formulas.push_back({.name = Name("a formula's name"), .value = Body()});
    } else if (lexer_.Accept("label")) {
      source_.labels.push_back(
          {.name = lexer_.Expect(TokenKind::kQuoted, "a label's name in quotes"), .value = Body()});
    } else if (lexer_.Accept("global")) {
      source_.globals.push_back(Variable());
    } else if (lexer_.Accept("module")) {
      Module();
    } else if (lexer_.Accept("rewards")) {
      Rewards();
    } else if (lexer_.Accept("system")) {
      System(position);
    } else if (lexer_.Accept("init")) {
      if (!source_.initial.empty()) diagnostics_.Malformed(position, "a second init block");
      source_.initial = ParseExpression(lexer_);
      lexer_.Expect("endinit");
    } else if (std::ranges::count(kOtherModelTypes, lexer_.Peek().text) > 0) {
      diagnostics_.Unsupported(position, "the model's type is ", Quoted(lexer_.Peek().text),
                               "; only CTMCs are supported");
    } else if (lexer_.Is("observables") || lexer_.Is("observable") || lexer_.Is("player")) {
      diagnostics_.Unsupported(position, Quoted(lexer_.Peek().text), " has no place in a CTMC");
    } else {
      lexer_.Unexpected("ctmc, const, formula, label, global, module, rewards, init or system");
    }
  }

  Token Name(std::string_view description) {
    const Token name = lexer_.Expect(TokenKind::kName, description);
    if (std::ranges::count(kKeywords, name.text) > 0) {
      diagnostics_.Malformed(name.position, "expected ", description, " but found the keyword ",
                             Quoted(name.text));
    }
    return name;
  }

  Syntax Body() {
    lexer_.Expect("=");
    Syntax value = ParseExpression(lexer_);
    lexer_.Expect(";");
    return value;
  }

  void Constant() {
    Source::Definition& constant = source_.constants.emplace_back();
    const bool old_style = lexer_.Next().text != "const";
    const bool typed = lexer_.Peek(1).kind == TokenKind::kName;
    if (old_style || lexer_.Accept("double") ||
        (typed && (lexer_.Accept("rate") || lexer_.Accept("prob")))) {
      constant.type = Type::kReal;
    } else if (lexer_.Accept("bool")) {
      constant.type = Type::kBool;
    } else if (!lexer_.Accept("int") && typed) {
      lexer_.Unexpected("int, double or bool");
    }
    constant.name = Name("a constant's name");
    if (!lexer_.Accept(";")) constant.value = Body();
  }

  Source::Variable Variable() {
    Source::Variable variable{.name = Name("a variable's name"), .type = Type::kInt};
    lexer_.Expect(":");
    if (lexer_.Accept("[")) {
      variable.low = ParseExpression(lexer_);
      lexer_.Expect("..");
      variable.high = ParseExpression(lexer_);
      lexer_.Expect("]");
    } else if (lexer_.Accept("bool")) {
      variable.type = Type::kBool;
    } else if (lexer_.Is("clock")) {
      diagnostics_.Unsupported(lexer_.Peek().position, "a clock has no place in a CTMC");
    } else if (!lexer_.Accept("int")) {
      lexer_.Unexpected("a range such as [0..3], 'bool' or 'int'");
    }
    if (lexer_.Accept("init")) variable.initial = ParseExpression(lexer_);
    lexer_.Expect(";");
    return variable;
  }

  void Module() {
    Source::Module& module = source_.modules.emplace_back();
    module.name = Name("a module's name");
    if (lexer_.Accept("=")) {
      module.base = Name("the name of the module to rename");
      lexer_.Expect("[");
      do {
        const Token old_name = lexer_.Expect(TokenKind::kName, "a name to replace");
        lexer_.Expect("=");
        module.renamings.emplace_back(old_name, lexer_.Expect(TokenKind::kName, "its new name"));
      } while (lexer_.Accept(","));
      lexer_.Expect("]");
      return lexer_.Expect("endmodule");
    }
    while (diagnostics_.ok() && !lexer_.Accept("endmodule")) {
      if (lexer_.Is("[") || lexer_.Is("<>")) {
        module.commands.push_back(Command());
      } else if (lexer_.Is("invariant") && !lexer_.Is(":", 1)) {
        diagnostics_.Unsupported(lexer_.Peek().position, "an invariant has no place in a CTMC");
      } else if (lexer_.Peek().kind == TokenKind::kName && lexer_.Is(":", 1)) {
        module.variables.push_back(Variable());
      } else {
        lexer_.Unexpected("a variable, a command or 'endmodule'");
      }
    }
  }

  // [action] or [].
  Token Action() {
    Token action{.position = lexer_.Next().position};
    if (!lexer_.Is("]")) action = lexer_.Expect(TokenKind::kName, "an action or ']'");
    lexer_.Expect("]");
    return action;
  }

  Source::Command Command() {
    Source::Command command;
    if (!lexer_.Accept("<>")) command.action = Action().text;
    command.guard = ParseExpression(lexer_);
    lexer_.Expect("->");
    do {
      command.branches.push_back(Branch());
    } while (lexer_.Accept("+"));
    lexer_.Expect(";");
    return command;
  }

  Source::Branch Branch() {
    Source::Branch branch{.position = lexer_.Peek().position};
    if (lexer_.Is("["))
      diagnostics_.Unsupported(branch.position, "interval rates are not supported");
    const bool at_update = (lexer_.Is("(") && lexer_.Is("'", 2)) ||
                           (lexer_.Is("true") && (lexer_.Is(";", 1) || lexer_.Is("+", 1)));
    if (!at_update) {
      branch.rate = ParseExpression(lexer_);
      if (!lexer_.Accept(":")) lexer_.Unexpected("':' and an update such as (x'=1) after the rate");
    }
    if (lexer_.Accept("true")) return branch;
    do {
      if (!lexer_.Accept("(")) lexer_.Unexpected("an update such as (x'=1)");
      const Token variable = lexer_.Expect(TokenKind::kName, "a variable");
      if (!lexer_.Accept("'")) lexer_.Unexpected("a prime, as in (x'=1),");
      lexer_.Expect("=");
      branch.assignments.push_back({variable, ParseExpression(lexer_)});
      lexer_.Expect(")");
    } while (lexer_.Accept("&"));
    return branch;
  }

  void Rewards() {
    Source::Rewards& rewards = source_.rewards.emplace_back();
    if (lexer_.Peek().kind == TokenKind::kQuoted && !lexer_.Is(":", 1))
      rewards.name = lexer_.Next();
    while (diagnostics_.ok() && !lexer_.Accept("endrewards")) {
      if (lexer_.AtEnd()) lexer_.Unexpected("'endrewards'");
      Source::RewardItem& item = rewards.items.emplace_back();
      if (lexer_.Is("[")) item.action = Action();
      item.guard = ParseExpression(lexer_);
      lexer_.Expect(":");
      item.value = ParseExpression(lexer_);
      lexer_.Expect(";");
    }
  }

  void System(Position position) {
    Token name{.position = position};
    const bool named = lexer_.Peek().kind == TokenKind::kQuoted && !lexer_.Is("endsystem", 1) &&
                       (lexer_.Peek(1).kind != TokenKind::kSymbol || lexer_.Is("(", 1));
    source_.systems.push_back({named ? lexer_.Next() : name});
    Interleaving();
    lexer_.Expect("endsystem");
  }

  void Compose(Operation kind, const Token& token, std::vector<Source::Renaming> actions = {}) {
    source_.systems.back().postfix.push_back({kind, token, std::move(actions)});
  }

  bool AcceptBars(std::size_t count) {
    for (std::size_t i = 0; i <= count; ++i) {
      if (lexer_.Is("|", i) != (i < count)) return false;
    }
    for (std::size_t i = 0; i < count; ++i) lexer_.Next();
    return true;
  }

  void Interleaving() {
    FullParallel();
    for (Token bar = lexer_.Peek(); AcceptBars(3); bar = lexer_.Peek()) {
      FullParallel();
      Compose(Operation::kRestrictedParallel, bar);
    }
  }

  void FullParallel() {
    RestrictedParallel();
    for (Token bar = lexer_.Peek(); AcceptBars(2); bar = lexer_.Peek()) {
      RestrictedParallel();
      Compose(Operation::kFullParallel, bar);
    }
  }

  void RestrictedParallel() {
    Process();
    while (lexer_.Is("|") && lexer_.Is("[", 1)) {
      const Token bar = lexer_.Next();
      std::vector<Source::Renaming> actions = Actions("[", "]", false);
      lexer_.Expect("|");
      Process();
      Compose(Operation::kRestrictedParallel, bar, std::move(actions));
    }
  }

  void Process() {
    const Token first = lexer_.Peek();
    if (lexer_.Accept("(")) {
      const NestingGuard guard(depth_, first.position, diagnostics_);
      Interleaving();
      lexer_.Expect(")");
    } else if (first.kind == TokenKind::kQuoted) {
      Compose(Operation::kSystem, lexer_.Next());
    } else {
      Compose(Operation::kModule, Name("a module"));
    }
    while (lexer_.Is("/") || lexer_.Is("{")) {
      const bool hides = lexer_.Accept("/");
      Compose(hides ? Operation::kHide : Operation::kRename, first, Actions("{", "}", !hides));
    }
  }

  std::vector<Source::Renaming> Actions(std::string_view open, std::string_view close,
                                        bool renamed) {
    std::vector<Source::Renaming> actions;
    lexer_.Expect(open);
    do {
      actions.emplace_back(lexer_.Expect(TokenKind::kName, "an action"), Token{});
      if (!renamed) continue;
      if (!lexer_.Accept("<") || !lexer_.Accept("-")) lexer_.Unexpected("'<-'");
      actions.back().second = lexer_.Expect(TokenKind::kName, "the action's new name");
    } while (lexer_.Accept(","));
    lexer_.Expect(close);
    return actions;
  }

  Lexer lexer_;
  Diagnostics& diagnostics_;
  Source source_;
  bool is_ctmc_ = false;
  int depth_ = 0;
};

}  // namespace

Source Parse(std::string_view text, Diagnostics& diagnostics) {
  return Parser(text, diagnostics).Run();
}

}  // namespace whenabouts::prism
