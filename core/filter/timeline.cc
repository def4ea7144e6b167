#include "core/filter/timeline.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/base/status_macros.h"

namespace whenabouts {
namespace {

// Hops and the stages in them, beyond those that evidence without overlap has.
constexpr std::size_t kMaxTimelineEntries = 1 << 22;

// A slice before it has hops.
struct Part {
  Slice::Type type;
  TimeInterval times;
  absl::InlinedVector<std::size_t, 2> kinds;  // That can be placed in it.
};

struct Kind {
  Window window;
  std::vector<std::uint32_t> stages;
  std::size_t last_part = 0;
};

// More time never makes less possible, because a chain can stay where it is. So any time strictly
// inside a window stands for all of it, and only windows of one or two points need their ends.
Window Representative(const Window& window) {
  if (window.size() > 2) return {window[window.size() / 2]};
  const auto wide =
      std::ranges::find_if(window, [](const auto& each) { return each.from < each.to; });
  return wide == window.end() ? window : Window{*wide};
}

class TimelineBuilder {
 public:
  TimelineBuilder(const Problem& problem, std::span<const double> cuts, bool sparse,
                  const WorkContext& context)
      : problem_(problem), cuts_(cuts), sparse_(sparse), context_(context) {}

  absl::StatusOr<Timeline> Build() && {
    const std::vector<Stage>& stages = problem_.stages;
    Vector earliest(stages.size() + 1, kInfinity);
    for (std::size_t index = stages.size(); index-- > 0;) {
      earliest[index] = std::min(earliest[index + 1], stages[index].start());
    }
    timeline_.kinds.resize(stages.size());
    std::iota(timeline_.kinds.begin(), timeline_.kinds.end(), 0);
    timeline_.slices.reserve(stages.size());
    double latest = 0;
    for (std::size_t first = 0, end = 1; end <= stages.size(); ++end) {
      latest = std::max(latest, stages[end - 1].end());
      if (latest > earliest[end]) continue;
      WHENABOUTS_TRY(end == first + 1 ? AddAlone(first) : AddCluster(first, end));
      first = end;
    }
    return std::move(timeline_);
  }

 private:
  using Counts = absl::InlinedVector<std::uint32_t, 8>;  // Placed stages of each live kind.

  Hop MakeHop(std::size_t from, std::size_t placed_before, std::size_t placed) const {
    return {.from = static_cast<std::uint32_t>(from),
            .placed_before = static_cast<std::uint32_t>(placed_before),
            .opens = placed_before == 0 && problem_.start.at_first_stage,
            .closes = placed_before + placed == problem_.stages.size()};
  }

  absl::Status AddAlone(std::size_t index) {
    const Window& whole = problem_.stages[index].window;
    Slice slice{Slice::Type::kAlone, sparse_ ? Representative(whole) : whole};
    if (sparse_ && slice.window.size() > 1) return AddCluster(index, index + 1);
    if (sparse_) {
      slice.type =
          whole.front().from == whole.back().to ? Slice::Type::kInstant : Slice::Type::kSparse;
    }
    slice.hops.push_back(MakeHop(0, index, 1));
    slice.hops[0].stages = {static_cast<std::uint32_t>(index)};
    timeline_.slices.push_back(std::move(slice));
    return absl::OkStatus();
  }

  std::vector<Kind> KindsOf(std::size_t first, std::size_t end) {
    std::vector<Kind> kinds;
    std::map<std::tuple<const Vector*, Moves, Vector>, std::size_t> known;
    double instants = 0;
    for (std::size_t index = first; index < end; ++index) {
      const Stage& stage = problem_.stages[index];
      Vector ends;
      for (const auto& [from, to] : stage.window) {
        ends.insert(ends.end(), {from, to});
        if (from == to) ++instants;
      }
      // At an instant the list decides the order, so stages cannot swap with or across such a one.
      ends.push_back(instants);
      const auto [found, added] =
          known.try_emplace({stage.chances.get(), stage.moves, std::move(ends)}, kinds.size());
      if (added) kinds.push_back({stage.window});
      std::vector<std::uint32_t>& stages = kinds[found->second].stages;
      stages.push_back(index);
      timeline_.kinds[index] = stages.front();
    }
    return kinds;
  }

