#pragma once

#include <cstddef>
#include <span>

#include "core/model/ctmc.h"
#include "core/transient/enclosure.h"

namespace whenabouts::envelope {

// Bounds y / sum(y) for every non-negative y that lies between a mixture of lower controls and the
// same mixture of upper ones. A plain value.
class Shares {
 public:
  explicit Shares(std::size_t states)
      : bounds_{Vector(states, 1), Vector(states)}, reached_(states) {}

  // One more control.
  void Add(std::span<const double> upper, std::span<const double> negated_lower);
  Enclosure Bounds() &&;

 private:
  Enclosure bounds_;
  StateSet reached_;
};

}  // namespace whenabouts::envelope
