#pragma once

#include <optional>

#include "absl/status/status.h"
#include "whenabouts/v1/update.pb.h"

namespace whenabouts::store {

// The reason of the error for work that was leased too often.
inline constexpr char kAbandoned[] = "ABANDONED";

// How far a server has come with work that it has leased. A plain value.
struct Outcome {
  enum class Stage {
    kRunning,
    kGivenBack,  // For another server, or a later time.
    kEnded,
  };

  Stage stage = Stage::kRunning;
  std::optional<v1::Update> update;  // It has a stop reason only if the work has ended.
  absl::Status error;                // Of work that has ended.
};

}  // namespace whenabouts::store
