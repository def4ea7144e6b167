#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/ctmc.h"
#include "core/transient/step_matrix.h"

namespace whenabouts {

// A sparse matrix laid out for long walks. Rows of one length are neighbours, so that a kernel
// works on a *slice* of them at once. In a generated model most of those also hold the same values,
// in other columns, and then share one copy. A *place* is a state's number in this order. A *still*
// state has a row of the identity, as an absorbing one does: it has no place, and is never
// multiplied. A plain value.
struct GroupedMatrix {
  static constexpr std::size_t kSliceRows = 4;
  static constexpr StateIndex kStill = UINT32_MAX;

  // Slices of one shape. The last may be filled up with places of no state, which stay 0.
  struct Group {
    std::size_t first_place = 0;
    std::size_t end_place = 0;
    std::size_t length = 0;  // Of each row, without the diagonal and the still columns.
    bool shares_values = false;
    std::size_t first_value = 0;
    std::size_t first_source = 0;

    std::size_t entries() const { return (end_place - first_place) * (length + 1); }
  };

  // An entry in a still state's column. What it adds to its row is the same in every step.
  struct Inflow {
    StateIndex place = 0;
    StateIndex state = 0;
    double value = 0;
  };

  static absl::StatusOr<GroupedMatrix> Of(const StepMatrix& matrix, const WorkContext& context);

  std::size_t places() const { return groups.empty() ? 0 : groups.back().end_place; }

  std::vector<Group> groups;  // By place.
  // The places of the entries' columns: slice by slice, entry by entry, and row by row. Of a
  // *run*, in which the rows read consecutive places, only the first is stored.
  std::vector<StateIndex> sources;
  std::vector<std::uint32_t> runs;  // For each slice, a bit for each of its first 32 entries.
  // The order of `sources`, with the diagonal as each row's first entry. Just one row where it is
  // shared.
  std::vector<double> values;
  std::vector<Inflow> inflows;
  std::vector<StateIndex> place_of;  // Or kStill.
};

}  // namespace whenabouts
