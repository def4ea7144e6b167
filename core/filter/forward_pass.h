#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "core/base/status_macros.h"
#include "core/filter/problem.h"

namespace whenabouts {

// The numbers that a computation depends on. Lists go in after their length, so that different
// inputs never give the same numbers. A plain value.
struct CacheKey {
  void Add(double number) { numbers.push_back(number); }
  void Add(std::span<const double> list) {
    Add(static_cast<double>(list.size()));
    numbers.insert(numbers.end(), list.begin(), list.end());
  }
  void Add(const Enclosure& enclosure) {
    Add(enclosure.lower);
    Add(enclosure.upper);
  }
  // Its matrix, and not its window.
  void Add(const Stage& stage) {
    Add(*stage.chances);
    Add(static_cast<double>(stage.moves.size()));
    for (const auto& move : stage.moves) Add(Vector(move->name().begin(), move->name().end()));
  }
  void Add(const Block& block) { Add(std::span(block.data(), block.stride() * block.columns())); }

  Vector numbers;
};

// Takes a state through stages, one after the other. Long evidence mostly begins as it did in an
// earlier query, so runs of stages are cached, by the state that went in and by all else that they
// depend on. The result is the same as without the cache, to the bit.
template <typename State, typename Output>
struct ForwardPass {
  static constexpr std::size_t kRunLength = 8;
  static constexpr std::size_t kLeastStagesToCache = 2 * kRunLength;
  static constexpr std::size_t kMostStatesToCache = 2048;

  // Goes through the first `count` stages, and gives each one's output to `collect`.
  template <typename Collect>
  absl::Status Run(std::size_t count, State& state, const Collect& collect,
                   const WorkContext& context) const {
    std::size_t stage = 0;
    if (count >= kLeastStagesToCache && problem.states() <= kMostStatesToCache) {
      // The last stage is left out: it will not be the same once another follows.
      for (CacheKey key; stage + kRunLength < count; stage += kRunLength) {
        if (!IsCacheable(stage)) {
          for (std::size_t next = stage; next < stage + kRunLength; ++next) {
            WHENABOUTS_ASSIGN(Output output, step(next, state));
            collect(std::move(output));
          }
          continue;
        }
        key.numbers.clear();
        describe_state(state, key);
        for (std::size_t next = stage; next < stage + kRunLength; ++next) describe_stage(next, key);
        WHENABOUTS_ASSIGN(const auto run,
                          problem.propagator.template Cached<Stages>(
                              kind, key.numbers, context, [&] { return Compute(stage, state); }));
        state = run->end;
        std::ranges::for_each(run->outputs, collect);
      }
    }
    for (; stage < count; ++stage) {
      WHENABOUTS_ASSIGN(Output output, step(stage, state));
      collect(std::move(output));
    }
    return absl::OkStatus();
  }

  const Problem& problem;
  const char* kind;          // Of this pass alone.
  std::size_t output_bytes;  // Roughly.
  std::function<absl::StatusOr<Output>(std::size_t stage, State&)> step;
  // Together, all that `step` reads apart from the chain and the tail.
  std::function<void(const State&, CacheKey&)> describe_state;
  std::function<void(std::size_t stage, CacheKey&)> describe_stage;
  // Unset if every stage can be described.
  std::function<bool(std::size_t stage)> is_cacheable;

 private:
  bool IsCacheable(std::size_t first) const {
    return !is_cacheable ||
           std::ranges::all_of(std::views::iota(first, first + kRunLength), is_cacheable);
  }

  struct Stages {
    std::size_t Bytes() const { return bytes; }

    State end;
    std::vector<Output> outputs;
    std::size_t bytes = 0;
  };

  absl::StatusOr<Stages> Compute(std::size_t first, const State& start) const {
    Stages run{start};
    for (std::size_t stage = first; stage < first + kRunLength; ++stage) {
      WHENABOUTS_ASSIGN(Output output, step(stage, run.end));
      run.outputs.push_back(std::move(output));
    }
    CacheKey of_end;
    describe_state(run.end, of_end);
    run.bytes =
        kRunLength * (sizeof(Output) + output_bytes) + of_end.numbers.size() * sizeof(double);
    return run;
  }
};

}  // namespace whenabouts
