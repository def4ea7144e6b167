#include <array>
#include <bit>
#include <cstring>

#include "core/transient/kernels.h"

// Registers whose size is unknown until run time cannot be kept in arrays.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/transient/grouped_kernel.cc"
#include "hwy/foreach_target.h"  // Includes this file once for each instruction set.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace whenabouts::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kRows = GroupedMatrix::kSliceRows;

using Places = std::array<std::size_t, kRows>;

// Two in each load, since loads are what the processor runs short of.
HWY_INLINE Places PlacesAt(const StateIndex* sources) {
  constexpr bool kLowFirst = std::endian::native == std::endian::little;
  Places places{};
  HWY_UNROLL(2)
  for (std::size_t row = 0; row < kRows; row += 2) {
    std::uint64_t pair = 0;
    std::memcpy(&pair, sources + row, sizeof(pair));
    places[kLowFirst ? row : row + 1] = pair & UINT32_MAX;
    places[kLowFirst ? row + 1 : row] = pair >> 32U;
  }
  return places;
}

// A slice of a panel, in registers. For a single vector, a register spans several rows.
template <std::size_t kWidth>
struct SliceOf {
  using Tag = hn::CappedTag<double, kWidth == 1 ? kRows : kWidth>;
  static constexpr std::size_t kLanes = hn::MaxLanes(Tag());
  static constexpr std::size_t kParts = kRows * kWidth / kLanes;

  template <bool kShared>
  static HWY_INLINE auto Factor(const double* values, std::size_t part) {
    if constexpr (kShared) return hn::Set(Tag(), *values);
    if constexpr (kWidth == 1) return hn::LoadU(Tag(), values + part * kLanes);
    return hn::Set(Tag(), values[part * kLanes / kWidth]);
  }

  // Separate loads are faster than the processor's own gathering.
  static HWY_INLINE auto Read(const double* panel, const Places& places, std::size_t part) {
    if constexpr (kWidth == 1) {
      std::array<double, kLanes> lanes;
      HWY_UNROLL(4)
      for (std::size_t lane = 0; lane < kLanes; ++lane)
        lanes[lane] = panel[places[part * kLanes + lane]];
      return hn::LoadU(Tag(), lanes.data());
    }
    return hn::LoadU(Tag(),
                     panel + places[part * kLanes / kWidth] * kWidth + part * kLanes % kWidth);
  }
};

template <std::size_t kWidth, bool kShared>
HWY_INLINE void GroupRows(const GroupStep& job, const GroupedMatrix::Group group) {
  using Slice = SliceOf<kWidth>;
  constexpr std::size_t kValuesPerEntry = kShared ? 1 : kRows;
  const typename Slice::Tag tag;
  const double* HWY_RESTRICT inflow = job.inflow;
  const double* HWY_RESTRICT input = job.step.input;
  double* HWY_RESTRICT output = job.step.output;
  double* HWY_RESTRICT sum = job.step.sum;
  const std::array<double, 3> weights = job.step.weights;
  const bool accumulate = weights != std::array<double, 3>{};
  const double* HWY_RESTRICT values = job.matrix->values.data() + group.first_value;
  const StateIndex* HWY_RESTRICT sources = job.matrix->sources.data() + group.first_source;
  const std::uint32_t* HWY_RESTRICT runs_of = job.matrix->runs.data();
  for (std::size_t place = group.first_place; place < group.end_place; place += kRows) {
    hn::Vec<typename Slice::Tag>
        products[Slice::kParts];  // NOLINT(*-avoid-c-arrays): std::array drops their attributes.
    HWY_UNROLL(16)
    for (std::size_t part = 0; part < Slice::kParts; ++part) {
      const std::size_t at = place * kWidth + part * Slice::kLanes;
      products[part] =
          hn::MulAdd(Slice::template Factor<kShared>(values, part), hn::LoadU(tag, input + at),
                     inflow == nullptr ? hn::Zero(tag) : hn::LoadU(tag, inflow + at));
    }
    std::uint32_t runs = runs_of[place / kRows];
    for (std::size_t entry = 1; entry <= group.length; ++entry, runs >>= 1U) {
      const double* factors = values + entry * kValuesPerEntry;
      if ((runs & 1U) != 0) {
        const double* run = input + *sources++ * kWidth;
        HWY_UNROLL(16)
        for (std::size_t part = 0; part < Slice::kParts; ++part) {
          products[part] = hn::MulAdd(Slice::template Factor<kShared>(factors, part),
                                      hn::LoadU(tag, run + part * Slice::kLanes), products[part]);
        }
        continue;
      }
      const Places places = PlacesAt(sources);
      sources += kRows;
      HWY_UNROLL(16)
      for (std::size_t part = 0; part < Slice::kParts; ++part) {
        products[part] = hn::MulAdd(Slice::template Factor<kShared>(factors, part),
                                    Slice::Read(input, places, part), products[part]);
      }
    }
    if (!kShared) values += (group.length + 1) * kRows;
    HWY_UNROLL(16)
    for (std::size_t part = 0; part < Slice::kParts; ++part) {
      const std::size_t at = place * kWidth + part * Slice::kLanes;
      if (accumulate) {
        auto total = hn::MulAdd(hn::Set(tag, weights[0]), hn::LoadU(tag, output + at),
                                hn::LoadU(tag, sum + at));
        total = hn::MulAdd(hn::Set(tag, weights[1]), hn::LoadU(tag, input + at), total);
        hn::StoreU(hn::MulAdd(hn::Set(tag, weights[2]), products[part], total), tag, sum + at);
      }
      hn::StoreU(products[part], tag, output + at);
    }
  }
}

template <std::size_t kWidth>
HWY_NOINLINE void EachGroup(const GroupStep& job) {
  for (const GroupedMatrix::Group& group : job.groups) {
    group.shares_values ? GroupRows<kWidth, true>(job, group)
                        : GroupRows<kWidth, false>(job, group);
  }
}

void MultiplyGroupsImpl(const GroupStep& job) {
  switch (job.step.width) {
    case 1:
      return EachGroup<1>(job);
    case 2:
      return EachGroup<2>(job);
    case 4:
      return EachGroup<4>(job);
    default:
      return EachGroup<kPanelWidth>(job);
  }
}

}  // namespace whenabouts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace whenabouts {

HWY_EXPORT(MultiplyGroupsImpl);

void MultiplyGroups(const GroupStep& job) { HWY_DYNAMIC_DISPATCH(MultiplyGroupsImpl)(job); }

}  // namespace whenabouts
#endif
