#include "cli/proto/answer.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"

namespace assay::cli {
namespace {

std::string as_text(const Answer& answer) {
  std::string text;
  for (const Answer::Table& table : answer.tables) {
    for (const std::vector<std::string>& row : table.rows) {
      text += fmt::format("{}\n", fmt::join(row, " "));
    }
  }
  for (const auto& [name, value] : answer.fields) {
    text += fmt::format("{}: {}\n", name, value);
  }
  return text;
}

std::string as_json(const Answer& answer) {
  auto object = nlohmann::json::object();
  for (const Answer::Table& table : answer.tables) {
    nlohmann::json& rows = object[table.name] = nlohmann::json::array();
    for (const std::vector<std::string>& row : table.rows) {
      nlohmann::json& entry = rows.emplace_back();
      for (std::size_t column = 0; column < row.size(); ++column) {
        entry[table.columns[column]] = row[column];
      }
    }
  }
  for (const auto& [name, value] : answer.fields) {
    object[name] = value;
  }
  return object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace

void add_json_option(Command& command, bool& json) {
  command.add({"--json", &json, "Print one JSON object"});
}

Result<Exit> print(const Answer& answer, bool json) {
  ASSAY_TRY(write_stdout(json ? as_json(answer) : as_text(answer)));
  return Exit::success;
}

Result<Exit> print_counts(bool json,
                          const std::vector<std::pair<std::string, std::uint64_t>>& counts) {
  auto object = nlohmann::json::object();
  std::string text;
  for (const auto& [name, count] : counts) {
    object[name] = count;
    text += fmt::format("{}: {}\n", name, count);
  }
  ASSAY_TRY(write_stdout(json ? object.dump() + "\n" : text));
  return Exit::success;
}

void tell(const std::string& message) {
  fmt::print(stderr, "assay: {}\n", printable(message));
}

}  // namespace assay::cli
