#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <stdexcept>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/flags/usage.h"
#include "absl/strings/str_cat.h"
#include "core/base/allocator.h"
#include "tests/benchmark/cases.h"
#include "tests/benchmark/scale/scale.h"

using Words = std::vector<std::string>;
ABSL_FLAG(Words, stations, Words({"6", "12", "15"}), "Of the polling models: 6, 12 or 15");
ABSL_FLAG(Words, lengths, Words({"100", "1000", "10000"}), "Observations");
ABSL_FLAG(int, repeats, 9, "Runs of what takes less than a second; the median counts");

namespace whenabouts::benchmark {

std::shared_ptr<const Model> Polling(int stations) {
  return BuildModel(
             {.model_file = absl::StrCat("tests/benchmark/cases/polling", stations, ".prism")})
      .value();
}

double SecondsFor(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double MedianSecondsFor(int repeats, const std::function<void()>& work) {
  std::vector<double> seconds = {SecondsFor(work)};
  while (seconds[0] < 1 && std::ssize(seconds) < repeats) seconds.push_back(SecondsFor(work));
  std::ranges::sort(seconds);
  return seconds[seconds.size() / 2];
}

void ResetPeakMemory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
}

double PeakMebibytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return kibibytes / 1024;
}

namespace {

std::vector<int> Numbers(const Words& words) {
  std::vector<int> numbers(words.size());
  std::ranges::transform(words, numbers.begin(),
                         [](const std::string& word) { return std::stoi(word); });
  return numbers;
}

void RunParts(const Words& wanted) {
  using Part = std::pair<std::string, void (*)(const ScaleOptions&)>;
  const std::vector<Part> parts = {{"build", MeasureBuilds},      {"kernel", MeasureKernel},
                                   {"large", MeasureLargeModels}, {"cores", MeasureCores},
                                   {"length", MeasureLengths},    {"append", MeasureAppends},
                                   {"repeat", MeasureRepeats}};
  for (const std::string& name : wanted) {
    if (std::ranges::count(parts, name, &Part::first) == 0)
      throw std::invalid_argument("there is no part called " + name);
  }
  const ScaleOptions options{Numbers(absl::GetFlag(FLAGS_stations)),
                             Numbers(absl::GetFlag(FLAGS_lengths)), absl::GetFlag(FLAGS_repeats)};
  for (const auto& [name, measure] : parts) {
    if (!wanted.empty() && std::ranges::count(wanted, name) == 0) continue;
    measure(options);
    std::cout << '\n' << std::flush;
  }
}

}  // namespace
}  // namespace whenabouts::benchmark

int main(int argc, char** argv) try {
  whenabouts::KeepFreedMemory();
  absl::SetProgramUsageMessage("[build] [kernel] [large] [cores] [length] [append] [repeat]");
  const std::vector<char*> words = absl::ParseCommandLine(argc, argv);
  whenabouts::benchmark::RunParts({words.begin() + 1, words.end()});
  return 0;
} catch (const std::exception& exception) {
  std::cerr << "whenabouts_scale: " << exception.what() << '\n';
  return 1;
}
