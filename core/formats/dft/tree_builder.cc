#include "core/formats/dft/tree_builder.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/formats/dft/packing.h"
#include "core/formats/dft/relevance.h"
#include "core/formats/dft/renewer.h"
#include "core/formats/dft/size_bound.h"
#include "core/model/rules.h"

namespace whenabouts::dft {
namespace {

using Kind = Element::Kind;
using Observed = std::optional<std::vector<ElementId>>;

constexpr std::size_t kMaxOutcomes = 1'000'000;

// Leads from packed states to packed states. The references must outlive this.
class Stepper {
 public:
  Stepper(const FaultTree& tree, const Observed& observed, const Packing& packing,
          Diagnostics& diagnostics)
      : tree_(tree),
        packing_(packing),
        diagnostics_(diagnostics),
        semantics_(tree),
        target_(packing.words()) {
    if (observed) relevance_.emplace(tree, *observed);
    for (const Element& element : tree.elements) cost_ += 1 + element.children.size();
  }

  void Start(Renewal::Report report) {
    next_ = semantics_.Start();
    source_.assign(next_.size(), {});
    Reduce();
    SettleAll(std::vector<Word>(target_.size()).data(), "at time 0", report);
  }

  void Expand(const Word* state, Explorer& explorer) {
    packing_.Unpack(state, source_);
    for (ElementId id = 0; id < tree_.elements.size(); ++id) {
      const Element& event = tree_.elements[id];
      if (event.kind != Kind::kEvent) break;  // Events come first.
      const Traced rate = source_[id].dormant ? event.dormant_rate : event.rate;
      if (!source_[id].working() || rate.value == 0 || !diagnostics_.Continue(cost_ / 16)) continue;
      next_ = source_;
      if (++next_[id].counter == event.phases && !semantics_.Fail(id, next_)) continue;
      Settle(rate, [&](Traced share) { Pack(state, explorer.AddSuccessor(share)); });
    }
  }

  std::optional<std::string> Renew(const Word* state, Renewer& renewer, Renewal::Report report) {
    packing_.Unpack(state, source_);
    std::optional<std::string> refusal = renewer.Apply(source_, next_, diagnostics_);
    if (!refusal) SettleAll(state, "after a renewal", report);
    return refusal;
  }

 private:
  void Reduce() {
    if (relevance_) relevance_->Reduce(next_);
  }

  // Packs `next_`, given the `state` that holds `source_`.
  void Pack(const Word* state, Word* target) const {
    std::copy_n(state, target_.size(), target);
    packing_.Update(source_, next_, target);
  }

  void SettleAll(const Word* state, std::string_view when, Renewal::Report report) {
    std::size_t outcomes = 0;
    Settle({1}, [&](Traced probability) {
      Pack(state, target_.data());
      report(target_.data(), probability);
      if (++outcomes > kMaxOutcomes) {
        diagnostics_.TooLarge({}, "the draws ", when, " have more than ", kMaxOutcomes,
                              " outcomes, which is the limit");
      }
    });
  }

  // Takes `next_` through the dependencies, and reports each outcome with its share of `weight`.
  void Settle(Traced weight, absl::FunctionRef<void(Traced)> report) {
    while (diagnostics_.Continue(cost_ / 16)) {
      if (const std::optional<std::uint32_t> index = semantics_.Cascade(next_, diagnostics_)) {
        // What has just become irrelevant needs no draw.
        Reduce();
        const Dependency& dependency = tree_.dependencies[*index];
        const auto working = [this](ElementId event) { return next_[event].working(); };
        if (std::ranges::none_of(dependency.dependents, working)) continue;
        std::uint16_t& draw = next_[tree_.elements.size() + *index].counter;
        draw = kHit;
        undecided_.emplace_back(next_, weight * dependency.draw.hit);
        draw = kMissed;
        weight = weight * dependency.draw.miss;
        continue;
      }
      Reduce();
      if (weight.value == 0) {
        diagnostics_.Malformed({}, "an outcome of the tree's draws is too unlikely for a double");
      }
      report(weight);
      if (undecided_.empty()) return;
      std::tie(next_, weight) = std::move(undecided_.back());
      undecided_.pop_back();
    }
  }

  const FaultTree& tree_;
  const Packing& packing_;
  Diagnostics& diagnostics_;
  Semantics semantics_;
  std::optional<Relevance> relevance_;
  Configuration source_;
  Configuration next_;
  std::vector<Word> target_;
  std::vector<std::pair<Configuration, Traced>> undecided_;
  std::size_t cost_ = 0;  // Of one pass over the tree.
};

class TreeRenewal final : public Renewal {
 public:
  TreeRenewal(Stepper stepper, Renewer renewer)
      : stepper_(std::move(stepper)), renewer_(std::move(renewer)) {}

