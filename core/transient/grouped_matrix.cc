#include "core/transient/grouped_matrix.h"

#include <algorithm>
#include <limits>
#include <span>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"
#include "core/base/status_macros.h"

namespace whenabouts {
namespace {

constexpr std::size_t kSlice = GroupedMatrix::kSliceRows;
// Rows are reordered only within a band of about so many entries, which keeps what a product reads
// close together.
constexpr std::size_t kEntriesPerBand = 1 << 17;
// So that a product can be shared out evenly by groups.
constexpr std::size_t kEntriesPerGroup = 1 << 15;

class Grouper {
 public:
  explicit Grouper(const StepMatrix& matrix) : matrix_(matrix) {
    result_.place_of.resize(matrix.rows());
    for (StateIndex state = 0; state < matrix.rows(); ++state) {
      const std::size_t at = matrix.row_start[state];
      if (matrix.row_start[state + 1] == at + 1 && matrix.Column(at) == state &&
          matrix.Value(at) == 1) {
        result_.place_of[state] = GroupedMatrix::kStill;
      }
    }
    result_.sources.reserve(matrix.size());
  }

  // Places the next rows from `first` on, and returns the first that is left.
  StateIndex AddBand(StateIndex first) {
    rows_.clear();
    values_.clear();
    columns_.clear();
    StateIndex end = first;
    for (; end < matrix_.rows() && values_.size() < kEntriesPerBand; ++end) {
      if (!IsStill(end)) ReadRow(end);
    }
    FindKinds();
    std::ranges::stable_sort(rows_, {}, &Row::Shape);
    for (std::span<const Row> left = rows_; !left.empty();) {
      const Row& head = left.front();
      const std::size_t most = (kEntriesPerGroup / kSlice / head.entries + 1) * kSlice;
      std::size_t count = 1;
      while (count < std::min(most, left.size()) && left[count].Shape() == head.Shape()) ++count;
      AddGroup(left.first(count));
      left = left.subspan(count);
    }
    return end;
  }

  // Until now, sources and inflows name states where they should name places.
  GroupedMatrix Finish() && {
    std::size_t kept = 0;
    for (GroupedMatrix::Group& group : result_.groups) kept = PlaceSources(group, kept);
    result_.sources.resize(kept);
    result_.sources.shrink_to_fit();
    for (GroupedMatrix::Inflow& inflow : result_.inflows) {
      inflow.place = result_.place_of[inflow.place];
    }
    return std::move(result_);
  }

 private:
  static constexpr StateIndex kNoState = UINT32_MAX;
  static constexpr std::uint32_t kOwnValues = UINT32_MAX;

  struct Row {
    StateIndex state = 0;
    std::uint32_t first = 0;  // In values_ and columns_.
    std::uint32_t entries = 0;
    std::uint32_t kind = 0;  // Rows of one kind hold the same values.

    std::uint64_t Shape() const { return std::uint64_t{entries} << 32U | kind; }
  };

  bool IsStill(StateIndex state) const { return result_.place_of[state] == GroupedMatrix::kStill; }

  // The diagonal comes first, and then the other entries by value.
  void ReadRow(StateIndex state) {
    double diagonal = 0;
    others_.clear();
    for (std::size_t at = matrix_.row_start[state]; at < matrix_.row_start[state + 1]; ++at) {
      const StateIndex column = matrix_.Column(at);
      if (column == state) {
        diagonal = matrix_.Value(at);
      } else if (IsStill(column)) {
        result_.inflows.push_back({state, column, matrix_.Value(at)});
      } else {
        others_.emplace_back(matrix_.Value(at), column);
      }
    }
    std::ranges::sort(others_);
    rows_.push_back({state, static_cast<std::uint32_t>(values_.size()),
                     static_cast<std::uint32_t>(others_.size() + 1)});
    values_.push_back(diagonal);
    columns_.push_back(state);
    for (const auto& [value, column] : others_) {
      values_.push_back(value);
      columns_.push_back(column);
    }
  }

  // Only whole slices share their values, and only if there are two at least.
  void FindKinds() {
    absl::flat_hash_map<absl::Span<const double>, std::uint32_t> kinds;
    std::vector<std::size_t> counts;
    for (Row& row : rows_) {
      const auto [found, is_new] =
          kinds.try_emplace({&values_[row.first], row.entries}, counts.size());
      if (is_new) counts.push_back(0);
      row.kind = found->second;
      ++counts[row.kind];
    }
    for (std::size_t& count : counts) count = count < 2 * kSlice ? 0 : count / kSlice * kSlice;
    for (Row& row : rows_) {
      if (counts[row.kind] == 0) {
        row.kind = kOwnValues;
      } else {
        --counts[row.kind];
      }
    }
  }

  void AddGroup(std::span<const Row> rows) {
    const Row& head = rows.front();
    const bool shared = head.kind != kOwnValues;
    const std::size_t first_place = result_.places();
    const std::size_t filled = (rows.size() + kSlice - 1) / kSlice * kSlice;
    result_.groups.push_back({first_place, first_place + filled, head.entries - 1, shared,
                              result_.values.size(), result_.sources.size()});
    for (std::size_t index = 0; index < rows.size(); ++index) {
      result_.place_of[rows[index].state] = static_cast<StateIndex>(first_place + index);
    }
    for (std::size_t entry = 0; shared && entry < head.entries; ++entry) {
      result_.values.push_back(values_[head.first + entry]);
    }
    for (std::size_t slice = 0; slice < filled; slice += kSlice) {
      for (std::size_t entry = 0; entry < head.entries; ++entry) {
        for (std::size_t index = slice; index < slice + kSlice; ++index) {
          const bool fills = index >= rows.size();
          const std::size_t at = fills ? 0 : rows[index].first + entry;
          if (!shared) result_.values.push_back(fills ? 0 : values_[at]);
          if (entry > 0) result_.sources.push_back(fills ? kNoState : columns_[at]);
        }
      }
    }
  }

  // Moves the group's sources down to `end`, as places and with runs shortened. Returns their new
  // end.
  std::size_t PlaceSources(GroupedMatrix::Group& group, std::size_t end) {
    const auto filler = static_cast<StateIndex>(group.end_place - 1);
    std::size_t next = std::exchange(group.first_source, end);
    for (std::size_t slice = group.first_place; slice < group.end_place; slice += kSlice) {
      std::uint32_t& runs = result_.runs.emplace_back();
      for (std::size_t entry = 0; entry < group.length; ++entry) {
        bool is_run = entry < std::numeric_limits<std::uint32_t>::digits;
        for (std::size_t row = 0; row < kSlice; ++row) {
          const StateIndex state = result_.sources[next++];
          result_.sources[end + row] = state == kNoState ? filler : result_.place_of[state];
          is_run &= result_.sources[end + row] == result_.sources[end] + row;
        }
        if (is_run) runs |= 1U << entry;
        end += is_run ? 1 : kSlice;
      }
    }
    return end;
  }

  const StepMatrix& matrix_;
  GroupedMatrix result_;
  // Of the band at hand.
  std::vector<Row> rows_;
  std::vector<double> values_;
  std::vector<StateIndex> columns_;
  std::vector<std::pair<double, StateIndex>> others_;
};

}  // namespace

absl::StatusOr<GroupedMatrix> GroupedMatrix::Of(const StepMatrix& matrix,
                                                const WorkContext& context) {
  Grouper grouper(matrix);
  for (StateIndex state = 0; state < matrix.rows(); state = grouper.AddBand(state)) {
    WHENABOUTS_TRY(context.Check());
  }
  return std::move(grouper).Finish();
}

}  // namespace whenabouts
