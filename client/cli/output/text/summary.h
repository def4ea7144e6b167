#pragma once

#include <string>
#include <vector>

#include "client/cli/output/numbers.h"
#include "client/cli/output/table.h"
#include "whenabouts/v1/service.pb.h"

// Bounds in words. Whatever is shown as a bound is rounded outwards. Thread-safe.
namespace whenabouts::cli {

// What an analysis is about. A plain value.
struct AskedQuestion {
  v1::Question question;
  google::protobuf::RepeatedPtrField<v1::Observation> observations;

  // "risk" for a probability, "likelihood", or "value" for rewards, times and state expressions.
  std::string Noun() const;
  Scale scale() const;
  // Whether there is more than one timing.
  bool HasWindows() const;
};

// Whether the bounds also range over where the system starts.
bool StartVaries(const AskedQuestion& asked, const v1::Update& update);

struct NamedSide {
  std::string name;      // "Highest" or "Lowest"; empty where there is one timing and start.
  const v1::Side* side;  // Points into the update.
};

// The sides of `update` that are worth showing apart.
std::vector<NamedSide> SidesOf(const AskedQuestion& asked, const v1::Update& update);

// From the lower bound of `low` to the upper bound of `high`, such as "0.0207 to 0.0538".
std::string Range(const v1::Side& low, const v1::Side& high, int most_digits, Scale scale);

// Rows such as {"Highest risk", "0.0537 to 0.0538"}.
std::vector<Row> BoundRows(const AskedQuestion& asked, const v1::Update& update);

// Such as "2026-03-05 14:30" for an RFC 3339 timestamp.
std::string ShortDate(const std::string& timestamp);

// One sentence. Empty without a threshold.
std::string VerdictSentence(const AskedQuestion& asked, const v1::Update& update);

// One line that says what the last update means and why it stopped.
std::string ClosingLine(const AskedQuestion& asked, const v1::Update& update);

}  // namespace whenabouts::cli
