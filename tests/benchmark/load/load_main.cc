#include <algorithm>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <map>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/flags/usage.h"
#include "tests/benchmark/load/load.h"

ABSL_FLAG(int, monitors, 1000, "Of the fleet");
ABSL_FLAG(int, watchers, 200, "Each watches the whole fleet");
ABSL_FLAG(double, rate, 120, "Appends a second");
ABSL_FLAG(double, seconds, 30, "How long to keep up that rate");
ABSL_FLAG(int, small_queries, 1000, "For the fairness");
ABSL_FLAG(int, queries, 100'000, "For the memory");
ABSL_FLAG(std::string, store, "", "An empty store to use instead of a new SQLite file");

int main(int argc, char** argv) try {
  namespace load = whenabouts::load;
  absl::SetProgramUsageMessage(
      "[fleet] [fairness] [memory]: loads a server of its own, on loopback");
  const std::vector<char*> words = absl::ParseCommandLine(argc, argv);
  std::vector<std::string> chosen(words.begin() + 1, words.end());
  if (chosen.empty()) chosen = {"fleet", "fairness", "memory"};
  const load::Sizes sizes{absl::GetFlag(FLAGS_monitors),      absl::GetFlag(FLAGS_watchers),
                          absl::GetFlag(FLAGS_rate),          absl::GetFlag(FLAGS_seconds),
                          absl::GetFlag(FLAGS_small_queries), absl::GetFlag(FLAGS_queries),
                          absl::GetFlag(FLAGS_store)};
  const std::map<std::string, void (*)(const load::Sizes&)> parts = {
      {"fleet", load::MeasureFleet},
      {"fairness", load::MeasureFairness},
      {"memory", load::MeasureMemory}};
  for (const std::string& name : chosen) {
    if (!parts.contains(name)) throw std::invalid_argument("there is no part called " + name);
    parts.at(name)(sizes);
  }
  return EXIT_SUCCESS;
} catch (const std::exception& exception) {
  std::cerr << "whenabouts_load: " << exception.what() << '\n';
  return EXIT_FAILURE;
}
