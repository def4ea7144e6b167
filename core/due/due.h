#pragma once

#include <memory>

#include "core/filter/bracket.h"

// This folder encloses *due times*: from the end of the last window on, the first time at which the
// highest risk, or the lowest, is above a threshold. A *risk curve* estimates when one scenario
// gets there, and only proposes times. *Decisions* prove on which side of the threshold the risk
// lies at a time, or over a whole stretch. docs/histories.md has the argument.
namespace whenabouts {

// A plain value. The problem's chain and cache must outlive whatever is made from it.
struct DueQuestion {
  Problem problem;  // It may have no stages. Its last states include all that can be reached.
  double from = 0;  // The end of its last window.
  std::shared_ptr<const Enclosure> weights;
  double threshold = 0;
};

// `sign` is 1 for the highest risk, and -1 for the lowest. The refiner's bracket holds the time,
// and it ends with kDone once that is narrow. Thread-safe.
std::unique_ptr<Refiner> MakeDueRefiner(std::shared_ptr<const DueQuestion> question, double sign);

}  // namespace whenabouts
