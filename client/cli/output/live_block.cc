#include "client/cli/output/live_block.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace whenabouts::cli {
namespace {

constexpr char kEraseLineEnd[] = "\x1b[K";
constexpr char kEraseBelow[] = "\x1b[J";
constexpr int kBarCells = 30;
// Keeps the "^C" that the terminal echoes from wrapping a line.
constexpr std::size_t kMargin = 3;

// Between words where it can: the front of a number is another number, and no bound.
void AppendBroken(absl::string_view line, std::size_t width, std::vector<std::string>& lines) {
  while (line.size() > width) {
    const std::size_t blank = line.rfind(' ', width);
    const std::size_t end = blank == 0 || blank == absl::string_view::npos ? width : blank;
    lines.push_back(absl::StrCat(line.substr(0, end), kEraseLineEnd));
    line = absl::StripLeadingAsciiWhitespace(line.substr(end));
  }
  lines.push_back(absl::StrCat(line, kEraseLineEnd));
}

}  // namespace

void LiveBlock::Show(const std::string& text, std::size_t columns) {
  const std::size_t width = std::max(columns, kMargin + 1) - kMargin;
  std::vector<std::string> lines;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) AppendBroken(line, width, lines);
  // One write that overwrites the old text, so that nothing flickers.
  terminal_ << absl::StrCat(Rewind(), absl::StrJoin(lines, "\n"), kEraseBelow) << std::flush;
  lines_ = lines.size();
}

void LiveBlock::Erase() {
  if (lines_ > 0) terminal_ << Rewind() << kEraseBelow << std::flush;
  lines_ = 0;
}

std::string LiveBlock::Rewind() const {
  return lines_ > 1 ? absl::StrCat("\r\x1b[", lines_ - 1, "A") : "\r";
}

std::string ProgressBar(double progress) {
  const double done = progress > 0 ? std::min(progress, 1.0) : 0;
  std::string cells(static_cast<std::size_t>(done * kBarCells), '#');
  cells.resize(kBarCells, '.');
  return absl::StrFormat("[%s] %3d%%", cells, static_cast<int>(100 * done));
}

}  // namespace whenabouts::cli
