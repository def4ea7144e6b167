#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"
#include "core/filter/problem.h"

// Every order that the windows allow, as a graph. The time axis is cut into *slices*. Between two
// slices, a *node* says which stages have been placed so far. A *hop* leads across a slice from one
// node to another, and places some stages in it, in any order and at any times. Without overlap
// there is one slice, with one hop, for each stage. The types are plain values, and the functions
// are thread-safe.
namespace whenabouts {

struct Hop {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  absl::InlinedVector<std::uint32_t, 2> stages;  // Those of one kind are adjacent.
  std::uint32_t placed_before = 0;               // Stages, at `from`.
  bool opens = false;   // No time counts before its stages: the start waits for the first.
  bool closes = false;  // No stage follows, so that no time counts after its stages.

  // Whether it leaves every vector as it is.
  bool IsIdle() const { return stages.empty() && (opens || closes); }
};

struct Slice {
  enum class Type {
    kAlone,    // The whole window of a stage that overlaps no other.
    kInstant,  // One stage may be placed at exactly this time.
    kSparse,   // An interval in which at most one stage can be placed.
    kCrowded,  // An interval in which several can.
  };

  Type type = Type::kAlone;
  Window window;
  absl::InlinedVector<Hop, 1> hops;  // By `from`, and then those with fewer stages first.
  std::uint32_t nodes_after = 1;

  double start() const { return window.front().from; }
  double end() const { return window.back().to; }
  std::span<const Hop> HopsFrom(std::size_t node) const;
};

struct Timeline {
  // Slices of the last three types begin where the one before ends, unless that is of the first.
  // There is one node before the first slice, and one after the last.
  std::vector<Slice> slices;
  // For each stage, the first of its *kind*: stages with the same matrix and window, and no
  // instant listed between them. They can swap times without any effect, so the graph places them
  // in the order of the list.
  std::vector<std::uint32_t> kinds;
};

// Each path stands for a set of timings and their limits, and each timing lies on a path. `cuts`
// ascend, and divide the intervals that would be crowded. RESOURCE_EXHAUSTED if it is too large.
absl::StatusOr<Timeline> MakeTimeline(const Problem& problem, std::span<const double> cuts,
                                      const WorkContext& context);

// For the question of what is possible, to which it only matters whether time passes between two
// stages. Every slice is an instant or sparse, and stands for all of its interval.
absl::StatusOr<Timeline> MakeSparseTimeline(const Problem& problem, const WorkContext& context);

}  // namespace whenabouts
