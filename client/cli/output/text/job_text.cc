#include "client/cli/output/text/job_text.h"

#include <vector>

#include "client/cli/output/short_names.h"
#include "client/cli/output/text/brief_text.h"
#include "client/cli/output/text/due_text.h"
#include "client/cli/output/text/result_text.h"
#include "proto/support/updates.h"

namespace whenabouts::cli {
namespace {

// Otherwise it is the name of a file.
std::string ModelOf(const v1::Job& job) {
  return job.model().starts_with(kModelPrefix) ? ShortName(job.model()) : job.model();
}

}  // namespace

std::string StateText(const v1::Job& job) {
  return EnumWords(v1::JobState_Name(job.state()), "JOB_STATE_");
}

std::string JobText(const v1::GetJobResponse& response) {
  const v1::Job& job = response.job();
  std::vector<Row> rows = {
      {"Job", ShortName(job.name())}, {"State", StateText(job)}, {"Model", ModelOf(job)}};
  AppendQuestionRows(job.question(), rows);
  rows.push_back({"Observations", Grouped(job.observation_count())});
  rows.push_back({"Submitted", UtcText(job.create_time())});
  if (job.has_end_time()) rows.push_back({"Ended", UtcText(job.end_time())});
  if (job.has_expire_time()) rows.push_back({"Kept until", UtcText(job.expire_time())});
  if (!job.has_update()) return Table(rows);
  const AskedQuestion asked{job.question(), response.observations()};
  return Table(rows) + "\n" +
         (IsFinal(job.update()) ? ResultText(asked, job.update())
                                : OpenResultText(asked, job.update()));
}

std::string JobListText(const v1::ListJobsResponse& list) {
  if (list.jobs().empty()) return "No jobs. Start one with: whenabouts job submit MODEL ...\n";
  std::vector<Row> rows = {
      {"Job", "State", "Submitted", "Model", "Bounds", "Verdict", "Inspect by"}};
  for (const v1::Job& job : list.jobs()) {
    rows.push_back({ShortName(job.name()), StateText(job), UtcText(job.create_time()), ModelOf(job),
                    BriefBounds(job.question(), job.update()), VerdictWord(job.update()),
                    InspectByCell(job.question(), job.update())});
  }
  DropColumnIfEmpty("Inspect by", rows);
  return Table(rows);
}

}  // namespace whenabouts::cli
