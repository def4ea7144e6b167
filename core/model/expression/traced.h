#pragma once

#include <cstdint>

namespace whenabouts {

// A term of a Tape (tape.h). 0 is none: the number depends on no parameter.
using TermId = std::uint32_t;

// A double that remembers how it follows from the parameters of a fit. A plain value.
struct Traced {
  double value = 0;
  TermId term = 0;
};

// As for doubles, and recorded on this thread's tape.
Traced operator+(Traced a, Traced b);
Traced operator*(Traced a, Traced b);

}  // namespace whenabouts
