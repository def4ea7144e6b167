#include "core/transient/combine_kernel.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/transient/combine_kernel.cc"
#include "hwy/foreach_target.h"  // Includes this file once for each instruction set.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace whenabouts::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void AddCombinationsImpl(const double* terms, std::size_t size,
                         std::span<const Combination> combinations) {
  static_assert(kTermsAtOnce == 4);
  // So much of the terms stays in the nearest cache for all combinations.
  constexpr std::size_t kStretch = 512;
  const hn::CappedTag<double, 8> tag;
  for (std::size_t begin = 0; begin < size; begin += kStretch) {
    const std::size_t end = std::min(size, begin + kStretch);
    for (const Combination& combination : combinations) {
      double* HWY_RESTRICT sum = combination.sum;
      const auto first = hn::Set(tag, combination.weights[0]);
      const auto second = hn::Set(tag, combination.weights[1]);
      const auto third = hn::Set(tag, combination.weights[2]);
      const auto fourth = hn::Set(tag, combination.weights[3]);
      for (std::size_t at = begin; at < end; at += hn::Lanes(tag)) {
        auto total = hn::MulAdd(first, hn::LoadU(tag, terms + at), hn::LoadU(tag, sum + at));
        total = hn::MulAdd(second, hn::LoadU(tag, terms + size + at), total);
        total = hn::MulAdd(third, hn::LoadU(tag, terms + 2 * size + at), total);
        total = hn::MulAdd(fourth, hn::LoadU(tag, terms + 3 * size + at), total);
        hn::StoreU(total, tag, sum + at);
      }
    }
  }
}

}  // namespace whenabouts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace whenabouts {

HWY_EXPORT(AddCombinationsImpl);

void AddCombinations(const double* terms, std::size_t size,
                     std::span<const Combination> combinations) {
  HWY_DYNAMIC_DISPATCH(AddCombinationsImpl)(terms, size, combinations);
}

}  // namespace whenabouts
#endif
