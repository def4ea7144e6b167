#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/base/work_context.h"
#include "core/evidence/observation.h"
#include "core/formats/load_model.h"

// This folder finds the values of a model's open constants, its *parameters*, that make a fleet's
// evidence most likely; docs/fit.md gives the method. Nothing here is proved. The model is built
// once, and keeps each rate and chance as a *term* of the parameters
// (core/model/expression/tape.h). Assets with the same covariates share such a model, as a
// *cohort*. An asset's *history* is a list of linear steps, whose product is its likelihood. The
// types here are plain values.
namespace whenabouts {

inline constexpr std::size_t kMaxFreeParameters = 100;

struct FreeParameter {
  std::string name;
  std::optional<double> guess;
};

struct AssetToFit {
  Evidence evidence;                             // Has passed CheckEvidence.
  std::map<std::string, std::string> constants;  // Its covariates. The source's own override them.
};

struct FitQuery {
  ModelSource source;  // Without values for the parameters.
  ModelLimits limits;
  std::vector<FreeParameter> parameters;
  std::vector<AssetToFit> assets;
  // As in Query. With a choice of starts, each asset counts with its most likely one.
  std::string initial;
  bool start_at_first = false;
};

// Why an estimate is not to be relied on. fit.proto explains these, and the fields below.
enum class Doubt { kNone, kUndetermined, kRunsToZero, kRunsToInfinity, kAtLimit };
enum class FitState { kRunning, kConverged, kNotConverged, kTimeLimit, kCancelled };

struct FittedParameter {
  struct Spread {
    double standard_error = 0;
    double lower = 0;
    double upper = 0;
  };

  std::string name;
  double estimate = 0;
  std::optional<Spread> spread;
  Doubt doubt = Doubt::kNone;
};

struct ReportCount {
  std::string after;
  std::string report;
  std::size_t observed = 0;
  double expected = 0;
};

struct LeftOutAsset {
  std::size_t asset = 0;  // Its place in the query.
  // FAILED_PRECONDITION if no values can explain its history. INVALID_ARGUMENT for a mistake in its
  // rows, or if the model cannot be built with its constants.
  absl::Status cause;
};

struct Fit {
  double Aic() const { return 2 * (static_cast<double>(parameters.size()) - log_likelihood); }

  std::vector<FittedParameter> parameters;
  double log_likelihood = 0;
  std::vector<double> covariance;
  FitState state = FitState::kRunning;
  std::size_t evaluations = 0;
  std::size_t asset_count = 0;
  std::size_t observation_count = 0;
  // With a choice of starts: the assets whose first row leaves several. Taking the likeliest biases
  // the fit.
  std::size_t assets_with_unsure_start = 0;
  // These two are in the last one only.
  std::vector<ReportCount> reports;
  std::vector<LeftOutAsset> left_out;
};

// Gives `listener` the best values so far, one call at a time, and at last a fit that is no longer
// running. It uses the context's idle cores. An interruption is an error only if it comes before
// any values have been tried. If no asset is left, it fails with the cause of the first; and else
// as LoadModel does, or with INVALID_ARGUMENT for a mistake in the query. Thread-safe.
absl::Status FitModel(const FitQuery& query, const WorkContext& context,
                      const std::function<void(const Fit&)>& listener);

}  // namespace whenabouts
