// usage: core MODEL_TEXT LOG_TEXT PROPERTY. Prints the bounds on the highest risk.
#include <cstdio>
#include <iostream>
#include <span>

#include "core/analysis/analyzer.h"
#include "core/base/thread_pool.h"
#include "core/evidence/read_log.h"
#include "core/formats/load_model.h"

int main(int argc, char** argv) {
  const std::span arguments(argv, argc);
  if (arguments.size() != 4) return 2;
  whenabouts::ThreadPool pool;
  const whenabouts::WorkContext context{.executor = &pool};
  const whenabouts::ModelSource source{.files = {{"model.prism", arguments[1]}}};
  const auto model = whenabouts::LoadModel(source, {}, context);
  const auto evidence = whenabouts::ReadLog("log.csv", arguments[2], {});
  absl::Status status = model.ok() ? evidence.status() : model.status();
  if (status.ok()) {
    const whenabouts::Analyzer analyzer(*model, /*cache_bytes=*/1 << 26);
    status = analyzer.Analyze({.property = arguments[3], .evidence = *evidence}, context,
                              [](const whenabouts::Update& update) {
                                std::printf("%.17g %.17g\n", update.max->lower, update.max->upper);
                              });
  }
  if (!status.ok()) std::cerr << status << '\n';
  return status.ok() ? 0 : 1;
}
