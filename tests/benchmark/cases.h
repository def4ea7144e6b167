#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/analysis/query.h"
#include "core/model/model.h"

namespace whenabouts::benchmark {

struct Case {
  std::string name;
  std::string model_file;
  Query query;
  double time_limit = 600;  // Seconds for one run.
  // What the paper reports for the maximum, or 0.
  double published_gap = 0;
  double published_seconds = 0;
};

// `path` is relative to the repository.
absl::StatusOr<std::string> ReadProjectFile(const std::string& path);

// The cases with these names or in these groups; without any, all but the group "large".
absl::StatusOr<std::vector<Case>> ReadCases(const std::vector<std::string>& wanted);

absl::StatusOr<std::shared_ptr<const Model>> BuildModel(const Case& each);

}  // namespace whenabouts::benchmark
