#include "conformance/json.hpp"

#include <absl/strings/str_split.h>

#include <algorithm>

#include "assay/base/internal/json_failure.hpp"
#include "assay/base/text.hpp"

namespace assay::conformance {
namespace {

constexpr std::size_t kLineWidth = 88;

bool nests_too_deeply(std::string_view text) {
  std::size_t depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size() && depth <= kJsonDepthMax; ++i) {
    const char c = text[i];
    if (c == '"') {
      in_string = !in_string;
    } else if (in_string) {
      i += c == '\\' ? 1 : 0;
    } else if (c == '[' || c == '{') {
      ++depth;
    } else if ((c == ']' || c == '}') && depth > 0) {
      --depth;
    }
  }
  return depth > kJsonDepthMax;
}

void lay_out(const Json& value, std::size_t indent, std::string& out) {
  const std::string line = dump_json(value);
  if (!value.is_structured() || value.empty() || indent + line.size() <= kLineWidth) {
    out += line;
    return;
  }
  out += value.is_object() ? '{' : '[';
  std::string_view separator = "\n";
  for (auto part = value.begin(); part != value.end(); ++part) {
    out.append(separator).append(indent + 2, ' ');
    if (value.is_object()) {
      out += dump_json(part.key()) + ": ";
    }
    lay_out(*part, indent + 2, out);
    separator = ",\n";
  }
  out.append("\n").append(indent, ' ').append(value.is_object() ? "}" : "]");
}

bool is_multi_line(const Json& value) {
  return value.is_string() && value.get_ref<const std::string&>().find('\n') != std::string::npos;
}

std::string show_members(const Json& object) {
  std::string out;
  for (auto member = object.begin(); member != object.end(); ++member) {
    out += member.key() + ":";
    if (is_multi_line(*member)) {
      std::string_view text = member->get_ref<const std::string&>();
      text.remove_suffix(text.ends_with('\n') ? 1 : 0);
      for (const absl::string_view line : absl::StrSplit(std::string(text), '\n')) {
        out.append(line.empty() ? "\n" : "\n  ").append(line.data(), line.size());
      }
    } else {
      out += ' ';
      lay_out(*member, 0, out);
    }
    out += '\n';
  }
  return out;
}

}  // namespace

Result<Json> parse_json(std::string_view text) {
  if (nests_too_deeply(text)) {
    return fail(Errc::limit_exceeded,
                "JSON nested more than " + std::to_string(kJsonDepthMax) + " deep");
  }
  try {
    return Result<Json>(tl::in_place, Json::parse(text));
  } catch (const Json::parse_error& error) {
    return not_json(error.what(), text, error.byte);
  } catch (const Json::exception& error) {
    return not_json(error.what());
  }
}

std::string dump_json(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string show_json(const Json& value) {
  if (value.is_string()) {
    return value.get<std::string>();
  }
  if (value.is_object() && std::any_of(value.begin(), value.end(), is_multi_line)) {
    return show_members(value);
  }
  std::string out;
  lay_out(value, 0, out);
  return out;
}

}  // namespace assay::conformance
