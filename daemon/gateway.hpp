#pragma once

#include <functional>
#include <map>
#include <string>

#include "assay/ipfs/block_store.hpp"
#include "assay/ipfs/stream.hpp"
#include "assay/ipfs/timestamp.hpp"

namespace assay::daemon {

// A GET or a HEAD, with its path and query decoded.
struct HttpRequest {
  std::string path;
  std::map<std::string, std::string> query;
  std::string accept;
  std::string if_none_match;
  std::string cache_control;
};

struct HttpResponse {
  int status = 200;
  std::string content_type = "text/plain; charset=utf-8";
  std::map<std::string, std::string> headers;
  std::string body;
  // If set, it writes the body instead. When it fails, the transfer must be broken off.
  std::function<Result<void>(const ipfs::ByteSink&)> stream;
};

// Answers /ipfs/ and /ipns/ from the store alone, which must outlive the response:
// https://specs.ipfs.tech/http-gateways/trustless-gateway/
HttpResponse answer_from_store(const ipfs::BlockStore& store, const HttpRequest& request,
                               ipfs::Timestamp now);

}  // namespace assay::daemon
