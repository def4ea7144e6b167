#include "core/model/actions/action_syntax.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"

namespace whenabouts {
namespace {

constexpr auto kLookAlikes = std::to_array<std::pair<std::string_view, char>>({{"\u2019", '\''},
                                                                               {"\u2018", '\''},
                                                                               {"\u2032", '\''},
                                                                               {"\u02BC", '\''},
                                                                               {"\u00B4", '\''},
                                                                               {"`", '\''},
                                                                               {"\u2212", '-'},
                                                                               {"\u2013", '-'}});

class ActionParser {
 public:
  ActionParser(std::string_view text, Diagnostics& diagnostics)
      : lexer_(text, diagnostics), diagnostics_(diagnostics) {}

  std::vector<BranchSyntax> Parse() {
    std::vector<BranchSyntax> branches;
    do {
      branches.push_back(Branch(branches.empty()));
    } while (lexer_.Accept("+"));
    lexer_.Accept(";");
    if (!lexer_.AtEnd()) lexer_.Unexpected("'&', '+' or the end of the action");
    for (const BranchSyntax& branch : branches) {
      if (branches.size() > 1 && branch.chance.empty()) {
        diagnostics_.Malformed(branch.position,
                               "each branch needs a chance, as in 0.7:(x'=0) + 0.3:true");
      }
    }
    return branches;
  }

 private:
  bool AtAssignment() { return lexer_.Is("'", lexer_.Is("(") ? 2 : 1); }
  bool AtKeyword(std::string_view word) {
    return lexer_.Peek().kind == Token::Kind::kName && SameIgnoringCase(lexer_.Peek().text, word) &&
           !AtAssignment();
  }
  // A chance may begin with the same word, as in `true ? 1 : 0`.
  bool AtUpdate() {
    const bool ends = lexer_.Peek(1).kind == Token::Kind::kEnd || lexer_.Is("+", 1) ||
                      lexer_.Is("&", 1) || lexer_.Is(";", 1);
    return AtAssignment() || (AtKeyword("true") && ends) ||
           (AtKeyword("new") && (ends || lexer_.Is("(", 1)));
  }

  BranchSyntax Branch(bool is_first) {
    BranchSyntax branch{.position = lexer_.Peek().position};
    if (!AtUpdate()) {
      branch.chance = ParseExpression(lexer_);
      if (is_first && !lexer_.Is(":")) {
        diagnostics_.Malformed({}, "an action is 'new' or an update, such as (x'=0) or ",
                               "0.7:(x'=0) + 0.3:true");
      }
      lexer_.Expect(":");
    }
    do {
      Part(branch);
    } while (lexer_.Accept("&"));
    if (branch.restarts + !branch.renewed.empty() + !branch.assignments.empty() > 1) {
      diagnostics_.Malformed(branch.position,
                             "'new' cannot be joined with another kind of update; give each a row");
    }
    return branch;
  }

  void Part(BranchSyntax& branch) {
    if (AtKeyword("true")) {
      lexer_.Next();
    } else if (AtKeyword("new")) {
      lexer_.Next();
      if (lexer_.Accept("(")) return Elements(branch.renewed);
      branch.restarts = true;
    } else if (AtAssignment() || lexer_.Is("(")) {
      branch.assignments.push_back(Assignment());
    } else {
      lexer_.Unexpected("an update such as (x'=0)");
    }
  }

  void Elements(std::vector<Token>& names) {
    do {
      const Token::Kind kind = lexer_.Peek().kind;
      if (kind == Token::Kind::kSymbol || kind == Token::Kind::kEnd) {
        lexer_.Unexpected("the name of an element");
      }
      names.push_back(lexer_.Next());
    } while (lexer_.Accept(","));
    if (!lexer_.Accept(")")) lexer_.Unexpected("',' or ')' (a name may need double quotes)");
  }

  BranchSyntax::Assignment Assignment() {
    const bool enclosed = lexer_.Accept("(");
    const Token variable = lexer_.Expect(Token::Kind::kName, "the name of a variable");
    if (!lexer_.Accept("'")) lexer_.Unexpected("an apostrophe, as in (x'=0),");
    lexer_.Expect("=");
    Syntax value = ParseExpression(lexer_);
    if (enclosed) {
      lexer_.Expect(")");
    } else if (lexer_.Is("'") || lexer_.Is(":")) {
      // The value has swallowed the start of what follows, and where it ends would be a guess.
      diagnostics_.Malformed(variable.position, "put each assignment in parentheses");
    }
    return {variable, std::move(value)};
  }

  Lexer lexer_;
  Diagnostics& diagnostics_;
};

}  // namespace

std::string StraightenAction(std::string_view action) {
  std::string text;
  for (bool quoted = false; !action.empty();) {
    if (QuoteBytes(action) > 0) quoted = !quoted;
    const auto* found = std::ranges::find_if(
        kLookAlikes, [&](const auto& entry) { return action.starts_with(entry.first); });
    const bool replace = !quoted && found != kLookAlikes.end();
    text += replace ? found->second : action.front();
    action.remove_prefix(replace ? found->first.size() : 1);
  }
  return text;
}

std::vector<BranchSyntax> ParseAction(std::string_view text, Diagnostics& diagnostics) {
  return ActionParser(text, diagnostics).Parse();
}

bool SameIgnoringCase(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, absl::ascii_tolower, absl::ascii_tolower);
}

}  // namespace whenabouts
