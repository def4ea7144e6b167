#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "core/analysis/query.h"
#include "core/analysis/update.h"
#include "core/filter/bracket.h"
#include "core/model/model.h"

namespace whenabouts {

// One side of the question itself (curve 0), of one horizon (curve 1 and up), or of the due time.
struct Task {
  static constexpr std::size_t kDueCurve = SIZE_MAX;

  std::size_t curve = 0;
  Bracket bracket;
  Goal goal;
  std::unique_ptr<Refiner> refiner;
  StepResult last_step = StepResult::kMore;

  bool IsFinished() const { return bracket.IsClosed() || last_step != StepResult::kMore; }
  bool IsDue() const { return curve == kDueCurve; }
};

// With the default filled in.
Tolerance ToleranceOf(const Query& query);

// The tasks that `query` needs, those of curve 0 first. They have no goals or refiners yet.
std::vector<Task> MakeTasks(const Model& model, const Query& query);

// Whether the task's bounds are as tight as the query asks.
bool MeetsTolerance(const Query& query, const Task& task);

// Turns the tasks' brackets into updates. It keeps references to what it is given. Not thread-safe.
class UpdatePublisher {
 public:
  UpdatePublisher(const Model& model, const Query& query, const std::vector<Task>& tasks,
                  const std::function<void(const Update&)>& listener);

  // Takes over the task's bounds. Nothing else may be working on that task.
  void Record(const Task& task);
  // Witnesses then name their start.
  void ShowStarts() { shows_starts_ = true; }
  void CountStep() { ++update_.iteration; }
  // Whether the verdict is known, and all that the query wants.
  bool IsSettled() const {
    return query_.stop_at_verdict && !query_.due && update_.verdict != Verdict::kUnsettled;
  }
  // Only a fault of ours can make it so. Nothing is published from then on.
  bool IsContradictory() const { return contradictory_; }
  Side& SideOf(const Task& task);

  // Tells the listener, unless no bound has moved since the last time.
  void Publish();
  void Finish(StopReason reason);

 private:
  struct Seen {
    double first_gap = 0;
    double progress = 0;
    std::shared_ptr<const Posterior> witness;
  };

  void RecordSide(const Task& task);
  void RecordDue(const Task& task);
  void DescribeWitness(const Posterior& witness, Side& side) const;

  const Model& model_;
  const Query& query_;
  const std::vector<Task>& tasks_;
  const std::function<void(const Update&)>& listener_;
  std::vector<Seen> seen_;
  Update update_;
  bool shows_starts_ = false;
  bool moved_ = false;
  bool contradictory_ = false;
};

}  // namespace whenabouts
