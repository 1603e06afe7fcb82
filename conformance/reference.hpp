#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "assay/base/result.hpp"
#include "conformance/adapter.hpp"

// The reference implementation as an adapter. `fault` names a seeded fault to put in it, or is
// empty.
namespace assay::conformance {

// Answers requests from stdin until it ends.
Result<void> serve_reference(std::string_view fault);

// The same lines without a process, where thousands of runs are needed.
Result<std::unique_ptr<Adapter>> reference_in_process(std::string_view fault = {});

// Fails unless there is such a seeded fault.
Result<void> check_fault_name(std::string_view fault);

// docs/operations.md.
std::string operations_manual();

}  // namespace assay::conformance
