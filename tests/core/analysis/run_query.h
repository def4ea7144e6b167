#pragma once

#include <gtest/gtest.h>

#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "core/analysis/analyzer.h"
#include "core/formats/load_model.h"

namespace whenabouts::testing {

inline constexpr std::size_t kCacheBytes = 1 << 26;

inline std::shared_ptr<const Model> Load(const std::string& name, const std::string& text) {
  return LoadModel(ModelSource{{{name, text}}}, {}, {}).value();
}

inline void ExpectInside(const std::optional<Side>& inner, const std::optional<Side>& outer) {
  ASSERT_EQ(inner.has_value(), outer.has_value());
  if (!inner || !outer) return;
  EXPECT_LE(outer->lower, inner->lower);
  EXPECT_LE(inner->lower, inner->upper);
  EXPECT_LE(inner->upper, outer->upper);
  EXPECT_LE(outer->log_lower, inner->log_lower);
  EXPECT_LE(inner->log_lower, inner->log_upper);
  EXPECT_LE(inner->log_upper, outer->log_upper);
}

// All updates of a query, cancelled after `max_updates`. Checks that they never widen and that
// exactly the last has a stop reason.
inline std::vector<Update> RunQuery(const Analyzer& analyzer, const Query& query,
                                    std::size_t max_updates = 1000, WorkContext context = {}) {
  std::vector<Update> updates;
  const std::stop_source stop;
  context.stop = stop.get_token();
  const absl::Status status = analyzer.Analyze(query, context, [&](const Update& update) {
    updates.push_back(update);
    if (updates.size() >= max_updates) stop.request_stop();
  });
  EXPECT_TRUE(status.ok()) << status;
  for (std::size_t index = 0; index < updates.size(); ++index) {
    const Update& earlier = updates[index == 0 ? 0 : index - 1];
    ExpectInside(updates[index].max, earlier.max);
    ExpectInside(updates[index].min, earlier.min);
    EXPECT_LE(earlier.progress, updates[index].progress);
    EXPECT_EQ(updates[index].stop_reason == StopReason::kRunning, index + 1 < updates.size());
  }
  return updates;
}

// A side that the query asked for.
inline const Side& SideOf(const std::optional<Side>& side) {
  static const Side missing;
  EXPECT_TRUE(side.has_value());
  return side ? *side : missing;
}

inline void ExpectOverlap(const Update& left, const Update& right, double slack = 0) {
  for (const auto side : {&Update::max, &Update::min}) {
    EXPECT_LE(SideOf(left.*side).lower, SideOf(right.*side).upper + slack);
    EXPECT_LE(SideOf(right.*side).lower, SideOf(left.*side).upper + slack);
  }
}

}  // namespace whenabouts::testing
