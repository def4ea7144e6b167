#include "server/service/queries/fleet_cache.h"

namespace whenabouts {
namespace {

// What this many analyses in a row have not used is dropped, unless all of it is small.
constexpr std::size_t kAnalysesBetweenTrims = 16;
constexpr std::size_t kSmallBytes = 16 << 20;

}  // namespace

BuiltModel FleetCache::Adopt(const BuiltModel& model) {
  const MutexLock lock(mutex_);
  if (++analyses_ % kAnalysesBetweenTrims == 0) Trim();
  return {Use(*model.analyzer), model.digest, model.fitted};
}

std::shared_ptr<const Analyzer> FleetCache::AdoptVaried(const Analyzer& analyzer) {
  const MutexLock lock(mutex_);
  return Use(analyzer);
}

std::shared_ptr<const Analyzer> FleetCache::Use(const Analyzer& analyzer) {
  Adopted& adopted = adopted_[&analyzer.model()];
  if (adopted.analyzer == nullptr) adopted.analyzer = analyzer.WithEmptyCache();
  adopted.used = true;
  return adopted.analyzer;
}

void FleetCache::Trim() {
  std::size_t bytes = 0;
  for (const auto& [model, adopted] : adopted_) {
    bytes += adopted.analyzer->cache_stats().bytes + model->Bytes();
  }
  if (bytes <= kSmallBytes) return;
  std::erase_if(adopted_, [](const auto& entry) { return !entry.second.used; });
  for (auto& [model, adopted] : adopted_) {
    adopted.analyzer->TrimCache();
    adopted.used = false;
  }
}

}  // namespace whenabouts
