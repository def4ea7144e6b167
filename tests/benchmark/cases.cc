#include "tests/benchmark/cases.h"

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/base/status_macros.h"
#include "core/evidence/read_log.h"
#include "core/formats/load_model.h"

namespace whenabouts::benchmark {
namespace {

absl::StatusOr<Case> ReadCase(const nlohmann::json& entry) {
  Case each{entry.at("name"), entry.at("model")};
  const std::string log_file = entry.at("evidence");
  WHENABOUTS_ASSIGN(const std::string log, ReadProjectFile(log_file));
  WHENABOUTS_ASSIGN(each.query.evidence, ReadLog(log_file, log, {}));
  each.query.property = entry.value("property", "");
  if (each.query.property.empty()) each.query.quantity = Quantity::kLikelihood;
  if (entry.contains("relative_tolerance")) {
    each.query.relative_tolerance = entry.value("relative_tolerance", 0.0);
  } else {
    each.query.tolerance = entry.value("tolerance", 1e-6);
  }
  each.time_limit = entry.value("time_limit", each.time_limit);
  if (entry.contains("published")) {
    each.published_gap = entry.at("published").at("gap");
    each.published_seconds = entry.at("published").at("seconds");
  }
  return each;
}

}  // namespace

absl::StatusOr<std::string> ReadProjectFile(const std::string& path) {
  const std::ifstream file(WHENABOUTS_SOURCE_DIR "/" + path);
  if (!file) return absl::NotFoundError("cannot read " + path);
  std::stringstream contents;
  contents << file.rdbuf();
  return contents.str();
}

absl::StatusOr<std::vector<Case>> ReadCases(const std::vector<std::string>& wanted) {
  WHENABOUTS_ASSIGN(const std::string text, ReadProjectFile("tests/benchmark/cases.json"));
  std::vector<Case> cases;
  for (const nlohmann::json& entry : nlohmann::json::parse(text)) {
    const auto is_wanted = [&](const char* key) {
      return std::ranges::count(wanted, entry.value(key, "")) > 0;
    };
    if (wanted.empty() ? entry.at("group") != "large" : is_wanted("name") || is_wanted("group")) {
      WHENABOUTS_ASSIGN(cases.emplace_back(), ReadCase(entry));
    }
  }
  if (cases.empty()) return absl::NotFoundError("no case or group has such a name");
  return cases;
}

absl::StatusOr<std::shared_ptr<const Model>> BuildModel(const Case& each) {
  WHENABOUTS_ASSIGN(std::string text, ReadProjectFile(each.model_file));
  return LoadModel(ModelSource{{{each.model_file, std::move(text)}}}, {}, {});
}

}  // namespace whenabouts::benchmark
