#include "assay/base/internal/advice.hpp"

#include <algorithm>

namespace assay {
namespace {

// A semicolon inside the user's own text, as quote() shows it, does not count.
bool has_advice(std::string_view message) {
  for (std::size_t at = 0; at < message.size(); ++at) {
    if (message.substr(at).starts_with("; ")) {
      return true;
    }
    const bool opens_quote = message[at] == '\'' && (at == 0 || message[at - 1] == ' ');
    if (opens_quote) {
      at = std::min(message.find('\'', at + 1), message.size());
    }
  }
  return false;
}

}  // namespace

void add_advice(Error& error, std::string_view advice) {
  if (!has_advice(error.message)) {
    error.message.append("; ").append(advice);
  }
}

}  // namespace assay
