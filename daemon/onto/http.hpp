#pragma once

#include <functional>
#include <map>
#include <string>

#include "assay/base/result.hpp"
#include "assay/base/text.hpp"

namespace assay::daemon::onto {

struct Request {
  std::string method;
  std::string path;
  std::string query_string;                    // Still percent-encoded.
  std::map<std::string, std::string> headers;  // By lower-case name.
  // Takes the body off the connection, once. Fails with Errc::limit_exceeded past `max_bytes`.
  std::function<Result<std::string>(std::size_t max_bytes)> read_body;

  std::string header(const std::string& name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? "" : found->second;
  }
};

struct Response {
  int status = 200;
  std::string content_type = "text/plain; charset=utf-8";
  std::string body;
  std::map<std::string, std::string> headers;
};

// Its body is one line that says why, and is safe to print.
inline Response refusal(int status, std::string_view why,
                        std::map<std::string, std::string> headers = {}) {
  return {.status = status, .body = printable(why) + "\n", .headers = std::move(headers)};
}

}  // namespace assay::daemon::onto
