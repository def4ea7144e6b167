#include "server/service/catalog/fitted_source.h"

#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/evidence/window.h"
#include "core/text/utf8.h"
#include "proto/support/errors.h"
#include "proto/support/fit.h"
#include "server/service/messages/from_proto.h"

namespace whenabouts {

std::shared_ptr<const FittedSource> FittedSource::Of(const v1::ModelSource& source,
                                                     std::string key) {
  if (!source.has_fit()) return nullptr;
  const v1::Fit& fit = source.fit();
  FittedSource fitted{
      .key = std::move(key), .source = SourceOf(source), .time_unit = fit.time_unit()};
  const int size = fit.parameters_size();
  std::vector<int> places;
  for (int place = 0; place < size; ++place) {
    const v1::FittedParameter& parameter = fit.parameters(place);
    if (source.constants().count(parameter.name()) > 0) continue;
    if (HasDoubt(parameter)) {
      fitted.doubtful.push_back(parameter.name());
      continue;
    }
    const double estimate = parameter.estimate();
    const double value =
        estimate + StepFor(estimate, std::sqrt(fit.covariance(place * (size + 1))));
    if (value == estimate) continue;
    places.push_back(place);
    fitted.varied.push_back({parameter.name(), FormatModelTime(value)});
    fitted.uncertainty.steps.push_back(value - estimate);
  }
  for (const int row : places) {
    for (const int column : places) {
      fitted.uncertainty.covariance.push_back(fit.covariance(row * size + column));
    }
  }
  return std::make_shared<const FittedSource>(std::move(fitted));
}

std::size_t FittedSource::Bytes() const {
  std::size_t bytes = sizeof(double) * uncertainty.covariance.size();
  for (const SourceFile& file : source.files) bytes += file.contents.size();
  return bytes;
}

absl::Status NameFitIn(const absl::Status& failure, const v1::ModelSource& source) {
  for (const auto& [name, value] : ConstantsOf(source)) {
    if (source.constants().count(name) > 0) continue;
    for (const char* const lead : {"--const names ", "the constant "}) {
      if (!absl::StrContains(failure.message(), lead + Quoted(name))) continue;
      return {failure.code(), absl::StrReplaceAll(failure.message(), {{"--const", "the fit"}})};
    }
  }
  return failure;
}

absl::Status CheckFittedUnit(const std::string& time_unit, const TimeOptions& time) {
  if (time_unit.empty() || !time.calendar) return absl::OkStatus();
  const std::string fitted = absl::AsciiStrToLower(time_unit);
  const std::string asked(TimeUnitName(time.calendar->unit()));
  if (fitted == asked) return absl::OkStatus();
  return Blame(Input::kQuestion, absl::InvalidArgumentError(absl::StrCat(
                                     "the rates were fitted per ", fitted,
                                     ", but the calendar counts in ", asked, "s; pass --time-unit ",
                                     fitted, ", and give the property's times in that unit")));
}

}  // namespace whenabouts
