#include "conformance/detection.hpp"

#include <algorithm>

#include "assay/base/text.hpp"
#include "conformance/engine/catalogue.hpp"
#include "conformance/engine/examination.hpp"
#include "conformance/operation.hpp"
#include "conformance/reference.hpp"
#include "reports/progress.hpp"

namespace assay::conformance {
namespace {

bool names_fault(const std::string& glob, const SeededFault& fault) {
  return matches_glob(glob, fault.name) || matches_glob(glob + "/*", fault.name);
}

Result<std::vector<const SeededFault*>> select_faults(const std::vector<std::string>& globs) {
  std::vector<const SeededFault*> faults = seeded_faults();
  for (const std::string& glob : globs) {
    if (std::ranges::none_of(faults,
                             [&](const auto* fault) { return names_fault(glob, *fault); })) {
      return fail(Errc::not_found,
                  "no seeded fault matches " + quote(glob) + "; `assay faults --list` names them");
    }
  }
  std::erase_if(faults, [&globs](const SeededFault* fault) {
    return !globs.empty() &&
           std::ranges::none_of(globs, [&](const auto& glob) { return names_fault(glob, *fault); });
  });
  return faults;
}

std::vector<Examination> examinations_for(const SeededFault& fault,
                                          const std::vector<Suite>& suites, const Plan& plan) {
  const auto is_faulty = [&fault](const std::string& operation) {
    return matches_glob(fault.operations, operation);
  };
  std::vector<Examination> examinations;
  for (const Suite& suite : suites) {
    for (const Case& each : suite.cases) {
      if (each.generator && fault.name.starts_with(suite.name + "/") &&
          std::ranges::any_of(each.law.operations, is_faulty)) {
        examinations.emplace_back(each, plan);
      }
    }
  }
  return examinations;
}

Catch hunt(const SeededFault& fault, const std::vector<Suite>& suites, const Plan& plan) {
  std::vector<Examination> open = examinations_for(fault, suites, plan);
  Session session{.adapter = reference_in_process(fault.name).value()};
  for (std::uint64_t round = 1; !open.empty(); ++round) {
    for (Examination& examination : open) {
      // A property with few inputs has large ones, so it keeps pace and does not lead.
      if (static_cast<double>(examination.tried() + 1) >
              static_cast<double>(round) * examination.subject().info.share &&
          round <= plan.inputs) {
        continue;
      }
      examination.take_turn(session, Clock::time_point::min());
      if (examination.failed()) {
        const reports::Counterexample example = examination.outcome("").counterexamples.front();
        return {plan.seed, examination.subject().info.id, examination.tried(), example.size,
                example.size_unit};
      }
    }
    std::erase_if(open, [](const Examination& examination) { return examination.finished(); });
  }
  return {.seed = plan.seed};
}

}  // namespace

Result<std::vector<Detection>> detect_faults(const DetectionSettings& settings) {
  ASSAY_ASSIGN(const std::vector<const SeededFault*> faults, select_faults(settings.faults));
  ASSAY_ASSIGN(const std::vector<Suite> suites, select_suites({}));
  std::vector<Detection> detections;
  detections.reserve(faults.size());
  for (const SeededFault* fault : faults) {
    detections.push_back({std::string(fault->name), std::string(fault->summary),
                          std::vector<Catch>(settings.seeds)});
  }
  const std::size_t hunts = faults.size() * settings.seeds;
  if (hunts == 0) {
    return detections;
  }
  reports::Progress progress("Seeded faults", hunts);
  const std::size_t jobs = settings.jobs == 0 ? available_cores() : settings.jobs;
  for_each_in_parallel(hunts, jobs, [&](std::size_t index) {
    const std::size_t fault = index / settings.seeds;
    const std::size_t seed = index % settings.seeds;
    progress.show(faults[fault]->name);
    detections[fault].catches[seed] = hunt(*faults[fault], suites,
                                           {.seed = settings.first_seed + seed,
                                            .inputs = settings.inputs,
                                            .shrink_seconds = Settings().shrink_seconds});
    progress.advance();
  });
  return detections;
}

}  // namespace assay::conformance
