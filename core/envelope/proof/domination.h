#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/envelope/proof/belief_box.h"
#include "core/transient/block.h"

namespace whenabouts::envelope {

// Which combinations of kept vectors may stand in for another. Signs survive any non-negative
// combination; a bound on a value survives only a convex one.
enum class Hull { kConic, kConvex };

// Vectors that together stand in for others throughout a box of beliefs. `box` must outlive it.
// Not thread-safe: it keeps the work space of its linear programs.
class DominatingSet {
 public:
  DominatingSet(const BeliefBox& box, Hull hull);

  std::size_t size() const { return retired_.size(); }
  bool IsRetired(std::size_t index) const { return retired_[index] != 0; }

  void Add(std::span<const double> values);

  // True only if b values <= b c for every belief b of the box, where c is one combination of the
  // vectors in the set. The search for c allows for `leeway` times `magnitudes`, so that the proof
  // survives rounding.
  bool Dominates(std::span<const double> values, std::span<const double> magnitudes, double leeway);

  // Takes the vector out of use if the others dominate it.
  void RetireIfDominated(std::size_t index, std::span<const double> magnitudes, double leeway);

 private:
  struct Variable {
    double lower;
    double upper;
    double value;
    double reduced_cost;
    bool basic;
  };
  struct Breakpoint {
    double ratio;
    std::size_t column;
  };

  void Start(std::span<const double> values, std::span<const double> magnitudes, double leeway);
  std::span<double> Row(std::size_t row) { return {&tableau_[row * stride_], variables_.size()}; }
  double& Coefficient(std::size_t index, std::size_t column);
  void WriteConstraint(std::size_t index);
  void AddRow(std::optional<std::size_t> constraint);
  bool AddViolatedRow();
  bool Pivot(std::size_t row);
  void Move(std::size_t column, double change);
  bool Proves(std::span<const double> values) const;

  const BeliefBox& box_;
  const Hull hull_;
  Block vectors_;
  std::vector<char> retired_;
  Vector sizes_;              // Of each vector, to compare violations.
  Vector constraint_panels_;  // Each vector's row of the program; zeros once it is retired.
  double largest_entry_ = 0;

  // The columns are the box's support, the offset, and a slack for each row.
  const std::size_t structural_;
  const std::size_t max_rows_;
  const std::size_t stride_;
  std::vector<Variable> variables_;
  Vector tableau_;
  std::vector<std::size_t> basis_;        // By row.
  std::vector<std::size_t> constraints_;  // The vector of each row but the first.
  double objective_ = 0;
  double objective_scale_ = 0;
  Vector solution_;  // The structural variables' values.
  std::vector<Breakpoint> breakpoints_;
};

}  // namespace whenabouts::envelope
