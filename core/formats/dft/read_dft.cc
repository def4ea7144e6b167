#include "core/formats/dft/read_dft.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_split.h"
#include "core/formats/dft/tree_builder.h"

namespace whenabouts {
namespace dft {
namespace {

// Up to here, tracking every element costs an analysis no more than seconds.
constexpr std::size_t kMostStatesTrackingAll = 250'000;

std::vector<ElementId> FindObserved(const std::string& list, const FaultTree& tree,
                                    Diagnostics& diagnostics) {
  NameMap<ElementId> ids;
  for (ElementId id = 0; id < tree.elements.size(); ++id) ids.emplace(tree.elements[id].name, id);
  std::vector<ElementId> observed = {tree.top};
  for (const absl::string_view part : absl::StrSplit(list, absl::ByAnyChar(",+"))) {
    const std::string name(absl::StripAsciiWhitespace(part));
    if (name.empty() || !diagnostics.Continue()) continue;
    auto found = ids.find(name);
    if (found == ids.end() && name.ends_with("_failed")) {
      found = ids.find(name.substr(0, name.rfind('_')));
    }
    if (found != ids.end()) {
      observed.push_back(found->second);
    } else {
      diagnostics.Malformed({}, "--const observe names the unknown element ", Quoted(name),
                            Suggestion(name, KeysOf(ids)));
    }
  }
  return observed;
}

// False, and without effect, if that needs too many states.
bool TryTrackingAll(const FaultTree& tree, const Reading& reading) {
  ModelLimits limits = reading.limits;
  limits.max_states = std::min(limits.max_states, kMostStatesTrackingAll);
  Diagnostics trial(reading.diagnostics.source(), reading.diagnostics.context());
  ModelData model;
  BuildTree(tree, std::nullopt, limits, model, trial);
  if (absl::IsResourceExhausted(trial.status())) return false;
  reading.diagnostics.Fail(trial.status());
  reading.model = std::move(model);
  return true;
}

void ExplainMissingLabels(const GalileoFile& file, const std::optional<std::string>& setting,
                          ModelData& model) {
  for (const Statement& statement : file.statements) {
    const std::string_view name = statement.element.name;
    std::string label = Concat(name, "_failed");
    if (model.labels.contains(label)) continue;
    if (!setting && statement.role == Statement::Role::kElement)
      model.untracked_labels.push_back(label);
    model.unavailable[std::move(label)] =
        statement.role != Statement::Role::kElement
            ? "does not exist, since a dependency or a restriction cannot fail"
            : Concat("is not tracked", setting ? "" : ", as the tree is too large to track all",
                     "; load it with every element that you observe listed in --const observe=",
                     name, "+...");
  }
}

}  // namespace
}  // namespace dft

void ReadDft(const Reading& reading) {
  Diagnostics& diagnostics = reading.diagnostics;
  const dft::GalileoFile file = dft::ParseGalileo(reading);
  const std::optional<std::string> setting = reading.constants.Setting("observe");
  reading.constants.RefuseUnknown();
  const dft::FaultTree tree = dft::Link(file, diagnostics);
  if (!diagnostics.ok()) return;

  if (setting == "*") {
    dft::BuildTree(tree, std::nullopt, reading.limits, reading.model, diagnostics);
  } else if (setting || !dft::TryTrackingAll(tree, reading)) {
    dft::BuildTree(tree, dft::FindObserved(setting.value_or(""), tree, diagnostics), reading.limits,
                   reading.model, diagnostics);
  }
  dft::ExplainMissingLabels(file, setting, reading.model);
}

}  // namespace whenabouts
