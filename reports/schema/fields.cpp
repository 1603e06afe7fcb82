#include "reports/schema/fields.hpp"

#include <algorithm>

#include "assay/base/text.hpp"

namespace assay::reports {

void visit_field(const nlohmann::json& json, const char* key, void* target,
                 void (*read)(void*, const nlohmann::json&)) {
  if (!json.is_object()) {
    throw std::invalid_argument("must be an object");
  }
  const auto field = json.find(key);
  if (field == json.end() || field->is_null()) {
    return;
  }
  try {
    read(target, *field);
  } catch (const std::exception& error) {
    std::string_view cause = error.what();
    if (cause.starts_with("[json.exception")) {
      cause.remove_prefix(cause.find(']') + 2);
    }
    throw std::invalid_argument(std::string(key) + ": " + std::string(cause));
  }
}

std::size_t read_choice(const nlohmann::json& json, std::initializer_list<std::string_view> names) {
  const auto& name = json.get_ref<const std::string&>();
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) {
    throw std::invalid_argument("unknown value " + quote(name));
  }
  return static_cast<std::size_t>(found - names.begin());
}

}  // namespace assay::reports
