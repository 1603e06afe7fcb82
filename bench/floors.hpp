#pragma once

#include <cstddef>
#include <optional>

#include "bench/benchmark.hpp"

// What the machine itself takes for the parts of a job that no implementation can leave out.
namespace assay::bench::floors {

Contender sha256_of(std::size_t bytes, std::optional<double> target_ratio = std::nullopt);
Contender memcpy_of(std::size_t bytes);
Contender signature_checks(std::size_t count);
// To a new file under $TMPDIR.
Contender write_and_fsync(std::size_t bytes);

// Fixed work that is sampled among every benchmark's contenders, to show how fast and how steady
// the machine was just then. It must never change, or results would not compare across releases.
Contender yardstick();

}  // namespace assay::bench::floors
