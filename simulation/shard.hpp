#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"

namespace assay::simulation {

// One process's share of a sweep: every `count`th run, starting at `index`.
struct Shard {
  bool has(std::uint64_t run) const { return run % count == index; }
  // Such as "part-1-of-4".
  std::string folder_name() const;

  std::uint64_t index = 0;
  std::uint64_t count = 1;
  std::uint64_t on_this_machine = 1;  // Processes that share its cores.
};

// "I/N", where I counts from 1.
Result<Shard> parse_shard(std::string_view text);

// As std::getenv.
using Environment = std::function<const char*(const char*)>;

// The share that Open MPI, MPICH, srun or a Slurm job array gives this process, or else the whole.
Result<Shard> shard_from(const Environment& environment);

}  // namespace assay::simulation