  void AddInterval(TimeInterval times, const std::vector<std::size_t>& open,
                   const std::vector<Kind>& kinds, std::vector<Part>& parts) const {
    std::size_t stages = 0;
    for (const std::size_t kind : open) stages += kinds[kind].stages.size();
    Part part{stages > 1 && !sparse_ ? Slice::Type::kCrowded : Slice::Type::kSparse,
              times,
              {open.begin(), open.end()}};
    const auto cut_at = [&](double time) {
      parts.push_back(part);
      parts.back().times.to = part.times.from = time;
    };
    for (std::size_t index = 1; sparse_ && index < stages; ++index) {
      cut_at(std::lerp(times.from, times.to,
                       static_cast<double>(index) / static_cast<double>(stages)));
    }
    for (auto cut = std::ranges::upper_bound(cuts_, times.from);
         part.type == Slice::Type::kCrowded && cut != cuts_.end() && *cut < times.to; ++cut) {
      if (*cut > part.times.from) cut_at(*cut);
    }
    parts.push_back(std::move(part));
  }

  // At one instant the list decides, so an open stage can come between two that have only that
  // instant. Before and after them, the intervals beside it hold the open stages.
  static void AddInstant(double time, std::size_t kind, const std::vector<std::size_t>& open,
                         const std::vector<Kind>& kinds, std::vector<Part>& parts) {
    std::map<std::uint32_t, std::size_t> listed = {{kinds[kind].stages[0], kind}};
    if (!parts.empty() && parts.back().type == Slice::Type::kInstant &&
        parts.back().times.from == time) {
      const std::uint32_t previous = kinds[parts.back().kinds[0]].stages[0];
      for (const std::size_t other : open) {
        for (const std::uint32_t stage : kinds[other].stages) {
          if (previous < stage && stage < kinds[kind].stages[0]) listed.emplace(stage, other);
        }
      }
    }
    for (const auto& [stage, each] : listed) {
      parts.push_back({Slice::Type::kInstant, {time, time}, {each}});
    }
  }

  absl::StatusOr<std::vector<Part>> PartsOf(std::vector<Kind>& kinds) const {
    enum Change { kEnds, kIsInstant, kBegins };
    std::vector<std::tuple<double, Change, std::size_t>> changes;
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
      for (const auto& [from, to] : kinds[kind].window) {
        changes.emplace_back(from, from == to ? kIsInstant : kBegins, kind);
        if (from < to) changes.emplace_back(to, kEnds, kind);
      }
    }
    std::ranges::sort(changes);
    // A slice of a lone stage takes the gap beside it.
    const std::vector<Slice>& before = timeline_.slices;
    double now = std::get<0>(changes.front());
    if (before.empty() && !problem_.start.at_first_stage) now = 0;
    if (!before.empty() && before.back().type != Slice::Type::kAlone) now = before.back().end();
    std::vector<Part> parts;
    std::vector<std::size_t> open;
    for (const auto& [time, change, kind] : changes) {
      if (now < time) AddInterval({std::exchange(now, time), time}, open, kinds, parts);
      if (change == kIsInstant) AddInstant(time, kind, open, kinds, parts);
      if (change == kBegins) open.push_back(kind);
      if (change == kEnds) std::erase(open, kind);
      if (parts.size() * (open.size() + 1) > kMaxTimelineEntries) return TooLarge();
    }
    for (std::size_t index = 0; index < parts.size(); ++index) {
      for (const std::size_t kind : parts[index].kinds) kinds[kind].last_part = index;
    }
    return parts;
  }

