#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/weights/absorption.h"

namespace whenabouts {
namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Precise = std::vector<long double>;

constexpr int kMaxRefinements = 12;
constexpr int kMaxIterations = 5000;
constexpr double kToleranceOfOneSolve = 1e-9;

// Symmetric Gauss-Seidel for a unit diagonal, in the shape that Eigen expects. Eigen offers no way
// to interrupt a solver, but a NaN from here ends its loop.
class Preconditioner : public Eigen::IdentityPreconditioner {
 public:
  void Attach(const Matrix& matrix, const WorkContext& context) {
    matrix_ = &matrix;
    context_ = &context;
  }

  Eigen::VectorXd solve(Eigen::VectorXd vector) const {
    if (!context_->Check().ok()) vector.setConstant(std::numeric_limits<double>::quiet_NaN());
    matrix_->triangularView<Eigen::Lower>().solveInPlace(vector);
    matrix_->triangularView<Eigen::Upper>().solveInPlace(vector);
    return vector;
  }

 private:
  const Matrix* matrix_ = nullptr;
  const WorkContext* context_ = nullptr;
};

struct LeftSide {
  long double value;
  long double error;
};

// Row `state` of the equations' left side at x.
LeftSide Apply(const Absorption& system, const Precise& x, std::size_t state) {
  long double value = system.leak[state] * x[state];
  long double magnitude = std::abs(value) + system.gain[state];
  const SparseMatrix& rates = system.rates;
  for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
    const long double term = rates.value[at] * (x[state] - x[rates.column[at]]);
    value += term;
    magnitude += std::abs(term);
  }
  return {value, 2 * magnitude * static_cast<long double>(system.terms[state] + 4) * kLongRoundoff};
}

Precise ExitRates(const Absorption& system) {
  Precise sums = system.leak;
  const SparseMatrix& rates = system.rates;
  for (std::size_t state = 0; state < sums.size(); ++state) {
    for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
      sums[state] += rates.value[at];
    }
  }
  return sums;
}

// The transposed equations, with each state's sources in place of its targets.
struct Balance {
  const Absorption& system;
  SparseMatrix rates;
  Precise exit_rates;

  // What enters `state` from the others.
  template <typename Value>
  long double Inflow(const std::vector<Value>& y, std::size_t state) const {
    long double sum = 0;
    for (std::size_t at = rates.row_start[state]; at < rates.row_start[state + 1]; ++at) {
      sum += rates.value[at] * static_cast<long double>(y[rates.column[at]]);
    }
    return sum;
  }
  // Bounds the relative error of that, of the outflow, and of a few operations more.
  long double Error(std::size_t state) const {
    const std::size_t sources = rates.row_start[state + 1] - rates.row_start[state];
    return 2 * static_cast<long double>(sources + system.terms[state] + 4) * kLongRoundoff;
  }
};

// The error holds for a non-negative y. A gain is not in it, and adds one rounding to a residual.
LeftSide Apply(const Balance& balance, const Precise& y, std::size_t state) {
  const long double out = balance.exit_rates[state] * y[state];
  const long double in = balance.Inflow(y, state);
  return {out - in, (out + in) * balance.Error(state)};
}

// The equations divided by their exit rates: the embedded chain.
template <typename System>
class EmbeddedSolver {
 public:
  EmbeddedSolver(const System& system, Precise exit_rates, const WorkContext& context)
      : system_(system),
        context_(context),
        exit_rates_(std::move(exit_rates)),
        matrix_(size(), size()) {
    const SparseMatrix& rates = system.rates;
    matrix_.reserve(static_cast<Eigen::Index>(rates.column.size()) + size());
    for (StateIndex state = 0; state < rates.rows(); ++state) {
      std::size_t at = rates.row_start[state];
      const std::size_t end = rates.row_start[state + 1];
      const auto insert_below = [&](std::size_t limit) {
        for (; at < end && rates.column[at] < limit; ++at) {
          matrix_.insertBack(state, rates.column[at]) =
              -static_cast<double>(rates.value[at] / exit_rates_[state]);
        }
      };
      matrix_.startVec(state);
      insert_below(state);
      matrix_.insertBack(state, state) = 1;
      insert_below(rates.rows());
    }
    matrix_.finalize();
    solver_.preconditioner().Attach(matrix_, context);
    solver_.setMaxIterations(kMaxIterations).setTolerance(kToleranceOfOneSolve).compute(matrix_);
  }

  const Precise& exit_rates() const { return exit_rates_; }

  // Refines in long double for as long as the residual shrinks.
  absl::StatusOr<Precise> Solve(const Precise& right_side) {
    Precise x(right_side.size());
    Eigen::VectorXd residual = Residual(x, right_side);
    for (int round = 0; round < kMaxRefinements; ++round) {
      const double scale = residual.lpNorm<Eigen::Infinity>();
      if (scale == 0) break;
      // Rounding-sized noise in every row spares BiCGSTAB the breakdown that sparse sides cause.
      const Eigen::VectorXd correction =
          solver_.solve(Eigen::VectorXd((residual / scale).array() + kToleranceOfOneSolve));
      WHENABOUTS_TRY(context_.Check());
      if (!correction.allFinite()) break;
      Precise next = x;
      for (Eigen::Index state = 0; state < size(); ++state)
        next[state] += scale * correction[state];
      residual = Residual(next, right_side);
      if (!(residual.lpNorm<Eigen::Infinity>() < scale / 2)) break;
      x = std::move(next);
    }
    return x;
  }

