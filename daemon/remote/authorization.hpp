#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/remote/http_client.hpp"

namespace assay::daemon::remote {

// The Authorization header that answers a Basic or Digest challenge (RFC 7617, RFC 7616), or
// nothing for any other. `client_nonce` should be random.
std::optional<std::string> authorization_for(std::string_view challenge, const HttpCall& call,
                                             const Credentials& credentials,
                                             std::string_view client_nonce);

}  // namespace assay::daemon::remote
