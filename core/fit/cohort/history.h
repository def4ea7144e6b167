#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/evidence/observation.h"
#include "core/fit/cohort/cohort.h"

namespace whenabouts::fit {

// An observation whose texts have been looked up. It borrows the window.
struct Row {
  const Window* window = nullptr;
  std::uint32_t effect = 0;
  std::optional<Sighting> sighting;  // Without its width.
};

// Turns rows into the histories and generators of a cohort that has its rates, effects and start.
// The cohort must outlive this. Not thread-safe.
class HistoryWriter {
 public:
  HistoryWriter(Cohort& cohort, bool start_at_first)
      : cohort_(cohort), start_at_first_(start_at_first) {}

  // A row's time is uniform over the length of its window, or else over its points.
  // RESOURCE_EXHAUSTED if too many rows are open at once.
  absl::StatusOr<std::vector<Step>> StepsOf(std::span<const Row> rows);
  // Whether the likelihood is positive at all, which the model's graph decides.
  bool CanHappen(std::span<const Step> steps) const;
  void Add(std::vector<Step> steps);
  void Finish() &&;

 private:
  // Equal rows that are open. A row of several points has no equals.
  struct Digit {
    std::size_t row = 0;
    std::uint16_t count = 1;
  };
  // For each digit, its count and the effect that a flow places, if any; and the node, if any, in
  // which the chain stands still.
  struct Shape {
    std::vector<std::pair<std::uint16_t, std::optional<std::uint32_t>>> digits;
    std::optional<std::size_t> still;

    friend auto operator<=>(const Shape&, const Shape&) = default;
  };
  class Asset;

  std::uint32_t GeneratorOf(const Shape& shape);
  std::uint32_t SightingOf(const Sighting& sighting);

  Cohort& cohort_;
  const bool start_at_first_;
  std::map<Shape, std::uint32_t> generators_;
  std::map<Sighting, std::uint32_t> sightings_;
  absl::flat_hash_map<std::size_t, std::size_t> histories_;  // By the hash of their steps.
};

}  // namespace whenabouts::fit
