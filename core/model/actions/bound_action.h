#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/actions/action_syntax.h"
#include "core/model/expression/machine.h"
#include "core/model/rules.h"
#include "core/model/state_evaluator.h"

namespace whenabouts {

// An action whose names have their meaning in a model, to be applied state by state. The model and
// the context must outlive this. The model may gain states meanwhile. Not thread-safe.
class BoundAction {
 public:
  // One way in which the action goes from a state, with a positive chance.
  struct Outcome {
    enum class Kind : std::uint8_t { kStays, kRestarts, kMoves };

    Kind kind = Kind::kStays;
    Number chance;
    std::size_t offset = 0;  // See Target.
  };

  // Mistakes that do not depend on the state end up in diagnostics().
  BoundAction(const ModelData& model, std::string_view action, const WorkContext& context);
  BoundAction(const BoundAction&) = delete;
  BoundAction& operator=(const BoundAction&) = delete;

  Diagnostics& diagnostics() { return diagnostics_; }
  // The elements of a fault tree that any branch renews.
  std::vector<Token> Renewed() const;
  // Whether the model has merged states that this tells apart. It cannot be applied then.
  bool needs_refining() const { return needs_refining_; }

  // Lets Apply note the exact values of real variables in the model's table.
  void StoreRealsIn(StoredReals& reals) { growing_reals_ = &reals; }

  // Finds the outcomes from the state with this number and these variables. False if the action is
  // undefined there, with the cause in `why` unless that is null, or after an interruption.
  bool Apply(StateIndex index, const Word* state, std::string* why = nullptr);
  const std::vector<Outcome>& outcomes() const { return outcomes_; }
  // Where an outcome moves to. Valid until the next Apply.
  const Word* Target(const Outcome& outcome) const { return &targets_[outcome.offset]; }

 private:
  struct Assignment {
    std::size_t variable;
    Roots::Handle value;
  };
  struct Branch {
    Roots::Handle chance = 0;
    bool restarts = false;
    std::vector<Assignment> assignments;
    std::unique_ptr<Renewal> renewal;
  };
  struct UsedSet {
    std::uint32_t input;
    std::vector<bool> holds;
    std::size_t members_seen = 0;
  };

  Program BindAll();
  void AddBranch(const BranchSyntax& written);
  void AddAssignment(const BranchSyntax::Assignment& written, bool can_happen, Branch& branch);
  std::optional<std::size_t> FindVariable(const Token& name);
  std::optional<Number> IfConstant(ExprId id, Position position);
  void CheckConstantChances();

  void LoadInputs(StateIndex index, const Word* state);
  bool Take(Branch& branch, const Number& chance, const Word* state);
  bool Assign(const Assignment& assignment, Word* target);
  Word* AddMove(const Number& chance, const Word* target);
  bool Faulted();
  template <typename... Parts>
  bool Undefined(const Parts&... cause);

  const ModelData& model_;
  const std::string text_;
  Diagnostics diagnostics_;
  const std::vector<BranchSyntax> syntax_;
  StateEvaluator evaluator_;
  Calculator calculator_;
  Roots roots_;
  std::vector<Branch> branches_;
  bool needs_refining_ = false;
  Machine machine_;
  std::vector<std::uint32_t> used_variables_;
  std::vector<UsedSet> used_sets_;
  StoredReals* growing_reals_ = nullptr;

  // Of the last Apply.
  std::string* why_ = nullptr;
  std::vector<Outcome> outcomes_;
  std::vector<Word> targets_;
};

}  // namespace whenabouts
