#include "conformance/engine/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "assay/base/internal/console.hpp"
#include "assay/base/internal/system_failure.hpp"
#include "assay/base/text.hpp"
#include "conformance/engine/system.hpp"

namespace assay::conformance {
namespace {

namespace fs = std::filesystem;

bool names_case(const std::string& glob, const std::string& id) {
  return matches_glob(glob, id) || matches_glob(glob + (glob.ends_with('/') ? "*" : "/*"), id);
}

bool any_names_case(const std::vector<std::string>& globs, const std::string& id) {
  return std::ranges::any_of(globs, [&id](const auto& glob) { return names_case(glob, id); });
}

Result<std::vector<std::string>> files_under(const std::string& path) {
  std::error_code error;
  if (fs::is_regular_file(path, error)) {
    return std::vector{path};
  }
  std::vector<std::string> files;
  for (fs::recursive_directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    if (std::error_code dangling; entry->is_regular_file(dangling)) {
      files.push_back(entry->path());
    }
  }
  if (error) {
    return fail({.code = Errc::io, .message = system_cause(error.value()), .file = path});
  }
  std::ranges::sort(files);
  return files;
}

Result<std::vector<Vector>> read_vectors(const Suite& suite, const std::string& file) {
  try {
    return suite.read_vectors(file);
  } catch (const std::exception& error) {
    return fail(Errc::bad_syntax, std::string("not the vectors that it seems: ") + error.what());
  }
}

// Returns how many it found.
Result<std::size_t> add_vectors(Suite& suite, const std::vector<std::string>& files) {
  const std::size_t before = suite.cases.size();
  for (const std::string& file : files) {
    ASSAY_ASSIGN(std::vector<Vector> vectors, in_file(file, read_vectors(suite, file)));
    for (Vector& vector : vectors) {
      suite.add(std::move(vector.info), suite.vector_law, std::move(vector.input));
      suite.cases.back().is_vector = true;
      if (!vector.operations.empty()) {
        suite.cases.back().law.operations = std::move(vector.operations);
      }
    }
  }
  return suite.cases.size() - before;
}

// Paths may overlap, and two sets of vectors may use one name.
void make_ids_unique(Suite& suite) {
  std::vector<Case> unique;
  std::map<std::string, std::vector<std::size_t>> namesakes;
  for (Case& next : suite.cases) {
    std::vector<std::size_t>& others = namesakes[next.info.id];
    if (std::ranges::none_of(others, [&](auto i) { return unique[i].input == next.input; })) {
      next.info.id += others.empty() ? "" : fmt::format("~{}", others.size() + 1);
      others.push_back(unique.size());
      unique.push_back(std::move(next));
    }
  }
  suite.cases = std::move(unique);
}

Result<std::vector<Suite>> build_suites(const std::vector<std::string>& globs) {
  std::vector<Suite> suites;
  std::string names;
  for (const SuiteRegistration* registration : registered_suites()) {
    names.append(names.empty() ? "" : ", ").append(registration->name);
    if (globs.empty() || any_names_case(globs, std::string(registration->name))) {
      suites.push_back(registration->build());
    }
  }
  for (const std::string& glob : globs) {
    if (std::ranges::none_of(suites, [&](const Suite& s) { return names_case(glob, s.name); })) {
      return fail(Errc::not_found,
                  fmt::format("no suite matches {}; the suites are {}", quote(glob), names));
    }
  }
  return suites;
}

Result<void> load_vectors(std::vector<Suite>& suites, const std::string& path) {
  ASSAY_ASSIGN(const std::vector<std::string> files, files_under(path));
  std::size_t found = 0;
  for (Suite& suite : suites) {
    if (suite.read_vectors) {
      ASSAY_ASSIGN(const std::size_t count, add_vectors(suite, files));
      found += count;
      make_ids_unique(suite);
    }
  }
  if (found == 0) {
    tell(fmt::format("warning: {} holds no vectors for these suites", path));
  }
  return {};
}

bool is_chosen(const CaseInfo& info, const Selection& selection) {
  // A large case that is named in full needs no flag.
  const bool named = std::ranges::count(selection.cases, info.id) > 0;
  return (selection.cases.empty() || any_names_case(selection.cases, info.id)) &&
         !any_names_case(selection.excluded, info.id) &&
         selection.level.value_or(info.level) == info.level &&
         (!info.large || selection.large || named);
}

}  // namespace

Result<std::vector<Suite>> select_suites(const Selection& selection) {
  ASSAY_ASSIGN(std::vector<Suite> suites, build_suites(selection.suites));
  for (const std::string& path : selection.vectors) {
    ASSAY_TRY(load_vectors(suites, path));
  }
  std::vector<std::string> unmatched = selection.cases;
  for (Suite& suite : suites) {
    for (const Case& each : suite.cases) {
      std::erase_if(unmatched, [&](const auto& glob) { return names_case(glob, each.info.id); });
    }
    std::erase_if(suite.cases, [&](const Case& each) { return !is_chosen(each.info, selection); });
  }
  if (!unmatched.empty()) {
    return fail(Errc::not_found, "no case matches " + quote(unmatched.front()) +
                                     "; `assay conform --list` names them");
  }
  std::erase_if(suites, [](const Suite& suite) { return suite.cases.empty(); });
  if (suites.empty()) {
    return fail(Errc::not_found, "the filters leave no case (large ones need --large)");
  }
  return suites;
}

reports::ConformanceRun outline(const std::vector<Suite>& suites) {
  reports::ConformanceRun run;
  for (const Suite& suite : suites) {
    run.suites.push_back({suite.name, suite.title});
    for (const Case& each : suite.cases) {
      reports::Case& entry = run.cases.emplace_back();
      entry.id = each.info.id;
      entry.suite = suite.name;
      entry.title = each.info.title;
      entry.level = each.info.level;
      entry.clause = each.info.clause;
      entry.generated = each.generator.has_value();
      entry.iri = each.info.iri;
    }
  }
  return run;
}

Result<reports::ConformanceRun> list_cases(const Selection& selection) {
  ASSAY_ASSIGN(const std::vector<Suite> suites, select_suites(selection));
  return outline(suites);
}

}  // namespace assay::conformance
