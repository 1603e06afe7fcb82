#include "simulation/round_trips.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/strip.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "simulation/csv.hpp"
#include "simulation/settings.hpp"

namespace assay::simulation {
namespace {

constexpr std::size_t kMatrixMaxBytes = 64 << 20;
constexpr double kRoundTripMaxMs = 60'000;

// So that "RTT avg (ms)" is "rttavgms".
std::string letters_of(const std::string& cell) {
  std::string letters = absl::AsciiStrToLower(cell);
  std::erase_if(letters, [](char letter) { return !absl::ascii_isalnum(letter); });
  return letters;
}

// The column of the first of `names` that the header has.
std::optional<std::size_t> find_column(const CsvRow& header,
                                       std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    const auto cell = std::ranges::find(header.cells, name, letters_of);
    if (cell != header.cells.end()) {
      return cell - header.cells.begin();
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> from_column(const CsvRow& header) {
  return find_column(header, {"from", "source", "src"});
}

std::optional<std::size_t> to_column(const CsvRow& header) {
  return find_column(header, {"to", "destination", "dst", "target"});
}

const Region* find_place(const std::string& name) {
  const auto found = std::ranges::find(places(), absl::AsciiStrToLower(name), &Region::name);
  return found == places().end() ? nullptr : &*found;
}

bool heads_a_list(const CsvRow& row) {
  return from_column(row) && to_column(row);
}

bool heads_a_square(const CsvRow& row) {
  return std::any_of(row.cells.begin() + 1, row.cells.end(), find_place);
}

std::string cell_at(const CsvRow& row, std::size_t column) {
  return column < row.cells.size() ? row.cells[column] : "";
}

class Reader {
 public:
  Reader(const CsvRow& header, char separator) : header_(header), separator_(separator) {}

  Result<std::vector<RoundTrip>> read(std::span<const CsvRow> rows) {
    const bool is_list = heads_a_list(header_);
    for (const CsvRow& row : rows) {
      if (row.cells.size() > header_.cells.size()) {
        return fail(Errc::bad_syntax,
                    fmt::format("this row has {} cells, and the header only {}", row.cells.size(),
                                header_.cells.size()),
                    row.line);
      }
      ASSAY_TRY(is_list ? read_list_row(row) : read_square_row(row));
    }
    if (trips_.empty()) {
      return fail(Errc::invalid, "no round trip follows the header", header_.line);
    }
    return std::move(trips_);
  }

 private:
  static Result<const Region*> place_at(const CsvRow& row, std::size_t column) {
    const std::string name = cell_at(row, column);
    if (const Region* place = find_place(name)) {
      return place;
    }
    std::vector<std::string_view> names(places().size());
    std::ranges::transform(places(), names.begin(), &Region::name);
    return fail(Errc::invalid, "unknown region " + quote(name) + suggest(name, names), row.line);
  }

  Result<void> read_list_row(const CsvRow& row) {
    const std::optional<std::size_t> time_column =
        find_column(header_, {"rttms", "rttavgms", "roundtripms", "rtt", "ms"});
    if (!time_column) {
      return fail(Errc::invalid, "no column is named rtt_ms: the round trip in milliseconds",
                  header_.line);
    }
    ASSAY_ASSIGN(const Region* from, place_at(row, from_column(header_).value_or(0)));
    ASSAY_ASSIGN(const Region* to, place_at(row, to_column(header_).value_or(0)));
    return add({from, to, 0, row.line}, cell_at(row, *time_column));
  }

  Result<void> read_square_row(const CsvRow& row) {
    // Some sheets have an empty margin at the left, which the corner may be part of.
    const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
    const std::size_t names = std::ranges::find_if(row.cells, is_filled) - row.cells.begin();
    ASSAY_ASSIGN(const Region* from, place_at(row, names));
    for (std::size_t column = names + 1; column < header_.cells.size(); ++column) {
      ASSAY_ASSIGN(const Region* to, place_at(header_, column));
      ASSAY_TRY(add({from, to, 0, row.line}, cell_at(row, column)));
    }
    return {};
  }

  Result<double> parse_ms(const std::string& cell, std::size_t line) const {
    const std::string number(absl::StripAsciiWhitespace(absl::StripSuffix(cell, "ms")));
    const std::size_t comma = number.find(',');
    if (separator_ != ';' && comma != std::string::npos && number.size() - comma == 4) {
      return fail(Errc::bad_syntax,
                  quote(cell) + " may have a decimal comma or thousands; use a point, or neither",
                  line);
    }
    double ms = 0;
    const bool is_number = absl::SimpleAtod(absl::StrReplaceAll(number, {{",", "."}}), &ms);
    if (is_number && ms >= 0 && ms <= kRoundTripMaxMs) {
      return ms;
    }
    return fail(Errc::invalid,
                fmt::format("{} is not a round trip of 0 to {} ms", quote(cell), kRoundTripMaxMs),
                line);
  }

  Result<void> add(RoundTrip trip, const std::string& cell) {
    if (cell.empty() || cell == "-") {
      return {};
    }
    ASSAY_ASSIGN(trip.ms, parse_ms(cell, trip.line));
    const auto [first, is_new] = lines_.try_emplace({trip.from, trip.to}, trip.line);
    if (!is_new) {
      return fail(Errc::invalid,
                  fmt::format("{} to {} was given on line {} already", trip.from->name,
                              trip.to->name, first->second),
                  trip.line);
    }
    trips_.push_back(trip);
    return {};
  }

  const CsvRow& header_;
  char separator_;
  std::vector<RoundTrip> trips_;
  std::map<std::pair<const Region*, const Region*>, std::size_t> lines_;
};

}  // namespace

Result<std::vector<RoundTrip>> parse_round_trips(std::string_view text) {
  // A list's rows name places too, and so would pass for the head of a square.
  for (const auto is_header : {heads_a_list, heads_a_square}) {
    for (const char separator : {',', ';', '\t', '|'}) {
      const std::vector<CsvRow> rows = split_csv(text, separator);
      if (const auto header = std::ranges::find_if(rows, is_header); header != rows.end()) {
        return Reader(*header, separator).read({header + 1, rows.end()});
      }
    }
  }
  return fail(Errc::bad_syntax,
              "found no header: neither the columns from, to and rtt_ms, nor a row of regions such "
              "as eu-central-1");
}

Result<std::vector<RoundTrip>> read_round_trips(const std::string& path) {
  ASSAY_ASSIGN(const std::string text, read_text_file(path, kMatrixMaxBytes));
  return in_file(input_name(path), parse_round_trips(text));
}

}  // namespace assay::simulation
