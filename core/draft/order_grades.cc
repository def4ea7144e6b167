#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <string_view>

#include "core/base/status_macros.h"
#include "core/draft/draft.h"
#include "core/model/message.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

constexpr char kGiveGrades[] = "; give the grades yourself, from the best to the worst";
constexpr std::size_t kListedCodes = 8;

using CodeSet = std::size_t;  // One bit for each code.

constexpr CodeSet Only(std::size_t code) { return CodeSet{1} << code; }

struct Changes {
  std::vector<std::string> codes;
  std::vector<std::vector<std::size_t>> counts;  // From one code to another.
  std::size_t total = 0;

  std::size_t Into(std::size_t code, CodeSet from) const {
    std::size_t sum = 0;
    for (; from != 0; from &= from - 1) sum += counts[std::countr_zero(from)][code];
    return sum;
  }
};

absl::StatusOr<Changes> CountChanges(std::span<const CodeRun> runs) {
  std::map<std::string_view, std::size_t> uses;
  for (const CodeRun& run : runs) {
    for (const std::string& spelling : run) ++uses[spelling];
  }
  Changes changes;
  std::map<std::string, std::size_t> by_key;
  std::map<std::string_view, std::size_t> by_spelling;
  for (const auto& [spelling, count] : uses) {
    if (IsBlank(spelling)) continue;
    const auto [slot, added] = by_key.emplace(FoldCase(Tidy(spelling)), by_key.size());
    if (added) changes.codes.emplace_back(spelling);
    std::string& commonest = changes.codes[slot->second];
    if (count > uses.at(commonest)) commonest = spelling;
    by_spelling.emplace(spelling, slot->second);
  }
  const std::size_t size = changes.codes.size();
  if (size > kMaxCodesToOrder) {
    return absl::InvalidArgumentError(
        Concat("the log has ", size, " different codes, ", ListQuoted(changes.codes, kListedCodes),
               ", and at most ", kMaxCodesToOrder, " can be put in order", kGiveGrades));
  }
  changes.counts.assign(size, std::vector<std::size_t>(size));
  for (const CodeRun& run : runs) {
    std::optional<std::size_t> before;
    for (const std::string& spelling : run) {
      const auto code = by_spelling.find(spelling);
      if (code == by_spelling.end()) continue;
      if (before && *before != code->second) {
        ++changes.counts[*before][code->second];
        ++changes.total;
      }
      before = code->second;
    }
  }
  return changes;
}

// For each set of codes, the fewest changes among them that any order of them goes against.
std::vector<std::size_t> FewestBackwards(const Changes& changes) {
  std::vector<std::size_t> fewest(Only(changes.codes.size()),
                                  std::numeric_limits<std::size_t>::max());
  fewest[0] = 0;
  for (CodeSet set = 1; set < fewest.size(); ++set) {
    for (std::size_t first = 0; first < changes.codes.size(); ++first) {
      if ((set & Only(first)) == 0) continue;
      const CodeSet rest = set ^ Only(first);
      fewest[set] = std::min(fewest[set], changes.Into(first, rest) + fewest[rest]);
    }
  }
  return fewest;
}

// The codes that come first in some best order of `set`.
std::vector<std::size_t> BestFirsts(const Changes& changes, const std::vector<std::size_t>& fewest,
                                    CodeSet set) {
  std::vector<std::size_t> firsts;
  for (std::size_t first = 0; first < changes.codes.size(); ++first) {
    const CodeSet rest = set & ~Only(first);
    if (rest != set && changes.Into(first, rest) + fewest[rest] == fewest[set]) {
      firsts.push_back(first);
    }
  }
  return firsts;
}

}  // namespace

absl::StatusOr<GradeOrder> OrderGrades(std::span<const CodeRun> runs) {
  WHENABOUTS_ASSIGN(const Changes changes, CountChanges(runs));
  if (changes.total == 0) {
    return absl::InvalidArgumentError(
        Concat("no asset in the log changes from one code to another", kGiveGrades));
  }
  const std::vector<std::size_t> fewest = FewestBackwards(changes);
  GradeOrder order{.forwards = changes.total - fewest.back(), .backwards = fewest.back()};
  for (CodeSet set = fewest.size() - 1; set != 0;) {
    const std::vector<std::size_t> firsts = BestFirsts(changes, fewest, set);
    if (firsts.size() > 1) {
      return absl::InvalidArgumentError(
          Concat("the log does not show whether ", Quoted(changes.codes[firsts[0]]),
                 " comes before or after ", Quoted(changes.codes[firsts[1]]), kGiveGrades));
    }
    order.grades.push_back(changes.codes[firsts.front()]);
    set ^= Only(firsts.front());
  }
  // Tosses of a coin give a lead of about this size.
  if (static_cast<double>(order.forwards - order.backwards) < std::sqrt(changes.total)) {
    return absl::InvalidArgumentError(
        Concat("the log's codes change both ways about as often: ", order.forwards,
               " times in the order ", ListQuoted(order.grades, kListedCodes), ", and ",
               order.backwards, " times against it", kGiveGrades));
  }
  return order;
}

}  // namespace whenabouts
