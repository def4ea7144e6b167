#include "core/fit/likelihood/steady.h"

#include <Eigen/SparseLU>
#include <algorithm>
#include <vector>

namespace whenabouts::fit {
namespace {

// The ending's rate as a share of the slowest one; and at least, of the fastest.
constexpr double kShareOfSlowest = 1e-8;
constexpr double kShareOfFastest = 1e-13;

}  // namespace

struct Steady::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> solver;
};

// With e for the ending's rate, the shares are e a (e I - Q)^-1.
absl::StatusOr<Steady> Steady::Solve(const Cohort& cohort, std::span<const double> values,
                                     double fastest) {
  double slowest = fastest;
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [row, column, term] : cohort.rates) {
    entries.emplace_back(row, column, -values[term]);
    entries.emplace_back(row, row, values[term]);
    slowest = std::min(slowest, values[term]);
  }
  Steady steady;
  steady.cohort_ = &cohort;
  steady.ending_ = std::max(kShareOfSlowest * slowest, kShareOfFastest * fastest);
  const auto states = static_cast<Eigen::Index>(cohort.states);
  Eigen::VectorXd start(states);
  for (Eigen::Index state = 0; state < states; ++state) {
    entries.emplace_back(state, state, steady.ending_);
    start[state] = steady.ending_ * values[cohort.shares[state]];
  }
  Eigen::SparseMatrix<double> matrix(states, states);
  matrix.setFromTriplets(entries.begin(), entries.end());
  steady.factors_ = std::make_shared<Factors>();
  auto& solver = steady.factors_->solver;
  solver.compute(matrix);
  if (solver.info() != Eigen::Success) {
    return absl::OutOfRangeError("the long-run distribution cannot be computed");
  }
  const Eigen::VectorXd shares = solver.transpose().solve(start);
  for (Eigen::Index state = 0; state < states; ++state) {
    steady.shares_.push_back(cohort.possible_starts[state] * std::max(shares[state], 0.0));
  }
  return steady;
}

void Steady::AddToTerms(const Vector& by_share, std::span<double> by_term) const {
  const Eigen::VectorXd worth = factors_->solver.solve(
      Eigen::Map<const Eigen::VectorXd>(by_share.data(), std::ssize(by_share)));
  for (const auto& [row, column, term] : cohort_->rates) {
    by_term[term] += shares_[row] * (worth[column] - worth[row]);
  }
  for (Eigen::Index state = 0; state < worth.size(); ++state) {
    by_term[cohort_->shares[state]] += ending_ * worth[state];
  }
}

}  // namespace whenabouts::fit
