#include "core/transient/kernels.h"

#include <algorithm>
#include <array>

// Registers whose size is unknown until run time cannot be kept in arrays.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/transient/kernels.cc"
#include "hwy/foreach_target.h"  // Includes this file once for each instruction set.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace whenabouts::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Smaller panels stay in the nearer caches, and fetching ahead would only cost time.
constexpr std::size_t kNumbersWorthPrefetching = 1 << 20;

template <std::size_t kWidth, bool kPacked, bool kPrefetch>
HWY_NOINLINE void PanelRows(const PanelStep& step, std::size_t first_row, std::size_t end_row) {
  constexpr unsigned kShift = kPacked ? StepMatrix::kValueBits : 0;
  const hn::CappedTag<double, kWidth> tag;
  const std::size_t lanes = hn::Lanes(tag);
  // Registers narrower than the panel work in pairs, so that a row is read half as often.
  const bool paired = 2 * lanes <= kWidth;
  const std::size_t* HWY_RESTRICT row_start = step.matrix->row_start.data();
  const std::uint32_t* HWY_RESTRICT entries = step.matrix->entries.data();
  const double* HWY_RESTRICT values = step.matrix->values.data();
  const double* HWY_RESTRICT input = step.input;
  double* HWY_RESTRICT output = step.output;
  double* HWY_RESTRICT sum = step.sum;
  const bool accumulate = step.weights != decltype(step.weights){};
  const auto of_old = hn::Set(tag, step.weights[0]);
  const auto of_input = hn::Set(tag, step.weights[1]);
  const auto of_new = hn::Set(tag, step.weights[2]);
  for (std::size_t row = first_row; row < end_row; ++row) {
    for (std::size_t lane = 0; lane < kWidth; lane += paired ? 2 * lanes : lanes) {
      auto low = hn::Zero(tag);
      auto high = hn::Zero(tag);
      for (std::size_t entry = row_start[row]; entry < row_start[row + 1]; ++entry) {
        if (kPrefetch) {
          __builtin_prefetch(input + (entries[entry + StepMatrix::kLookAhead] >> kShift) * kWidth);
        }
        const std::uint32_t code = entries[entry];
        const auto factor = hn::Set(tag, values[kPacked ? code % (1U << kShift) : entry]);
        const double* source = input + (code >> kShift) * kWidth + lane;
        low = hn::MulAdd(factor, hn::LoadU(tag, source), low);
        if (paired) high = hn::MulAdd(factor, hn::LoadU(tag, source + lanes), high);
      }
      for (std::size_t half = 0; half < (paired ? 2 : 1); ++half) {
        const std::size_t at = row * kWidth + lane + half * lanes;
        const auto product = half == 0 ? low : high;
        if (accumulate) {
          auto total = hn::MulAdd(of_old, hn::LoadU(tag, output + at), hn::LoadU(tag, sum + at));
          total = hn::MulAdd(of_input, hn::LoadU(tag, input + at), total);
          hn::StoreU(hn::MulAdd(of_new, product, total), tag, sum + at);
        }
        hn::StoreU(product, tag, output + at);
      }
    }
  }
}

template <std::size_t kWidth>
void ChoosePanelRows(const PanelStep& step, std::size_t first_row, std::size_t end_row) {
  const bool prefetch = step.matrix->rows() * kWidth >= kNumbersWorthPrefetching;
  const auto rows =
      step.matrix->packed
          ? (prefetch ? PanelRows<kWidth, true, true> : PanelRows<kWidth, true, false>)
          : (prefetch ? PanelRows<kWidth, false, true> : PanelRows<kWidth, false, false>);
  rows(step, first_row, end_row);
}

void MultiplyPanelImpl(const PanelStep& step, std::size_t first_row, std::size_t end_row) {
  switch (step.width) {
    case 1:
      return ChoosePanelRows<1>(step, first_row, end_row);
    case 2:
      return ChoosePanelRows<2>(step, first_row, end_row);
    case 4:
      return ChoosePanelRows<4>(step, first_row, end_row);
    default:
      return ChoosePanelRows<kPanelWidth>(step, first_row, end_row);
  }
}

