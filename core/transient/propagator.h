#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/cache.h"
#include "core/base/work_context.h"
#include "core/transient/block.h"
#include "core/transient/exponential.h"
#include "core/transient/jump_chain.h"
#include "core/transient/rounding.h"

// Products with exp(Qt), for a chain's generator Q, each with a bound on its error. *Forward*
// carries a distribution to a later time, and *backward* carries values to an earlier one.
// *Uniformisation* writes exp(Qt) as a sum of the powers of the *jump chain* (jump_chain.h) with
// Poisson weights; the *tail* is the weight that it leaves out. A *block* is several vectors that
// are multiplied together (block.h), and an *enclosure* a vector known to lie between two others
// (enclosure.h).
namespace whenabouts {

// Whether a duration is likely to be asked for again, so that its matrix is worth caching.
enum class Reuse { kOnce, kOften };

// Multiplies by exp(Qt) with bounded error, by uniformisation, by the duration's own dense matrix,
// or by the *ladder*: the dense matrices of the powers of two, which all durations share. The
// choice never depends on what is cached, so results are repeatable. A cheap, thread-safe view: the
// chain and the cache must outlive it.
class Propagator {
 public:
  // `tail` is the Poisson probability that a product may leave out. `cache` may be null; otherwise
  // it serves this chain only.
  Propagator(const JumpChain& chain, Cache* cache, double tail)
      : chain_(&chain), cache_(cache), tail_(tail) {}

  const JumpChain& chain() const { return *chain_; }
  double tail() const { return tail_; }

  // RESOURCE_EXHAUSTED if the chain makes more jumps in `duration` than any product here allows.
  absl::Status CheckDuration(double duration) const;

  // Whether `duration` leaves every vector exactly as it is.
  bool IsIdentity(double duration) const { return duration == 0 || chain_->rate() == 0; }
  bool PrefersDense(double duration, std::size_t columns, Reuse reuse) const {
    return Choose(duration, columns, reuse).way != Way::kSparse;
  }

  // Replaces `block` by exp(Q duration) times it. An interruption leaves it unspecified.
  absl::StatusOr<TransientError> Advance(Direction direction, double duration, Reuse reuse,
                                         Block& block, const WorkContext& context) const;

  // Replaces `block` by its products for each of the ascending `fractions` of `duration`, side by
  // side. Their differences are exact, the last is positive, and so is the chain's rate. The error
  // holds for each product.
  absl::StatusOr<TransientError> AdvanceToEach(Direction direction, double duration,
                                               std::span<const double> fractions, Block& block,
                                               const WorkContext& context) const;

  // For chains of at most kMaxDenseStates, and a duration that is not the identity.
  absl::StatusOr<std::shared_ptr<const DenseTransient>> Dense(Direction direction, double duration,
                                                              const WorkContext& context) const;

  // Caches something that depends only on the chain, the tail and `parameters`.
  template <typename T>
  absl::StatusOr<std::shared_ptr<const T>> Cached(
      std::string kind, std::span<const double> parameters, const WorkContext& context,
      absl::FunctionRef<absl::StatusOr<T>()> compute) const {
    if (cache_ != nullptr) {
      return cache_->GetOrCompute<T>(Key(std::move(kind), parameters), context, compute);
    }
    WHENABOUTS_ASSIGN(T value, compute());
    return std::make_shared<const T>(std::move(value));
  }

 private:
  enum class Way { kSparse, kDense, kLadder };
  struct Choice {
    Way way;
    double work;  // As in SparseWork.
  };

  Choice Choose(double duration, std::size_t columns, Reuse reuse) const;
  double LowestRung() const;
  absl::StatusOr<TransientError> Climb(Direction direction, double duration, Block& block,
                                       const WorkContext& context) const;
  std::string Key(std::string kind, std::span<const double> parameters) const;

  const JumpChain* chain_;
  Cache* cache_;
  double tail_;
};

}  // namespace whenabouts