  absl::Status AddCluster(std::size_t first, std::size_t end) {
    std::vector<Kind> kinds = KindsOf(first, end);
    WHENABOUTS_ASSIGN(const std::vector<Part> parts, PartsOf(kinds));
    std::vector<std::size_t> live;  // Kinds between their first part and their last.
    std::vector<Counts> nodes = {{}};
    std::size_t settled = first;  // Stages of the kinds that are past.
    for (std::size_t index = 0; index < parts.size(); ++index) {
      WHENABOUTS_TRY(context_.Check());
      const Part& part = parts[index];
      for (const std::size_t kind : part.kinds) {
        if (std::ranges::count(live, kind) == 0) live.push_back(kind);
      }
      Slice slice{part.type, {part.times}};
      const bool holds_one = part.type != Slice::Type::kCrowded;
      std::map<Counts, std::uint32_t> numbers;
      std::vector<Counts> next;
      for (std::size_t from = 0; from < nodes.size(); ++from) {
        nodes[from].resize(live.size());
        const Counts& before = nodes[from];
        const std::size_t placed_before = std::accumulate(before.begin(), before.end(), settled);
        Counts after;
        decltype(Hop::stages) placed;
        // Chooses how many to place of the live kinds from `at` on.
        const auto choose = [&](const auto& self, std::size_t at) -> void {
          if (entries_ > kMaxTimelineEntries) return;
          if (at == live.size()) {
            Hop& hop = slice.hops.emplace_back(MakeHop(from, placed_before, placed.size()));
            hop.stages = placed;
            hop.to = numbers.try_emplace(after, next.size()).first->second;
            if (hop.to == next.size()) next.push_back(after);
            entries_ += 1 + placed.size();
            return;
          }
          const Kind& kind = kinds[live[at]];
          const bool available = std::ranges::count(part.kinds, live[at]) > 0;
          const std::size_t placed_of_others = placed.size();
          for (std::uint32_t count = before[at];; placed.push_back(kind.stages[count++])) {
            const bool complete = count == kind.stages.size();
            if (kind.last_part > index) {
              after.push_back(count);
              self(self, at + 1);
              after.pop_back();
            } else if (complete) {
              self(self, at + 1);
            }
            if (complete || !available || (holds_one && !placed.empty())) break;
          }
          placed.resize(placed_of_others);
        };
        choose(choose, 0);
      }
      if (entries_ > kMaxTimelineEntries) return TooLarge();
      std::ranges::stable_sort(
          slice.hops, {}, [](const Hop& hop) { return std::pair(hop.from, hop.stages.size()); });
      std::erase_if(live, [&](std::size_t kind) {
        if (kinds[kind].last_part == index) settled += kinds[kind].stages.size();
        return kinds[kind].last_part == index;
      });
      nodes = std::move(next);
      slice.nodes_after = nodes.size();
      timeline_.slices.push_back(std::move(slice));
    }
    return absl::OkStatus();
  }

  static absl::Status TooLarge() {
    return absl::ResourceExhaustedError(
        "the windows overlap in too many ways; narrow some, or join rows that were one inspection");
  }

  const Problem& problem_;
  const std::span<const double> cuts_;
  const bool sparse_;
  const WorkContext& context_;
  Timeline timeline_;
  std::size_t entries_ = 0;
};

}  // namespace

std::span<const Hop> Slice::HopsFrom(std::size_t node) const {
  return std::ranges::equal_range(hops, node, {},
                                  [](const Hop& hop) { return std::size_t{hop.from}; });
}

absl::StatusOr<Timeline> MakeTimeline(const Problem& problem, std::span<const double> cuts,
                                      const WorkContext& context) {
  return TimelineBuilder(problem, cuts, /*sparse=*/false, context).Build();
}

absl::StatusOr<Timeline> MakeSparseTimeline(const Problem& problem, const WorkContext& context) {
  return TimelineBuilder(problem, {}, /*sparse=*/true, context).Build();
}

}  // namespace whenabouts