using DenseTag = hn::CappedTag<double, kPanelWidth>;
constexpr std::size_t kDenseLanes = hn::MaxLanes(DenseTag());
// Two registers of rows times six columns keep the multipliers busy, and fit in 16 registers.
constexpr std::size_t kStripParts = kDenseLanes < kPanelWidth ? 2 : 1;
constexpr std::size_t kStripRows = kStripParts * kDenseLanes;
constexpr std::size_t kTileColumns = 6;

// A few rows of the left factor, from its column `first` on. Their columns lie `step` apart.
struct Strip {
  const double* entries;
  std::size_t step;
  std::size_t row;
  std::size_t first;
  std::size_t depth;
};

// Goes on with the sums that the strips before it left, so each is added up in the plain order.
template <std::size_t kColumns>
HWY_INLINE void MultiplyTile(const DenseProduct& job, const Strip& strip, std::size_t column) {
  const DenseTag tag;
  const double* HWY_RESTRICT left = strip.entries;
  const double* HWY_RESTRICT right = job.right + column * job.right_stride + strip.first;
  double* HWY_RESTRICT product = job.product + column * job.rows + strip.row;
  const std::size_t rows = job.rows;
  hn::Vec<DenseTag>
      sums[kColumns * kStripParts];  // NOLINT(*-avoid-c-arrays): std::array drops their attributes.
  HWY_UNROLL(12)
  for (std::size_t at = 0; at < kColumns * kStripParts; ++at) {
    const double* so_far = product + at / kStripParts * rows + at % kStripParts * kDenseLanes;
    sums[at] = strip.first == 0 ? hn::Zero(tag) : hn::LoadU(tag, so_far);
  }
  for (std::size_t k = 0; k < strip.depth; ++k, left += strip.step) {
    HWY_UNROLL(12)
    for (std::size_t at = 0; at < kColumns * kStripParts; ++at) {
      sums[at] = hn::MulAdd(hn::LoadU(tag, left + at % kStripParts * kDenseLanes),
                            hn::Set(tag, right[k + at / kStripParts * job.right_stride]), sums[at]);
    }
  }
  HWY_UNROLL(12)
  for (std::size_t at = 0; at < kColumns * kStripParts; ++at) {
    hn::StoreU(sums[at], tag, product + at / kStripParts * rows + at % kStripParts * kDenseLanes);
  }
}

// The columns from `column` on, in tiles of kColumns and then of fewer.
template <std::size_t kColumns>
HWY_INLINE void MultiplyStrip(const DenseProduct& job, const Strip& strip, std::size_t column) {
  for (; column + kColumns <= job.columns; column += kColumns)
    MultiplyTile<kColumns>(job, strip, column);
  if constexpr (kColumns > 1) {
    if (column < job.columns) MultiplyStrip<kColumns - 1>(job, strip, column);
  }
}

void MultiplyDenseImpl(const DenseProduct& product) {
  constexpr std::size_t kPackedDepth = 256;
  constexpr std::size_t kStreamedDepth = 8;
  constexpr std::size_t kNumbersInNearestCache = 1 << 12;
  const DenseProduct job = product;
  const DenseTag tag;
  // A strip that is read many times is first copied together, so that it stays in the cache.
  // Otherwise a large factor is read a few columns at a time, in the order of memory.
  const bool pack = job.columns >= 3 * kTileColumns && job.inner >= 16;
  const bool streams =
      job.rows * job.inner > kNumbersInNearestCache && job.inner > 2 * kStreamedDepth;
  const std::size_t depth = pack ? kPackedDepth : streams ? kStreamedDepth : job.inner + 1;
  HWY_ALIGN std::array<double, kPackedDepth * kStripRows> packed;
  for (std::size_t first = 0; first == 0 || first < job.inner; first += depth) {
    for (std::size_t row = 0; row < job.rows; row += kStripRows) {
      Strip strip{job.left + first * job.rows + row, job.rows, row, first,
                  std::min(depth, job.inner - first)};
      if (pack) {
        for (std::size_t at = 0; at < strip.depth * kStripParts; ++at) {
          const double* part =
              strip.entries + at / kStripParts * job.rows + at % kStripParts * kDenseLanes;
          hn::Store(hn::LoadU(tag, part), tag, &packed[at * kDenseLanes]);
        }
        strip.entries = packed.data();
        strip.step = kStripRows;
      }
      MultiplyStrip<kTileColumns>(job, strip, 0);
    }
  }
}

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

