#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "core/transient/grouped_matrix.h"
#include "core/transient/step_matrix.h"

// The inner loops, compiled for several instruction sets and chosen at run time. They own nothing
// and are thread-safe as long as outputs do not overlap.
namespace whenabouts {

inline constexpr std::size_t kPanelWidth = 8;

// One sparse product on a panel: `width` vectors interleaved, so that a state's values are
// adjacent.
struct PanelStep {
  const StepMatrix* matrix;
  std::size_t width;  // 1, 2, 4 or 8.
  const double* input;
  double* output;
  // Unless all are 0, what `output` held, the input and the new output are added to `sum` with
  // these weights. The first two pass through the cache anyway, so `sum` need do so only every
  // third step.
  std::array<double, 3> weights;
  double* sum;
};
void MultiplyPanel(const PanelStep& step, std::size_t first_row, std::size_t end_row);

// The same for some groups of a grouped matrix, on panels in the order of its places.
struct GroupStep {
  PanelStep step;  // Its own matrix is not read.
  const GroupedMatrix* matrix;
  std::span<const GroupedMatrix::Group> groups;
  const double* inflow;  // A panel that is added to the product, or null.
};
void MultiplyGroups(const GroupStep& job);

inline constexpr std::size_t kTermsAtOnce = 4;
struct Combination {
  double* sum = nullptr;
  std::array<double, kTermsAtOnce> weights{};
};
// `terms` holds kTermsAtOnce arrays of `size` numbers, a multiple of 8, one after the other. Adds
// them to each combination's sum with its weights.
void AddCombinations(const double* terms, std::size_t size,
                     std::span<const Combination> combinations);

// Column-major matrices. `rows` is a multiple of 8, and is the stride of `left` and `product`.
struct DenseProduct {
  const double* left;
  const double* right;
  double* product;
  std::size_t rows;
  std::size_t inner;
  std::size_t columns;
  std::size_t right_stride;
};
void MultiplyDense(const DenseProduct& product);

// Of the vectors in `panels`, each kPanelWidth of which are interleaved, the one whose dot product
// with `vector` is largest, if that exceeds `floor`.
std::optional<std::size_t> LargestProduct(std::span<const double> panels,
                                          std::span<const double> vector, double floor);

double Dot(std::span<const double> left, std::span<const double> right);
// The dot product of `vector` with each of results.size() columns that lie `stride` apart.
void DotEach(const double* columns, std::size_t stride, std::span<const double> vector,
             std::span<double> results);

}  // namespace whenabouts
