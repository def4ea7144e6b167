#include "core/envelope/proof/domination.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/transient/kernels.h"

// The question is a linear program: maximise b values - z over the beliefs b of the box, subject to
// b v <= z for each vector v of the set. The offset z is 0 for the conic hull and free for the
// convex one. A dual simplex method adds violated rows one at a time and flips whole runs of bounds
// in a step, so it mostly ends after a few pivots on a few rows; general solvers take longer than
// that to set up. Nothing here is trusted except Proves, which checks the multipliers found.
namespace whenabouts::envelope {
namespace {

constexpr std::size_t kMaxRows = 48;
constexpr std::size_t kMaxTableauEntries = 1 << 22;
constexpr std::size_t kPivotsPerRow = 4;
constexpr double kNoise = 1e-14;

}  // namespace

DominatingSet::DominatingSet(const BeliefBox& box, Hull hull)
    : box_(box),
      hull_(hull),
      vectors_(box.lower().size(), 0),
      structural_(box.support().size() + 1),
      max_rows_(std::clamp<std::size_t>(kMaxTableauEntries / structural_, 4, kMaxRows)),
      stride_(structural_ + max_rows_),
      solution_(structural_) {}

void DominatingSet::Add(std::span<const double> values) {
  vectors_.Append(values);
  retired_.push_back(0);
  double size = kUnderflow;
  for (const StateIndex state : box_.support()) {
    size += box_.upper()[state] * std::abs(values[state]);
    largest_entry_ = std::max(largest_entry_, std::abs(values[state]));
  }
  sizes_.push_back(hull_ == Hull::kConic ? size : 1);
  if (sizes_.size() % kPanelWidth == 1)
    constraint_panels_.resize(constraint_panels_.size() + kPanelWidth * structural_);
  WriteConstraint(sizes_.size() - 1);
}

double& DominatingSet::Coefficient(std::size_t index, std::size_t column) {
  const std::size_t lane = index % kPanelWidth;
  return constraint_panels_[(index - lane) * structural_ + column * kPanelWidth + lane];
}

void DominatingSet::WriteConstraint(std::size_t index) {
  const double scale = IsRetired(index) ? 0 : 1 / sizes_[index];
  for (std::size_t column = 0; column + 1 < structural_; ++column) {
    Coefficient(index, column) = scale * vectors_[index][box_.support()[column]];
  }
  Coefficient(index, structural_ - 1) = hull_ == Hull::kConic ? 0 : -scale;
}

void DominatingSet::RetireIfDominated(std::size_t index, std::span<const double> magnitudes,
                                      double leeway) {
  retired_[index] = 1;
  WriteConstraint(index);
  if (Dominates(vectors_[index], magnitudes, leeway)) return;
  retired_[index] = 0;
  WriteConstraint(index);
}

bool DominatingSet::Dominates(std::span<const double> values, std::span<const double> magnitudes,
                              double leeway) {
  if (hull_ == Hull::kConic && box_.Maximum(values) <= 0) return true;
  if (size() == 0) return false;
  Start(values, magnitudes, leeway);
  for (std::size_t pivots = 0; pivots < kPivotsPerRow * max_rows_; ++pivots) {
    std::size_t worst_row = basis_.size();
    double worst = kNoise;
    for (std::size_t row = 0; row < basis_.size(); ++row) {
      const Variable& basic = variables_[basis_[row]];
      const double violation = std::max(basic.lower - basic.value, basic.value - basic.upper);
      if (violation > worst) std::tie(worst, worst_row) = std::pair{violation, row};
    }
    if (worst_row == basis_.size() && !AddViolatedRow()) break;
    if (!Pivot(worst_row)) return false;
    if (objective_ < -kNoise * objective_scale_) break;
  }
  return objective_ <= kNoise * objective_scale_ && Proves(values);
}

void DominatingSet::Start(std::span<const double> values, std::span<const double> magnitudes,
                          double leeway) {
  variables_.clear();
  basis_.clear();
  constraints_.clear();
  objective_ = objective_scale_ = 0;
  const auto add = [&](double lower, double upper, double cost) {
    variables_.push_back({lower, upper, cost > 0 ? upper : lower, cost, false});
    objective_ += cost * variables_.back().value;
    objective_scale_ += std::abs(cost) * upper;
  };
  for (const StateIndex state : box_.support()) {
    add(box_.lower()[state], box_.upper()[state], values[state] + leeway * magnitudes[state]);
  }
  // Any bounds on the offset that hold all the products leave it free.
  const double reach = hull_ == Hull::kConic ? 0 : 2 * largest_entry_;
  add(-reach, reach, -1);
  AddRow(std::nullopt);
}

// Adds a vector's constraint, or without one that the belief adds up to 1.
void DominatingSet::AddRow(std::optional<std::size_t> constraint) {
  const std::size_t index = basis_.size();
  tableau_.resize(std::max(tableau_.size(), (index + 1) * stride_));
  std::fill_n(&tableau_[index * stride_ + structural_], max_rows_, 0.0);
  variables_.push_back(constraint ? Variable{0, kInfinity, 0, 0, true}
                                  : Variable{0, 0, 1, 0, true});
  const std::span<double> row = Row(index);
  double used = 0;
  for (std::size_t column = 0; column < structural_; ++column) {
    row[column] =
        constraint ? Coefficient(*constraint, column) : (column + 1 < structural_ ? 1 : 0);
    used += row[column] * variables_[column].value;
  }
  variables_.back().value -= used;
  row.back() = 1;
  for (std::size_t other = 0; other < index; ++other) {
    const double factor = row[basis_[other]];
    const std::span<const double> source = Row(other);
    for (std::size_t column = 0; column < row.size(); ++column) {
      row[column] -= factor * source[column];
    }
  }
  basis_.push_back(variables_.size() - 1);
}

bool DominatingSet::AddViolatedRow() {
  if (basis_.size() == max_rows_) return false;
  for (std::size_t column = 0; column < structural_; ++column) {
    solution_[column] = variables_[column].value;
  }
  const std::optional<std::size_t> worst = LargestProduct(constraint_panels_, solution_, kNoise);
  if (!worst || std::ranges::count(constraints_, *worst) > 0) return false;
  constraints_.push_back(*worst);
  AddRow(worst);
  return true;
}

void DominatingSet::Move(std::size_t column, double change) {
  variables_[column].value += change;
  objective_ += variables_[column].reduced_cost * change;
  for (std::size_t row = 0; row < basis_.size(); ++row) {
    variables_[basis_[row]].value -= tableau_[row * stride_ + column] * change;
  }
}

// Brings the row's basic variable to the bound that it violates. False if nothing can.
bool DominatingSet::Pivot(std::size_t index) {
  Variable& leaving = variables_[basis_[index]];
  const double target = leaving.value < leaving.lower ? leaving.lower : leaving.upper;
  const double needed = target - leaving.value;
  const std::span<double> row = Row(index);
  breakpoints_.clear();
  for (std::size_t column = 0; column < row.size(); ++column) {
    const Variable& variable = variables_[column];
    const double way = variable.value == variable.lower ? 1 : -1;
    if (variable.basic || variable.lower == variable.upper || row[column] * way * needed >= 0) {
      continue;
    }
    breakpoints_.push_back({std::abs(variable.reduced_cost / row[column]), column});
  }

  const auto later = [](Breakpoint left, Breakpoint right) { return left.ratio > right.ratio; };
  std::ranges::make_heap(breakpoints_, later);
  std::size_t entering = 0;
  while (true) {
    if (breakpoints_.empty()) return false;
    std::ranges::pop_heap(breakpoints_, later);
    entering = breakpoints_.back().column;
    breakpoints_.pop_back();
    Variable& variable = variables_[entering];
    const double change = (leaving.value - target) / row[entering];
    if (std::abs(change) <= (variable.upper - variable.lower) * (1 + kNoise)) {
      Move(entering, change);
      break;
    }
    const double other_bound = variable.value == variable.lower ? variable.upper : variable.lower;
    Move(entering, other_bound - variable.value);
    variable.value = other_bound;
  }

  leaving.value = target;
  leaving.basic = false;
  variables_[entering].basic = true;
  basis_[index] = entering;
  const double scale = 1 / row[entering];
  for (double& entry : row) entry *= scale;
  row[entering] = 1;
  for (std::size_t other = 0; other < basis_.size(); ++other) {
    const std::span<double> changed = Row(other);
    const double factor = changed[entering];
    if (other == index || factor == 0) continue;
    for (std::size_t column = 0; column < row.size(); ++column) {
      changed[column] -= factor * row[column];
    }
  }
  const double cost = variables_[entering].reduced_cost;
  for (std::size_t column = 0; column < row.size(); ++column) {
    variables_[column].reduced_cost -= cost * row[column];
  }
  return true;
}

bool DominatingSet::Proves(std::span<const double> values) const {
  Vector multipliers;
  double total = 0;
  for (std::size_t row = 0; row < constraints_.size(); ++row) {
    const double multiplier =
        -variables_[structural_ + 1 + row].reduced_cost / sizes_[constraints_[row]];
    multipliers.push_back(multiplier > 0 ? multiplier : 0);
    total += multipliers.back();
  }
  if (!(total > 0 && total < 1e100)) return false;

  // The allowance for rounding also covers that convex multipliers add up to 1 only nearly.
  const double error = Roundings(2 * multipliers.size() + 4);
  Vector excess(values.size());
  for (std::size_t state = 0; state < values.size(); ++state) {
    excess[state] = values[state] + error * std::abs(values[state]);
  }
  for (std::size_t row = 0; row < multipliers.size(); ++row) {
    const double multiplier = multipliers[row] / (hull_ == Hull::kConvex ? total : 1);
    if (multiplier == 0) continue;
    const std::span<const double> vector = vectors_[constraints_[row]];
    for (std::size_t state = 0; state < values.size(); ++state) {
      excess[state] += multiplier * (error * std::abs(vector[state]) - vector[state]) +
                       (vector[state] != 0 ? kUnderflow : 0);
    }
  }
  return box_.Maximum(excess) <= 0;
}

}  // namespace whenabouts::envelope
