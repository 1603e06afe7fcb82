#pragma once

#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "conformance/json.hpp"

// The reference's side of the adapter protocol (files under operations/), and the seeded faults
// that wrap it (files under faults/).
namespace assay::conformance {

// Turns a request's `args` into the reply's `ok`. Errc::unsupported is replied as `unsupported`,
// Errc::io and any exception (as from a missing argument) as `error`, and any other Error as
// `rejected`. It keeps no state, and may be called from several threads.
using Operation = Result<Json> (*)(const Json& args);

// An operation's entry in docs/operations.md, in Markdown.
struct OperationManual {
  std::string_view summary;  // What it does, and what it rejects.
  std::string_view args;
  std::string_view ok;
};

//   const OperationRegistration kUpper("case.upper", upper, {"Maps case.", "`text`", "`text`"});
struct OperationRegistration {
  OperationRegistration(std::string_view operation_name, Operation operation,
                        OperationManual operation_manual = {});

  std::string_view name;
  Operation run;
  OperationManual manual;
};

// Sorted by name.
std::vector<const OperationRegistration*> registered_operations();

// Fails with Errc::unsupported if there is no such operation.
Result<Json> run_reference(std::string_view operation, const Json& args);

// The operation that a seeded fault stands in for.
struct Reference {
  std::string_view operation;

  Result<Json> operator()(const Json& args) const { return run_reference(operation, args); }
};

// A mistake that a real implementation might make. `assay faults` and a test show that the suite
// catches it, and `assay conform --impl fault:NAME` shows how.
//
//   Result<Json> ignore_remove_all(const Json& args, Reference reference) {...}
//   const SeededFault kFault("proto/ignores-remove-all", "Takes * for an empty removal",
//                            "proto.fixpoint", ignore_remove_all);
struct SeededFault {
  using Wrapper = Result<Json> (*)(const Json& args, Reference reference);

  SeededFault(std::string_view fault_name, std::string_view fault_summary,
              std::string_view operation_glob, Wrapper wrapper);

  std::string_view name;  // The suite that has to catch it, a slash, and a name.
  std::string_view summary;
  std::string_view operations;  // Those that it wraps: a name, or a glob such as "proto.*".
  Wrapper run;
};

// Sorted by name.
std::vector<const SeededFault*> seeded_faults();

}  // namespace assay::conformance
