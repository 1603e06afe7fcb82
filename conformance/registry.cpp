#include <algorithm>

#include "conformance/operation.hpp"
#include "conformance/suite.hpp"

// The lists that suites, operations and seeded faults enter themselves in before main() runs.
namespace assay::conformance {
namespace {

template <class Entry>
std::vector<const Entry*>& registry() {
  static std::vector<const Entry*> entries;
  return entries;
}

template <class Entry>
void enter(const Entry* entry) {
  auto& entries = registry<Entry>();
  entries.insert(std::ranges::upper_bound(entries, entry->name, {}, &Entry::name), entry);
}

}  // namespace

OperationRegistration::OperationRegistration(std::string_view operation_name, Operation operation,
                                             OperationManual operation_manual)
    : name(operation_name), run(operation), manual(operation_manual) {
  enter(this);
}

std::vector<const OperationRegistration*> registered_operations() {
  return registry<OperationRegistration>();
}

Result<Json> run_reference(std::string_view operation, const Json& args) {
  for (const OperationRegistration* entry : registry<OperationRegistration>()) {
    if (entry->name == operation) {
      return entry->run(args);
    }
  }
  return fail(Errc::unsupported, "there is no operation " + std::string(operation));
}

SeededFault::SeededFault(std::string_view fault_name, std::string_view fault_summary,
                         std::string_view operation_glob, Wrapper wrapper)
    : name(fault_name), summary(fault_summary), operations(operation_glob), run(wrapper) {
  enter(this);
}

std::vector<const SeededFault*> seeded_faults() {
  return registry<SeededFault>();
}

void Suite::add(CaseInfo info, Law law, Json input) {
  info.id = name + "/" + info.id;
  cases.push_back({.info = std::move(info), .law = std::move(law), .input = std::move(input)});
}

void Suite::add(CaseInfo info, Law law, Generator generator) {
  add(std::move(info), std::move(law), Json());
  cases.back().generator = std::move(generator);
}

void Suite::vectors(VectorReader reader, Law law) {
  read_vectors = std::move(reader);
  vector_law = std::move(law);
}

SuiteRegistration::SuiteRegistration(std::string_view suite_name, std::string_view suite_title,
                                     void (*definition)(Suite&))
    : name(suite_name), title(suite_title), define(definition) {
  enter(this);
}

Suite SuiteRegistration::build() const {
  Suite suite{.name = std::string(name), .title = std::string(title)};
  define(suite);
  return suite;
}

std::vector<const SuiteRegistration*> registered_suites() {
  return registry<SuiteRegistration>();
}

}  // namespace assay::conformance