std::optional<std::size_t> LargestProductImpl(std::span<const double> panels,
                                              std::span<const double> vector, double floor) {
  const hn::CappedTag<double, kPanelWidth> tag;
  std::optional<std::size_t> largest;
  for (std::size_t first = 0; first * vector.size() < panels.size(); first += hn::Lanes(tag)) {
    const std::size_t lane = first % kPanelWidth;
    const double* entries = panels.data() + (first - lane) * vector.size() + lane;
    auto even = hn::Zero(tag);
    auto odd = even;
    std::size_t k = 0;
    for (; k + 2 <= vector.size(); k += 2, entries += 2 * kPanelWidth) {
      even = hn::MulAdd(hn::LoadU(tag, entries), hn::Set(tag, vector[k]), even);
      odd = hn::MulAdd(hn::LoadU(tag, entries + kPanelWidth), hn::Set(tag, vector[k + 1]), odd);
    }
    if (k < vector.size())
      even = hn::MulAdd(hn::LoadU(tag, entries), hn::Set(tag, vector[k]), even);
    const auto sums = hn::Add(even, odd);
    if (hn::AllFalse(tag, hn::Gt(sums, hn::Set(tag, floor)))) continue;
    std::array<double, kPanelWidth> products{};
    hn::StoreU(sums, tag, products.data());
    for (std::size_t index = 0; index < hn::Lanes(tag); ++index) {
      if (!(products[index] > floor)) continue;
      floor = products[index];
      largest = first + index;
    }
  }
  return largest;
}

HWY_INLINE double DotImpl(const double* left, const double* right, std::size_t size) {
  const hn::ScalableTag<double> tag;
  auto sums = hn::Zero(tag);
  std::size_t index = 0;
  for (; index + hn::Lanes(tag) <= size; index += hn::Lanes(tag)) {
    sums = hn::MulAdd(hn::LoadU(tag, left + index), hn::LoadU(tag, right + index), sums);
  }
  double sum = hn::GetLane(hn::SumOfLanes(tag, sums));
  for (; index < size; ++index) sum += left[index] * right[index];
  return sum;
}

void DotEachImpl(const double* columns, std::size_t stride, std::span<const double> vector,
                 std::span<double> results) {
  for (double& result : results) {
    result = DotImpl(columns, vector.data(), vector.size());
    columns += stride;
  }
}

}  // namespace whenabouts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace whenabouts {

HWY_EXPORT(MultiplyPanelImpl);
HWY_EXPORT(MultiplyDenseImpl);
HWY_EXPORT(AddCombinationsImpl);
HWY_EXPORT(LargestProductImpl);
HWY_EXPORT(DotEachImpl);

void MultiplyPanel(const PanelStep& step, std::size_t first_row, std::size_t end_row) {
  HWY_DYNAMIC_DISPATCH(MultiplyPanelImpl)(step, first_row, end_row);
}

void MultiplyDense(const DenseProduct& product) {
  HWY_DYNAMIC_DISPATCH(MultiplyDenseImpl)(product);
}

void AddCombinations(const double* terms, std::size_t size,
                     std::span<const Combination> combinations) {
  HWY_DYNAMIC_DISPATCH(AddCombinationsImpl)(terms, size, combinations);
}

std::optional<std::size_t> LargestProduct(std::span<const double> panels,
                                          std::span<const double> vector, double floor) {
  return HWY_DYNAMIC_DISPATCH(LargestProductImpl)(panels, vector, floor);
}

double Dot(std::span<const double> left, std::span<const double> right) {
  double result = 0;
  DotEach(left.data(), 0, right, {&result, 1});
  return result;
}

void DotEach(const double* columns, std::size_t stride, std::span<const double> vector,
             std::span<double> results) {
  HWY_DYNAMIC_DISPATCH(DotEachImpl)(columns, stride, vector, results);
}

}  // namespace whenabouts
#endif
