#include "core/base/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <thread>
#include <vector>

namespace whenabouts {
namespace {

using Path = std::filesystem::path;

// The process's version 2 control group and those above it, each of which may set a limit.
std::vector<Path> GroupsOf(const ControlGroupFiles& files) {
  std::vector<Path> groups = {files.root};
  std::ifstream membership(files.membership);
  for (std::string line; std::getline(membership, line);) {
    if (!line.starts_with("0::/")) continue;
    for (const Path& part : Path(line.substr(4))) groups.push_back(groups.back() / part);
  }
  return groups;
}

// Number `index` of a file. Zero if there is none, or it is "max" or negative: no limit.
double NumberIn(const Path& file, int index = 0) {
  std::ifstream in(file);
  double number = 0;
  while (index-- >= 0) {
    if (!(in >> number)) return 0;
  }
  return std::max(number, 0.0);
}

void Lower(std::size_t& value, double limit) {
  if (limit > 0 && limit < static_cast<double>(value)) {
    value = static_cast<std::size_t>(std::ceil(limit));
  }
}

}  // namespace

std::size_t AvailableCores(const ControlGroupFiles& files) {
  std::size_t cores = std::max(1U, std::thread::hardware_concurrency());
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    cores = CPU_COUNT(&allowed);
  }
  for (const Path& group : GroupsOf(files)) {
    Lower(cores, NumberIn(group / "cpu.max") / NumberIn(group / "cpu.max", 1));
  }
  const Path version1 = Path(files.root) / "cpu";
  Lower(cores, NumberIn(version1 / "cpu.cfs_quota_us") / NumberIn(version1 / "cpu.cfs_period_us"));
  return cores;
}

std::size_t AvailableMemory(const ControlGroupFiles& files) {
  std::size_t bytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  for (const Path& group : GroupsOf(files)) Lower(bytes, NumberIn(group / "memory.max"));
  Lower(bytes, NumberIn(Path(files.root) / "memory/memory.limit_in_bytes"));
  return bytes;
}

}  // namespace whenabouts
