#pragma once

#include "bench/benchmark.hpp"
#include "bench/peers.hpp"
#include "bench/prototypes/workload.hpp"

// The timed operations on a workload, each on a store in memory. groups.cpp says what each times.
// The workload must outlive whatever is made from it.
namespace assay::bench::attempts {

Result<void> check(const Workload& work, Trial& trial);
Result<void> fixpoint(const Workload& work, Trial& trial);
Result<void> import_and_publish(const Workload& work, Trial& trial);
Result<void> put(const Workload& work, Trial& trial);
Result<void> patch(const Workload& work, Trial& trial);
Result<void> request(const Workload& work, Trial& trial);
Result<void> create_knowledge_base(const Workload& work, Trial& trial);
Result<void> publish_batch(const Workload& work, Trial& trial);
Result<void> publish_directly(const Workload& work, Trial& trial);

// One SHA-256 over all facts, at 8 bytes each.
Contender hash_facts(const Workload& work, double target_ratio);
// The SHA-256 of each distinct block that import_and_publish stores.
Result<Contender> hash_blocks(const Workload& work, std::optional<double> target_ratio);

Question check_question(const Workload& work);
Question fixpoint_question(const Workload& work);
Question publish_question(const Workload& work);

}  // namespace assay::bench::attempts
