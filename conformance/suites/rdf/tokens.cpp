#include "conformance/suites/rdf/tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "conformance/oracles/rdf_terminals.hpp"

namespace assay::conformance::rdf_suite {
namespace {

bool among(char32_t character, std::u32string_view options) {
  return options.find(character) != std::u32string_view::npos;
}

bool within(char32_t character, const std::vector<oracle::CharacterRange>& ranges) {
  return std::ranges::any_of(ranges, [&](const oracle::CharacterRange& range) {
    return range.first <= character && character <= range.last;
  });
}

bool needs_escape(char32_t character, bool in_long_string) {
  return among(character, in_long_string ? U"\\" : U"\\\r\n");
}

bool fits_local_name(char32_t character, bool first, bool last) {
  // A percent sign in an IRI always has its two digits.
  if (within(character, oracle::name_start_ranges()) || among(character, U"0123456789_:%")) {
    return true;
  }
  return !first && (within(character, oracle::name_rest_ranges()) || (character == '.' && !last));
}

}  // namespace

bool Tokens::may_touch(const std::string& token) const {
  const auto previous = static_cast<char32_t>(previous_);
  const auto next = static_cast<char32_t>(token.front());
  if (among(previous, U"\"'") && among(next, U"\"'")) {
    return false;
  }
  return among(previous, U"<\"'()[]{},;^") || among(next, U"<\"'()[]{},;") || token == ".";
}

std::string Tokens::line_end() {
  return terms_->risk(Focus::layout, "carriage returns") ? terms_->draw.pick({"\r\n", "\r"}) : "\n";
}

std::string Tokens::comment() {
  return "#" + terms_->draw.pick({"", " a", " <urn:a> <urn:p> \"a\" .", "\"", "\\", "\\u00", " é",
                                  "\u2028a", "\f a", "#", "\t"});
}

std::string Tokens::space() {
  if (terms_->risk(Focus::layout, "comments in statements", 10) && terse_) {
    const std::string text = comment();
    return text + line_end();
  }
  if (terms_->risk(Focus::layout, "line ends in statements", 15) && terse_) {
    return line_end();
  }
  return terms_->risk(Focus::layout, "tabs", 20) ? terms_->draw.pick({"\t", "  ", " \t"}) : " ";
}

void Tokens::add(const std::string& token) {
  text_ += terms_->scoped([&] {
    if (previous_ == 0) {
      return terms_->risk(Focus::layout, "indents", 20) ? space() : "";
    }
    return terms_->risk(Focus::layout, "no spaces", 50) && may_touch(token) ? "" : space();
  });
  text_ += token;
  previous_ = token.front();
}

void Tokens::attach(const std::string& token) {
  text_ += terms_->scoped(
      [&] { return terms_->risk(Focus::layout, "spaces in literals", 20) ? space() : ""; });
  text_ += token;
  previous_ = token.front();
}

void Tokens::end_line() {
  text_ += terms_->scoped([&] {
    if (terms_->risk(Focus::layout, "statements on one line", 30) && terse_) {
      return std::string(" ");
    }
    std::string text = terms_->risk(Focus::layout, "spaces at line ends", 20) ? " " : "";
    text += terms_->risk(Focus::layout, "comments after statements", 30) ? comment() : "";
    text += line_end();
    if (terms_->risk(Focus::layout, "empty lines", 20)) {
      text += terms_->draw.pick({"", " ", "\t"});
      text += line_end();
    }
    if (terms_->risk(Focus::layout, "comment lines", 20)) {
      text += comment();
      text += line_end();
    }
    return text;
  });
  previous_ = 0;
}

std::string Tokens::uchar(char32_t character) {
  const bool wide = terms_->draw.chance(25) || character > 0xFFFF;
  const auto value = static_cast<std::uint32_t>(character);
  if (terms_->draw.chance(30)) {
    return wide ? fmt::format("\\U{:08x}", value) : fmt::format("\\u{:04x}", value);
  }
  return wide ? fmt::format("\\U{:08X}", value) : fmt::format("\\u{:04X}", value);
}

std::string Tokens::iriref(const std::string& iri) {
  return terms_->scoped([&] {
    if (!terms_->risk(Focus::iris, "escapes in IRIs", 20) || iri.empty()) {
      return "<" + iri + ">";
    }
    const std::u32string characters = code_points(iri);
    const std::size_t chosen = characters.size() - 1 - terms_->draw.below(characters.size());
    std::string text = "<";
    for (std::size_t i = 0; i < characters.size(); ++i) {
      text += i == chosen || characters[i] > 0x7F ? uchar(characters[i]) : utf8(characters[i]);
    }
    return text + ">";
  });
}

std::string Tokens::string(const std::string& content) {
  return terms_->scoped([&] {
    const auto risk = [&](std::string_view name, unsigned percent) {
      return terms_->risk(Focus::strings, name, percent);
    };
    const char mark = risk("single quotes", 40) && terse_ ? '\'' : '"';
    const bool is_long = risk("long strings", 70) && terse_;
    const bool numeric = risk("numeric escapes", 40);
    const bool raw = risk("raw characters", 80);
    const std::u32string characters = code_points(content);
    std::string text;
    for (std::size_t i = 0; i < characters.size(); ++i) {
      const char32_t c = characters[i];
      const bool closes =
          !is_long || i + 1 == characters.size() || text.ends_with(std::string(2, mark));
      const bool barred = c == static_cast<char32_t>(mark) ? closes : needs_escape(c, is_long);
      const std::size_t echar = std::u32string_view(U"\t\b\n\r\f\"'\\").find(c);
      const bool may_escape = numeric && i + 8 >= characters.size();
      const bool has_echar = echar != std::u32string_view::npos;
      const bool unprintable = c < ' ' && !raw && !has_echar;
      if ((may_escape && terms_->draw.chance(60)) || unprintable) {
        text += uchar(c);
      } else if (has_echar && (barred || !raw)) {
        text += {'\\', "tbnrf\"'\\"[echar]};
      } else {
        text += utf8(c);
      }
    }
    const std::string delimiter(is_long ? 3 : 1, mark);
    return delimiter + text + delimiter;
  });
}

std::optional<std::string> Tokens::local_name(const std::string& name) {
  const bool eager = terms_->risk(Focus::iris, "needless escapes in names", 30);
  const std::u32string characters = code_points(name);
  std::string text;
  for (std::size_t i = 0; i < characters.size(); ++i) {
    const bool fits = fits_local_name(characters[i], i == 0, i + 1 == characters.size());
    const bool escapable = among(characters[i], U"_~.-!$&'()*+,;=/?#@%");
    if (!fits && !escapable) {
      return std::nullopt;
    }
    text += (escapable && (eager || !fits) ? "\\" : "") + utf8(characters[i]);
  }
  return text;
}

std::string Tokens::take_text() {
  previous_ = 0;
  return std::exchange(text_, "");
}

}  // namespace assay::conformance::rdf_suite
