#include "core/transient/kernels.h"

#include <array>
#include <vector>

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

// One register's worth of rows, times all columns. The rows' entries lie `step` apart in `strip`.
HWY_INLINE void MultiplyStrip(const DenseProduct& job, const double* HWY_RESTRICT strip,
                              std::size_t step, double* HWY_RESTRICT product) {
  const hn::CappedTag<double, kPanelWidth> tag;
  const std::size_t stride = job.right_stride;
  std::size_t column = 0;
  // Six independent sums keep the multipliers busy.
  for (; column + 6 <= job.columns; column += 6) {
    const double* HWY_RESTRICT right = job.right + column * stride;
    auto sum0 = hn::Zero(tag);
    auto sum1 = sum0, sum2 = sum0, sum3 = sum0, sum4 = sum0, sum5 = sum0;
    for (std::size_t k = 0; k < job.inner; ++k) {
      const auto part = hn::LoadU(tag, strip + k * step);
      sum0 = hn::MulAdd(part, hn::Set(tag, right[k]), sum0);
      sum1 = hn::MulAdd(part, hn::Set(tag, right[k + stride]), sum1);
      sum2 = hn::MulAdd(part, hn::Set(tag, right[k + 2 * stride]), sum2);
      sum3 = hn::MulAdd(part, hn::Set(tag, right[k + 3 * stride]), sum3);
      sum4 = hn::MulAdd(part, hn::Set(tag, right[k + 4 * stride]), sum4);
      sum5 = hn::MulAdd(part, hn::Set(tag, right[k + 5 * stride]), sum5);
    }
    double* target = product + column * job.rows;
    hn::StoreU(sum0, tag, target);
    hn::StoreU(sum1, tag, target + job.rows);
    hn::StoreU(sum2, tag, target + 2 * job.rows);
    hn::StoreU(sum3, tag, target + 3 * job.rows);
    hn::StoreU(sum4, tag, target + 4 * job.rows);
    hn::StoreU(sum5, tag, target + 5 * job.rows);
  }
  for (; column < job.columns; ++column) {
    const double* HWY_RESTRICT right = job.right + column * stride;
    auto sum = hn::Zero(tag);
    for (std::size_t k = 0; k < job.inner; ++k) {
      sum = hn::MulAdd(hn::LoadU(tag, strip + k * step), hn::Set(tag, right[k]), sum);
    }
    hn::StoreU(sum, tag, product + column * job.rows);
  }
}

void MultiplyDenseImpl(const DenseProduct& job) {
  const hn::CappedTag<double, kPanelWidth> tag;
  const std::size_t lanes = hn::Lanes(tag);
  // A strip that is read many times is first copied together, so that it stays in the cache.
  const bool pack = job.columns >= 12 && job.inner >= 16;
  std::vector<double> packed(pack ? job.inner * lanes : 0);
  for (std::size_t row = 0; row < job.rows; row += lanes) {
    for (std::size_t k = 0; pack && k < job.inner; ++k) {
      hn::StoreU(hn::LoadU(tag, job.left + k * job.rows + row), tag, &packed[k * lanes]);
    }
    MultiplyStrip(job, pack ? packed.data() : job.left + row, pack ? lanes : job.rows,
                  job.product + row);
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
HWY_EXPORT(LargestProductImpl);
HWY_EXPORT(DotEachImpl);

void MultiplyPanel(const PanelStep& step, std::size_t first_row, std::size_t end_row) {
  HWY_DYNAMIC_DISPATCH(MultiplyPanelImpl)(step, first_row, end_row);
}

void MultiplyDense(const DenseProduct& product) {
  HWY_DYNAMIC_DISPATCH(MultiplyDenseImpl)(product);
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
