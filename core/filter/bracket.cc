#include "core/filter/bracket.h"

#include <algorithm>
#include <cmath>

namespace whenabouts {

Bracket::Bracket(double sign, bool is_likelihood, const Tolerance& tolerance, bool is_density)
    : sign_(sign),
      is_likelihood_(is_likelihood),
      tolerance_(tolerance),
      value_(is_likelihood ? Range{-kInfinity, is_density ? kInfinity : 0} : Range{0, kInfinity}) {}

Range Bracket::Reported() const {
  if (!is_likelihood_) return value_;
  // Long double's exponential is accurate to far less than the step to the next double.
  const auto exponential = [](long double power) { return static_cast<double>(std::exp(power)); };
  return {std::max(0.0, Down(exponential(value_.lower))),
          std::min(value_.upper <= 0 ? 1 : kInfinity, Up(exponential(value_.upper)))};
}

double Bracket::Gap() const {
  return value_.lower == value_.upper ? 0 : value_.upper - value_.lower;
}

double Bracket::AllowedGap() const {
  if (tolerance_.threshold) return std::abs(*tolerance_.threshold - inner());
  if (!is_likelihood_) {
    // A relative tolerance refers to the lower end.
    const double share = tolerance_.relative / (sign_ > 0 ? 1 : 1 + tolerance_.relative);
    return std::max(tolerance_.absolute, std::isinf(inner()) ? 0 : share * inner());
  }
  const double relative = std::log1p(tolerance_.relative);
  if (tolerance_.absolute == 0) return relative;
  const double log_share = std::log(tolerance_.absolute) - inner();
  if (sign_ > 0 && log_share > 40) return log_share;
  const double share = std::exp(log_share);
  return std::max(relative, sign_ > 0 ? std::log1p(share) : -std::log1p(-std::min(share, 1.0)));
}

bool Bracket::IsClosed() const {
  if (Gap() == 0) return true;
  if (const auto& threshold = tolerance_.threshold) {
    return value_.lower > *threshold || value_.upper <= *threshold;
  }
  const Range reported = Reported();
  if (reported.upper - reported.lower <= tolerance_.absolute) return true;
  return Gap() <=
         (is_likelihood_ ? std::log1p(tolerance_.relative) : tolerance_.relative * value_.lower);
}

bool Bracket::Attain(const Range& value, std::shared_ptr<const Posterior> posterior) {
  const bool better = sign_ > 0 ? value.lower > value_.lower : value.upper < value_.upper;
  if (better) (sign_ > 0 ? value_.lower : value_.upper) = sign_ > 0 ? value.lower : value.upper;
  // Without a witness the inner bound is one that every timing reaches.
  if (!better && witness_ != nullptr) return false;
  witness_ = std::move(posterior);
  return true;
}

void Bracket::Confine(const Range& value) {
  value_ = {std::max(value_.lower, value.lower), std::min(value_.upper, value.upper)};
}

void Bracket::ConfineOuter(double outer) {
  Confine(sign_ > 0 ? Range{-kInfinity, outer} : Range{outer, kInfinity});
}

}  // namespace whenabouts
