#include "client/cli/output/text/model_text.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/numbers.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/table.h"
#include "client/cli/output/text/brief_text.h"

namespace whenabouts::cli {
namespace {

std::string Names(const google::protobuf::RepeatedPtrField<std::string>& names) {
  return names.empty() ? "none" : absl::StrJoin(names, ", ");
}

}  // namespace

std::string CacheText(const v1::CacheUsage& cache) {
  return absl::StrCat(ByteSize(cache.size_bytes()), "; ", Grouped(cache.hits()), " hits, ",
                      Grouped(cache.misses()), " misses");
}

std::string ModelText(const v1::Model& model) {
  std::vector<Row> rows = {
      {"States", Grouped(model.states())}, {"Transitions", Grouped(model.transitions())},
      {"Labels", Names(model.labels())},   {"Variables", Names(model.variables())},
      {"Rewards", Names(model.rewards())}, {"Memory", ByteSize(model.size_bytes())}};
  if (model.initial_state_count() > 1) {
    rows.insert(rows.begin() + 1, {"Initial states", Grouped(model.initial_state_count())});
  }
  // Such a model is built only with an asset's values.
  if (!model.open_constants().empty()) {
    rows = {{"Open constants", Names(model.open_constants())},
            {"Variables", Names(model.variables())}};
  }
  if (!model.fitted_constants().empty()) {
    rows.push_back({"Fitted constants", Names(model.fitted_constants())});
  }
  if (!model.name().empty()) {
    rows.insert(rows.begin(), {"Name", ShortName(model.name())});
    rows.push_back({"Cache", CacheText(model.cache())});
    rows.push_back({"Added", UtcText(model.create_time())});
  }
  return Table(rows);
}

std::string ModelListText(const v1::ListModelsResponse& list) {
  if (list.models().empty()) return "No models. Add one with: whenabouts model add NAME FILE\n";
  std::vector<Row> rows = {{"Name", "States", "Transitions", "Memory", "Added"}};
  for (const v1::Model& model : list.models()) {
    Row& row = rows.emplace_back(Row{ShortName(model.name()), Grouped(model.states()),
                                     Grouped(model.transitions()), ByteSize(model.size_bytes()),
                                     UtcText(model.create_time())});
    if (!model.open_constants().empty()) row = {row.front(), "by asset", "", "", row.back()};
  }
  return Table(rows);
}

}  // namespace whenabouts::cli
