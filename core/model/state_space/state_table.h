#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/model/ctmc.h"
#include "core/model/diagnostics.h"
#include "core/model/state_space/state_layout.h"

namespace whenabouts {

// Numbers packed states in the order of their discovery, by open addressing. Not thread-safe.
class StateTable {
 public:
  explicit StateTable(std::size_t words) : words_(words), slots_(kInitialSlots) {}

  std::size_t size() const { return size_; }
  const Word* operator[](std::size_t index) const { return states_.data() + index * words_; }

  // Prepares for `extra` insertions, and moves the states. False after an interruption.
  bool Reserve(std::size_t extra, Diagnostics& diagnostics);

  // Also starts to fetch the state's slot, so that the cache misses of a batch overlap.
  std::uint32_t Hash(const Word* state) const;
  // The state's number, new or old.
  StateIndex Insert(const Word* state, std::uint32_t hash);
  std::optional<StateIndex> Find(const Word* state) const;

  std::vector<Word> TakeStates() && { return std::move(states_); }

 private:
  static constexpr std::size_t kInitialSlots = 64;

  struct Slot {
    std::uint32_t hash = 0;
    StateIndex number = 0;  // Counted from 1; 0 is a free slot.
  };

  std::size_t words_;
  std::size_t size_ = 0;
  std::vector<Word> states_;
  std::vector<Slot> slots_;  // A power of two, at most half of them used.
};

}  // namespace whenabouts
