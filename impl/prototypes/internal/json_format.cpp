// The reader of Cochez's JSON format. It takes the parser's events and builds no tree, so that it
// knows the line of each word and refuses deep nesting at the first wrong bracket.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <bitset>

#include "assay/base/internal/json_failure.hpp"
#include "assay/base/text.hpp"
#include "assay/prototypes/internal/draft.hpp"

namespace assay::proto {
namespace {

using Json = nlohmann::json;

// Hands the parser its input and counts the lines that it has consumed.
struct LineCountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *position; }
  bool operator==(const LineCountingIterator& other) const { return position == other.position; }
  LineCountingIterator& operator++() {
    if (*position == '\r' || (*position == '\n' && previous != '\r')) {
      draft->move_to_line(++line);
    }
    previous = *position++;
    return *this;
  }

  const char* position;
  Draft* draft;
  std::size_t line = 1;
  char previous = '\0';
};

enum class Key { id, base, add, rem, rem_all };
constexpr std::array<std::string_view, 5> kKeys = {"id", "base", "add", "rem", "remAll"};

// What the next event must be, and the words for it.
enum class Expect {
  document,
  expression,
  key,
  iri,
  changes,
  property,
  values,
  value,
  cleared_list,
  cleared
};
constexpr std::array<std::string_view, 10> kExpectations = {
    "an expression or an array of them",
    "an expression, which is an object",
    "a key",
    "an IRI as a string",
    "an object that maps properties to arrays of values",
    "a property",
    "an array of values",
    "a value's IRI as a string",
    "an array of properties",
    "a property's IRI as a string",
};

class JsonReader final : public Json::json_sax_t {
 public:
  JsonReader(std::string_view text, Draft& draft) : text_(text), draft_(draft) {}

  Result<void> read() {
    draft_.move_to_line(1);
    Json::sax_parse(LineCountingIterator{text_.data(), &draft_},
                    LineCountingIterator{text_.data() + text_.size(), &draft_}, this);
    return outcome_;
  }

  bool start_object(std::size_t /*size*/) override {
    if (expect_ == Expect::changes) {
      return move_on(Expect::property);
    }
    if (expect_ != Expect::document && expect_ != Expect::expression) {
      return unexpected("an object");
    }
    keys_seen_.reset();
    return move_on(Expect::key);
  }

  bool key(std::string& name) override {
    if (expect_ == Expect::property) {
      property_ = name;
      has_value_ = false;
      return move_on(Expect::values);
    }
    const std::size_t position = std::ranges::find(kKeys, name) - kKeys.begin();
    if (position == kKeys.size()) {
      return refuse(fmt::format("unknown key {}; an expression has id, base, add, rem and remAll",
                                quote(name)));
    }
    if (keys_seen_[position]) {
      return refuse(fmt::format("the key {} is given twice", quote(name)));
    }
    keys_seen_.set(position);
    key_ = static_cast<Key>(position);
    if (key_ == Key::id || key_ == Key::base) {
      return move_on(Expect::iri);
    }
    return move_on(key_ == Key::rem_all ? Expect::cleared_list : Expect::changes);
  }

  bool end_object() override {
    if (expect_ == Expect::property) {
      return move_on(Expect::key);
    }
    for (std::size_t position = 0; position < kKeys.size(); ++position) {
      if (!keys_seen_[position]) {
        return refuse(
            fmt::format("the expression that ends here lacks the key '{}'", kKeys[position]));
      }
    }
    draft_.finish_expression();
    return move_on(Expect::expression);
  }

  bool start_array(std::size_t /*size*/) override {
    switch (expect_) {
      case Expect::document:
        return move_on(Expect::expression);
      case Expect::values:
        return move_on(Expect::value);
      case Expect::cleared_list:
        return move_on(Expect::cleared);
      default:
        return unexpected("an array");
    }
  }

  bool end_array() override {
    if (expect_ != Expect::value) {
      return move_on(Expect::key);
    }
    if (!has_value_) {
      return refuse(fmt::format("the property {} has an empty set of values", quote(property_)));
    }
    return move_on(Expect::property);
  }

  bool string(std::string& word) override {
    switch (expect_) {
      case Expect::iri:
        outcome_ = key_ == Key::id ? draft_.set_id(word) : draft_.set_base(word);
        return move_on(Expect::key);
      case Expect::value:
        return read_value(word);
      case Expect::cleared:
        outcome_ = draft_.add_change(Draft::Section::remove, word, "*");
        return move_on(Expect::cleared);
      default:
        return unexpected("a string");
    }
  }

  bool null() override { return unexpected("null"); }
  bool boolean(bool /*value*/) override { return unexpected("a boolean"); }
  bool number_integer(std::int64_t /*value*/) override { return unexpected("a number"); }
  bool number_unsigned(std::uint64_t /*value*/) override { return unexpected("a number"); }
  bool number_float(double /*value*/, const std::string& /*text*/) override {
    return unexpected("a number");
  }
  bool binary(Json::binary_t& /*value*/) override { return unexpected("bytes"); }

  bool parse_error(std::size_t bytes_read, const std::string& /*token*/,
                   const Json::exception& error) override {
    outcome_ = not_json(error.what(), text_, bytes_read);
    return false;
  }

 private:
  bool read_value(const std::string& word) {
    if (word == "*") {
      return refuse("'*' is not an IRI; to remove every value, list the property under remAll");
    }
    has_value_ = true;
    const auto section = key_ == Key::add ? Draft::Section::add : Draft::Section::remove;
    outcome_ = draft_.add_change(section, property_, word);
    return move_on(Expect::value);
  }

  bool move_on(Expect next) {
    expect_ = next;
    return outcome_.has_value();
  }

  bool refuse(std::string message) {
    outcome_ = draft_.syntax_error(std::move(message));
    return false;
  }

  bool unexpected(std::string_view found) {
    return refuse(fmt::format("expected {}, but found {}",
                              kExpectations[static_cast<std::size_t>(expect_)], found));
  }

  std::string_view text_;
  Draft& draft_;
  Result<void> outcome_;
  Expect expect_ = Expect::document;
  Key key_ = Key::id;
  std::bitset<kKeys.size()> keys_seen_;
  std::string property_;
  bool has_value_ = false;
};

}  // namespace

Result<void> read_json_format(std::string_view text, Draft& draft) {
  // The parser would take a NUL for the end of the text, and drop the rest in silence.
  if (const std::size_t nul = text.find('\0'); nul != std::string_view::npos) {
    const TextPosition position = position_of(text, nul);
    return fail(Errc::bad_syntax, "not JSON: a NUL byte", position.line, position.column);
  }
  return JsonReader(text, draft).read();
}

}  // namespace assay::proto
