#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "conformance/engine/examination.hpp"
#include "conformance/implementation.hpp"

namespace assay::conformance {

// An implementation in a run.
struct Entrant {
  Implementation implementation;
  reports::Implementation entry;
  std::vector<Session> idle_sessions;  // More are started when several jobs need it at once.
  std::string withdrawn;               // Why its remaining cases are skipped, if they are.
};

struct Task {
  Entrant* entrant = nullptr;
  std::size_t case_index = 0;  // In the results.
  Examination examination;
};

struct Schedule {
  std::size_t jobs = 1;
  double budget_seconds = 0;  // 0 for none.
  AdapterLimits limits;
};

// Works until every task is finished, the budget is spent or the run is interrupted.
void work_through(std::vector<Task>& tasks, const Schedule& schedule);

}  // namespace assay::conformance
