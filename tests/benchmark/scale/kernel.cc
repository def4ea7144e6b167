#include <Eigen/SparseCore>
#include <algorithm>
#include <stdexcept>

#include "absl/strings/str_format.h"
#include "core/transient/jump_chain.h"
#include "core/transient/kernels.h"
#include "tests/benchmark/scale/scale.h"

namespace whenabouts::benchmark {
namespace {

constexpr std::size_t kEntriesPerRun = 200'000'000;
constexpr std::size_t kMostSteps = 2000;
constexpr std::size_t kLeastSteps = 90;

using EigenMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

EigenMatrix JumpMatrixOf(const Ctmc& chain, double rate) {
  std::vector<Eigen::Triplet<double>> entries;
  const SparseMatrix& rates = chain.rates;
  for (int row = 0; row < static_cast<int>(rates.rows()); ++row) {
    entries.emplace_back(row, row, 1);
    for (std::size_t at = rates.row_start[row]; at < rates.row_start[row + 1]; ++at) {
      entries.emplace_back(row, rates.column[at], rates.value[at] / rate);
      entries.emplace_back(row, row, -rates.value[at] / rate);
    }
  }
  const auto size = static_cast<Eigen::Index>(rates.rows());
  EigenMatrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

// Bytes a second that one core moves in y += c x, on arrays far larger than any cache.
double MemoryBandwidth(int repeats) {
  constexpr Eigen::Index kSize = 1 << 24;
  const Eigen::VectorXd x = Eigen::VectorXd::Ones(kSize);
  Eigen::VectorXd y = x;
  const double seconds = MedianSecondsFor(repeats, [&] { y += 0.5 * x; });
  if (y[kSize - 1] <= 1) throw std::runtime_error("the sum is wrong");
  return 3.0 * sizeof(double) * kSize / seconds;
}

}  // namespace

void MeasureKernel(const ScaleOptions& options) {
  const double bandwidth = MemoryBandwidth(options.repeats);
  absl::PrintF(
      "| States | Eigen ns | Ours ns | Ratio | Ours GB/s | Of %.1f GB/s "
      "|\n|--:|--:|--:|--:|--:|--:|\n",
      bandwidth / 1e9);
  for (const int stations : options.stations) {
    const auto model = Polling(stations);
    const JumpChain chain = JumpChain::Create(model->chain().rates, {}, {}).value();
    const EigenMatrix matrix = JumpMatrixOf(model->chain(), chain.rate());
    const std::size_t steps =
        std::clamp<std::size_t>(kEntriesPerRun / matrix.nonZeros(), kLeastSteps, kMostSteps);
    const Eigen::VectorXd start = Eigen::VectorXd::LinSpaced(matrix.rows(), 1, 2);

    // Both add up every power, as uniformisation does.
    Eigen::VectorXd sum = start;
    Eigen::VectorXd power = start;
    Eigen::VectorXd next = start;
    const auto by_eigen = [&] {
      power = sum = start;
      for (std::size_t step = 0; step < steps; ++step) {
        next.noalias() = matrix * power;
        sum += next;
        power.swap(next);
      }
    };
    Block block;
    const auto by_panel = [&] {
      block = Block(chain.states(), 0);
      block.Reserve(kPanelWidth);
      while (block.columns() < kPanelWidth) block.Append({start.data(), chain.states()});
      if (!chain.Mix(Direction::kBackward, 0, Vector(steps + 1, 1), block, {}).ok()) block = {};
    };
    const auto entries = static_cast<double>(steps * matrix.nonZeros());
    const double eigen = MedianSecondsFor(options.repeats, by_eigen) / entries;
    const double ours = MedianSecondsFor(options.repeats, by_panel) / entries;
    if (!sum.isApprox(Eigen::Map<Eigen::VectorXd>(block[kPanelWidth - 1].data(), sum.size()),
                      1e-11)) {
      throw std::runtime_error("the kernel and Eigen disagree");
    }
    // What must move at least: the matrix, a panel in and a panel out.
    const double bytes = static_cast<double>(chain.matrix(Direction::kBackward).Bytes()) +
                         2.0 * static_cast<double>(block.Bytes());
    const double moved = bytes / (ours * static_cast<double>(matrix.nonZeros()));
    absl::PrintF("| %d | %.2f | %.3f | %.1f | %.1f | %.0f%% |\n", chain.states(), 1e9 * eigen,
                 1e9 * ours / kPanelWidth, eigen * kPanelWidth / ours, moved / 1e9,
                 100 * moved / bandwidth);
  }
}

}  // namespace whenabouts::benchmark
