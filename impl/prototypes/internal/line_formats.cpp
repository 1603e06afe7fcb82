// Readers of the two formats that are made of lines: the thesis's, and Cochez's simple one.
#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"
#include "assay/base/word_lines.hpp"
#include "assay/prototypes/internal/draft.hpp"

namespace assay::proto {
namespace {

class LineReader {
 protected:
  LineReader(std::string_view text, Draft& draft)
      : lines_(text), draft_(draft), text_(text), lookahead_(text) {
    advance();
  }

  void advance() {
    lines_.next();
    draft_.move_to_line(lines_.number());
    if (lines_.number() >= looked_ahead_to_) {
      look_ahead();
    }
  }

  const std::vector<std::string_view>& words() const { return lines_.words(); }
  bool at_end() const { return words().empty(); }

  Failure expected(std::string_view what) const {
    return draft_.syntax_error(fmt::format(
        "expected {}, but {}", what, at_end() ? "the file ends" : "found " + quote(lines_.text())));
  }

  WordLines lines_;
  Draft& draft_;

 private:
  // Once the ids outgrow the cache, those of the next lines are fetched together.
  void look_ahead() {
    constexpr std::size_t kLines = 256;
    constexpr std::size_t kCachedIdsMax = 50'000;
    constexpr std::size_t kKeywordMaxBytes = 8;
    const Interner& ids = draft_.knowledge_base().ids();
    looked_ahead_to_ = lines_.number() + kLines;
    if (ids.size() <= kCachedIdsMax) {
      return;
    }
    if (!std::exchange(has_reserved_, true) && !at_end()) {
      const std::size_t bytes_each =
          (words().front().data() - text_.data()) / (draft_.knowledge_base().size() + 1);
      draft_.knowledge_base().reserve(text_.size() / bytes_each);
    }
    coming_.clear();
    for (lookahead_ = lines_; lookahead_.number() < looked_ahead_to_ && lookahead_.next();) {
      std::ranges::copy_if(lookahead_.words(), std::back_inserter(coming_),
                           [](std::string_view word) { return word.size() > kKeywordMaxBytes; });
    }
    ids.prefetch(coming_);
  }

  std::string_view text_;
  WordLines lookahead_;
  bool has_reserved_ = false;
  std::size_t looked_ahead_to_ = 0;
  std::vector<std::string_view> coming_;
};

class ThesisReader : LineReader {
 public:
  ThesisReader(std::string_view text, Draft& draft) : LineReader(text, draft) {}

  Result<void> read() {
    while (!at_end()) {
      ASSAY_TRY(read_header("ID:"));
      ASSAY_TRY(read_id());
      ASSAY_TRY(read_header("BASE:"));
      ASSAY_TRY(read_base());
      ASSAY_TRY(read_header("ADD:"));
      ASSAY_TRY(read_changes(Draft::Section::add));
      ASSAY_TRY(read_header("REMOVE:"));
      ASSAY_TRY(read_changes(Draft::Section::remove));
      draft_.finish_expression();
    }
    return {};
  }

 private:
  bool at_header() const {
    return lines_.is("ID:") || lines_.is("BASE:") || lines_.is("ADD:") || lines_.is("REMOVE:");
  }

  // Whether the line has `count` words, and perhaps "-mutable" after them.
  bool has_link_of(std::size_t count) const {
    return words().size() == count || (words().size() == count + 1 && words().back() == "-mutable");
  }

  Result<void> read_header(std::string_view header) {
    if (!lines_.is(header)) {
      return expected(fmt::format("'{}' on a line of its own", header));
    }
    advance();
    return {};
  }

  Result<void> read_id() {
    if (words().size() != 1 || at_header()) {
      return expected("one IRI after 'ID:'");
    }
    ASSAY_TRY(draft_.set_id(words()[0]));
    advance();
    return {};
  }

  Result<void> read_base() {
    if (!has_link_of(1) || at_header()) {
      return expected("'IRI' or 'IRI -mutable' after 'BASE:'");
    }
    ASSAY_TRY(draft_.set_base(words()[0], words().size() == 2));
    advance();
    return {};
  }

  Result<void> read_changes(Draft::Section section) {
    for (; !at_end() && !at_header(); advance()) {
      if (!has_link_of(2)) {
        return expected("'PROPERTY VALUE' or 'PROPERTY VALUE -mutable'");
      }
      ASSAY_TRY(draft_.add_change(section, words()[0], words()[1], words().size() == 3));
    }
    return {};
  }
};

// An IRI has a colon and a keyword has none, so the blank lines between records are not needed.
class SimpleReader : LineReader {
 public:
  SimpleReader(std::string_view text, Draft& draft) : LineReader(text, draft) {}

  Result<void> read() {
    while (!at_end()) {
      if (words().size() != 1) {
        return expected("an expression's IRI on a line of its own");
      }
      ASSAY_TRY(draft_.set_id(words()[0]));
      advance();
      if (!starts_with("base") || words().size() != 2) {
        return expected("'base IRI' after the expression's IRI");
      }
      ASSAY_TRY(draft_.set_base(words()[1]));
      advance();
      ASSAY_TRY(read_changes("rem", Draft::Section::remove));
      ASSAY_TRY(read_changes("add", Draft::Section::add));
      if (starts_with("rem")) {
        return draft_.syntax_error("'rem' lines must come before the expression's 'add' lines");
      }
      draft_.finish_expression();
    }
    return {};
  }

 private:
  bool starts_with(std::string_view keyword) const { return !at_end() && words()[0] == keyword; }

  Result<void> read_changes(std::string_view keyword, Draft::Section section) {
    for (; starts_with(keyword); advance()) {
      if (words().size() < 3) {
        return expected(fmt::format("'{} PROPERTY VALUE...'", keyword));
      }
      for (const std::string_view value : std::span(words()).subspan(2)) {
        ASSAY_TRY(draft_.add_change(section, words()[1], value));
      }
    }
    return {};
  }
};

}  // namespace

Result<void> read_thesis_format(std::string_view text, Draft& draft) {
  return ThesisReader(text, draft).read();
}

Result<void> read_simple_format(std::string_view text, Draft& draft) {
  return SimpleReader(text, draft).read();
}

}  // namespace assay::proto
