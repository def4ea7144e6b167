#include "core/fit/likelihood/flow.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>

#include "core/base/status_macros.h"
#include "core/transient/exponential.h"
#include "core/transient/kernels.h"

namespace whenabouts::fit {
namespace {

constexpr std::size_t kMostStatesForALadder = 1024;
constexpr double kMostJumpsOfLowestRung = 4;
// Rounding grows with the rungs that a duration spans, and memory with its walks.
constexpr double kMostLowestRungs = 1e9;
constexpr double kMostJumpsWithoutALadder = 1e5;
// The work is estimated from about this many durations.
constexpr std::size_t kDurationsToSample = 64;

template <typename Member>
Block Gather(std::span<const Crossing> crossings, Member member, std::size_t size) {
  Block block(size, crossings.size());
  for (std::size_t index = 0; index < crossings.size(); ++index) {
    std::copy_n(crossings[index].*member, size, block[index].begin());
  }
  return block;
}

void Scatter(const Block& block, std::span<const Crossing> crossings) {
  for (std::size_t index = 0; index < crossings.size(); ++index) {
    std::ranges::copy(block[index], crossings[index].vector);
  }
}

// An empty sum takes the other's size.
void AddBlock(const Block& other, Block& sum) {
  if (sum.columns() == 0) {
    sum = other;
  } else {
    std::transform(other.data(), other.data() + other.stride() * other.columns(), sum.data(),
                   sum.data(), std::plus<>());
  }
}

absl::Status AddProduct(const Block& left, const Block& right, Block& sum,
                        const WorkContext& context) {
  WHENABOUTS_ASSIGN(const Block product, Multiply(left, right, context));
  AddBlock(product, sum);
  return absl::OkStatus();
}

// A panel walks as long as its longest crossing.
template <typename Walk>
absl::Status ForEachPanel(std::span<Crossing> crossings, std::size_t entries,
                          const WorkContext& context, Walk walk) {
  constexpr std::size_t kEntriesPerCheck = 1 << 12;
  std::ranges::sort(crossings, {}, &Crossing::jumps);
  for (std::size_t first = 0, work = 0; first < crossings.size(); first += kPanelWidth) {
    work += entries;
    if (work >= kEntriesPerCheck) {
      WHENABOUTS_TRY(context.Check());
      work = 0;
    }
    walk(crossings.subspan(first, std::min(kPanelWidth, crossings.size() - first)));
  }
  return absl::OkStatus();
}

}  // namespace

void FlowGradient::Add(const FlowGradient& other) {
  by_entry.resize(std::max(by_entry.size(), other.by_entry.size()));
  std::ranges::transform(other.by_entry, by_entry, by_entry.begin(), std::plus<>());
  by_rung.resize(std::max(by_rung.size(), other.by_rung.size()));
  for (std::size_t rung = 0; rung < other.by_rung.size(); ++rung) {
    AddBlock(other.by_rung[rung], by_rung[rung]);
  }
}

absl::StatusOr<Flow> Flow::Create(const Generator& generator, std::span<const double> values,
                                  double rate, double tail, std::size_t side_by_side,
                                  const WorkContext& context) {
  Flow flow(generator, rate, tail);
  if (generator.durations.empty()) return flow;
  SparseMatrix matrix = generator.pattern;
  for (const auto& [at, diagonal, term, copies] : generator.entries) {
    const double value = diagonal ? values[term] / rate : copies * values[term];
    matrix.value[at] += value;
    if (diagonal) matrix.value[*diagonal] -= value;
  }
  flow.matrix_ = StepMatrix(matrix);
  flow.transposed_ = flow.matrix_.Transposed();

  const double longest = generator.durations.back().first;
  const double by_walks =
      rate * longest <= kMostJumpsWithoutALadder ? flow.Work(side_by_side) : kInfinity;
  double lowest =
      std::ranges::max(generator.durations, {}, &std::pair<double, std::size_t>::second).first;
  while (rate * lowest > kMostJumpsOfLowestRung) lowest /= 2;
  flow.lowest_rung_ = lowest;
  if (flow.size() > kMostStatesForALadder || longest / lowest > kMostLowestRungs ||
      by_walks <= flow.Work(side_by_side)) {
    flow.lowest_rung_ = 0;
    if (by_walks < kInfinity) return flow;
    return absl::OutOfRangeError("the rates are too high for the times between the rows");
  }

  flow.tail_ = tail * lowest / longest;
  const Block identity = Block::Identity(flow.size());
  std::vector<Crossing> crossings =
      flow.ColumnCrossings(identity, flow.rungs_.emplace_back(flow.size(), flow.size()));
  Walker walker;
  WHENABOUTS_TRY(flow.Backward(kWalk, crossings, walker, context));
  for (double height = 2 * lowest; height <= longest * (1 + 4 * kSameDuration); height *= 2) {
    WHENABOUTS_ASSIGN(Block square, Multiply(flow.rungs_.back(), flow.rungs_.back(), context));
    flow.rungs_.push_back(std::move(square));
  }
  for (const Block& rung : flow.rungs_) flow.transposed_rungs_.push_back(rung.Transposed());
  return flow;
}

std::vector<Crossing> Flow::ColumnCrossings(const Block& identity, Block& columns) const {
  std::vector<Crossing> crossings;
  crossings.reserve(size());
  for (std::size_t state = 0; state < size(); ++state) {
    crossings.push_back({rate_ * lowest_rung_, identity[state].data(), columns[state].data()});
  }
  return crossings;
}

// Roughly, in nanoseconds.
double Flow::Work(std::size_t side_by_side) const {
  const auto states = static_cast<double>(size());
  const auto walk = [&](double jumps, std::size_t lanes) {
    return Walker::Powers(jumps, tail_) * (static_cast<double>(matrix_.size()) + 2 * states) * 4 /
           static_cast<double>(std::clamp<std::size_t>(lanes, 2, kPanelWidth));
  };
  const auto& durations = generator_->durations;
  const std::size_t stride = durations.size() / kDurationsToSample + 1;
  double work = 0;
  for (std::size_t first = 0; first < durations.size(); first += stride) {
    const auto some =
        std::span(durations).subspan(first, std::min(stride, durations.size() - first));
    double uses = 0;
    for (const auto& [duration, count] : some) uses += static_cast<double>(count);
    const double typical =
        std::ranges::max(some, {}, &std::pair<double, std::size_t>::second).first;
    ForEachLeg(typical, [&](Rung rung, double jumps) {
      work += uses * (rung != kWalk ? 100 + states * states / (side_by_side < kPanelWidth ? 1 : 4)
                                    : walk(jumps, side_by_side));
    });
  }
  if (lowest_rung_ == 0) return work;
  const double squarings = std::log2(durations.back().first / lowest_rung_);
  return work + states * walk(rate_ * lowest_rung_, size()) +
         squarings * (1000 + states * states * states / 5);
}

std::size_t Flow::GradientBytes() const {
  return (matrix_.size() + rungs_.size() * size() * size()) * sizeof(double);
}

void Flow::ForEachLeg(double duration, absl::FunctionRef<void(Rung, double)> leg) const {
  if (lowest_rung_ > 0) {
    const double whole = std::floor(duration / lowest_rung_ * (1 + 2 * kSameDuration));
    for (auto bits = static_cast<std::uint64_t>(whole); bits != 0; bits &= bits - 1) {
      leg(std::countr_zero(bits), 0);
    }
    const double rest = duration - whole * lowest_rung_;
    if (rest <= 2 * kSameDuration * duration) return;
    duration = rest;
  }
  const double jumps = rate_ * duration;
  const auto walks = static_cast<std::size_t>(jumps / Walker::kMostJumps) + 1;
  for (std::size_t walk = 0; walk < walks; ++walk) leg(kWalk, jumps / static_cast<double>(walks));
}

absl::Status Flow::Backward(Rung rung, std::span<Crossing> crossings, Walker& walker,
                            const WorkContext& context) const {
  if (rung == kWalk) {
    return ForEachPanel(crossings, matrix_.size(), context,
                        [&](auto panel) { walker.Backward(matrix_, series(), panel); });
  }
  WHENABOUTS_ASSIGN(const Block before,
                    Multiply(rungs_[rung], Gather(crossings, &Crossing::after, size()), context));
  Scatter(before, crossings);
  return absl::OkStatus();
}

absl::Status Flow::Forward(Rung rung, std::span<Crossing> crossings, Walker& walker,
                           FlowGradient& gradient, const WorkContext& context) const {
  if (rung == kWalk) {
    gradient.by_entry.resize(matrix_.size());
    return ForEachPanel(crossings, matrix_.size(), context, [&](auto panel) {
      walker.Forward(matrix_, transposed_, series(), panel, gradient.by_entry);
    });
  }
  gradient.by_rung.resize(rungs_.size());
  const Block beliefs = Gather(crossings, &Crossing::vector, size());
  WHENABOUTS_TRY(AddProduct(beliefs, Gather(crossings, &Crossing::after, size()).Transposed(),
                            gradient.by_rung[rung], context));
  WHENABOUTS_ASSIGN(const Block later, Multiply(transposed_rungs_[rung], beliefs, context));
  Scatter(later, crossings);
  return absl::OkStatus();
}

// From each rung to the one whose square it is, and from the lowest to the entries of U.
absl::Status Flow::AddToTerms(FlowGradient gradient, std::span<double> by_term,
                              const WorkContext& context) const {
  std::vector<Block>& by_rung = gradient.by_rung;
  for (std::size_t rung = by_rung.size(); rung-- > 1;) {
    if (by_rung[rung].columns() == 0) continue;
    const Block& below = transposed_rungs_[rung - 1];
    WHENABOUTS_TRY(AddProduct(by_rung[rung], below, by_rung[rung - 1], context));
    WHENABOUTS_TRY(AddProduct(below, by_rung[rung], by_rung[rung - 1], context));
  }
  if (!by_rung.empty()) {
    const Block identity = Block::Identity(size());
    std::vector<Crossing> crossings = ColumnCrossings(identity, by_rung[0]);
    Walker walker;
    WHENABOUTS_TRY(Forward(kWalk, crossings, walker, gradient, context));
  }
  const Vector& by_entry = gradient.by_entry;
  if (by_entry.empty()) return absl::OkStatus();
  for (const auto& [at, diagonal, term, copies] : generator_->entries) {
    by_term[term] +=
        diagonal ? (by_entry[at] - by_entry[*diagonal]) / rate_ : copies * by_entry[at];
  }
  return absl::OkStatus();
}

}  // namespace whenabouts::fit
