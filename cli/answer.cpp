#include "cli/answer.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"

namespace assay::cli {
namespace {

using Row = std::vector<std::string>;

// Writes as it goes, in either form.
class Printer {
 public:
  explicit Printer(bool json) : json_(json) {}

  Result<void> print(const Answer& answer) {
    text_ = json_ ? "{" : "";
    for (const Answer::Table& table : answer.tables) {
      ASSAY_TRY(print_table(table));
    }
    for (const auto& [name, value] : answer.fields) {
      text_ += json_ ? key(name) + json_text(value) : fmt::format("{}: {}\n", name, value);
    }
    return write_stdout(text_ + (json_ ? "}\n" : ""));
  }

 private:
  static std::string json_text(const nlohmann::json& value) {
    return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  }

  std::string key(const std::string& name) {
    return (std::exchange(has_key_, true) ? "," : "") + json_text(name) + ":";
  }

  Result<void> print_table(const Answer::Table& table) {
    text_ += json_ ? key(table.name) + "[" : "";
    has_row_ = false;
    for (const Row& row : table.rows) {
      ASSAY_TRY(print_row(table, row));
    }
    for (std::size_t index = 0; index < table.made_row_count; ++index) {
      ASSAY_ASSIGN(const Row row, table.make_row(index));
      ASSAY_TRY(row.empty() ? Result<void>() : print_row(table, row));
    }
    text_ += json_ ? "]" : "";
    return {};
  }

  Result<void> print_row(const Answer::Table& table, const Row& row) {
    constexpr std::size_t kPieceBytes = std::size_t{256} << 10;
    if (json_) {
      nlohmann::json entry;
      for (std::size_t column = 0; column < row.size(); ++column) {
        entry[table.columns[column]] = row[column];
      }
      text_.append(std::exchange(has_row_, true) ? "," : "").append(json_text(entry));
    } else {
      for (const std::string& word : row) {
        text_.append(word).push_back(&word == &row.back() ? '\n' : ' ');
      }
    }
    if (text_.size() >= kPieceBytes) {
      ASSAY_TRY(write_stdout(text_));
      text_.clear();
    }
    return {};
  }

  bool json_;
  bool has_key_ = false;
  bool has_row_ = false;
  std::string text_;
};

}  // namespace

void add_json_option(Command& command, bool& json) {
  command.add({"--json", &json, "Print one JSON object"});
}

Result<Exit> print(const Answer& answer, bool json) {
  ASSAY_TRY(Printer(json).print(answer));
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

}  // namespace assay::cli
