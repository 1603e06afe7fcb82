#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/onto/http.hpp"

namespace assay::daemon::onto {

// "localhost", or an address in 127.0.0.0/8 or ::1. No other name is, whatever it resolves to.
bool is_loopback(std::string_view host);

// Who may do what. With a token, anyone may read and its bearer may write. With none, a node on
// loopback serves this machine's programs alone, and a node elsewhere is read-only. A page of
// another origin can never write.
struct Access {
  bool is_on_loopback = true;
  std::string token;

  bool writes_need_token() const { return !is_on_loopback || !token.empty(); }
  std::optional<Response> refuse_any(const Request& request) const;
  std::optional<Response> refuse_write(const Request& request) const;
};

}  // namespace assay::daemon::onto