  std::optional<std::string> Apply(const Word* state, Report report) override {
    return stepper_.Renew(state, renewer_, report);
  }

 private:
  Stepper stepper_;
  Renewer renewer_;
};

class TreeRules final : public Rules {
 public:
  // Adds the tree's variables and labels to the model.
  TreeRules(FaultTree tree, Observed observed, ModelData& model, SourceName source)
      : tree_(std::move(tree)),
        observed_(std::move(observed)),
        packing_(tree_, Semantics(tree_).Start(), observed_, model),
        source_(std::move(source)) {
    for (const Element& element : tree_.elements) names_ += element.name;
    std::string_view rest = names_;
    for (Element& element : tree_.elements) {
      element.name = rest.substr(0, element.name.size());
      rest.remove_prefix(element.name.size());
    }
  }
  TreeRules(const TreeRules&) = delete;
  TreeRules& operator=(const TreeRules&) = delete;

  Stepper MakeStepper(Diagnostics& diagnostics) const {
    return {tree_, observed_, packing_, diagnostics};
  }

  std::size_t Bytes() const override {
    std::size_t bytes = 2 * names_.size();
    for (const Element& element : tree_.elements) {
      bytes += 2 * (sizeof(Element) + element.children.size() * sizeof(ElementId));
    }
    return bytes;
  }
  const SourceName& source() const override { return source_; }
  bool HasElements() const override { return true; }

  void Extend(ModelData& model, Explorer::Visit visit, Diagnostics& diagnostics) const override {
    Stepper stepper = MakeStepper(diagnostics);
    Explorer explorer(model, model.limits, diagnostics);
    explorer.Extend([&](const Word* state) { stepper.Expand(state, explorer); }, visit);
  }

  std::unique_ptr<Renewal> Renew(std::span<const Token> elements,
                                 Diagnostics& diagnostics) const override {
    Renewer renewer(tree_, FindElements(tree_, elements, diagnostics));
    if (!diagnostics.ok() || !Untracked(renewer).empty()) return nullptr;
    return std::make_unique<TreeRenewal>(MakeStepper(diagnostics), std::move(renewer));
  }

  ModelData Refine(const ModelData& model, std::span<const Token> elements,
                   Diagnostics& diagnostics) const override {
    Observed observed = Untracked(Renewer(tree_, FindElements(tree_, elements, diagnostics)));
    if (observed_) observed->insert(observed->end(), observed_->begin(), observed_->end());
    if (!observed_ ||
        std::set(observed->begin(), observed->end()).size() == tree_.elements.size()) {
      observed.reset();
    }
    ModelData finer;
    finer.limits = model.limits;
    BuildTree(tree_, observed, model.limits, finer, diagnostics);
    finer.unavailable = model.unavailable;
    finer.untracked_labels = model.untracked_labels;
    for (const auto& [label, id] : finer.labels) finer.unavailable.erase(label);
    std::erase_if(finer.untracked_labels,
                  [&](const std::string& label) { return finer.labels.contains(label); });
    return finer;
  }

 private:
  // The elements that the renewal needs, and that the chain may have forgotten.
  std::vector<ElementId> Untracked(const Renewer& renewer) const {
    if (!observed_) return {};
    std::set<ElementId> needed = renewer.Needs();
    for (const ElementId id : *observed_) needed.erase(id);
    return {needed.begin(), needed.end()};
  }

  std::string names_;  // What the tree's names are views of.
  FaultTree tree_;
  const Observed observed_;
  const Packing packing_;
  const SourceName source_;
};

}  // namespace

void BuildTree(const FaultTree& tree, const std::optional<std::vector<ElementId>>& observed,
               const ModelLimits& limits, ModelData& model, Diagnostics& diagnostics) {
  if (SurelyExceeds(tree, observed, limits.max_states, diagnostics)) {
    return diagnostics.TooLarge({}, observed ? "the tree" : "tracking every element",
                                " needs more than ", limits.max_states,
                                " states, which is the limit");
  }
  model.describe_by_flags = true;
  const auto rules = std::make_shared<const TreeRules>(tree, observed, model, diagnostics.source());
  model.rules = rules;
  Stepper stepper = rules->MakeStepper(diagnostics);
  Explorer explorer(model, limits, diagnostics);
  stepper.Start([&](const Word* state, Traced chance) { explorer.AddInitial(state, chance); });
  explorer.Run([&](const Word* state) { stepper.Expand(state, explorer); });
}

}  // namespace whenabouts::dft
