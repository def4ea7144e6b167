#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/model.h"
#include "core/model/model_limits.h"

// Turns model files into a Model. A *source* is the main file, its *siblings* (such as the labels
// beside a file of transitions), and values for the *open* constants, which the files leave
// undefined. detect.h recognises the format, and that format's *reader*, in a folder below, fills
// in the model (reader.h).
namespace whenabouts {

struct SourceFile {
  std::string name;      // For messages and as a hint at the format. Never opened.
  std::string contents;  // The bytes as they were saved.
};

struct ModelSource {
  std::vector<SourceFile> files;                 // The main file first, then its siblings.
  std::map<std::string, std::string> constants;  // Values for undefined constants, as text.
};

// A chain given state by state, for programs.
struct ExplicitChain {
  std::size_t states = 0;
  StateIndex initial_state = 0;
  // Transition i leads from sources[i] to targets[i] at rates[i]. Repeats add up.
  std::vector<StateIndex> sources;
  std::vector<StateIndex> targets;
  std::vector<double> rates;
  std::map<std::string, std::vector<StateIndex>> labels;
  std::map<std::string, std::vector<double>> state_rewards;  // One value per state.
};

// Both fail with INVALID_ARGUMENT for malformed input ("file:line:column: cause"), UNIMPLEMENTED
// for a construct that is valid but unsupported, RESOURCE_EXHAUSTED past a limit, or with the
// context's interruption. Thread-safe.
absl::StatusOr<std::shared_ptr<const Model>> LoadModel(const ModelSource& source,
                                                       const ModelLimits& limits,
                                                       const WorkContext& context);
absl::StatusOr<std::shared_ptr<const Model>> LoadModel(const ExplicitChain& chain,
                                                       const ModelLimits& limits,
                                                       const WorkContext& context);

}  // namespace whenabouts
