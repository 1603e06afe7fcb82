#include "simulation/shard.hpp"

#include <map>

#include "testing/results.hpp"

namespace assay::simulation {
namespace {

using testing::fails;
using testing::must;
using Variables = std::map<std::string, std::string>;

Result<Shard> shard_under(const Variables& variables) {
  return shard_from([&](const char* name) {
    const auto found = variables.find(name);
    return found == variables.end() ? nullptr : found->second.c_str();
  });
}

std::string part_under(const Variables& variables) {
  return must(shard_under(variables)).folder_name();
}

TEST(Shard, FollowsEachLauncher) {
  EXPECT_EQ(part_under({}), "part-1-of-1");
  EXPECT_EQ(part_under({{"PMI_RANK", "1"}, {"PMI_SIZE", "3"}}), "part-2-of-3");
  EXPECT_EQ(part_under({{"SLURM_PROCID", "3"}, {"SLURM_STEP_NUM_TASKS", "4"}}), "part-4-of-4");
  EXPECT_TRUE(
      fails(shard_under({{"PMI_RANK", "3"}, {"PMI_SIZE", "3"}}), Errc::invalid, "PMI_RANK"));
}

TEST(Shard, ASlurmBatchScriptRunsTheWholeSweep) {
  EXPECT_EQ(part_under({{"SLURM_PROCID", "0"}, {"SLURM_NTASKS", "8"}}), "part-1-of-1");
}

TEST(Shard, EachJobOfAnArrayDividesItsShareAmongItsProcesses) {
  Variables variables = {{"SLURM_ARRAY_TASK_ID", "6"},  {"SLURM_ARRAY_TASK_MIN", "5"},
                         {"SLURM_ARRAY_TASK_MAX", "7"}, {"SLURM_ARRAY_TASK_COUNT", "3"},
                         {"OMPI_COMM_WORLD_RANK", "1"}, {"OMPI_COMM_WORLD_SIZE", "2"}};
  EXPECT_EQ(part_under(variables), "part-4-of-6");
  variables["SLURM_ARRAY_TASK_MAX"] = "9";
  EXPECT_TRUE(fails(shard_under(variables), Errc::invalid, "not consecutive"));
}

}  // namespace
}  // namespace assay::simulation
