#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/formats/dft/fault_tree.h"
#include "core/formats/parameters.h"
#include "core/model/expression/text_cursor.h"

namespace whenabouts::dft {
namespace {

using Kind = Element::Kind;
using Role = Statement::Role;
using Words = std::vector<Statement::Word>;

constexpr std::size_t kMaxStatements = 10'000;
constexpr std::size_t kMaxWords = 1'000'000;
constexpr double kMaxPhases = 10'000;

std::string Lowered(std::string_view text) { return absl::AsciiStrToLower(std::string(text)); }

// The length of the unquoted word at the start of `text`. Blanks around '=' do not end it,
// except after a gate's type such as `pand<=`.
std::size_t BareWordBytes(std::string_view text) {
  std::size_t end = 0;
  for (; end < text.size() && text[end] != ';' && QuoteBytes(text.substr(end)) == 0; ++end) {
    const std::string_view rest = text.substr(end);
    if (rest.starts_with("//") || rest.starts_with("/*")) break;
    if (BlankBytes(rest) == 0) continue;
    const std::size_t next = text.find_first_not_of(" \t", end);
    if (next == end || next == std::string_view::npos) break;
    if (text[next] != '=' && text[end - 1] != '=') break;
    if (text.substr(0, end).ends_with("<=")) break;
    end = next - 1;
  }
  return end;
}

std::vector<Words> SplitStatements(std::string_view text, Diagnostics& diagnostics) {
  std::vector<Words> statements(1);
  TextCursor cursor(text, {1, 1}, diagnostics);
  for (std::size_t count = 0; cursor.SkipBlanks(), diagnostics.ok() && !cursor.rest().empty();) {
    const Position position = cursor.position();
    if (cursor.rest().starts_with(';')) {
      cursor.Take(1);
      if (!statements.back().empty()) statements.emplace_back();
      continue;
    }
    if (statements.size() > kMaxStatements || ++count > kMaxWords) {
      diagnostics.TooLarge(position, "a fault tree may have ", kMaxStatements, " statements and ",
                           kMaxWords, " words");
    }
    const bool quoted = QuoteBytes(cursor.rest()) > 0;
    statements.back().push_back(
        {quoted ? cursor.TakeQuoted() : cursor.Take(BareWordBytes(cursor.rest())), position,
         quoted});
  }
  if (!statements.back().empty()) {
    diagnostics.Malformed(statements.back().back().position, "expected ';' after this");
  }
  statements.pop_back();
  return statements;
}

std::optional<std::uint32_t> ParseCount(std::string_view text) {
  std::uint32_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(count)
                                                                  : std::nullopt;
}

bool IsKeyword(const Statement::Word& word, std::string_view keyword) {
  return !word.quoted && Lowered(word.text) == keyword;
}

bool IsAttribute(const Statement::Word& word) {
  return !word.quoted && word.text.find('=') != std::string_view::npos;
}

// The part of a word before its '=', in lower case.
std::string KeyOf(const Statement::Word& word) {
  return Lowered(word.text.substr(0, word.text.find_first_of("= \t")));
}

class Parser {
 public:
  explicit Parser(const Reading& reading)
      : reading_(reading), diagnostics_(reading.diagnostics), parameters_(reading) {}

  GalileoFile Run() && {
    const std::vector<Words> statements = SplitStatements(reading_.text, diagnostics_);
    for (const Words& words : statements) {
      if (IsKeyword(words[0], "param"))
        parameters_.Declare(Argument(words).text, words[0].position);
    }
    for (const Words& words : statements) {
      if (!diagnostics_.Continue(words.size())) break;
      if (IsKeyword(words[0], "toplevel")) {
        if (file_.top.position.line != 0)
          diagnostics_.Malformed(words[0].position, "a second toplevel");
        file_.top = Argument(words);
      } else if (!IsKeyword(words[0], "param")) {
        file_.statements.push_back(Definition(words));
      }
    }
    if (file_.top.position.line == 0) {
      diagnostics_.Malformed({1, 1}, "the fault tree has no 'toplevel' statement");
    }
    return std::move(file_);
  }

 private:
  // An event's lambda= and dorm=, before rounding.
  struct Rates {
    Number active;
    Number dormancy{1};
  };

