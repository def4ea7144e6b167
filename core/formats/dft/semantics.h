#pragma once

#include <cstdint>
#include <vector>

#include "core/formats/dft/fault_tree.h"

// How a fault tree behaves, after Volk, Junges and Katoen, "Fast Dynamic Fault Tree Analysis by
// Model Checking Techniques" (2018), as Storm implements it.
namespace whenabouts::dft {

enum class Status : std::uint8_t {
  kWorking,
  kFailed,
  kFailsafe,  // A priority gate whose children failed in the wrong order.
  kIgnored,   // Can no longer affect anything that is observed.
};

enum Draw : std::uint8_t { kNotDrawn, kHit, kMissed };

struct Cell {
  Status status = Status::kWorking;
  bool dormant = false;
  // An event's finished phases, the child that a spare gate uses, or a dependency's Draw.
  std::uint16_t counter = 0;

  friend bool operator==(Cell, Cell) = default;
  bool working() const { return status == Status::kWorking; }
  bool failed() const { return status == Status::kFailed; }
};

// A cell for each element, followed by one for each dependency.
using Configuration = std::vector<Cell>;

// The rules that lead from one configuration to the next. The tree must outlive this. Not
// thread-safe.
class Semantics {
 public:
  explicit Semantics(const FaultTree& tree);

  // Before constant-probability events have acted.
  Configuration Start();

  // Fails a working event and the gates that follow from it. False if a restriction forbids that,
  // which leaves the configuration unusable.
  bool Fail(ElementId event, Configuration& cells);

  // Lets dependents fail, one at a time and in listed order, until none can or until a dependency
  // needs its draw, which is then returned. A forbidden dependent waits until it is allowed.
  std::optional<std::uint32_t> Cascade(Configuration& cells, Diagnostics& diagnostics);

  // Wakes an element with all below it, and below a spare gate only the child in use.
  void Activate(ElementId root, Configuration& cells);

 private:
  Status Evaluate(ElementId gate, Configuration& cells);
  Status EvaluatePriority(const Element& gate, const Configuration& cells) const;
  bool Claim(ElementId gate, Configuration& cells);
  bool Violates(const Restriction& restriction, const Configuration& cells) const;
  bool TryToFail(ElementId event, Configuration& cells);

  const FaultTree& tree_;
  // Scratch space.
  std::vector<ElementId> queue_;
  std::vector<ElementId> just_failed_;
  std::vector<ElementId> stack_;
  std::vector<std::uint64_t> last_visit_;
  std::uint64_t visit_ = 0;
  Configuration trial_;
};

}  // namespace whenabouts::dft
