#include "core/formats/explicit/state_files.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "core/formats/explicit/line_reader.h"
#include "core/model/state_space/growth.h"

namespace whenabouts {
namespace {

// Reads "(a,b,...)", and calls `take` with the place and the text of each item.
template <typename Take>
std::size_t ReadTuple(LineReader& lines, Take take) {
  std::size_t count = 0;
  lines.Expect('(');
  if (!lines.Accept(')')) {
    do {
      take(count++, lines.Until(",)"));
    } while (lines.Accept(','));
    lines.Expect(')');
  }
  lines.ExpectLineEnd();
  return count;
}

// Reads the lines "i:(x,y,...)", and calls `take` with each state, variable, type and value.
template <typename Take>
void ReadValues(LineReader lines, std::size_t states, std::size_t variables, Take take) {
  Diagnostics& diagnostics = lines.diagnostics();
  std::vector<bool> listed(states);
  while (lines.NextRecord()) {
    const StateIndex state = lines.State(states);
    if (listed[state])
      diagnostics.Malformed(lines.line_position(), "state ", state, " is listed twice");
    listed[state] = true;
    lines.Expect(':');
    const std::size_t count = ReadTuple(lines, [&](std::size_t variable, std::string_view word) {
      const bool is_bool = word == "true" || word == "false";
      const double value = is_bool ? word == "true" : lines.Number(word);
      const bool whole = value == std::floor(value) && InIntegerRange(value);
      const Type type = is_bool ? Type::kBool : (whole ? Type::kInt : Type::kReal);
      if (variable < variables && diagnostics.ok()) take(lines, state, variable, type, value);
    });
    if (count != variables) {
      diagnostics.Malformed(lines.line_position(), "this state has ", count, " values for ",
                            variables, " variables");
    }
  }
  if (const auto missing = std::find(listed.begin(), listed.end(), false);
      missing != listed.end()) {
    diagnostics.Malformed({}, "state ", missing - listed.begin(), " is not listed");
  }
}

}  // namespace

void ReadStateValues(std::string_view text, std::size_t states, ModelData& model,
                     Diagnostics& diagnostics) {
  LineReader lines(text, "#", diagnostics);
  lines.NextRecord();
  const Position header = lines.line_position();
  std::vector<Variable> variables;
  ReadTuple(lines, [&](std::size_t, std::string_view name) {
    variables.push_back({std::string(name), Type::kBool, HUGE_VAL, -HUGE_VAL});
  });

  // The file declares no types or ranges, so one pass finds them and a second packs the states.
  ReadValues(lines, states, variables.size(),
             [&](const LineReader& at, StateIndex, std::size_t index, Type type, double value) {
               Variable& variable = variables[index];
               const bool is_first = variable.low > variable.high;
               if (!is_first && (type == Type::kBool) != (variable.type == Type::kBool)) {
                 diagnostics.Malformed(at.line_position(), Quoted(variable.name),
                                       " has both Boolean and numeric values");
               }
               variable.type = std::max(variable.type, type);
               variable.low = std::min(variable.low, value);
               variable.high = std::max(variable.high, value);
             });
  for (Variable& variable : variables) {
    if (!diagnostics.Continue()) return;
    const ExprId input = model.expressions.Input(variable.type, model.layout.size());
    if (variable.name.empty() || !model.symbols.emplace(variable.name, input).second) {
      diagnostics.Malformed(header, "the variable name ", Quoted(variable.name),
                            " is empty or repeated");
    }
    model.layout.Add(std::move(variable));
  }
  const std::size_t words = model.layout.words();
  if (!GrowTo(model.states, states * words, diagnostics)) return;
  ReadValues(lines, states, variables.size(),
             [&](const LineReader&, StateIndex state, std::size_t index, Type, double value) {
               model.layout.Set(&model.states[state * words], index, value);
             });
}

std::vector<StateIndex> ReadLabels(std::string_view text, std::size_t states, ModelData& model,
                                   Diagnostics& diagnostics) {
  LineReader lines(text, "#", diagnostics);
  lines.NextRecord();
  NameMap<std::vector<StateIndex>> labels;
  std::map<std::uint64_t, std::vector<StateIndex>*> by_number;
  do {
    const std::uint64_t number = lines.Count("a label such as 0=\"init\"");
    if (!lines.Accept('=')) lines.Unexpected("'=', as in 0=\"init\",");
    const auto [label, added] = labels.emplace(lines.Name(), std::vector<StateIndex>());
    if (!added || !by_number.emplace(number, &label->second).second) {
      diagnostics.Malformed(lines.line_position(), "the name or number of the label ",
                            Quoted(label->first), " is repeated");
    }
  } while (!lines.AtLineEnd());

  while (lines.NextRecord()) {
    const StateIndex state = lines.State(states);
    lines.Expect(':');
    while (!lines.AtLineEnd()) {
      const std::uint64_t number = lines.Count("the number of a label");
      if (const auto label = by_number.find(number); label != by_number.end()) {
        label->second->push_back(state);
      } else {
        diagnostics.Malformed(lines.line_position(), "the first line declares no label ", number);
      }
    }
  }
  std::vector<StateIndex> initial = labels["init"];
  if (initial.empty()) diagnostics.Malformed({}, "no state has the label 'init'");
  for (auto& [name, members] : labels) {
    if (diagnostics.Continue()) model.AddLabel(name, std::move(members));
  }
  return initial;
}

}  // namespace whenabouts
