#include "core/fit/likelihood/lane_kernels.h"

#include "core/transient/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/fit/likelihood/lane_kernels.cc"
#include "hwy/foreach_target.h"  // Includes this file once for each instruction set.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace whenabouts::fit::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <std::size_t kWidth>
void WeightedLanes(std::size_t states, const double* weights, const double* HWY_RESTRICT panel,
                   double* HWY_RESTRICT sum) {
  const hn::CappedTag<double, kWidth> tag;
  for (std::size_t lane = 0; lane < kWidth; lane += hn::Lanes(tag)) {
    const auto weight = hn::LoadU(tag, weights + lane);
    for (std::size_t at = lane; at < states * kWidth; at += kWidth) {
      hn::StoreU(hn::MulAdd(weight, hn::LoadU(tag, panel + at), hn::LoadU(tag, sum + at)), tag,
                 sum + at);
    }
  }
}

template <std::size_t kWidth>
void OuterProducts(const StepMatrix& matrix, const double* HWY_RESTRICT left,
                   const double* HWY_RESTRICT right, double* HWY_RESTRICT by_entry) {
  const hn::CappedTag<double, kWidth> tag;
  for (std::size_t row = 0; row < matrix.rows(); ++row, left += kWidth) {
    for (std::size_t entry = matrix.row_start[row]; entry < matrix.row_start[row + 1]; ++entry) {
      const double* const column = right + matrix.Column(entry) * kWidth;
      auto sum = hn::Zero(tag);
      for (std::size_t lane = 0; lane < kWidth; lane += hn::Lanes(tag)) {
        sum = hn::MulAdd(hn::LoadU(tag, left + lane), hn::LoadU(tag, column + lane), sum);
      }
      by_entry[entry] += hn::GetLane(hn::SumOfLanes(tag, sum));
    }
  }
}

void AddWeightedLanesImpl(std::size_t width, std::size_t states, const double* weights,
                          const double* panel, double* sum) {
  (width == kPanelWidth ? WeightedLanes<kPanelWidth> : WeightedLanes<2>)(states, weights, panel,
                                                                         sum);
}

void AddOuterProductsImpl(std::size_t width, const StepMatrix& matrix, const double* left,
                          const double* right, double* by_entry) {
  (width == kPanelWidth ? OuterProducts<kPanelWidth> : OuterProducts<2>)(matrix, left, right,
                                                                         by_entry);
}

}  // namespace whenabouts::fit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace whenabouts::fit {

HWY_EXPORT(AddWeightedLanesImpl);
HWY_EXPORT(AddOuterProductsImpl);

void AddWeightedLanes(std::size_t width, std::size_t states, const double* weights,
                      const double* panel, double* sum) {
  HWY_DYNAMIC_DISPATCH(AddWeightedLanesImpl)(width, states, weights, panel, sum);
}

void AddOuterProducts(std::size_t width, const StepMatrix& matrix, const double* left,
                      const double* right, double* by_entry) {
  HWY_DYNAMIC_DISPATCH(AddOuterProductsImpl)(width, matrix, left, right, by_entry);
}

}  // namespace whenabouts::fit
#endif
