#include "assay/base/result.hpp"

namespace assay {

std::string Error::describe() const {
  std::string place = file;
  if (line != 0) {
    place += file.empty() ? "line " : ":";
    place += std::to_string(line);
    if (column != 0) {
      place += file.empty() ? ", column " : ":";
      place += std::to_string(column);
    }
  }
  return place.empty() ? message : place + ": " + message;
}

Failure fail(Errc code, std::string message, std::size_t line, std::size_t column) {
  return Failure(
      Error{.code = code, .message = std::move(message), .line = line, .column = column});
}

Failure fail(Error error) {
  return Failure(std::move(error));
}

}  // namespace assay
