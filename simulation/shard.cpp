#include "simulation/shard.hpp"

#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <array>
#include <optional>

#include "assay/base/text.hpp"

namespace assay::simulation {
namespace {

struct Launcher {
  const char* rank;
  const char* size;
  const char* local_size;  // Empty if it binds each process to its own cores.
};

// mpirun comes first, as under Slurm its processes inherit their daemon's variables. SLURM_NTASKS
// would not do: a batch script has it too, and runs only once.
constexpr std::array<Launcher, 3> kLaunchers = {{
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"},
    {"PMI_RANK", "PMI_SIZE", "MPI_LOCALNRANKS"},
    {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", ""},
}};

std::optional<std::uint32_t> parse_number(std::string_view text) {
  std::uint32_t number = 0;
  return absl::SimpleAtoi(std::string(text), &number) ? std::optional(number) : std::nullopt;
}

std::optional<std::uint32_t> number_in(const Environment& environment, const char* name) {
  const char* text = environment(name);
  return text == nullptr ? std::nullopt : parse_number(text);
}

Result<Shard> share_of_launch(const Environment& environment) {
  for (const Launcher& launcher : kLaunchers) {
    if (environment(launcher.size) == nullptr) {
      continue;
    }
    const std::optional<std::uint32_t> rank = number_in(environment, launcher.rank);
    const std::optional<std::uint32_t> size = number_in(environment, launcher.size);
    if (!rank || !size || *rank >= *size) {
      return fail(Errc::invalid, fmt::format("{} is not a number below {}; use --shard I/N",
                                             launcher.rank, launcher.size));
    }
    return Shard{*rank, *size,
                 std::max(number_in(environment, launcher.local_size).value_or(1), 1U)};
  }
  return Shard();
}

Result<Shard> share_of_array(const Environment& environment) {
  const std::optional<std::uint32_t> task = number_in(environment, "SLURM_ARRAY_TASK_ID");
  if (!task) {
    return Shard();
  }
  const std::uint64_t first = number_in(environment, "SLURM_ARRAY_TASK_MIN").value_or(0);
  const std::uint64_t last = number_in(environment, "SLURM_ARRAY_TASK_MAX").value_or(0);
  const std::uint64_t count = number_in(environment, "SLURM_ARRAY_TASK_COUNT").value_or(0);
  if (*task < first || *task > last || last - first + 1 != count) {
    return fail(Errc::invalid,
                "the indices of this Slurm job array are not consecutive; use --shard I/N");
  }
  return Shard{*task - first, count};
}

}  // namespace

std::string Shard::folder_name() const {
  return fmt::format("part-{}-of-{}", index + 1, count);
}

Result<Shard> parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::optional<std::uint32_t> number = parse_number(text.substr(0, slash));
  const std::optional<std::uint32_t> count =
      slash == std::string_view::npos ? std::nullopt : parse_number(text.substr(slash + 1));
  if (!number || !count || *number < 1 || *number > *count) {
    return fail(Errc::invalid, "--shard takes I/N with I from 1 to N, not " + quote(text));
  }
  return Shard{*number - 1, *count};
}

Result<Shard> shard_from(const Environment& environment) {
  ASSAY_ASSIGN(const Shard job, share_of_array(environment));
  ASSAY_ASSIGN(const Shard process, share_of_launch(environment));
  return Shard{job.index * process.count + process.index, job.count * process.count,
               process.on_this_machine};
}

}  // namespace assay::simulation
