#include "conformance/engine/saved.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "assay/base/file.hpp"
#include "assay/base/hash.hpp"
#include "assay/base/text.hpp"

namespace assay::conformance {
namespace {

constexpr const char* kFormatKey = "assay_counterexample";
constexpr int kFormatVersion = 1;
constexpr std::size_t kFileMax = std::size_t{256} << 20;

// Names come from adapters and from vectors, and must not steer a path.
std::string slug(std::string_view name) {
  std::string safe(name.substr(0, 80));
  std::ranges::replace_if(
      safe, [](unsigned char c) { return std::isalnum(c) == 0; }, '-');
  return safe;
}

Result<Case> find_case(const Suite& suite, const Json& saved) {
  const std::string id = saved.at("case");
  if (saved.value("vector", false) && suite.vector_law.judge) {
    const Json& clause = saved.at("clause");
    Case vector{.info = {.id = id,
                         .title = saved.at("title"),
                         .clause = {clause.at("citation"), clause.at("url"), clause.at("ruling")},
                         .level = saved.at("level") == "MUST" ? Level::must : Level::should},
                .law = suite.vector_law,
                .is_vector = true};
    saved.at("operations").get_to(vector.law.operations);
    return vector;
  }
  for (const Case& each : suite.cases) {
    if (each.info.id == id) {
      return Case{.info = each.info, .law = each.law};
    }
  }
  return fail(Errc::not_found, "this release has no case " + quote(id));
}

Result<SavedCounterexample> interpret(const Json& saved) {
  if (!saved.contains(kFormatKey)) {
    return fail(Errc::invalid, "not a counterexample that `assay conform` saved");
  }
  if (saved.at(kFormatKey) != kFormatVersion) {
    return fail(Errc::unsupported, "this release cannot read that version of the format");
  }
  const std::string id = saved.at("case");
  for (const SuiteRegistration* registration : registered_suites()) {
    if (id.starts_with(std::string(registration->name) + "/")) {
      Suite suite = registration->build();
      ASSAY_ASSIGN(Case subject, find_case(suite, saved));
      subject.input = saved.at("input");
      suite.cases = {std::move(subject)};
      return SavedCounterexample{std::move(suite), saved.value("implementation", ""),
                                 saved.value("seed", std::uint64_t{0})};
    }
  }
  return fail(Errc::not_found, "this release has no suite for the case " + quote(id));
}

}  // namespace

Result<std::string> save_counterexample(const std::string& folder, const Case& subject,
                                        const Json& input, const reports::Counterexample& example,
                                        const reports::Implementation& implementation,
                                        std::uint64_t seed) {
  Json saved = {{kFormatKey, kFormatVersion},
                {"case", subject.info.id},
                {"cause", example.group},
                {"implementation", implementation.command},
                {"seed", seed},
                {"input", input}};
  if (subject.is_vector) {
    const Clause& clause = subject.info.clause;
    saved["vector"] = true;
    saved["title"] = subject.info.title;
    saved["level"] = reports::to_string(subject.info.level);
    saved["clause"] = {
        {"citation", clause.citation}, {"url", clause.url}, {"ruling", clause.ruling}};
    saved["operations"] = subject.law.operations;
  }
  const std::string text = dump_json(saved) + "\n";
  std::string path =
      fmt::format("{}/{}/{}-{}.json", folder, slug(implementation.name), slug(subject.info.id),
                  to_hex(as_bytes(sha256(text))).substr(0, 8));
  ASSAY_TRY(write_file(path, text));
  return path;
}

Result<SavedCounterexample> load_counterexample(const std::string& file) {
  ASSAY_ASSIGN(const std::string text, read_text_file(file, kFileMax));
  ASSAY_ASSIGN(const Json saved, in_file(input_name(file), parse_json(text)));
  try {
    return in_file(input_name(file), interpret(saved));
  } catch (const Json::exception& error) {
    return fail({.message = std::string("a damaged counterexample: ") + error.what(),
                 .file = input_name(file)});
  }
}

}  // namespace assay::conformance
