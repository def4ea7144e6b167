#pragma once

#include <array>
#include <cstddef>
#include <span>

// An inner loop like those of kernels.h: it owns nothing, and is thread-safe as long as outputs do
// not overlap.
namespace whenabouts {

inline constexpr std::size_t kTermsAtOnce = 4;

struct Combination {
  double* sum = nullptr;
  std::array<double, kTermsAtOnce> weights{};
};

// `terms` holds kTermsAtOnce arrays of `size` numbers, a multiple of 8, one after the other. Adds
// them to each combination's sum with its weights.
void AddCombinations(const double* terms, std::size_t size,
                     std::span<const Combination> combinations);

}  // namespace whenabouts
