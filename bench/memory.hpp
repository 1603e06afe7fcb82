#pragma once

#include <sys/types.h>

#include <cstdint>
#include <vector>

// Resident memory, as Linux counts it under /proc. Where it cannot be read, it is 0.
namespace assay::bench {

// Forgets the process's peak so far, and returns what it holds now. 0 names this process.
std::uint64_t reset_peak_memory(pid_t process = 0);
std::uint64_t peak_memory(pid_t process = 0);

// The live processes of a process group.
std::vector<pid_t> members_of(pid_t group);

}  // namespace assay::bench
