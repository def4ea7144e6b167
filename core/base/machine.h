#pragma once

#include <cstddef>
#include <string>

// What this process may use of the machine, within its container's limits. Thread-safe.
namespace whenabouts {

// Where the kernel describes the process. Tests put their own files here.
struct ControlGroupFiles {
  std::string membership = "/proc/self/cgroup";
  std::string root = "/sys/fs/cgroup";
};

// A fractional quota is rounded up.
std::size_t AvailableCores(const ControlGroupFiles& files = {});
std::size_t AvailableMemory(const ControlGroupFiles& files = {});

}  // namespace whenabouts
