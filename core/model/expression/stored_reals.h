#pragma once

#include <cstddef>
#include <unordered_map>

#include "core/model/expression/number.h"
#include "core/model/expression/tape.h"

namespace whenabouts {

// A state holds a real variable as a double. This knows the exact number that each such double
// stands for. A plain value.
class StoredReals {
 public:
  // False if its nearest double stands for another number already.
  bool Add(const Number& number) {
    NoteIfTraced(number);
    const auto [entry, added] = numbers_.try_emplace(number.nearest(), number);
    if (added) bytes_ += 2 * sizeof(*entry) + number.HeapBytes();
    return added || Equal(entry->second, number);
  }
  // Whether Add would succeed.
  bool Admits(const Number& number) const {
    NoteIfTraced(number);
    const auto entry = numbers_.find(number.nearest());
    return entry == numbers_.end() || Equal(entry->second, number);
  }

  // A double that was never added was read from a file, and stands for its shortest decimal.
  Number Find(double stored) const {
    const auto entry = numbers_.find(stored);
    return entry == numbers_.end() ? Number::Shortest(stored) : entry->second;
  }

  std::size_t Bytes() const { return bytes_; }

 private:
  static void NoteIfTraced(const Number& number) {
    if (number.term() != 0 && Tape::Current() != nullptr)
      Tape::Current()->NoteStored(number.term());
  }
  static bool Equal(const Number& a, const Number& b) {
    return a.IsStoredAs(b) || Number::Apply(Op::kEqual, a, b).nearest() != 0;
  }

  std::unordered_map<double, Number> numbers_;
  std::size_t bytes_ = 0;
};

}  // namespace whenabouts
