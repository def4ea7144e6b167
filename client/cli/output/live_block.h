#pragma once

#include <chrono>
#include <cstddef>
#include <ostream>
#include <string>

namespace whenabouts::cli {

// Redrawing more often would only flood the terminal.
inline constexpr std::chrono::milliseconds kFramePeriod{80};

// Lines of ASCII at the bottom of a terminal that are rewritten in place. Not thread-safe.
class LiveBlock {
 public:
  // `terminal` must outlive this.
  explicit LiveBlock(std::ostream& terminal) : terminal_(terminal) {}

  // Replaces what is shown. Lines are broken to fit `columns`, since one that the terminal wraps
  // could not be erased.
  void Show(const std::string& text, std::size_t columns);
  // Leaves the cursor where the block began.
  void Erase();

 private:
  std::string Rewind() const;

  std::ostream& terminal_;
  std::size_t lines_ = 0;
};

// Such as "[#####...............]  25%".
std::string ProgressBar(double progress);

}  // namespace whenabouts::cli
