#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/model/expression/operators.h"
#include "core/model/expression/traced.h"

namespace whenabouts {

// Records how a model's reals follow from some of its constants, the *parameters*, so that a fit
// can compute them for other values, and their derivatives, without building the model again. Each
// recorded result is a *term*, and equal ones are stored once. While a thread has a tape in scope,
// all arithmetic on Numbers and Traced values is recorded, whatever the model's format. Const
// methods are thread-safe.
class Tape {
 public:
  // Makes the tape this thread's while it lives.
  class Scope {
   public:
    explicit Scope(Tape& tape);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    Tape* const outer_;
  };

  // Parameter i is term i + 1.
  explicit Tape(std::vector<std::string> parameters);

  // Null outside a scope.
  static Tape* Current();

  std::size_t size() const { return nodes_.size(); }
  // 0 unless it is a parameter.
  TermId Parameter(std::string_view name) const;
  // One of the parameters that the term depends on; empty for a constant.
  std::string_view ParameterIn(TermId term) const;

  // Gives a constant a term too.
  TermId TermOf(Traced number);
  // 0 if the result is a constant, or changes only by jumps.
  TermId Record(Op op, Traced a, Traced b);
  // For a number that becomes part of a state, so that the state space depends on it.
  void NoteStored(TermId term) { stored_ = stored_ == 0 ? term : stored_; }
  TermId stored() const { return stored_; }

  // Gives each parameter that is the base of a power, or in an exponent, a value at which that is
  // about 1.
  void SetPowersNeutral(std::span<std::optional<double>> parameters) const;

  // The value of every term.
  std::vector<double> Evaluate(std::span<const double> parameters) const;
  // Takes the derivatives of something by each term on its own, and gives those by the parameters.
  std::vector<double> Differentiate(std::span<const double> values,
                                    std::vector<double> by_term) const;

 private:
  struct Node {
    Op op = Op::kConstant;
    TermId a = 0;
    TermId b = 0;
    TermId parameter = 0;  // One that it depends on.
    double constant = 0;
  };

  TermId Add(const Node& node);

  std::vector<std::string> parameters_;
  std::vector<Node> nodes_;
  absl::flat_hash_map<std::tuple<Op, TermId, TermId, double>, TermId> known_;
  TermId stored_ = 0;
};

}  // namespace whenabouts
