#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/model/ctmc.h"
#include "core/transient/enclosure.h"

namespace whenabouts {

// A non-negative matrix that changes the state at an instant, as an action or an event does. Its
// rows add up to at most 1. Immutable, and so thread-safe.
class Move {
 public:
  // `name` tells it from every other move of the same model. The entries may be off by a few
  // roundings.
  Move(std::string name, SparseMatrix matrix);

  const std::string& name() const { return name_; }
  // Multiplies a column in either direction: going forward it is the transpose.
  const SparseMatrix& matrix(Direction direction) const {
    return direction == Direction::kBackward ? backward_ : forward_;
  }
  // Of one product, relative to the product with the magnitudes. Underflow is not included.
  double error(Direction direction) const {
    return direction == Direction::kBackward ? backward_error_ : forward_error_;
  }

  // Replaces `vector` by its product.
  void Multiply(Direction direction, std::span<double> vector) const;
  // The same forwards, with its error.
  void Multiply(Enclosure& vector) const;
  // The components of a product that depend on one in `states`.
  StateSet Reach(Direction direction, const StateSet& states) const;

 private:
  std::string name_;
  SparseMatrix backward_;
  SparseMatrix forward_;
  double backward_error_;
  double forward_error_;
};

using Moves = std::vector<std::shared_ptr<const Move>>;  // In the order of time.

// Where `vector` is not 0.
StateSet SupportOf(std::span<const double> vector);

}  // namespace whenabouts
