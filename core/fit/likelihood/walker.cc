#include "core/fit/likelihood/walker.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/fit/likelihood/lane_kernels.h"
#include "core/transient/kernels.h"

namespace whenabouts::fit {
namespace {

constexpr std::size_t kNarrowWidth = 2;
// A short time still reaches the states nearby.
constexpr std::size_t kLeastPowers = 4;
// By then the weights of the longest walk have underflowed, with room for its placements.
constexpr std::size_t kMostPowers = 512;

}  // namespace

// The crossings' vectors, interleaved so that a state's values are adjacent.
template <std::size_t kWidth>
class Walker::Panels {
 public:
  Panels(Walker& walker, std::size_t states, Series series, std::span<const Crossing> crossings)
      : weights_(walker.weights_), memory_(walker.memory_), states_(states), crossings_(crossings) {
    Lanes jumps{};
    Lanes weight{};
    for (std::size_t lane = 0; lane < crossings.size(); ++lane) {
      jumps[lane] = crossings[lane].jumps;
      weight[lane] = std::exp(-jumps[lane]);
    }
    const std::size_t longest = crossings.size() - 1;
    weights_.resize(kMostPowers * kPanelWidth);
    const double least_powers = std::max<double>(kLeastPowers, 2 * jumps[longest]);
    for (std::size_t more = series.placements; static_cast<double>(powers_) < least_powers ||
                                               weight[longest] > series.tail || more-- > 0;) {
      std::ranges::copy(weight, &weights_[powers_++ * kWidth]);
      const double factor = 1 / static_cast<double>(powers_);
      for (std::size_t lane = 0; lane < kWidth; ++lane) weight[lane] *= jumps[lane] * factor;
    }
  }

  void Backward(const StepMatrix& matrix) {
    Reserve(3);
    Load(&Crossing::after, Panel(0));
    Store(Horner(matrix, 0, [](std::size_t, const double*) {}));
  }

  // The derivative is the sum over k of the outer products of belief U^k with what Horner's rule
  // has summed of the powers above k.
  void Forward(const StepMatrix& matrix, const StepMatrix& transposed, std::span<double> by_entry) {
    Reserve(powers_ + 3);
    Load(&Crossing::vector, Panel(0));
    double* const sum = Panel(powers_);
    std::fill_n(sum, states_ * kWidth, 0.0);
    for (std::size_t power = 0; power < powers_; ++power) {
      if (power > 0) Multiply(transposed, Panel(power - 1), Panel(power));
      AddWeighted(power, Panel(power), sum);
    }
    Store(sum);
    Load(&Crossing::after, Panel(powers_));
    Horner(matrix, powers_, [&](std::size_t power, const double* above) {
      AddOuterProducts(kWidth, matrix, Panel(power), above, by_entry.data());
    });
  }

 private:
  using Lanes = std::array<double, kWidth>;

  void Reserve(std::size_t panels) {
    memory_.resize(std::max(memory_.size(), panels * states_ * kWidth));
  }
  double* Panel(std::size_t index) const { return memory_.data() + index * states_ * kWidth; }

  template <typename Member>
  void Load(Member member, double* panel) const {
    if (crossings_.size() < kWidth) std::fill_n(panel, states_ * kWidth, 0.0);
    for (std::size_t lane = 0; lane < crossings_.size(); ++lane) {
      const double* const vector = crossings_[lane].*member;
      for (std::size_t state = 0; state < states_; ++state)
        panel[state * kWidth + lane] = vector[state];
    }
  }
  void Store(const double* panel) const {
    for (std::size_t lane = 0; lane < crossings_.size(); ++lane) {
      double* const vector = crossings_[lane].vector;
      for (std::size_t state = 0; state < states_; ++state)
        vector[state] = panel[state * kWidth + lane];
    }
  }

  void Multiply(const StepMatrix& matrix, const double* input, double* output) const {
    MultiplyPanel({&matrix, kWidth, input, output}, 0, states_);
  }

  void AddWeighted(std::size_t power, const double* panel, double* sum) const {
    AddWeightedLanes(kWidth, states_, &weights_[power * kWidth], panel, sum);
  }

  // P times the panel `input`; the next two are its work space. Before each product it shows
  // `visit` the sum so far, which has the powers above the given one.
  template <typename Visit>
  const double* Horner(const StepMatrix& matrix, std::size_t input, Visit visit) const {
    double* sum = Panel(input + 1);
    double* next = Panel(input + 2);
    std::fill_n(sum, states_ * kWidth, 0.0);
    for (std::size_t power = powers_; power-- > 0;) {
      AddWeighted(power, Panel(input), sum);
      if (power == 0) break;
      visit(power - 1, sum);
      Multiply(matrix, sum, next);
      std::swap(sum, next);
    }
    return sum;
  }

  Vector& weights_;  // By power, and then by lane.
  Vector& memory_;
  const std::size_t states_;
  const std::span<const Crossing> crossings_;
  std::size_t powers_ = 0;
};

double Walker::Powers(double jumps, double tail) {
  return std::max(2 * jumps, jumps + std::sqrt(-2 * jumps * std::log(tail))) - std::log(tail) / 5;
}

void Walker::Backward(const StepMatrix& matrix, Series series,
                      std::span<const Crossing> crossings) {
  if (crossings.size() <= kNarrowWidth) {
    Panels<kNarrowWidth>(*this, matrix.rows(), series, crossings).Backward(matrix);
  } else {
    Panels<kPanelWidth>(*this, matrix.rows(), series, crossings).Backward(matrix);
  }
}

void Walker::Forward(const StepMatrix& matrix, const StepMatrix& transposed, Series series,
                     std::span<const Crossing> crossings, std::span<double> by_entry) {
  if (crossings.size() <= kNarrowWidth) {
    Panels<kNarrowWidth>(*this, matrix.rows(), series, crossings)
        .Forward(matrix, transposed, by_entry);
  } else {
    Panels<kPanelWidth>(*this, matrix.rows(), series, crossings)
        .Forward(matrix, transposed, by_entry);
  }
}

}  // namespace whenabouts::fit
