#pragma once

#include <string>

#include "assay/ontospace/chain/rpc_ledger.hpp"

namespace assay::rpc {

// Posts to an http:// or https:// URL, over connections that it keeps open, and follows no
// redirect. With a bad URL every call fails. Errors name the host but not the path, in which hosted
// nodes put an access key.
ontospace::chain::Transport http_transport(const std::string& url);

}  // namespace assay::rpc
