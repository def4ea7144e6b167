#include "core/formats/outline_model.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/formats/detect.h"
#include "core/formats/dft/fault_tree.h"
#include "core/formats/explicit/line_reader.h"
#include "core/formats/jani/json.h"
#include "core/formats/prism/source.h"

namespace whenabouts {
namespace {

using ValueType = ModelOutline::ValueType;

ValueType ValueTypeOf(bool boolean) { return boolean ? ValueType::kBoolean : ValueType::kNumber; }

void OutlinePrism(std::string_view text, ModelOutline& outline, Diagnostics& diagnostics) {
  const prism::Source source = prism::Parse(text, diagnostics);
  for (const auto& constant : source.constants) {
    if (constant.value.empty()) {
      outline.open_constants.emplace(constant.name.text, ValueTypeOf(constant.type == Type::kBool));
    } else {
      outline.valued_constants.emplace(constant.name.text);
    }
  }
  for (const auto& formula : source.formulas) outline.conditions.emplace(formula.name.text);
  for (const auto& label : source.labels) outline.conditions.emplace(label.name.text);

  std::vector<std::pair<std::string_view, Type>> pending;
  std::multimap<std::string_view, std::string_view> new_names;
  pending.reserve(source.globals.size());
  for (const auto& global : source.globals) pending.emplace_back(global.name.text, global.type);
  for (const auto& module : source.modules) {
    for (const auto& own : module.variables) pending.emplace_back(own.name.text, own.type);
    for (const auto& [before, after] : module.renamings) new_names.emplace(before.text, after.text);
  }
  while (!pending.empty()) {
    const auto [name, type] = pending.back();
    pending.pop_back();
    if (!outline.variables.emplace(name, ValueTypeOf(type == Type::kBool)).second) continue;
    for (auto [copy, end] = new_names.equal_range(name); copy != end; ++copy) {
      pending.emplace_back(copy->second, type);
    }
  }
}

ValueType DeclaredType(const jani::Json& declaration) {
  const jani::Json* type = declaration.Find("type");
  return ValueTypeOf(type != nullptr && type->text == "bool");
}

// Gives the names that jani::Declarations gives: a variable of an automaton whose name is not
// unique gets the automaton's in front.
void OutlineJani(std::string_view text, ModelOutline& outline, Diagnostics& diagnostics) {
  const jani::Document document(text, diagnostics);
  const jani::Json& root = document.root();
  std::map<std::string, int> name_counts;
  for (const jani::Json* constant : document.List(root, "constants")) {
    const std::string& name = document.Text(*constant, "name");
    ++name_counts[name];
    if (constant->Find("value") == nullptr) {
      outline.open_constants.emplace(name, DeclaredType(*constant));
    } else {
      outline.valued_constants.insert(name);
    }
  }
  std::map<std::string, const jani::Json*> automata;
  for (const jani::Json* automaton : document.List(root, "automata")) {
    automata.emplace(document.Text(*automaton, "name"), automaton);
  }
  std::vector<std::pair<std::string, const jani::Json*>> owners = {{"", &root}};
  std::map<std::string, int> uses;
  for (const jani::Json* element : document.List(document.Get(root, "system"), "elements")) {
    const std::string& name = document.Text(*element, "automaton");
    if (!automata.contains(name)) continue;
    const int use = ++uses[name];
    const std::string prefix = use == 1 ? Concat(name, "_") : Concat(name, use, "_");
    owners.emplace_back(prefix, automata[name]);
    const auto& locations = document.List(*automata[name], "locations");
    if (locations.size() < 2) continue;
    outline.variables.emplace(prefix + "location", ValueType::kNumber);
    for (const jani::Json* location : locations) {
      if (!diagnostics.Continue()) return;
      outline.conditions.insert(prefix + document.Text(*location, "name"));
    }
  }
  for (const auto& [prefix, owner] : owners) {
    for (const jani::Json* variable : document.List(*owner, "variables")) {
      if (!diagnostics.Continue()) return;
      ++name_counts[document.Text(*variable, "name")];
    }
  }
  for (const auto& [prefix, owner] : owners) {
    for (const jani::Json* variable : document.List(*owner, "variables")) {
      if (!diagnostics.Continue()) return;
      std::string name = document.Text(*variable, "name");
      if (name_counts[name] > 1) name.insert(0, prefix);
      const jani::Json* transient = variable->Find("transient");
      if (transient != nullptr && transient->number != 0) {
        outline.conditions.insert(name);
      } else {
        outline.variables.emplace(name, DeclaredType(*variable));
      }
    }
  }
}

// The parser works out rates as it goes, so it is run with a stand-in for each parameter.
void OutlineTree(std::string_view text, std::map<std::string, std::string> values,
                 ModelOutline& outline, Diagnostics& diagnostics) {
  outline.conditions.insert("failed");
  for (bool found_more = true; found_more;) {
    Diagnostics trial(diagnostics.source(), diagnostics.context());
    GivenConstants constants(values, trial);
    ModelData unused;
    const dft::GalileoFile file = dft::ParseGalileo({text, constants, {}, unused, trial});
    for (const dft::Statement& statement : file.statements) {
      if (statement.role != dft::Statement::Role::kElement) continue;
      outline.variables.emplace(Concat(statement.element.name, "_failed"), ValueType::kBoolean);
    }
    found_more = false;
    for (const std::string& name : constants.open_names()) {
      outline.open_constants.emplace(name, ValueType::kNumber);
      found_more |= values.emplace(name, "0.5").second;
    }
    // A mistake may be the stand-in's, and is otherwise reported when the tree is built.
    diagnostics.Fail(diagnostics.context().Check());
    found_more &= diagnostics.ok();
  }
}

void OutlineDrn(std::string_view text, ModelOutline& outline, Diagnostics& diagnostics) {
  bool in_parameters = false;
  for (LineReader lines(text, "//", diagnostics); lines.NextRecord();) {
    if (lines.Accept('@')) {
      in_parameters = lines.Until(": \t") == "parameters";
      lines.Accept(':');
    }
    if (in_parameters) {
      while (!lines.AtLineEnd()) outline.open_constants.emplace(lines.Word(), ValueType::kNumber);
    } else if (lines.Word() == "state") {
      // Its number, exit rate and rewards come before its labels.
      for (std::ptrdiff_t open = 0; !lines.AtLineEnd();) {
        const bool quoted = lines.rest().starts_with('"');
        const std::string_view word = quoted ? lines.Name() : lines.Word();
        if (quoted || (open <= 0 && word.find_first_of("0123456789![") != 0)) {
          outline.conditions.emplace(word);
          continue;
        }
        for (const char c : word) open += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
      }
    }
  }
}

// The items of "(a,b,...)".
std::vector<std::string_view> TakeTuple(LineReader& lines) {
  std::vector<std::string_view> items;
  lines.Until("(");
  for (bool more = lines.Accept('('); more; more = lines.Accept(',')) {
    items.push_back(lines.Until(",)"));
  }
  return items;
}

// A .sta file begins with its variables and the first state's values, a .lab file with its labels.
void OutlineTraSibling(std::string_view text, ModelOutline& outline, Diagnostics& diagnostics) {
  LineReader lines(text, "#", diagnostics);
  if (!lines.NextRecord()) return;
  if (lines.rest().starts_with('(')) {
    const std::vector<std::string_view> names = TakeTuple(lines);
    lines.NextRecord();
    const std::vector<std::string_view> values = TakeTuple(lines);
    for (std::size_t i = 0; i < std::min(names.size(), values.size()); ++i) {
      outline.variables.emplace(names[i], ValueTypeOf(values[i] == "true" || values[i] == "false"));
    }
    return;
  }
  for (lines.Until("="); lines.Accept('='); lines.Until("=")) {
    outline.conditions.emplace(lines.Name());
  }
}

}  // namespace

absl::StatusOr<ModelOutline> OutlineModel(const ModelSource& source, const WorkContext& context) {
  if (source.files.empty()) return absl::InvalidArgumentError("the model has no file");
  WHENABOUTS_ASSIGN(const TextFile main, DecodeModelFile(source.files[0], context));
  Diagnostics diagnostics({main.name}, context);
  ModelOutline outline;
  switch (DetectFormat(main)) {
    case Format::kPrism:
      OutlinePrism(main.text, outline, diagnostics);
      break;
    case Format::kJani:
      OutlineJani(main.text, outline, diagnostics);
      break;
    case Format::kGalileo:
      OutlineTree(main.text, source.constants, outline, diagnostics);
      break;
    case Format::kDrn:
      OutlineDrn(main.text, outline, diagnostics);
      break;
    case Format::kTra:
      for (std::size_t i = 1; i < source.files.size(); ++i) {
        WHENABOUTS_ASSIGN(const TextFile sibling, DecodeModelFile(source.files[i], context));
        Diagnostics in_sibling({sibling.name}, context);
        OutlineTraSibling(sibling.text, outline, in_sibling);
      }
      break;
    case Format::kTraSibling:
      break;
  }
  WHENABOUTS_TRY(diagnostics.status());
  for (const auto& [name, value] : source.constants) outline.SetValued(name);
  return outline;
}

ModelOutline OutlineModel(const ExplicitChain& chain) {
  ModelOutline outline;
  for (const auto& [name, states] : chain.labels) outline.conditions.insert(name);
  return outline;
}

}  // namespace whenabouts
