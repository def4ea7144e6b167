#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/filter/timeline.h"

// What joint.h encloses, and with how many slots. All functions are thread-safe.
namespace whenabouts::envelope {

inline constexpr std::size_t kMaxJointDegree = 48;

// A hop of a crowded slice. It borrows all of it.
struct JointPassage {
  const Problem& problem;
  const Timeline& timeline;
  const Slice& slice;
  const Hop& hop;
};

// Stages of a hop that have the same matrix.
struct JointKind {
  std::span<const std::uint32_t> stages;
  const Stage* stage;
  bool idempotent;
  std::size_t left;  // Not yet placed.
};

std::vector<JointKind> KindsIn(const JointPassage& passage);
// Expected, in the whole slice.
double JumpsIn(const JointPassage& passage);

// A degree whose tail is small beside the distance between the controls and the product, as far as
// the number of controls allows. `extra` asks for more.
std::size_t JointDegree(const JointPassage& passage, std::size_t extra);

}  // namespace whenabouts::envelope
