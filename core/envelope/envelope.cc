#include "core/envelope/envelope.h"

#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/envelope/proof/certifier.h"
#include "core/envelope/search/search.h"

namespace whenabouts {

struct EnvelopeMethod::Shared {
  Shared(const Problem& problem, bool for_likelihood, bool last_resort)
      : proof{problem, for_likelihood}, search{last_resort} {}

  envelope::SharedProof proof;
  envelope::SharedSearch search;
};

namespace {

// Observations times states, which bounds the memory of the forward envelope.
constexpr std::size_t kMaxBoxEntries = 1 << 25;

// Gives the bracket to the certifier alone.
class EnvelopeRefiner : public Refiner {
 public:
  EnvelopeRefiner(std::shared_ptr<EnvelopeMethod::Shared> shared, Goal goal)
      : shared_(std::move(shared)), goal_(std::move(goal)) {}

  absl::StatusOr<StepResult> Step(Bracket& bracket, const WorkContext& context) override {
    if (!search_)
      search_.emplace(shared_->search, certifier_.emplace(shared_->proof, goal_, bracket));
    return search_->Step(context);
  }

 private:
  const std::shared_ptr<EnvelopeMethod::Shared> shared_;
  const Goal goal_;
  std::optional<envelope::Certifier> certifier_;
  std::optional<envelope::Search> search_;
};

}  // namespace

absl::Status EnvelopeMethod::CheckSize(const Problem& problem) {
  if (problem.stages.size() * problem.states() <= kMaxBoxEntries) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrFormat(
      "%d imprecisely timed observations are too many for a model of %d states: the limit of their "
      "product is %d",
      problem.stages.size(), problem.states(), kMaxBoxEntries));
}

EnvelopeMethod::EnvelopeMethod(const Problem& problem, bool for_likelihood, bool last_resort)
    : shared_(std::make_shared<Shared>(problem, for_likelihood, last_resort)) {}

std::unique_ptr<Refiner> EnvelopeMethod::MakeRefiner(Goal goal) const {
  return std::make_unique<EnvelopeRefiner>(shared_, std::move(goal));
}

}  // namespace whenabouts
