#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <string>

#include "assay/base/result.hpp"

namespace assay::daemon::remote {

constexpr const char* kCredentialsVariable = "ASSAY_STORE_CREDENTIALS";

// A user and password are sent only to a server that asks for them, by Digest or Basic.
struct Credentials {
  std::string user;
  std::string password;
  std::string bearer_token;

  // One line, "USER:PASSWORD" or "Bearer TOKEN", from `file` or, if that is empty, from
  // $ASSAY_STORE_CREDENTIALS, which need not be set. No error quotes it.
  static Result<Credentials> read(const std::string& file);
};

struct Url {
  std::string origin;  // Such as "http://127.0.0.1:8890".
  std::string target;  // The path and any query.

  // Takes http and https, and refuses a password in the URL, where others could see it.
  static Result<Url> parse(const std::string& text);
  // With more of a query, which is percent-encoded already.
  Url with(const std::string& query) const;
};

struct HttpCall {
  std::string method;
  Url url;
  std::map<std::string, std::string> headers;
  std::string body;
  std::size_t reply_max_bytes = std::size_t{512} << 20;
  std::chrono::seconds time_max{300};
};

struct HttpReply {
  int status = 0;
  std::map<std::string, std::string> headers;  // By lower-case name, and percent-decoded.
  std::string body;
};

// One exchange on a connection of its own. It follows no redirection, and checks certificates.
// Fails with Errc::io if no whole reply comes, and with Errc::limit_exceeded.
Result<HttpReply> send(const HttpCall& call, const Credentials& credentials);

}  // namespace assay::daemon::remote