  Statement::Word Argument(const Words& words) {
    if (words.size() != 2) {
      diagnostics_.Malformed(words[0].position, Quoted(words[0].text), " takes one name and a ';'");
    }
    return words.back();
  }

  Statement Definition(const Words& words) {
    Statement statement{.element = {.name = words[0].text, .position = words[0].position}};
    if (words.size() < 2 || words[1].quoted || words[0].text.empty()) {
      diagnostics_.Malformed(words[0].position,
                             "expected a name and then a gate's type or lambda=");
    } else if (!Gate(words[1], words.size() - 2, statement)) {
      Event(words, statement);
    } else if (words.size() == 2) {
      diagnostics_.Malformed(words[1].position, "the gate ", Quoted(words[0].text),
                             " has no children");
    } else {
      statement.children.assign(words.begin() + 2, words.end());
    }
    for (const Statement::Word& child : statement.children) {
      if (!IsAttribute(child)) continue;
      diagnostics_.Malformed(child.position, Quoted(child.text), " cannot be a child of ",
                             Quoted(words[0].text), "; is a ';' missing?");
    }
    return statement;
  }

  // Returns whether `word` is the type of a gate.
  bool Gate(const Statement::Word& word, std::size_t children, Statement& statement) {
    const std::string type = Lowered(word.text);
    Element& element = statement.element;
    if (type == "and" || type == "or") {
      element.kind = Kind::kVoting;
      element.threshold = 1;
      statement.needs_all = type == "and";
    } else if (type == "wsp" || type == "csp" || type == "hsp" || type == "spare") {
      element.kind = Kind::kSpare;
    } else if (type == "seq" || type == "mutex") {
      statement.role = type == "seq" ? Role::kSequence : Role::kMutex;
    } else if (type == "fdep" || KeyOf(word) == "pdep") {
      statement.role = Role::kDependency;
      statement.draw = type == "fdep" ? Chances{.hit = {1}, .miss = {0}} : ChancesOf(word);
    } else {
      return PriorityGate(type, element) || VotingGate(type, word.position, children, element);
    }
    return true;
  }

  static bool PriorityGate(std::string_view type, Element& element) {
    const bool is_and = type.starts_with("pand");
    if (!is_and && !type.starts_with("por")) return false;
    type.remove_prefix(is_and ? 4 : 3);
    const bool exclusive = type == "<" || type == "-ex" || type == "-excl";
    if (!exclusive && !type.empty() && type != "<=" && type != "-inc" && type != "-incl")
      return false;
    element.kind = is_and ? Kind::kPriorityAnd : Kind::kPriorityOr;
    element.exclusive = exclusive;
    return true;
  }

  // votK or KofN.
  bool VotingGate(std::string_view type, Position position, std::size_t children,
                  Element& element) {
    const std::size_t of = type.find("of");
    const bool has_total = of != std::string_view::npos;
    if (!has_total && !type.starts_with("vot")) return false;
    const auto threshold = ParseCount(has_total ? type.substr(0, of) : type.substr(3));
    if (!threshold) return false;
    if (*threshold < 1 || *threshold > children ||
        (has_total && ParseCount(type.substr(of + 2)) != children)) {
      diagnostics_.Malformed(position, Quoted(type), " does not fit a gate with ", children,
                             " children");
    }
    element.kind = Kind::kVoting;
    element.threshold = *threshold;
    return true;
  }

  void Event(const Words& words, Statement& statement) {
    Element& event = statement.element;
    if (!IsAttribute(words[1])) {
      return diagnostics_.Unsupported(words[1].position, "the gate type ", Quoted(words[1].text),
                                      " of ", Quoted(event.name), " is not supported");
    }
    std::set<std::string> keys;
    Rates rates;
    for (auto word = words.begin() + 1; word != words.end() && diagnostics_.ok(); ++word) {
      if (!IsAttribute(*word)) {
        diagnostics_.Malformed(word->position, "expected key=value or ';' but found ",
                               Quoted(word->text));
      } else if (!keys.insert(KeyOf(*word)).second) {
        diagnostics_.Malformed(word->position, Quoted(KeyOf(*word)), " is given twice");
      }
      Attribute(*word, statement, rates);
    }
    const Number dormant = Number::Apply(Op::kMultiply, rates.active, rates.dormancy);
    event.rate = rates.active.traced();
    event.dormancy = rates.dormancy.nearest();
    event.dormant_rate = dormant.traced();
    if (keys.contains("prob") && (keys.contains("lambda") || keys.contains("phases"))) {
      diagnostics_.Unsupported(event.position, "the event ", Quoted(event.name),
                               " has both prob= and a rate, which is not supported");
    } else if (!keys.contains("prob") && !keys.contains("lambda")) {
      diagnostics_.Malformed(event.position, "the event ", Quoted(event.name),
                             " needs lambda= or prob=");
    } else if (std::isinf(event.dormant_rate.value)) {
      diagnostics_.Malformed(event.position, "the dormant rate is infinite");
    } else if (dormant.Underflows()) {
      diagnostics_.Malformed(event.position,
                             "the dormant rate is not 0, but too small for a double");
    }
  }

