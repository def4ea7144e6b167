#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/model/model.h"

// The scale benchmark. Each part prints a table of ratios from one run, and throws if an answer is
// wrong or missing. docs/performance.md explains the tables.
namespace whenabouts::benchmark {

struct ScaleOptions {
  std::vector<int> stations;  // Of the polling models to use.
  std::vector<int> lengths;   // Of the evidence.
  int repeats = 1;            // Of what takes less than a second.
};

void MeasureLargeModels(const ScaleOptions& options);
void MeasureCores(const ScaleOptions& options);
void MeasureBuilds(const ScaleOptions& options);
void MeasureKernel(const ScaleOptions& options);
void MeasureLengths(const ScaleOptions& options);
void MeasureAppends(const ScaleOptions& options);
void MeasureRepeats(const ScaleOptions& options);

std::shared_ptr<const Model> Polling(int stations);

double SecondsFor(const std::function<void()>& work);
// The median of `repeats` runs. One that takes over a second is not repeated.
double MedianSecondsFor(int repeats, const std::function<void()>& work);

// Of the process, since the last reset.
void ResetPeakMemory();
double PeakMebibytes();

}  // namespace whenabouts::benchmark