 private:
  Eigen::Index size() const { return static_cast<Eigen::Index>(exit_rates_.size()); }

  Eigen::VectorXd Residual(const Precise& x, const Precise& right_side) const {
    Eigen::VectorXd residual(size());
    for (Eigen::Index state = 0; state < size(); ++state) {
      residual[state] = static_cast<double>((right_side[state] - Apply(system_, x, state).value) /
                                            exit_rates_[state]);
    }
    return residual;
  }

  const System& system_;
  const WorkContext& context_;
  Precise exit_rates_;
  Matrix matrix_;
  Eigen::BiCGSTAB<Matrix, Preconditioner> solver_;
};

// Each state's time follows from its sources' without a subtraction, so bounds on theirs give
// bounds on its own. That carries the relative accuracy of the likely states on to the rare ones.
absl::Status Tighten(const Balance& balance, Enclosure& times, const WorkContext& context) {
  constexpr int kMaxRounds = 400;
  bool gains = true;
  for (int round = 0; round < kMaxRounds && std::exchange(gains, false); ++round) {
    for (std::size_t step = 0; step < times.size(); ++step) {
      if (step % 16384 == 0) WHENABOUTS_TRY(context.Check());
      const std::size_t state = round % 2 == 0 ? step : times.size() - 1 - step;
      const auto time = [&](const Vector& others, long double side) {
        return static_cast<double>((balance.system.gain[state] + balance.Inflow(others, state)) /
                                   balance.exit_rates[state] * (1 + side * balance.Error(state)));
      };
      double& lower = times.lower[state];
      double& upper = times.upper[state];
      const double before = upper - lower;
      lower = std::max(lower, Down(time(times.lower, -1)));
      upper = std::min(upper, Up(time(times.upper, 1)));
      gains |= upper - lower < 0.95 * before && before > 1e-11 * upper + kUnderflow;
    }
  }
  return absl::OkStatus();
}

}  // namespace

// The inverse of the system's matrix A is non-negative. So if the residual of x is at most c A z in
// every row, the error of x is at most c z. The mean number of jumps until a leak serves as z.
absl::StatusOr<Enclosure> Iterate(const Absorption& system, const WorkContext& context) {
  EmbeddedSolver solver(system, ExitRates(system), context);
  WHENABOUTS_ASSIGN(const Precise x, solver.Solve(system.gain));
  WHENABOUTS_ASSIGN(const Precise jumps, solver.Solve(solver.exit_rates()));

  Enclosure result{Vector(x.size(), 0), Vector(x.size(), kInfinity)};
  long double factor = 0;
  for (std::size_t state = 0; state < x.size(); ++state) {
    const LeftSide at_x = Apply(system, x, state);
    const LeftSide at_jumps = Apply(system, jumps, state);
    const long double room = at_jumps.value - at_jumps.error;
    if (!(room > 0)) return result;
    factor = std::max(factor, (std::abs(system.gain[state] - at_x.value) + at_x.error) / room);
  }
  for (std::size_t state = 0; state < x.size(); ++state) {
    const long double error = factor * jumps[state] * (1 + Roundings(0));
    result.lower[state] = std::max(0.0, Down(static_cast<double>(x[state] - error)));
    result.upper[state] = Up(static_cast<double>(x[state] + error));
  }
  return result;
}

// The same argument. Here z solves the equations for the residual itself, raised to a floor that
// the solver can resolve.
absl::StatusOr<Enclosure> IterateForward(const Absorption& system, const WorkContext& context) {
  constexpr long double kFloor = 1e-4;
  const std::size_t states = system.gain.size();
  if (std::ranges::all_of(system.gain, [](long double gain) { return gain == 0; })) {
    return Enclosure::Exactly(Vector(states));
  }
  const Balance balance{system, system.rates.Transposed(), ExitRates(system)};
  EmbeddedSolver solver(balance, balance.exit_rates, context);
  WHENABOUTS_ASSIGN(Precise y, solver.Solve(system.gain));
  for (long double& each : y) each = std::max(each, 0.0L);
  Precise residual(states);
  long double largest = 0;
  for (std::size_t state = 0; state < states; ++state) {
    const LeftSide at_y = Apply(balance, y, state);
    residual[state] = std::abs(system.gain[state] - at_y.value) + at_y.error;
    largest = std::max(largest, residual[state] / balance.exit_rates[state]);
  }
  Precise raised(states);
  for (std::size_t state = 0; state < states; ++state) {
    raised[state] = residual[state] / largest + kFloor * balance.exit_rates[state];
  }
  WHENABOUTS_ASSIGN(Precise z, solver.Solve(raised));
  for (long double& each : z) each = std::max(each, 0.0L);

  Enclosure result{Vector(states, 0), Vector(states, kInfinity)};
  long double factor = 0;
  for (std::size_t state = 0; state < states; ++state) {
    const LeftSide at_z = Apply(balance, z, state);
    const long double room = at_z.value - at_z.error;
    if (!(room > 0)) return result;
    factor = std::max(factor, residual[state] / room);
  }
  for (std::size_t state = 0; state < states; ++state) {
    const long double error = factor * z[state] * (1 + Roundings(0));
    result.lower[state] = std::max(0.0, Down(static_cast<double>(y[state] - error)));
    result.upper[state] = Up(static_cast<double>(y[state] + error));
  }
  WHENABOUTS_TRY(Tighten(balance, result, context));
  return result;
}

}  // namespace whenabouts
