#pragma once

#include <string>

#include "whenabouts/v1/job.pb.h"

// Jobs for a person. Thread-safe.
namespace whenabouts::cli {

// Such as "running".
std::string StateText(const v1::Job& job);

std::string JobText(const v1::GetJobResponse& response);
std::string JobListText(const v1::ListJobsResponse& list);

}  // namespace whenabouts::cli
