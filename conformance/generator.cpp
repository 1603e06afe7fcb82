#include "conformance/generator.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <random>

#include "assay/base/text.hpp"
#include "conformance/engine/sample.hpp"

namespace assay::conformance {
namespace {

// Up to this many, each byte is a draw of its own and shrinks by itself.
constexpr std::size_t kBytesDrawnSinglyMax = 8;

// Where each character starts, and then the end.
std::vector<std::size_t> character_offsets(std::string_view text) {
  std::vector<std::size_t> offsets = {0};
  for (std::size_t offset = 0; offset < text.size();) {
    if (!next_code_point(text, offset)) {
      ++offset;
    }
    offsets.push_back(offset);
  }
  return offsets;
}

void drop_run(Json& whole, Run run) {
  if (whole.is_string()) {
    auto& text = whole.get_ref<std::string&>();
    const std::vector<std::size_t> offsets = character_offsets(text);
    text.erase(offsets[run.begin], offsets[run.end] - offsets[run.begin]);
  } else {
    whole.erase(std::next(whole.begin(), static_cast<std::ptrdiff_t>(run.begin)),
                std::next(whole.begin(), static_cast<std::ptrdiff_t>(run.end)));
  }
}

void simplify_scalar(Shrinks& shrinks, const std::string& pointer, const Json& value) {
  if (value.is_boolean() && value.get<bool>()) {
    shrinks.replace(pointer, false);
  } else if (value.is_number_float() && value.get<double>() != 0) {
    shrinks.replace(pointer, 0);
  } else if (value.is_number_integer() && !value.is_number_unsigned() &&
             value.get<std::int64_t>() < 0) {
    shrinks.replace(pointer, 0);
    shrinks.replace(pointer, value.get<std::int64_t>() / 2);
  } else if (value.is_number_integer()) {
    for (const std::uint64_t lower : lower_values(value.get<std::uint64_t>())) {
      shrinks.replace(pointer, lower);
    }
  }
}

}  // namespace

std::size_t Draw::sized(std::size_t low, std::size_t high) {
  return between(low, sized_limit(low, high, size()));
}

std::size_t Draw::weighted(std::initializer_list<unsigned> weights) {
  std::size_t ticket = below(std::accumulate(weights.begin(), weights.end(), std::size_t{0}));
  std::size_t index = 0;
  for (const unsigned weight : weights) {
    if (ticket < weight) {
      break;
    }
    ticket -= weight;
    ++index;
  }
  return index;
}

std::uint64_t Draw::edgy(std::uint64_t high) {
  const std::uint64_t bits = between(0, std::bit_width(high));
  if (bits == 0) {
    return 0;
  }
  const std::uint64_t first = std::uint64_t{1} << (bits - 1);
  const std::uint64_t last = std::min(high, first + (first - 1));
  switch (weighted({2, 1, 4, 2})) {
    case 0:
      return first;
    case 1:
      return std::min(last, first + 1);
    case 2:
      return between(first, last);
    default:
      return last;
  }
}

Bytes Draw::bytes(std::size_t count) {
  Bytes out(count, '\0');
  if (count <= kBytesDrawnSinglyMax) {
    std::ranges::generate(out, [this] { return static_cast<char>(below(256)); });
  } else if (const std::uint64_t seed = between(0, UINT32_MAX); seed != 0) {
    std::mt19937_64 stream(seed);
    std::uint64_t word = 0;
    for (std::size_t i = 0; i < count; ++i) {
      word = i % 8 == 0 ? stream() : word >> 8;
      out[i] = static_cast<char>(word);
    }
  }
  return out;
}

Json Draw::list(std::size_t low, std::size_t high, const std::function<Json()>& element) {
  Json elements = Json::array();
  repeat(low, high, [&] { elements.push_back(element()); });
  return elements;
}

std::string Draw::pick(std::initializer_list<std::string_view> options) {
  return std::string(std::data(options)[below(options.size())]);
}

void Shrinks::drop_parts(const std::string& pointer) {
  const Json::json_pointer place(pointer);
  if (!input_.contains(place)) {
    return;
  }
  const Json& whole = input_.at(place);
  std::size_t parts = whole.is_structured() ? whole.size() : 0;
  if (whole.is_string()) {
    parts = character_offsets(whole.get_ref<const std::string&>()).size() - 1;
  }
  for (const Run run : runs_to_drop(parts)) {
    edit([place, run](Json& input) { drop_run(input.at(place), run); });
  }
}

void Shrinks::replace(const std::string& pointer, Json value) {
  edit([pointer, replacement = std::move(value)](Json& input) {
    input[Json::json_pointer(pointer)] = replacement;
  });
}

void Shrinks::edit(std::function<void(Json&)> change) {
  changes_.push_back(std::move(change));
}

void Shrinks::structure(const std::string& pointer, Freedom freedom) {
  if (!input_.contains(Json::json_pointer(pointer))) {
    return;
  }
  // Breadth first, so that the boldest steps come first.
  std::vector<Json::json_pointer> places = {Json::json_pointer(pointer)};
  for (std::size_t next = 0; next < places.size(); ++next) {
    const Json::json_pointer place = places[next];
    const Json& value = input_.at(place);
    if (value.is_array() || (value.is_object() && freedom.members) ||
        (value.is_string() && freedom.strings)) {
      drop_parts(place.to_string());
    }
    if (!value.is_structured()) {
      simplify_scalar(*this, place.to_string(), value);
      continue;
    }
    for (const auto& member : value.items()) {
      places.push_back(place / member.key());
      if (freedom.hoist) {
        edit([place, child = &member.value()](Json& input) { input.at(place) = *child; });
      }
    }
  }
}

Json Shrinks::candidate(std::size_t index) const {
  Json changed = input_;
  changes_.at(index)(changed);
  return changed;
}

Json sample(const Generator& generator, std::uint64_t seed, std::size_t size) {
  return Sample(generator, {.seed = seed}, size).input();
}

}  // namespace assay::conformance