  void Attribute(const Statement::Word& word, Statement& statement, Rates& rates) {
    struct Feature {
      std::string_view description;
      std::optional<double> neutral;  // The value that asks for nothing.
    };
    static const std::map<std::string_view, Feature> kUnsupported = {
        {"rate", {"a Weibull distribution"}},
        {"shape", {"a Weibull distribution"}},
        {"mean", {"a log-normal distribution"}},
        {"stddev", {"a log-normal distribution"}},
        {"cov", {"imperfect coverage", 1}},
        {"res", {"restoration", 0}},
        {"repl", {"replication", 1}},
        {"repair", {"repair", 0}},
        {"interval", {"inspection"}},
        {"maintain", {"maintenance"}}};
    Element& event = statement.element;
    const std::string key = KeyOf(word);
    if (key == "lambda") {
      rates.active = Value(word, 0, HUGE_VAL);
    } else if (key == "dorm") {
      rates.dormancy = Value(word, 0, HUGE_VAL);
    } else if (key == "prob") {
      statement.draw = ChancesOf(word);
    } else if (key == "phases") {
      const Number phases = Value(word, 1, kMaxPhases);
      if (!phases.IsWhole()) diagnostics_.Malformed(word.position, "phases must be whole");
      event.phases = static_cast<std::uint16_t>(phases.nearest());
    } else if (const auto feature = kUnsupported.find(key); feature == kUnsupported.end()) {
      diagnostics_.Malformed(word.position, "unknown attribute ", Quoted(key),
                             Suggestion(key, {"lambda", "dorm", "prob", "phases"}));
    } else if (feature->second.neutral != Value(word, -HUGE_VAL, HUGE_VAL).nearest()) {
      diagnostics_.Unsupported(word.position, "the event ", Quoted(event.name), " has ",
                               feature->second.description, " (", key,
                               "=), which is not supported");
    }
  }

  Chances ChancesOf(const Statement::Word& word) {
    const Number hit = Value(word, 0, 1);
    const Number miss = Number::Apply(Op::kSubtract, Number(1), hit);
    if (miss.nearest() < 0 || miss.Underflows()) {
      diagnostics_.Malformed(
          word.position, KeyOf(word),
          miss.nearest() < 0 ? " is above 1" : " is not 1, but too near it for a double");
    }
    return {hit.traced(), miss.traced()};
  }

  // What follows the word's '='. Within the range, also after an error.
  Number Value(const Statement::Word& word, double low, double high) {
    const std::size_t start = std::min(word.text.find('='), word.text.size() - 1) + 1;
    const Position position{word.position.line,
                            word.position.column + static_cast<std::uint32_t>(start)};
    if (!diagnostics_.ok()) return Number::Shortest(low);
    const Number exact = parameters_.Value(word.text.substr(start), position);
    const double value = exact.nearest();
    if (value < low || value > high) {
      diagnostics_.Malformed(position, KeyOf(word), " is ", value, "; it must be at least ", low,
                             std::isinf(high) ? "" : Concat(" and at most ", high));
    }
    return diagnostics_.ok() ? exact : Number::Shortest(low);
  }

  const Reading& reading_;
  Diagnostics& diagnostics_;
  Parameters parameters_;
  GalileoFile file_;
};

}  // namespace

GalileoFile ParseGalileo(const Reading& reading) { return Parser(reading).Run(); }

}  // namespace whenabouts::dft
