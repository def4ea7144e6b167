#include "core/model/state_space/state_table.h"

#include <algorithm>
#include <bit>

#include "core/model/state_space/growth.h"

namespace whenabouts {

bool StateTable::Reserve(std::size_t extra, Diagnostics& diagnostics) {
  if (2 * (size_ + extra) > slots_.size()) {
    std::vector<Slot> larger;
    if (!GrowTo(larger, std::bit_ceil(2 * (size_ + extra)), diagnostics)) return false;
    const std::size_t mask = larger.size() - 1;
    for (const Slot slot : slots_) {
      if (!diagnostics.Continue()) return false;
      if (slot.number == 0) continue;
      std::size_t place = slot.hash & mask;
      while (larger[place].number != 0) place = (place + 1) & mask;
      larger[place] = slot;
    }
    slots_.swap(larger);
  }
  return MakeRoom(states_, extra * words_, diagnostics);
}

std::uint32_t StateTable::Hash(const Word* state) const {
  constexpr Word kGoldenRatio = 0x9E3779B97F4A7C15;
  Word mixed = 0;
  for (std::size_t i = 0; i < words_; ++i) {
    mixed = (mixed ^ state[i]) * kGoldenRatio;
    mixed ^= mixed >> 32;
  }
  const auto hash = static_cast<std::uint32_t>((mixed * kGoldenRatio) >> 32);
  __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]);
  return hash;
}

StateIndex StateTable::Insert(const Word* state, std::uint32_t hash) {
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t place = hash & mask;; place = (place + 1) & mask) {
    Slot& slot = slots_[place];
    if (slot.number == 0) {
      states_.insert(states_.end(), state, state + words_);
      slot = {hash, static_cast<StateIndex>(++size_)};
      return slot.number - 1;
    }
    if (slot.hash != hash) continue;
    const Word* known = (*this)[slot.number - 1];
    std::size_t same = 0;
    while (same < words_ && known[same] == state[same]) ++same;
    if (same == words_) return slot.number - 1;
  }
}

std::optional<StateIndex> StateTable::Find(const Word* state) const {
  const std::uint32_t hash = Hash(state);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t place = hash & mask; slots_[place].number != 0; place = (place + 1) & mask) {
    const StateIndex index = slots_[place].number - 1;
    if (slots_[place].hash == hash && std::equal(state, state + words_, (*this)[index])) {
      return index;
    }
  }
  return std::nullopt;
}

}  // namespace whenabouts
