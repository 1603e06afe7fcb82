#include "assay/underlay/query.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "assay/base/check.hpp"
#include "assay/underlay/internal/spelling.hpp"

namespace assay::underlay {

std::vector<std::string> variables_of(std::span<const Triple> patterns) {
  std::vector<std::string> variables;
  std::set<std::string_view> seen;
  for (const Triple& pattern : patterns) {
    for (const std::string& term : pattern) {
      if (internal::is_variable(term) && seen.insert(term).second) {
        variables.push_back(term);
      }
    }
  }
  return variables;
}

std::string_view name_of(Outcome outcome) {
  constexpr std::array<std::string_view, 4> kNames = {"complete", "result-limit", "work-limit",
                                                      "peers-missing"};
  return kNames.at(static_cast<std::size_t>(outcome));
}

std::string_view Solutions::value(std::size_t row, std::size_t column) const {
  const std::size_t cell = row * variables_.size() + column;
  const std::size_t begin = cell == 0 ? 0 : value_ends_[cell - 1];
  return {text_.data() + begin, value_ends_[cell] - begin};
}

std::vector<std::string_view> Solutions::values(std::size_t row) const {
  std::vector<std::string_view> cells(variables_.size());
  for (std::size_t column = 0; column < cells.size(); ++column) {
    cells[column] = value(row, column);
  }
  return cells;
}

std::span<const Solutions::Citation> Solutions::citations(std::size_t row) const {
  const std::size_t begin = row == 0 ? 0 : citation_ends_[row - 1];
  return std::span(citations_).subspan(begin, citation_ends_[row] - begin);
}

std::vector<Uri> Solutions::sources(std::size_t row) const {
  std::vector<Uri> uris;
  for (const Citation& citation : citations(row)) {
    uris.push_back({messages_[citation.message], Uri::Kind::quad, citation.quad});
  }
  std::ranges::sort(uris);
  uris.erase(std::unique(uris.begin(), uris.end()), uris.end());
  return uris;
}

void Solutions::add(std::span<const std::string_view> values, std::span<const Uri> sources) {
  for (const Uri& source : sources) {
    citations_.push_back({cite(source.message), source.number});
  }
  add_cited(values, {});
}

void Solutions::add_cited(std::span<const std::string_view> values,
                          std::span<const Citation> citations) {
  ASSAY_CHECK(values.size() == variables_.size());
  for (const std::string_view value : values) {
    value_ends_.push_back(text_.append(value).size());
  }
  citations_.insert(citations_.end(), citations.begin(), citations.end());
  citation_ends_.push_back(citations_.size());
}

std::uint32_t Solutions::cite(const ipfs::Cid& message) {
  const auto [entry, is_new] = message_numbers_.try_emplace(message, messages_.size());
  if (is_new) {
    messages_.push_back(message);
  }
  return entry->second;
}

void Solutions::sort() {
  const auto precedes = [this](std::size_t left, std::size_t right) {
    for (std::size_t column = 0; column < variables_.size(); ++column) {
      if (const int order = value(left, column).compare(value(right, column))) {
        return order < 0;
      }
    }
    return false;
  };
  std::vector<std::size_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  if (std::ranges::is_sorted(order, precedes)) {
    return;
  }
  std::ranges::stable_sort(order, precedes);
  Solutions sorted(variables_);
  sorted.text_.reserve(text_.size());
  sorted.value_ends_.reserve(value_ends_.size());
  sorted.citations_.reserve(citations_.size());
  std::vector<std::string_view> cells(variables_.size());
  for (const std::size_t row : order) {
    for (std::size_t column = 0; column < cells.size(); ++column) {
      cells[column] = value(row, column);
    }
    sorted.add_cited(cells, citations(row));
  }
  sorted.messages_ = std::move(messages_);
  sorted.message_numbers_ = std::move(message_numbers_);
  sorted.outcome_ = outcome_;
  *this = std::move(sorted);
}

}  // namespace assay::underlay
