#include "reports/results.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include "assay/base/file.hpp"
#include "assay/base/internal/json_failure.hpp"
#include "assay/base/text.hpp"
#include "reports/google_benchmark.hpp"
#include "reports/schema/fields.hpp"

namespace assay::reports {

ASSAY_JSON_FIELDS(Hardware, processor, cores, memory_bytes, system);
ASSAY_JSON_FIELDS(Run, command, seed, started, duration_s, versions, hardware);
ASSAY_JSON_ENUM(Direction, "regressed", "improved", "missing");
ASSAY_JSON_FIELDS(Change, direction, subject, before, after);
ASSAY_JSON_FIELDS(Comparison, baseline, threshold_percent, compared, changes, warnings);
ASSAY_JSON_FIELDS(Results, runs, conformance, benchmarks, simulations, comparison);

namespace {

using Json = nlohmann::json;

constexpr std::size_t kResultsMaxBytes = std::size_t{1} << 30;
// The schema is about ten levels deep, and the JSON library copies values by recursion.
constexpr int kNestingDepthMax = 64;

Result<Json> parse_json(std::string_view text) {
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > kNestingDepthMax) {
      throw std::length_error(fmt::format("nested more than {} deep", kNestingDepthMax));
    }
    return true;
  };
  try {
    return Json::parse(text, limit_depth);
  } catch (const Json::parse_error& error) {
    return not_json(error.what(), text, error.byte);
  } catch (const Json::exception& error) {
    return not_json(error.what());
  } catch (const std::exception& error) {
    return fail(Errc::limit_exceeded, error.what());
  }
}

bool is_folder(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

}  // namespace

std::string to_json_text(const Results& results) {
  Json json = results;
  json["schema_version"] = kSchemaVersion;
  // What an adapter printed need not be UTF-8.
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

Result<Results> parse_results(std::string_view text) {
  ASSAY_ASSIGN(const Json json, parse_json(with_finite_numbers(text)));
  if (is_google_benchmark(json)) {
    try {
      return from_google_benchmark(json);
    } catch (const std::exception& error) {
      return fail(Errc::bad_syntax, std::string("not Google Benchmark's JSON: ") + error.what());
    }
  }
  const auto schema = json.find("schema_version");
  if (schema == json.end()) {
    return fail(Errc::bad_syntax,
                "not a results file of Assay or of Google Benchmark: it has no schema_version; "
                "give the results.json that --out wrote");
  }
  if (!schema->is_number_unsigned() || *schema == 0) {
    return fail(
        Errc::bad_syntax,
        fmt::format("schema_version is {}; write a whole number from 1, with no quotes or point",
                    quote(schema->dump())));
  }
  if (schema->get<std::uint64_t>() > kSchemaVersion) {
    return fail(
        Errc::unsupported,
        fmt::format("these results have schema version {}, and this release reads up to {}; "
                    "upgrade Assay",
                    schema->get<std::uint64_t>(), kSchemaVersion));
  }
  try {
    return json.get<Results>();
  } catch (const std::exception& error) {
    return fail(Errc::bad_syntax,
                std::string(error.what()) + "; correct that value, or make the results again");
  }
}

Result<Results> read_results(const std::string& path) {
  const std::string file = is_folder(path) ? path + "/results.json" : path;
  ASSAY_ASSIGN(const std::string text, read_text_file(file, kResultsMaxBytes));
  return in_file(input_name(file), parse_results(text));
}

}  // namespace assay::reports
