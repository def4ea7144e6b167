#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/model/ctmc.h"
#include "core/model/expression/tape.h"

// Assets and their model, in the form from which the likelihood is computed again and again. A row
// is *open* while its time may yet come. The belief then has a copy of the states, a *node*, for
// each way in which the open rows may have been *placed* so far: the digits of a node's number
// count them. Integrating over a row's time is a flow that moves mass from node to node by the
// row's matrix, its *effect*. The types are plain values.
namespace whenabouts::fit {

// Durations that are meant to be equal differ by this share, as differences of rounded times.
inline constexpr double kSameDuration = 1e-11;

struct TermEntry {
  StateIndex row = 0;
  StateIndex column = 0;
  TermId term = 0;
};
// Entries in the same place add up.
using TermMatrix = std::vector<TermEntry>;

// How the belief changes while the same rows are open.
struct Generator {
  struct Entry {
    std::uint32_t at = 0;  // In the pattern.
    // For a rate of the chain, which also leaves its state: the place of the row's diagonal.
    std::optional<std::uint32_t> diagonal;
    TermId term = 0;
    double copies = 1;  // Of an open row, that have yet to be placed.
  };

  SparseMatrix pattern;  // With the values of the identity.
  std::vector<Entry> entries;
  std::vector<std::pair<double, std::size_t>> durations;  // Each with how often it is used.
  std::size_t placements = 0;                             // The most rows that it can place.
  bool only_for_reports = false;
};

// One linear map of the belief.
struct Step {
  enum class Kind : std::uint8_t {
    kFlow,     // By generator `index`, for the duration `number`.
    kApply,    // Effect `index`, in every node.
    kOpen,     // Adds a leading digit with `radix` values, which is 0.
    kPlace,    // Where the digit at `stride` is 0, effect `index` may make it 1.
    kClose,    // Drops the digit at `stride`, which must be highest, and divides by the
               // window's size `number`, once for each row.
    kSighting  // Changes nothing. `index` is into the cohort's sightings.
  };

  Kind kind = Kind::kFlow;
  std::uint16_t nodes = 1;  // Before it.
  std::uint16_t stride = 1;
  std::uint16_t radix = 1;
  std::uint32_t index = 0;  // For kClose: how many rows were placed by a flow.
  double number = 0;

  std::size_t DigitOf(std::size_t node) const { return node / stride % radix; }
  // Where kApply or kPlace leads from a node whose digit is 0.
  std::size_t TargetOf(std::size_t node) const {
    return kind == Kind::kPlace ? node + stride : node;
  }

  friend bool operator==(const Step&, const Step&) = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const Step& step) {
    return Hash::combine(std::move(hash), step.kind, step.index, step.number);
  }
};

struct History {
  std::vector<Step> steps;
  double copies = 1;  // Assets with the same rows count together.
};

// A row that the table of reports counts. Its step comes at the start of its window.
struct Sighting {
  std::uint32_t report = 0;  // These two are into the fleet's texts.
  std::uint32_t after = 0;
  double width = 0;  // Of the time over which the belief is to be averaged.

  friend auto operator<=>(const Sighting&, const Sighting&) = default;
};

struct Cohort {
  enum class Start { kShares, kSteady, kChoice };

  Tape tape;
  std::size_t states = 0;
  TermMatrix rates;
  std::vector<TermMatrix> effects;
  // These must not be negative, and the chances not above 1. Constants are left out.
  std::vector<TermId> rate_terms;
  std::vector<TermId> chance_terms;

  Start start = Start::kShares;
  std::vector<TermId> shares;  // By state. The long run begins with them.
  StateSet possible_starts;
  std::size_t unsure_starts = 0;  // Assets, as in Fit.

  std::vector<Generator> generators;
  std::vector<History> histories;

  // For each of the fleet's reports, its chance in each state; empty if it has no meaning here.
  std::vector<std::vector<TermId>> reports;
  std::vector<Sighting> sightings;
  std::optional<std::uint32_t> averaging;  // The generator whose second node sums up the first.
};

// All that a fit counts.
struct Fleet {
  std::vector<Cohort> cohorts;
  // The commonest reports, then "", and then whatever else a row has before one of them.
  std::vector<std::string> texts;
  std::size_t reports = 0;
  std::size_t assets = 0;
  std::size_t observations = 0;
  std::size_t unsure_starts = 0;  // As in Fit.
  double time = 0;                // From the start to the last row, for all assets together.
};

}  // namespace whenabouts::fit
